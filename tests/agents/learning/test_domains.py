import numpy as np
import pytest

import agents
from agents.learning.domains.cube import CubeDomain
from agents.learning.domains.domain import LOST
from agents.learning.domains.sokoban import SokobanDomain
from agents.learning.domains.tiles import TilesDomain
from agents.learning.sokoban_expert import Expert
from agents.learning.sokoban_solution import LOST as NO_SOLUTION
from gym_puzzles.cube.puzzle import Cube
from gym_puzzles.cube.rules import SOLVED
from gym_puzzles.sokoban.generator import Generator
from gym_puzzles.sokoban.puzzle import Sokoban
from gym_puzzles.sources import open_source
from tests.references import PlainSokoban, shortest_plan_length

pytestmark = pytest.mark.kernels

CASES = {
    "cube": (CubeDomain(), {"goal": "partial", "scramble": 2}),
    "tiles": (TilesDomain(3, 4), {"goal": "partial", "scramble": 3, "size": (3, 4)}),
    "sokoban": (SokobanDomain(6, 7, 2, levels=20), {"size": (6, 7), "boxes": 2}),
}


@pytest.mark.parametrize("family", CASES)
def test_moves_and_goals_are_the_puzzles_own_and_bounds_are_lower(family):
    (domain, settings), met = CASES[family], 0
    for puzzle in open_source(f"random/{family}:1-12", 0, settings):
        goals, states = domain.goal_of(puzzle)[None], domain.start_of(puzzle)[None]
        for _ in range(3):
            actions = np.tile(np.arange(domain.actions), len(states))
            expected = puzzle.step_batch(states.repeat(domain.actions, 0), actions)
            states = domain.children(states, goals)
            assert np.array_equal(states, expected)
            assert np.array_equal(domain.solved(states, goals), puzzle.is_solved_batch(states))
            met += domain.solved(states, goals).sum()
        for state, bound in zip(states[::16], domain.features(states[::16], goals)[1], strict=True):
            if bound:
                result = agents.make("optimal").solve(puzzle, tuple(state.tolist()))
                assert bound <= (result.length if result.solved else LOST)
    assert met or family == "sokoban"


@pytest.mark.parametrize("family", CASES)
def test_a_pair_is_as_near_as_its_walk_by_its_first_action(family):
    random = np.random.default_rng(0)
    domain = CASES[family][0].for_training(random)
    pairs = domain.pairs(np.full(60, 3), np.resize([1.0, 0.6], 60), random)
    assert (pairs.actions >= 0).sum() > 30
    for state, goal, _, action in zip(*pairs, strict=True):
        if action >= 0:
            states = reached = domain.children(state[None], goal[None])[action][None]
            for _ in range(2):
                states = domain.children(states, goal[None])
                reached = np.concatenate([reached, states])
            assert domain.solved(reached, goal[None]).any()


def test_the_cubes_features_depend_only_on_the_turns_that_are_left():
    domain, solved, features = CubeDomain(), Cube(SOLVED), []
    for goal in (SOLVED, solved.replay([0, 5, 9, 2])[-1]):
        puzzle = Cube(solved.at(goal).replay([3, 4, 11])[-1], goal)
        features.append(domain.features(domain.start_of(puzzle)[None], domain.goal_of(puzzle)[None])[0])
    assert np.array_equal(*features) and features[0].sum() == 20


def test_the_experts_labels_are_exact():
    positions = Expert(Generator(7, 2), levels=6, each=60, steps_ahead=3)(seed=0)
    assert 0 < (positions.distances == NO_SOLUTION).sum() < len(positions.cells)
    oracle = agents.Oracle()

    def distance(puzzle):
        length = shortest_plan_length(PlainSokoban(puzzle.to_text()))
        return NO_SOLUTION if length is None else length

    for cells, steps, action, ahead, reward in zip(*positions[:5], strict=True):
        puzzle = Sokoban.from_cells(cells)
        assert steps == distance(puzzle) == min(oracle.distance(puzzle), NO_SOLUTION)
        if steps != NO_SOLUTION:
            assert distance(puzzle.at(puzzle.step(puzzle.start, action))) == steps - 1
            assert distance(Sokoban.from_cells(ahead)) == max(steps - 3, 0)
            assert reward == pytest.approx(10 + (cells == 3).sum() - 0.1 * steps)
