import random
from itertools import pairwise

import numpy as np
import pytest

import agents
import gym_puzzles
from agents import Budget, Status
from agents.pushworld.push_rgd import planner, plans
from agents.pushworld.push_rgd.bitboard import (
    find_region,
    list_pushes,
    make_push,
    new_bitboard,
    sorted_by_kind,
)
from agents.pushworld.push_rgd.pairs import LOST, new_pair_databases, pair_heuristic
from agents.pushworld.push_rgd.plans import steps_for, without_needless_pushes
from gym_puzzles.compiling.jit import kernel
from tests.gym_puzzles.planning.solutions import human_solution
from tests.gym_puzzles.sokoban.crowded import solvable_states
from tests.references import PlainPushWorld, parse, random_pushworld_text, shortest_plan_length

TEXTS = [random_pushworld_text(seed, side=5, movables=2) for seed in range(100)]


@kernel
def estimates(pairs, states, found):
    for index in range(len(states)):
        found[index] = pair_heuristic(pairs, states[index])


def called_lost(puzzle, states):
    pairs = new_pair_databases(new_bitboard(puzzle, Budget()), puzzle.goals, Budget(), alone=False)
    found = np.zeros(len(states), np.int64)
    estimates(pairs, np.array(states, np.uint16), found)
    assert np.array_equal(found == 0, puzzle.is_solved_batch(states))
    return found == LOST


@kernel
def successors(board, state, children):
    """Each child, with its region's corner for the agent."""
    find_region(board, state)
    count = list_pushes(board, state)
    for index in range(count):
        make_push(board, children[index], board.pushes[index], board.moved[index])
        children[index, 0] = find_region(board, children[index])
    return count


def walks(puzzle, state):
    region, edge = {state}, {state}
    while edge:
        steps = puzzle.step_batch([each for each in edge for _ in range(4)], [*range(4)] * len(edge)).tolist()
        edge = {tuple(step) for step in steps if tuple(step[1:]) == state[1:]} - region
        region |= edge
    return region


@pytest.mark.kernels
def test_the_pushes_are_those_of_the_rules():
    pushes = 0
    for seed in range(60):
        puzzle = sorted_by_kind(parse("pushworld", random_pushworld_text(seed, side=7, movables=6)))
        board = new_bitboard(puzzle, Budget())
        for state in puzzle.replay(random.Random(seed).choices(range(4), k=40))[::20]:
            steps = {puzzle.step(each, action) for each in walks(puzzle, state) for action in range(4)}
            expected = {min(walks(puzzle, step)) for step in steps if step[1:] != state[1:]}
            children = np.tile(np.array(state, np.uint16), (len(board.pushes), 1))
            count = successors(board, np.array(state, np.uint16), children)
            assert set(map(tuple, children[:count].tolist())) == expected
            pushes += count
    assert pushes > 1000


@pytest.mark.kernels
def test_only_lost_states_are_pruned():
    alive = pruned = 0
    for text in TEXTS[:50]:
        puzzle, plain = sorted_by_kind(parse("pushworld", text)), PlainPushWorld(text)
        truth = solvable_states(plain)
        corners = [[plain.corners(state)[label] for label in puzzle.labels] for state in truth]
        lost = called_lost(puzzle, (np.array(corners) + 1) @ [puzzle.width, 1])
        assert not (lost & list(truth.values())).any(), text
        alive, pruned = alive + sum(truth.values()), pruned + lost.sum()
    assert min(alive, pruned) > 1500


@pytest.mark.slow
def test_no_position_of_a_human_solution_is_pruned(data):
    puzzles = gym_puzzles.load("pushworld")
    assert len(puzzles) == 223
    for puzzle in map(sorted_by_kind, puzzles):
        assert not called_lost(puzzle, puzzle.replay(human_solution(puzzle))).any(), puzzle.name


@pytest.mark.kernels
@pytest.mark.parametrize("name", ["push-rgd", "novelty-rgd", "rgd"])
def test_solved_and_unsolvable_agree_with_exhaustive_search(name):
    solved = 0
    for text in TEXTS:
        shortest, result = (
            shortest_plan_length(PlainPushWorld(text)),
            agents.make(name).solve(parse("pushworld", text)),
        )
        assert result.status == (Status.UNSOLVABLE if shortest is None else Status.SOLVED), text
        solved += result.solved
    assert 12 < solved < 88


@pytest.mark.kernels
@pytest.mark.parametrize("off", ["pairs", "formations", "second_search", "shorten"])
def test_the_starter_puzzles_are_solved_without_any_one_idea(off, monkeypatch):
    monkeypatch.setattr(planner, "_NODES_BEFORE_PAIRS", 1)
    monkeypatch.setattr(planner, "_TURN_NODES", 5)
    solver = agents.make("push-rgd", **{off: False})
    assert all(solver.solve(puzzle).solved for puzzle in gym_puzzles.load("starter/pushworld"))


def test_puzzles_beyond_novelty_rgd_take_few_nodes(data):
    for puzzle in gym_puzzles.load("pushworld:80,93,97,144"):
        assert agents.make("auto").solve(puzzle, node_limit=5000).solved
        assert not agents.make("novelty-rgd").solve(puzzle, node_limit=5000).solved


@pytest.mark.kernels
def test_needless_pushes_and_zigzags_go():
    rows = [". . . . . .", "A M1 . . . .", ". . . . M2 .", ". . . G1 . .", ". . . . . ."]
    puzzle = parse("pushworld", "\n".join(rows))
    actions = puzzle.parse_plan("DRRRRULLULDLDRURDLDR")
    states = puzzle.replay(actions)
    assert puzzle.is_solved(states[-1])
    moves = zip(pairwise(states), actions, strict=True)
    pushes = [4 * before[0] + action for (before, after), action in moves if before[1:] != after[1:]]
    kept = without_needless_pushes(new_bitboard(puzzle, Budget()), puzzle, pushes, Budget())
    assert (len(pushes), len(kept)) == (5, 4)
    assert len(steps_for(puzzle, kept, Budget())) == agents.make("optimal").solve(puzzle).length


@pytest.mark.kernels
def test_plans_with_too_many_states_to_shorten_are_still_written_out(monkeypatch):
    monkeypatch.setattr(plans, "_MAX_STATES", 0)
    assert all(
        agents.make("push-rgd").solve(puzzle).solved for puzzle in gym_puzzles.load("starter/pushworld")
    )


@pytest.mark.kernels
@pytest.mark.parametrize("width", [60, 61, 100])
def test_puzzles_as_wide_as_a_word_and_wider(width):
    puzzle = parse("pushworld", "G1" + " ." * (width - 3) + " M1 .\n" + "A" + " ." * (width - 1))
    assert agents.make("push-rgd").solve(puzzle).solved


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_solve_and_share_the_node_limit(data, threads):
    solver = agents.make("auto", threads=threads)
    results = [
        solver.solve(puzzle, node_limit=500_000) for puzzle in gym_puzzles.load("pushworld/level2:1-6")
    ]
    assert all(result.solved for result in results) and max(result.nodes for result in results) > 500
    limited = solver.solve(gym_puzzles.load("pushworld/level4:4")[0], node_limit=1001)
    assert (limited.status, limited.nodes) == (agents.Status.NODE_LIMIT, 1001)
