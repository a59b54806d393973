"""DeepCubeA's batch weighted A*, and a beam, for a network that gives a distance and a policy together.

Both run on the loops of `batch_loops.py`. The budget counts the states that the network estimates.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.result import Status, Stop
from .batch_loops import GoalTest, beam_in_batches, best_first_in_batches, every_move
from .graph import SearchGraph, Successors

_TICKS_PER_MOVE = 1024  # priorities that differ by less than a tick count as equal
_MOVES_PER_NAT = 1.0  # how much farther a child is taken to be, as its log-probability falls


class Space(NamedTuple):
    """A problem whose moves each cost 1. Its functions take N states as the rows of an array.

    Attributes:
        start: The first state, which is not a goal.
        actions: The number of actions.
        children: Gives each state after each action, (N * actions, state length), grouped by state.
        solved: Gives whether each state is a goal, (N,).
        estimate: Gives each state's distance, (N,), which is infinite only if it is provably lost; and the
            log-probability of each action, (N, actions).
    """

    start: np.ndarray
    actions: int
    children: Callable[[np.ndarray], np.ndarray]
    solved: Callable[[np.ndarray], np.ndarray]
    estimate: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


class _NetworkProblem(NamedTuple):
    space: Space
    budget: Budget

    def expand(self, states: np.ndarray) -> Successors:
        self.budget.check_resources()
        return every_move(self.space.children(states), self.space.actions)

    def solved(self, states: np.ndarray) -> np.ndarray:
        return self.space.solved(states)

    def estimate(self, states: np.ndarray) -> np.ndarray:
        return self.predict(states)[0].astype(np.float64)

    def estimate_children(self, states: np.ndarray) -> np.ndarray:
        distances, log_policies = self.predict(states)
        return (distances[:, None] - 1 - _MOVES_PER_NAT * log_policies).ravel().astype(np.float64)

    def predict(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self.budget.nodes + len(states) > self.budget.node_limit:
            raise Stop(Status.NODE_LIMIT)
        predictions = self.space.estimate(states)
        self.budget.nodes += len(states)
        return predictions


def batch_a_star(
    space: Space,
    budget: Budget,
    batch: int,
    weight: float,
    iterations: int | None = None,
    deferred: bool = False,
) -> list[int] | None:
    """Expand the `batch` nodes of least weight * g + h at once, until one of them is a goal.

    With `deferred` evaluation (Richter and Helmert 2009), a node is estimated only when it is expanded. Until
    then its h is one less than its parent's, and more the less likely the policy finds its move.

    Returns:
        The actions, or None if `iterations` pass first.

    Raises:
        Stop: UNSOLVABLE if every state that is left is lost.
    """
    problem, graph = _NetworkProblem(space, budget), SearchGraph(space.start, budget)

    def priority(nodes: np.ndarray, distances: np.ndarray) -> np.ndarray:
        return np.floor(_TICKS_PER_MOVE * (weight * graph.depths(nodes) + distances)).clip(0)

    return best_first_in_batches(
        problem,
        graph,
        priority,
        lambda _: batch,
        GoalTest.IN_NEXT_BATCH,
        iterations,
        problem.estimate_children if deferred else None,
    )


def batch_beam(
    space: Space, budget: Budget, width: int, depth: int, decay: float, distance_weight: float
) -> list[int] | None:
    """Keep the `width` best new states of each depth.

    A child needs no estimate of its own. Its score is the sum of its path's log-probabilities, the older
    ones fading by `decay`, less `distance_weight` times its parent's distance.

    Returns:
        The actions, or None if the beam finds no plan of at most `depth` moves.
    """
    problem, path_scores = _NetworkProblem(space, budget), np.zeros(1, np.float32)

    def rank(states: np.ndarray, rows: np.ndarray, _: Successors) -> np.ndarray:
        nonlocal path_scores
        distances, log_policies = problem.predict(states)
        path_scores = decay * path_scores.ravel()[rows, None] + log_policies
        costs = (distance_weight * distances[:, None] - path_scores).ravel()
        return np.argsort(costs)[: np.isfinite(costs).sum()]

    return beam_in_batches(problem, SearchGraph(space.start, budget), rank, width, depth)
