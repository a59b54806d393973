"""PushWorld as a search over pushes, each of which costs the steps that lead to it."""

from typing import NamedTuple

import numpy as np

from gym_puzzles.common.grid import offset_of
from gym_puzzles.compiling.jit import copy, inline, int64, subroutine
from gym_puzzles.pushworld.puzzle import PushWorld
from gym_puzzles.pushworld.rules import AGENT

from ..core.budget import Budget
from ..pushworld.push_rgd.bitboard import (
    Bitboard,
    find_free,
    find_touching,
    make_push,
    moved_by,
    new_bitboard,
    sort_kinds,
)
from ..pushworld.push_rgd.pairs import LOST, PairDatabases, new_pair_databases, pair_heuristic
from ..pushworld.rgd.graphs import goal_distances
from ..pushworld.rgd.steps import meets_goals
from ..search.best_first import Children, expand, is_goal
from .vicinity import DEAD, estimate_pushes, measure_walks

_UNSEEN = -1


class Pushes(NamedTuple):
    """A problem for vicinity search. Unlike in `push-rgd`, a state has the agent's exact position."""

    board: Bitboard
    pairs: PairDatabases
    distances: np.ndarray  # (1 + goals, position): to the object's goal
    goals: np.ndarray
    width: int
    steps: np.ndarray  # per position: the agent's distance, or _UNSEEN
    queue: np.ndarray
    work: np.ndarray
    nearest_only: bool = False  # of the pushes that move the same objects the same way


def new_pushes(puzzle: PushWorld, budget: Budget) -> Pushes:
    """The problem of a puzzle that is `sorted_by_kind`."""
    board = new_bitboard(puzzle, budget)
    pairs = new_pair_databases(board, puzzle.goals, budget, alone=False)
    distances, work = goal_distances(board.graphs, puzzle, budget), np.zeros(1, np.int64)
    steps, queue = np.empty((2, board.area), np.int32)
    return Pushes(board, pairs, distances, np.array(puzzle.goals), puzzle.width, steps, queue, work)


@subroutine
def _walk(problem: Pushes, state: np.ndarray) -> int:
    """Fill `steps`, and list the agent's region in `queue`, nearest first. Return its size."""
    board, steps, queue = problem.board, problem.steps, problem.queue
    find_free(board, state)
    steps[:] = _UNSEEN
    steps[state[AGENT]], queue[0] = 0, state[AGENT]
    count, done = 1, 0
    while done < count:
        position = queue[done]
        done += 1
        for action in range(4):
            ahead = position + offset_of(action, problem.width)
            if steps[ahead] == _UNSEEN and _has_position(board, board.free, ahead):
                steps[ahead], queue[count] = steps[position] + 1, ahead
                count += 1
    return count


@inline
def _has_position(board: Bitboard, rows: np.ndarray, position: int) -> bool:
    row = board.row_of[position]
    return rows[row] >> (position - row * board.width) & 1 != 0


@inline
def _is_listed(board: Bitboard, children: Children, count: int, action: int, moved: int) -> bool:
    listed = False
    for index in range(count):
        listed |= (board.moved[index] == moved) & (children.moves[index] == action)
    return listed


@measure_walks.register(Pushes)
def _measure_walks(problem: Pushes, state: np.ndarray) -> None:
    _walk(problem, state)


@estimate_pushes.register(Pushes)
def _estimate_pushes(problem: Pushes, state: np.ndarray) -> tuple[int, int]:
    guess, farthest = pair_heuristic(problem.pairs, state), 0
    for index in range(1, len(problem.distances)):
        farthest = max(farthest, int64(problem.distances[index, state[index]]))
    return DEAD if guess == LOST else farthest, guess


@expand.register(Pushes)
def _expand(problem: Pushes, state: np.ndarray, children: Children) -> int:
    board, region, count = problem.board, _walk(problem, state), 0
    find_touching(board, state)
    for position in problem.queue[:region]:
        for action in range(4):
            ahead = position + offset_of(action, problem.width)
            if problem.steps[ahead] != _UNSEEN or not _has_position(board, board.fits, ahead):
                continue
            moved = moved_by(board, state, 4 * position + action)
            if moved and not (problem.nearest_only and _is_listed(board, children, count, action, moved)):
                child, board.moved[count] = children.states[count], moved
                copy(state, child)
                make_push(board, child, 4 * position + action, moved)
                sort_kinds(board, child)
                children.moves[count], children.costs[count] = action, problem.steps[position] + 1
                count += 1
    problem.work[0] += board.area + count * len(state)
    return count


@is_goal.register(Pushes)
def _is_goal(problem: Pushes, state: np.ndarray) -> bool:
    return meets_goals(problem.goals, state)
