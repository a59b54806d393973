import random
from itertools import combinations, count

import numpy as np
import pytest

import agents
import gym_puzzles
from agents import Budget, Status
from agents.pushworld.push_rgd import expeditions, planner
from agents.pushworld.push_rgd.bitboard import new_bitboard, sorted_by_kind
from agents.pushworld.push_rgd.expeditions import Explorer
from agents.pushworld.push_rgd.features import list_features, new_features
from agents.pushworld.push_rgd.pairs import new_pair_databases
from agents.pushworld.push_rgd.plans import steps_for
from gym_puzzles.compiling.jit import kernel
from tests.references import PlainPushWorld, parse, random_pushworld_text, shortest_plan_length


@kernel
def features_of(features, state, found):
    return list_features(features, state, found)


def plain_features(puzzle, kinds, state):
    """In the order of `list_features`: each object's place, and its offsets from earlier objects nearby."""
    cells = [
        np.divmod(np.array(shape) + at, puzzle.width) for shape, at in zip(puzzle.shapes, state, strict=True)
    ]
    for index in range(1, len(state)):
        yield kinds[index], state[index]
        for other in range(1, index):
            axes = zip(cells[index], cells[other], strict=True)
            if all(a.min() <= b.max() + 1 and b.min() <= a.max() + 1 for a, b in axes):
                yield kinds[index], kinds[other], state[index] - state[other]


@pytest.mark.kernels
def test_features_are_places_and_the_offsets_of_neighbours():
    offsets = 0
    for seed in range(30):
        puzzle = sorted_by_kind(parse("pushworld", random_pushworld_text(seed, side=7, movables=6)))
        board, found, pairs = new_bitboard(puzzle, Budget()), np.zeros(64, np.int64), set()
        features = new_features(board, puzzle, Budget())
        for state in set(puzzle.replay(random.Random(seed).choices(range(4), k=100))):
            numbers = found[: features_of(features, np.array(state, np.uint16), found)].tolist()
            pairs |= set(zip(numbers, plain_features(puzzle, board.kinds, state), strict=True))
        assert all(0 <= number < features.total for number, _ in pairs)
        assert all(a[0] != b[0] and a[1] != b[1] for a, b in combinations(pairs, 2))
        offsets += sum(len(feature) == 3 for _, feature in pairs)
    assert offsets > 100


@pytest.mark.kernels
def test_chains_of_short_scouts_join_into_plans(monkeypatch):
    monkeypatch.setattr(expeditions, "_SCOUT_NODES", 4)
    monkeypatch.setattr(expeditions, "_GREEDY_SCOUT_NODES", 2)
    chained = 0
    for text in (random_pushworld_text(seed, side=5, movables=2) for seed in range(100)):
        if shortest_plan_length(PlainPushWorld(text)):
            puzzle = sorted_by_kind(parse("pushworld", text))
            board = new_bitboard(puzzle, Budget())
            pairs = new_pair_databases(board, puzzle.goals, Budget(), alone=False)
            explorer = Explorer(
                board, pairs, new_features(board, puzzle, Budget()), puzzle.start, True, count()
            )
            explorer.advance(500, Budget())
            if explorer.pushes:
                assert puzzle.is_solved(puzzle.replay(steps_for(puzzle, explorer.pushes, Budget()))[-1]), text
                chained += len(explorer.pushes) > 4
    assert chained >= 3


@pytest.mark.parametrize("name", ["Chandelier", "Hourglass"])
def test_expeditions_solve_what_the_greedy_search_does_not(data, name):
    puzzle = next(each for each in gym_puzzles.load("pushworld") if each.name.endswith(name))
    result = agents.make("push-rgd").solve(puzzle, node_limit=500_000)
    assert result.solved
    assert not agents.make("push-rgd", second_search=False).solve(puzzle, node_limit=result.nodes).solved


def test_threads_still_prove_that_there_is_no_plan(monkeypatch):
    monkeypatch.setattr(planner, "_NODES_BEFORE_PAIRS", 1)
    for text in (random_pushworld_text(seed, side=5, movables=2) for seed in range(20)):
        expected = Status.UNSOLVABLE if shortest_plan_length(PlainPushWorld(text)) is None else Status.SOLVED
        assert agents.make("push-rgd", threads=3).solve(parse("pushworld", text)).status == expected, text
