from functools import partial

import numpy as np
import pytest

import agents
from agents.core.training import Request
from agents.deepcubea.heuristic import HeuristicNetwork, LearnedHeuristic
from agents.deepcubea.presets import preset
from agents.deepcubea.search import Searcher
from agents.deepcubea.training import train
from agents.learning.checkpoint import SHIPPED, Checkpoint
from agents.learning.domains.domain import LOST
from agents.learning.domains.tiles import TilesDomain
from gym_puzzles.cube.geometry import EDGE_FACELETS
from gym_puzzles.cube.puzzle import Cube
from gym_puzzles.cube.rules import ANY, SOLVED
from gym_puzzles.sources import open_source
from gym_puzzles.tiles.puzzle import Tiles
from tests.gym_puzzles.cube import reference as cube_reference
from tests.gym_puzzles.tiles import reference
from tests.references import parse


def test_value_iteration_learns_the_8_puzzles_distances(tmp_path):
    options = {"samples": 150_000, "pretraining": 0, "test_every": 4, "test_pairs": 8, "test_steps": 8}
    options |= {"longest_walk": 60, "learning_rate": 0.006, "following": 0.5}
    train(
        Request("deepcubea-g", tmp_path / "w", "smoke", puzzle="tiles", problems={"size": 3}, options=options)
    )
    domain, goal = TilesDomain(3, 3), (4, 1, 7, 2, 0, 8, 6, 3, 5)  # no goal is special to the training
    heuristic = LearnedHeuristic(
        domain, Checkpoint.read(tmp_path / "w").restore(partial(HeuristicNetwork, domain))
    )
    states, exact = zip(*list(reference.nearest_first(goal, 3))[1::50], strict=True)
    states, goals = np.array(states, np.uint8), domain.goal_of(Tiles(goal, 3, goal))[None]
    learned, manhattan = heuristic.predict(states, goals)[0], domain.features(states, goals)[1]
    assert np.abs(learned - exact).mean() < 3 < 6 < np.abs(manhattan - exact).mean()
    assert np.corrcoef(learned, exact)[0, 1] > np.corrcoef(manhattan, exact)[0, 1]


@pytest.mark.parametrize("method", ["a-star", "beam"])
@pytest.mark.parametrize("goal", ["solved", "random", "partial"])
def test_the_shipped_weights_reach_any_goal(method, goal):
    solver = agents.make("deepcubea-g", method=method, batch=20, width=128)
    (cube,) = open_source("random/cube", 0, {"goal": goal, "scramble": 8})
    actions = solver.solve(cube, node_limit=50_000).actions
    assert cube_reference.solves(cube, actions) and len(actions) <= 10
    for size in (4, 5):
        (board,) = open_source("random/tiles", 0, {"goal": goal, "size": size, "scramble": 40})
        actions = solver.solve(board, node_limit=50_000).actions
        assert reference.solves(board, actions) and len(actions) <= 44


def test_sokoban_levels_of_any_size_are_solved_or_proved_lost():
    solver = agents.make("deepcubea-g")
    for level in [*open_source("random/sokoban:1-2", 0, {}), *open_source("starter/sokoban:1-3", 0, {})]:
        assert solver.solve(level).length <= agents.make("optimal").solve(level).length + 8
    assert solver.solve(parse("sokoban", "#######\n#@$$..#\n#######")).status == "unsolvable"


def test_a_partial_goal_that_the_beam_misses_is_completed(monkeypatch):
    """The beam is made to miss every goal that leaves a piece open."""
    beam = Searcher.beam
    is_whole = lambda goal: all(int(placings).bit_count() == 1 for placings in goal[:20])  # noqa: E731
    monkeypatch.setattr(
        Searcher, "beam", lambda self, goal, *size: beam(self, goal, *size) if is_whole(goal) else None
    )
    open_edges = EDGE_FACELETS[:2].ravel()  # they can lie in two ways
    goal = tuple(ANY if facelet in open_edges else colour for facelet, colour in enumerate(SOLVED))
    cube = Cube(Cube(SOLVED).replay([0, 2, 4])[-1], goal)
    result = agents.make("deepcubea-g", width=2048).solve(cube)
    assert result.details["completed"] and cube_reference.solves(cube, result.actions) and result.solved
    assert agents.make("deepcubea-g", width=2048, complete=False).solve(cube).status == "gave-up"


def test_a_partial_goal_of_tiles_that_both_searches_miss_is_completed(monkeypatch):
    beam = Searcher.beam
    monkeypatch.setattr(Searcher, "a_star", lambda *_: None)
    monkeypatch.setattr(
        Searcher, "beam", lambda self, goal, *rest: ((goal >= 0).all() and beam(self, goal, *rest)) or None
    )
    for board in open_source("random/tiles:1-3", 0, {"goal": "partial"}):
        result = agents.make("deepcubea-g").solve(board)
        assert result.details["completed"] and reference.solves(board, result.actions)


def test_a_large_batch_has_a_plan_from_a_small_one_when_the_limit_comes():
    (board,) = open_source("random/tiles", 0, {"size": 5, "scramble": 40})
    result = agents.make("deepcubea-g").solve(board, node_limit=40_000)
    assert reference.solves(board, result.actions) and result.nodes > 25_000


def test_a_look_ahead_can_keep_to_the_likeliest_children():
    domain = TilesDomain(4, 4)
    network = Checkpoint.read(SHIPPED / "deepcubea-g-tiles-4x4.safetensors").restore(
        partial(HeuristicNetwork, domain)
    )
    heuristic = LearnedHeuristic(domain, network)
    states, goals, *_ = domain.pairs(np.full(40, 30), np.ones(40), np.random.default_rng(0))
    every, few = (heuristic.look_ahead(states, goals, likeliest)[1] for likeliest in (0, 1))
    policies = np.where(every < LOST, heuristic.predict(states, goals)[1], -np.inf)
    assert np.array_equal(few < LOST, policies == policies.max(axis=1, keepdims=True))
    assert np.allclose(few[few < LOST], every[few < LOST], atol=0.2)


def test_the_paper_preset_has_the_papers_sizes():
    cube, tiles = preset("paper", "cube", 0), preset("paper", "tiles", 25)
    assert (cube.samples, cube.longest_walk, tiles.samples, tiles.longest_walk) == (2e10, 30, 4e10, 1000)
    assert (cube.pretraining, cube.patience, cube.following, cube.whole_goals) == (0, 0, 0, 0)
