import math
from collections import deque
from contextlib import suppress
from functools import cache

import numpy as np
import pytest

import agents
import gym_puzzles
from agents import Budget, Status
from agents.sokoban import auto
from agents.sokoban.bitboards import board
from agents.sokoban.bitboards.relays import run_relays
from agents.sokoban.forward_backward.agents import forward_agent
from agents.sokoban.forward_backward.values import (
    FEATURES,
    TdSettings,
    features_of,
    td_update,
    value_function,
    value_of,
)
from agents.sokoban.forward_backward.weights import FEATURE_SETS
from agents.sokoban.moves import MOVE_BITS, new_feature_tables
from agents.sokoban.plans import PlanBuilder
from agents.sokoban.tree import branch_to
from gym_puzzles import PuzzleError
from gym_puzzles.sokoban.analysis.level import Level
from gym_puzzles.sokoban.generator import Generator
from tests.gym_puzzles.sokoban.crowded import crowded_text
from tests.references import PlainSokoban, parse, shortest_plan_length


@cache
def is_solvable(text):
    return shortest_plan_length(PlainSokoban(text)) is not None


@pytest.fixture
def without_optimal(monkeypatch):
    """Small levels would never get past `auto`'s first try. Larger bitboards would be compiled anew."""
    monkeypatch.setattr(auto, "_OPTIMAL_WORK", 0)
    monkeypatch.setattr(board, "SIDES", (16,))


@pytest.mark.kernels
@pytest.mark.parametrize(
    ("name", "settings", "sides"),
    [
        ("forward-backward", {}, ()),
        ("auto", {}, ()),
        ("auto", {}, (16,)),
        ("auto", {"threads": 2}, (16,)),
        pytest.param("auto", {}, (32,), marks=pytest.mark.slow),
        pytest.param("auto", {}, (64,), marks=pytest.mark.slow),
    ],
)
def test_solved_and_unsolvable_agree_with_exhaustive_search(
    without_optimal, monkeypatch, name, settings, sides
):
    monkeypatch.setattr(board, "SIDES", sides)
    solvable = []
    for text in map(crowded_text, range(150)):
        plain = PlainSokoban(text)
        solvable.append(is_solvable(text))
        result = agents.make(name, **settings).solve(parse("sokoban", text), memory_limit=2**29)
        assert result.status == (Status.SOLVED if solvable[-1] else Status.UNSOLVABLE), text
        state = plain.start
        for action in result.actions:
            state = plain.step(state, action)
        assert plain.is_solved(state) == solvable[-1]
    assert 25 < sum(solvable) < 125


@pytest.mark.kernels
def test_auto_solves_microban_by_its_rounds(data, without_optimal, monkeypatch):
    monkeypatch.setattr(board, "SIDES", ())
    puzzles = gym_puzzles.load("microban:101-152,154,155")
    results = [agents.make("auto").solve(puzzle, node_limit=100_000) for puzzle in puzzles]
    assert all(result.solved for result in results)
    assert max(result.details["rounds"] for result in results) > 1


@pytest.mark.kernels
@pytest.mark.parametrize("threads", [1, 2])
def test_auto_solves_crowded_levels_by_its_relays(data, without_optimal, threads):
    puzzles, solver = gym_puzzles.load("sasquatch6:1,10,13,22,31"), agents.make("auto", threads=threads)
    results = [solver.solve(puzzle, node_limit=500_000) for puzzle in puzzles]
    assert all(result.solved and "relays" in result.details for result in results)
    assert threads > 1 or solver.solve(puzzles[-1]).plan == results[-1].plan
    limited = solver.solve(gym_puzzles.load("sasquatch7:23")[0], node_limit=901)
    assert (limited.status, limited.nodes) == (Status.NODE_LIMIT, 901)


def test_hints_solve_more_in_few_nodes(data):
    puzzles = gym_puzzles.load("xsokoban:1-10")
    solvers = (agents.make("forward-backward", hints=hints, forward_nodes=500) for hints in (True, False))
    with_hints, without = (sum(solver.solve(puzzle).solved for puzzle in puzzles) for solver in solvers)
    assert with_hints > without


@pytest.mark.parametrize("feature_set", FEATURE_SETS)
def test_each_row_of_table_1_has_weights_for_its_own_features(feature_set):
    solver = agents.make("forward-backward", **feature_set._asdict())
    puzzle = gym_puzzles.load("starter/sokoban:9")[0]
    assert solver.solve(puzzle).solved
    assert np.array_equal(solver.prepare(puzzle).model.forward != 0, feature_set.mask())


def test_caps_and_limits_are_kept_and_runs_repeat(data, without_optimal):
    puzzle = gym_puzzles.load("microban:153")[0]
    capped = agents.make("forward-backward", backward_nodes=5, forward_nodes=7).solve(puzzle)
    assert (capped.status, capped.nodes) == (Status.NODE_LIMIT, 12)
    limited = agents.make("auto").solve(puzzle, node_limit=900)
    assert (limited.status, limited.nodes) == (Status.NODE_LIMIT, 900)
    first, second = (
        agents.make("forward-backward").solve(gym_puzzles.load("microban:93")[0]) for _ in range(2)
    )
    assert (first.plan, first.nodes) == (second.plan, second.nodes)


@pytest.mark.kernels
@pytest.mark.parametrize("name", ["forward-backward", "auto"])
def test_many_boxes_and_sealed_rooms(name, without_optimal):
    rows = ["#" * 44, "#@" + " " * 41 + "#", *["#" + " $." * 14 + "#", "#" + " " * 42 + "#"] * 6, "#" * 44]
    assert agents.make(name).solve(parse("sokoban", "\n".join(rows))).solved
    assert agents.make(name).solve(parse("sokoban", "########\n#@$ .#*#\n########")).plan == "RR"
    assert (
        agents.make(name).solve(parse("sokoban", "#########\n#@$ .#$.#\n#########")).status
        == Status.UNSOLVABLE
    )


@pytest.mark.kernels
def test_a_box_that_is_moved_twice_for_nothing_is_moved_once():
    puzzle = parse("sokoban", "#######\n#     #\n#     #\n#@$  .#\n#     #\n#######")
    builder, box, detour, target, top_left = PlanBuilder(puzzle, Level(puzzle)), 23, 17, 26, 8
    moves = [(box, detour, top_left), (detour, target, top_left)]
    assert puzzle.is_solved(puzzle.replay(builder.actions(moves))[-1])
    assert puzzle.format_plan(builder.actions(builder.merge_repeated_moves(moves, Budget()))) == "RRR"


def test_the_features_and_the_update_are_the_papers():
    level = Level(parse("sokoban", "#######\n#@$  .#\n#  *  #\n#######"))
    tables, weights = (
        new_feature_tables(level, [level.start[1:], level.targets]),
        np.linspace(-1, 1, len(FEATURES)),
    )
    function, row = value_function(weights.copy(), tables, goal_packed=2), tables.moves[0]
    row["packed"], row["distance"], row["connectivity"], row["overlap"], row["perm"] = 1, 3, 1, 2, 0
    features = np.array([1, 1 / 2, 3 / (2 * 3), 0.95**2, 0.95, 1 / 2, 1, 0])
    assert features_of(function, row) == pytest.approx(features)
    assert value_of(function, row) == pytest.approx(weights @ features)
    td_update(function, TdSettings(np.full(len(FEATURES), 0.01), 0.0), row, 0.7)
    assert function.weights == pytest.approx(weights + 0.01 * (0.7 - weights @ features) * features)


def train_on_one_node(text, weights):
    """The change of the constant's weight when the forward agent expands the start, at a rate of 1."""
    level, learned = Level(parse("sokoban", text)), np.array(weights, np.float64)
    rates = np.array([name == "constant" for name in FEATURES], np.float64)
    search = forward_agent(
        level, level.detector(2**9), new_feature_tables(level), learned, 0, TdSettings(rates, 0.0)
    )
    search.run(Budget(), 1)
    return learned[0] - weights[0]


def test_the_td_target_is_the_reward_or_the_discounted_value_of_the_best_move():
    weights = [0.25, 0.5, 0, 0, 0, 0, 0, 0]  # the constant, and the share of the boxes on targets
    assert train_on_one_node("######\n#@$ .#\n######", weights) == pytest.approx(1 - 0.25)
    two_boxes = "#########\n#. $@$ .#\n#########"
    assert train_on_one_node(two_boxes, weights) == pytest.approx(0.95 * (0.25 + 0.5 / 2) - 0.25)


def test_each_node_has_the_value_of_its_best_child_or_untried_move():
    level = Level(gym_puzzles.load("starter/sokoban:18")[0])
    weights = np.array([0, -1, 1, 0, 0, 0, 0, 0], np.float64)  # so bad that the tree grows large
    search = forward_agent(level, level.detector(2**11), new_feature_tables(level), weights, 0)
    search.run(Budget(), 60)
    tree, inner = search.tree, 0
    nodes = tree.nodes[: tree.table.size[0] - search.found]
    for number, node in enumerate(nodes):
        children = nodes["value"][nodes["parent"] == number].tolist()
        untried = (tree.keys[node["first_key"] :][: node["untried"]] >> MOVE_BITS).tolist()
        if node["own_value"] and not (search.found and number in branch_to(tree, search.end)):
            assert node["value"] == max([0, *children, *untried])
            inner += bool(children)
    assert inner > 5


def fewest_pushes(puzzle):
    """Breadth-first search on the rules, in which a walk is free."""
    costs, queue = {puzzle.start: 0}, deque([puzzle.start])
    while queue:
        state = queue.popleft()
        if puzzle.is_solved(state):
            return costs[state]
        for child in map(tuple, puzzle.step_batch([state] * 4, range(4)).tolist()):
            pushed = child[1:] != state[1:]
            if costs[state] + pushed < costs.get(child, math.inf):
                costs[child] = costs[state] + pushed
                queue.append(child) if pushed else queue.appendleft(child)
    return None


@pytest.mark.kernels
def test_optimal_finds_the_fewest_pushes():
    longer = 0
    for puzzle in map(Generator(7, 2).puzzle, range(25)):
        result = agents.make("optimal", metric="pushes").solve(puzzle)
        assert result.details["pushes"] == sum(map(str.isupper, result.plan)) == fewest_pushes(puzzle)
        longer += result.length > agents.make("optimal").solve(puzzle).length
    assert longer > 0


@pytest.mark.kernels
def test_a_level_that_starts_solved_can_be_solved_again():
    room, stuck = (
        parse("sokoban", text)
        for text in ("#######\n#     #\n# @*  #\n#     #\n#######", "#####\n#@* #\n#####")
    )
    for name in ("auto", "optimal"):
        assert agents.make(name).solve(room).actions == []
        solver = agents.make(name, require_push=True)
        result = solver.solve(room)
        assert result.plan != result.plan.lower() and room.is_solved(room.replay(result.actions)[-1])
        assert solver.solve(stuck).status == Status.UNSOLVABLE
    assert result.length == 6  # one push, four steps around the box, and one push back
    assert agents.make("optimal", metric="pushes", require_push=True).solve(room).details["pushes"] == 2


@pytest.mark.parametrize("settings", [{"hints": "no"}, {"forward_nodes": 0}, {"seed": -1}, {"weights": 3}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(PuzzleError, match=next(iter(settings))):
        agents.make("forward-backward", **settings).solve(gym_puzzles.load("starter/sokoban:1")[0])


def test_a_relay_learns_only_from_those_that_two_threads_would_run_before_it(data, without_optimal):
    level = Level(gym_puzzles.load("sasquatch1:5")[0])

    def nodes_of_last(numbers):
        budget, marks = Budget(), []

        def marked():
            for number in numbers:
                marks.append(budget.nodes)
                yield number
            raise LookupError

        with suppress(LookupError):
            deque(run_relays(level, marked(), budget), 0)
        assert len(marks) == len(numbers)
        return budget.nodes - marks[-1]

    assert nodes_of_last([0, 1, 2, 3]) == nodes_of_last([1, 3]) != nodes_of_last([3])


@pytest.mark.parametrize(("threads", "shares"), [(1, [1 / 7]), (2, [2 / 7, 0]), (9, [1, 2 / 7] + [0] * 7)])
def test_the_rounds_keep_their_share_on_the_fewest_threads(threads, shares):
    level = Level(parse("sokoban", "#####\n#@$.#\n#####"))
    assert auto._shares_of_rounds(level, threads) == pytest.approx(shares)
