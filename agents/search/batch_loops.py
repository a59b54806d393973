"""Best-first search and beam search for functions that Python calls on batches, such as networks.

`best_first.py` and `beam.py` have the same two searches with the heuristic compiled into the loop. A Python
function cannot be called from there, and one call for each state would cost more than the whole search.
"""

import itertools
from collections.abc import Callable
from enum import Enum, auto
from typing import Protocol

import numpy as np

from ..core.result import Status, Stop
from .graph import NO_NODE, SearchGraph, Successors


class BatchProblem(Protocol):
    """What the loops ask about states, which are the rows of an array."""

    def expand(self, states: np.ndarray) -> Successors:
        """Their successors. This also checks the budget."""

    def solved(self, states: np.ndarray) -> np.ndarray:
        """Whether each is a goal."""

    def estimate(self, states: np.ndarray) -> np.ndarray:
        """The heuristic's value (float64) for each. A state whose value is infinite is dropped."""


class GoalTest(Enum):
    """When a best-first search accepts a goal."""

    GENERATED = auto()
    IN_NEXT_BATCH = auto()  # fewer than a batch of open nodes come before it
    FIRST_IN_QUEUE = auto()  # no open node comes before it, which A*'s bound on the plan's length needs


def best_first_in_batches(
    problem: BatchProblem,
    graph: SearchGraph,
    priority: Callable[[np.ndarray, np.ndarray], np.ndarray],
    batch_size: Callable[[np.ndarray], int],
    goal_test: GoalTest,
    iterations: int | None = None,
    deferred: Callable[[np.ndarray], np.ndarray] | None = None,
) -> list[int] | None:
    """Expand the open nodes of lowest priority, a batch at a time. A cheaper path reopens a node.

    Args:
        problem: The successors, the goals and the heuristic, which is not asked about goals.
        graph: A new graph, whose start is not a goal.
        priority: From nodes and their heuristic values to their priorities.
        batch_size: From the batch just expanded to the size of the next.
        goal_test: When to stop.
        iterations: The most batches to expand.
        deferred: From a batch to a value for each of its successors, which then get none of their own.

    Returns:
        The moves to a goal, or None if `iterations` pass first.

    Raises:
        Stop: UNSOLVABLE if no open node is left. The caller must know whether that is a proof.
    """
    batch = graph.root
    for _ in itertools.count() if iterations is None else range(iterations):
        successors = problem.expand(parents := graph.states(batch))
        rows, nodes = graph.add(batch, successors)
        states = successors.states.take(rows, axis=0)
        goals = problem.solved(states)
        if goal_test is GoalTest.GENERATED and goals.any():
            return min(map(graph.moves_to, nodes[goals]), key=len)
        if deferred:
            estimates = np.where(goals, 0, deferred(parents)[rows])
        elif not goals.any():
            estimates = problem.estimate(states)
        else:
            estimates = np.zeros(len(nodes))
            estimates[~goals] = problem.estimate(states[~goals])
        if not (alive := estimates < np.inf).all():
            nodes, estimates, goals = nodes[alive], estimates[alive], goals[alive]
        graph.push(nodes, priority(nodes, estimates), goals)
        batch, goal = graph.pop(batch_size(batch))
        if goal != NO_NODE and (goal_test is GoalTest.IN_NEXT_BATCH or not len(batch)):
            return graph.moves_to(goal)
        if not len(batch):
            raise Stop(Status.UNSOLVABLE)
    return None


def beam_in_batches(
    problem: BatchProblem,
    graph: SearchGraph,
    rank: Callable[[np.ndarray, np.ndarray, Successors], np.ndarray],
    width: int,
    depth: int | None,
) -> list[int] | None:
    """Search breadth-first, keeping the `width` best states of each depth that no earlier depth has kept.

    Args:
        problem: The successors and the goals.
        graph: A new graph, whose start is not a goal.
        rank: Gives the indices of the successors worth keeping, best first. It gets the states of this
            depth, their indices among the previous depth's successors, and their own successors.
        width: The most states of one depth.
        depth: The most moves in a plan, or None for any number.

    Returns:
        The moves to a goal, or None if the beam dies out or reaches `depth`.
    """
    rows = nodes = graph.root
    for _ in itertools.count() if depth is None else range(depth):
        states = graph.states(nodes)
        successors = problem.expand(states)
        if len(goals := np.flatnonzero(problem.solved(successors.states))):
            return [*graph.moves_to(nodes[successors.parents[goals[0]]]), int(successors.moves[goals[0]])]
        rows, nodes = graph.add(nodes, successors, rank(states, rows, successors), width)
        if not len(nodes):
            break
    return None


def every_move(children: np.ndarray, actions: int) -> Successors:
    """The successors of a batch in which each state has `actions` children in a row, at a cost of 1 each."""
    count = len(children) // actions
    moves = np.empty((count, actions), np.int64)
    moves[:] = np.arange(actions)
    return Successors(
        children, np.arange(count).repeat(actions), moves.ravel(), np.ones(len(children), np.float32)
    )
