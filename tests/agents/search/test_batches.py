import numpy as np
import pytest

import agents
from agents.learning.domains.tiles import TilesDomain
from agents.search.batches import Space, batch_a_star, batch_beam
from gym_puzzles.sources import open_source
from tests.gym_puzzles.tiles import reference

pytestmark = pytest.mark.kernels

BOARDS = open_source("random/tiles:1-8", 0, {"size": (2, 4)})


def manhattan_space(board, solvable=True):
    domain = TilesDomain(board.height, board.width)
    goals = domain.goal_of(board)[None]
    return Space(
        domain.start_of(board),
        4,
        lambda states: domain.children(states, goals),
        lambda states: domain.solved(states, goals) & solvable,
        lambda states: (domain.features(states, goals)[1], np.zeros((len(states), 4))),
    )


@pytest.mark.parametrize("board", BOARDS, ids=range(len(BOARDS)))
def test_plain_a_star_and_a_beam_that_drops_nothing_find_shortest_plans(board):
    space, shortest = manhattan_space(board), reference.distance(board.start, board.width, board.goal)
    for plan in (
        batch_a_star(space, agents.Budget(), 1, 1.0),
        batch_beam(space, agents.Budget(), 9999, 99, 1, 1),
    ):
        assert reference.solves(board, plan) and len(plan) == shortest
    assert reference.solves(board, batch_a_star(space, agents.Budget(), 50, 0.3))
    assert batch_beam(space, agents.Budget(), 9999, shortest - 1, 1, 1) is None


def test_a_star_ends_at_its_limits_or_with_a_proof():
    space, budget = manhattan_space(BOARDS[0], solvable=False), agents.Budget(node_limit=500)
    assert batch_a_star(space, agents.Budget(), 10, 1.0, iterations=5) is None
    with pytest.raises(agents.Stop, match="node-limit"):
        batch_a_star(space, budget, 10, 1.0)
    assert 450 < budget.nodes <= 500
    with pytest.raises(agents.Stop, match="unsolvable"):
        batch_a_star(space, agents.Budget(), 100, 1.0)


def test_deferred_evaluation_estimates_only_expanded_nodes_and_follows_the_policy():
    board = BOARDS[0]
    exact, space = dict(reference.nearest_first(board.goal, board.width)), manhattan_space(board)

    def estimate(states):
        children = np.array([exact[tuple(child)] for child in space.children(states).tolist()]).reshape(-1, 4)
        distances = np.array([exact[tuple(state)] for state in states.tolist()], float)
        return distances, np.where(children < distances[:, None], 0.0, -5.0)

    budget = agents.Budget()
    plan = batch_a_star(space._replace(estimate=estimate), budget, 1, 0.6, deferred=True)
    assert reference.solves(board, plan) and len(plan) == exact[board.start] == budget.nodes
    with pytest.raises(agents.Stop, match="unsolvable"):
        batch_a_star(manhattan_space(board, solvable=False), agents.Budget(), 100, 1.0, deferred=True)
