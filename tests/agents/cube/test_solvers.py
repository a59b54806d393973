import random

import numpy as np
import pytest

import agents
import gym_puzzles
from agents import Budget, Status
from agents.cube import optimal, two_phase
from agents.cube.metrics import HALF_TURN, MOVES, QUARTER_TURN, actions_of, merge_turns
from agents.cube.patterns import build_slot_databases, shorten_by_beams, shortest_plan
from agents.search.stages import BestPlan
from gym_puzzles import PuzzleError
from gym_puzzles.cube.generator import Generator
from gym_puzzles.cube.pieces import Completions
from tests.gym_puzzles.cube import reference
from tests.references import parse

SUPERFLIP = "U R2 F B R B2 R U2 L B2 R U' D' R2 F R' L B2 U2 F2"


@pytest.mark.kernels
@pytest.mark.parametrize("agent", ["optimal", "two-phase", "auto"])
def test_easy_cubes_get_shortest_plans_without_the_large_tables(agent, monkeypatch):
    monkeypatch.delattr(optimal, "load_tables")
    monkeypatch.delattr(two_phase, "load_tables")
    for key in range(10):
        cube = Generator(scramble=3, goal="partial" if key % 3 else "random").puzzle(key)
        result = agents.make(agent).solve(cube)
        assert reference.solves(cube, result.actions) and result.length == reference.distance(cube)


@pytest.mark.parametrize("threads", [1, 4])
def test_the_end_of_a_published_shortest_plan_is_matched(data, threads):
    plans = (data / "goals/cube-canon.optimal").read_text().splitlines()
    for cube, plan in zip(gym_puzzles.load(f"{data}/goals/cube-canon.cube:1-6"), plans, strict=False):
        nearer = cube.at(cube.replay(cube.parse_plan(plan))[-15])
        assert agents.make("optimal").solve(nearer).length == 14
        result = agents.make("two-phase", threads=threads).solve(nearer, time_limit=600)
        assert result.length == 14 and result.details["optimal"]


@pytest.mark.kernels
def test_each_search_that_claims_a_shortest_plan_agrees_with_the_others():
    cubes = [Generator(scramble=9, goal="partial").puzzle(key) for key in range(24)]
    cubes = [cube for cube in cubes if Completions(cube.goal).count < 200]
    assert {Completions(cube.goal).count > 1 for cube in cubes} == {False, True}
    for cube in cubes:
        best = BestPlan()
        two_phase.two_phase_search(cube, Completions(cube.goal), best, Budget(), QUARTER_TURN)
        shortest = shortest_plan(build_slot_databases(cube, 4, Budget()), range(1, 27), Budget())
        assert best.proved and len(best.actions) == len(shortest)
        assert reference.solves(cube, best.actions) and reference.solves(cube, shortest)


@pytest.mark.kernels
def test_a_beam_shortens_a_plan():
    cube, best = parse("cube", "R U F' D L -> " + reference.SOLVED[:40] + "?" * 14), BestPlan()
    best.offer(cube.parse_plan("B B' B B' L' D' F U' R'"))
    shorten_by_beams(build_slot_databases(cube, 3, Budget()), best, Budget())
    assert len(best.actions) == 5 and best.proved and reference.solves(cube, best.actions)


def half_turn_distance(cube):
    """Breadth-first search on the rules."""
    layer, distance = np.array([cube.start]), 0
    while not cube.is_solved_batch(layer).any():
        children = []
        for actions in MOVES:
            child = layer
            for action in actions:
                child = cube.step_batch(child, np.full(len(layer), action))
            children.append(child)
        layer, distance = np.unique(np.vstack(children), axis=0), distance + 1
    return distance


@pytest.mark.kernels
@pytest.mark.parametrize("agent", ["optimal", "two-phase", "auto"])
def test_the_half_turn_metric_counts_a_half_turn_as_one(agent):
    solver = agents.make(agent, metric="half")
    result = solver.solve(parse("cube", "F2 R U' U'"))
    assert (result.plan, result.length, result.details["half_turns"]) == ("U2 R' F2", 5, 3)
    for key in range(4):
        cube = Generator(scramble=3, goal="partial").puzzle(key)
        result = solver.solve(cube)
        assert result.details["half_turns"] == len(result.plan.split()) == half_turn_distance(cube)
    with pytest.raises(PuzzleError, match="metric"):
        agents.make(agent, metric="slice").solve(cube)


def test_merged_turns_have_the_same_effect_and_repeat_no_face():
    cube, rng = Generator().puzzle(0), random.Random(0)
    for _ in range(100):
        moves = rng.choices([0, 1, 12, 6, 7, 15, 2, 13], k=8)
        merged = merge_turns(moves)
        assert cube.replay(actions_of(merged))[-1] == cube.replay(actions_of(moves))[-1]
        faces = "".join(word[0] for word in cube.format_plan(actions_of(merged)).split())
        assert not any(repeat in faces for repeat in ("UU", "DD", "RR", "UDU", "DUD"))


@pytest.mark.slow
def test_two_phase_in_half_turns_is_short_and_agrees_with_ida_star():
    solver = agents.make("two-phase", metric="half")
    for key in range(4):
        cube = Generator(goal="random").puzzle(key)
        result = solver.solve(cube, node_limit=600_000)
        assert reference.solves(cube, result.actions)
        assert result.details["half_turns"] == len(result.plan.split()) <= 20
        near, best = cube.at(cube.replay(cube.parse_plan(" ".join(result.plan.split()[:-9])))[-1]), BestPlan()
        two_phase.two_phase_search(near, Completions(near.goal), best, Budget(), HALF_TURN)
        assert best.proved and reference.solves(near, actions_of(best.actions))
        assert len(best.actions) == agents.make("optimal", metric="half").solve(near).details["half_turns"]


def test_two_phase_plans_are_short():
    cubes = [Generator(goal="random").puzzle(key) for key in range(12)]
    results = [agents.make("two-phase").solve(cube, node_limit=600_000) for cube in cubes]
    assert all(map(reference.solves, cubes, (result.actions for result in results)))
    assert np.mean([result.length for result in results]) < 27
    assert all(result.nodes <= 600_000 and not result.details["optimal"] for result in results)


def test_auto_always_answers_and_with_no_limit_always_alike():
    cubes = [parse("cube", SUPERFLIP), *(Generator(goal="partial").puzzle(key) for key in range(6))]
    results = [agents.make("auto").solve(cube) for cube in cubes]
    assert all(map(reference.solves, cubes, (result.actions for result in results)))
    assert agents.make("auto").solve(cubes[0]).actions == results[0].actions


@pytest.mark.parametrize("goal", ["solved", "??" + reference.SOLVED[2:9] + "?" * 12 + reference.SOLVED[21:]])
def test_limits_end_a_search(goal):
    cube = Generator(goal=goal).puzzle(0)
    assert agents.make("optimal").solve(cube, node_limit=150_000).status is Status.NODE_LIMIT
    assert agents.make("optimal").solve(cube, time_limit=0.1).status is Status.TIMEOUT
    assert agents.make("auto").solve(cube, node_limit=5).status is Status.NODE_LIMIT
    polls = iter(range(10**9))
    assert (
        agents.make("auto").solve(cube, time_limit=600, cancelled=lambda: next(polls) > 70).status
        is Status.GAVE_UP
    )
