"""The cheapest matching of boxes to targets, which is updated from the parent's after each move.

A box's *place* is `PLACES * cell + direction`, with the direction of its last move, or UNMOVED. That says on
which side the player is, if the box splits the floor. A matching is a (2, targets) array: the place of each
target's box, and each target's price, which is the dual variable of the assignment problem.
"""

import numpy as np

from gym_puzzles.compiling.jit import inline, int64, subroutine
from gym_puzzles.sokoban.analysis.box_paths import fill_box_distances
from gym_puzzles.sokoban.analysis.floor import NONE
from gym_puzzles.sokoban.analysis.level import Level

from ...core.budget import Budget
from .board import Frame

PLACES, UNMOVED = 5, 4
MAX_BOXES = 512
UNREACHABLE = 2**20  # more than any sum of real distances
_FARTHEST = UNREACHABLE // MAX_BOXES - 1
_MAX_COLUMNS = 1024
_FIELD_BITS = 10
_FIELD = _NEW_BOX = 2**_FIELD_BITS - 1
_TAKEN, _COST_SHIFT, _DONE = 1 << 2 * _FIELD_BITS, 2 * _FIELD_BITS + 1, 1 << 62


class Distances:
    """The pushes or pulls that take a lone box from each place to a cell, or UNREACHABLE."""

    def __init__(self, level: Level, frame: Frame, pulling: bool) -> None:
        cells = np.flatnonzero(level.is_floor)
        self._floor, self._cells = level.floor(pulling=not pulling), cells
        self._spots = 4 * cells[:, None] + (np.arange(4) ^ (0 if pulling else 2))
        self._places = (PLACES * frame.inner[cells, None] + np.arange(PLACES)).ravel()
        self._columns: dict[int, np.ndarray] = {}

    def table(self, targets: np.ndarray, budget: Budget) -> np.ndarray:
        """(places, targets): the distances to these cells of the level."""
        if len(self._columns) > _MAX_COLUMNS:
            self._columns.clear()
        columns = [self._column(target, budget) for target in targets.tolist()]
        table = np.zeros((self._places[-1] + 1, len(targets)), np.int32)
        budget.reserve(2 * table.nbytes)
        table[self._places] = np.array(columns).T
        return table

    def _column(self, target: int, budget: Budget) -> np.ndarray:
        if target not in self._columns:
            budget.check_resources()
            by_spot = np.full(4 * self._floor.area, NONE, np.int64)
            fill_box_distances(self._floor, np.array([target]), by_spot)
            moved = by_spot[self._spots]
            moved = np.where(moved == NONE, UNREACHABLE, np.minimum(moved, _FARTHEST))
            unmoved = moved.min(axis=1) * (self._cells != target)
            self._columns[target] = np.column_stack([moved, unmoved]).astype(np.int32).ravel()
        return self._columns[target]


@subroutine
def add_box(distances: np.ndarray, matching: np.ndarray, place: int, scratch: np.ndarray) -> int:
    """Match one more box, by a shortest augmenting path. A target with no box has the place NONE.

    `scratch` is (2, targets). Its first row holds for each target, from the high bits to the low: the cost of
    the path to it, whether it has a box, its own number, and the target before it. Return the path's steps.
    """
    places, prices, paths, done = matching[0], matching[1], scratch[0], scratch[1]
    paths[:], done[:] = _DONE, 0
    row, base, last, steps = distances[place], int64(0), int64(_NEW_BOX), 0
    while True:
        best, steps = int64(_DONE), steps + 1
        for target in range(len(places)):
            path = (base + row[target] - prices[target]) << _COST_SHIFT | target << _FIELD_BITS | last
            paths[target] = min(paths[target], path | (places[target] != NONE) * _TAKEN | done[target])
            best = min(best, paths[target] | done[target])
        last = best >> _FIELD_BITS & _FIELD
        if places[last] == NONE:
            break
        row, done[last] = distances[places[last]], _DONE
        base = (best >> _COST_SHIFT) - row[last] + prices[last]
    highest = int64(-_DONE)
    for target in range(len(places)):
        prices[target] += min((paths[target] >> _COST_SHIFT) - (best >> _COST_SHIFT), 0)
        highest = max(highest, prices[target])
    for target in range(len(places)):
        prices[target] -= highest
    while paths[last] & _FIELD != _NEW_BOX:
        places[last], last = places[paths[last] & _FIELD], paths[last] & _FIELD
    places[last] = place
    return steps


@inline
def total_distance(distances: np.ndarray, matching: np.ndarray) -> int:
    total = int64(0)
    for target in range(matching.shape[1]):
        total += distances[matching[0, target], target]
    return total


@inline
def least_change(distances: np.ndarray, matching: np.ndarray, target: int, place: int) -> int:
    """A lower bound on the change of the total distance, if the box of `target` moves to `place`."""
    row, prices = distances[place], matching[1]
    before = distances[matching[0, target], target]
    cheapest = np.int32(UNREACHABLE * 4)
    for other in range(len(row)):
        cheapest = min(cheapest, np.int32(row[other] - prices[other]))
    return int64(cheapest - before + prices[target])
