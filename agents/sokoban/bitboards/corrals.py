"""Corrals on bit grids: PI-corral pruning, and small searches that prove a corral's boxes deadlocked.

A search keeps only the boxes around one corral, its *pattern*, and drops each box that comes clear of all
corrals. Fewer boxes only make a position easier, so if the rest cannot reach goals, the position is lost.
"""

from typing import NamedTuple

import numpy as np

from gym_puzzles.compiling.bit_grid import (
    BitGrid,
    count_cells,
    first_cell,
    hash_grid,
    load_grid,
    only_cell,
    shifted,
    store_grid,
)
from gym_puzzles.compiling.jit import inline, int64, subroutine

from ...search.table import StateTable, clear_table, insert_hashed, new_table, room_in_table
from .board import (
    FLOOR,
    GOALS,
    LIVE,
    Board,
    around,
    beside,
    flood,
    grid_of,
    movable,
    movable_toward,
    peel,
    region_after,
    stand_of,
)

_NOT_PI_CORRAL = 2**30
_DEADLOCK, _NO_DEADLOCK, _UNKNOWN = -2, -1, 0
_NO_GOAL = 2**15
_MAX_PATTERN_BOXES, _MAX_SEARCH_NODES = 20, 2048
_NODES_PER_QUESTION = 2
_POWERS_OF_4 = 0x5555


class Patterns(NamedTuple):
    """What is known about the patterns of one board.

    A key is a grid of boxes, the first cell of the player's region, and an empty goal in the corral, which
    must yet be reached or filled.

    Attributes:
        known: The keys that have been asked about. It is emptied when it is full.
        verdicts: For each of those: _DEADLOCK, _NO_DEADLOCK, or else how often it has been asked about.
        visited: The keys of the current search, in breadth-first order.
        key: Scratch space.
        work: One entry: the moves that the searches have tried.
    """

    known: StateTable
    verdicts: np.ndarray
    visited: StateTable
    key: np.ndarray
    work: np.ndarray


def new_patterns(board: Board, capacity: int) -> Patterns:
    """An empty table. `capacity` is a power of two."""
    key = np.zeros(board.grids.shape[1] + 2, board.grids.dtype)
    known, visited = (new_table(len(key), key.dtype, size) for size in (capacity, _MAX_SEARCH_NODES))
    return Patterns(known, np.zeros(capacity, np.int32), visited, key, np.zeros(1, np.int64))


@subroutine
def boxes_to_move(
    board: Board, patterns: Patterns, boxes: BitGrid, reach: BitGrid, targets: BitGrid
) -> BitGrid:
    """No box if a corral is deadlocked. Otherwise the barrier of the tightest PI-corral, or else all boxes.

    A PI-corral counts only if it must be opened to get the boxes onto `targets`.
    """
    free = grid_of(board, FLOOR) & ~boxes
    unseen, chosen, fewest = free & ~reach, boxes, _NOT_PI_CORRAL
    while unseen:
        corral = flood(only_cell(unseen, first_cell(unseen)), free)
        unseen ^= corral
        patterns.work[0] += 1
        if _is_deadlock(board, patterns, boxes & around(corral), reach, corral):
            return boxes ^ boxes
        if not board.pulling:
            barrier, pushes = _pi_corral(board, boxes, reach, corral, targets)
            if pushes < fewest:
                chosen, fewest = barrier, pushes
    return chosen


@inline
def _pi_corral(
    board: Board, boxes: BitGrid, reach: BitGrid, corral: BitGrid, targets: BitGrid
) -> tuple[BitGrid, int]:
    """Merge a corral with whatever blocks its barrier. Return the barrier, and the pushes into the corral."""
    floor, barrier = grid_of(board, FLOOR), boxes & beside(corral)
    while True:
        inside = needed = corral | barrier
        pushes = 0
        for direction in range(4):
            starts = barrier & shifted(floor & ~inside, direction)
            starts &= shifted(grid_of(board, LIVE + direction) & ~barrier, direction ^ 2)
            now = starts & shifted(reach, direction)
            if shifted(now, direction) & reach:
                return boxes, _NOT_PI_CORRAL
            needed |= shifted(now, direction) | shifted(starts & ~now, direction ^ 2)
            pushes += count_cells(shifted(now, direction) & corral)
        if not needed ^ inside:
            must_open = (corral & targets) | (barrier & ~targets)
            return barrier, pushes if must_open else _NOT_PI_CORRAL
        corral = flood(needed & ~boxes, floor & ~boxes)
        barrier = boxes & (needed | beside(corral))


@inline
def _is_deadlock(board: Board, patterns: Patterns, boxes: BitGrid, reach: BitGrid, corral: BitGrid) -> bool:
    """The verdict on a pattern. It is searched again, more deeply, each time its count has grown fourfold."""
    empty_goals = corral & grid_of(board, GOALS)
    if not (empty_goals | (boxes & ~grid_of(board, GOALS))) or count_cells(boxes) > _MAX_PATTERN_BOXES:
        return False
    if room_in_table(patterns.known) == 0:
        clear_table(patterns.known)
    reach, goal = flood(reach, grid_of(board, FLOOR) & ~boxes), _NO_GOAL
    if empty_goals:
        goal = first_cell(empty_goals)
    entry, is_new = _insert(patterns.known, patterns.key, boxes, reach, goal)
    count = 0 if is_new else int64(patterns.verdicts[entry])
    if count >= 0:
        count += 1
        if count & (count - 1) == 0 and count & _POWERS_OF_4:
            nodes = min(count * _NODES_PER_QUESTION, _MAX_SEARCH_NODES)
            verdict = _search(board, patterns, nodes)
            count = verdict or (_NO_DEADLOCK if nodes == _MAX_SEARCH_NODES else count)
        patterns.verdicts[entry] = count
    return count == _DEADLOCK


@inline
def _insert(
    table: StateTable, key: np.ndarray, boxes: BitGrid, reach: BitGrid, goal: int
) -> tuple[int, bool]:
    store_grid(boxes, key)
    key[-2], key[-1] = first_cell(reach), goal
    return insert_hashed(table, key, hash_grid(boxes + reach))


@subroutine
def _search(board: Board, patterns: Patterns, nodes: int) -> int:
    """Search from `patterns.key`, until its boxes are dropped or on goals, or there are `nodes` keys."""
    visited, floor, goals = patterns.visited, grid_of(board, FLOOR), grid_of(board, GOALS)
    clear_table(visited)
    insert_hashed(visited, patterns.key, int64(0))
    done = 0
    while done < visited.size[0]:
        key = visited.states[done]
        done += 1
        boxes, goal = load_grid(key), only_cell(floor, key[-1])
        reach = flood(only_cell(floor, key[-2]), floor & ~boxes)
        for direction in range(4):
            origins = movable_toward(board, boxes, reach, direction)
            while origins:
                origin = only_cell(floor, first_cell(origins))
                origins ^= origin
                patterns.work[0] += 1
                arrival = shifted(origin, direction)
                child, player = boxes ^ origin ^ arrival, stand_of(board, arrival, direction)
                child, region = _without_clear_boxes(
                    board, child, region_after(reach, player, arrival, floor & ~child)
                )
                waiting = goal & ~(region | child)
                if not (waiting | (child & ~goals)):
                    return _NO_DEADLOCK
                if peel(board, child, region)[0] & ~goals:
                    continue
                if visited.size[0] == nodes:
                    return _UNKNOWN
                _insert(visited, patterns.key, child, region, int64(key[-1]) if waiting else _NO_GOAL)
    return _DEADLOCK


@inline
def _without_clear_boxes(board: Board, boxes: BitGrid, reach: BitGrid) -> tuple[BitGrid, BitGrid]:
    """Drop the boxes that can move and touch no corral."""
    floor = grid_of(board, FLOOR)
    while True:
        clear = movable(board, boxes, reach) & ~around(floor & ~boxes & ~reach)
        if not clear:
            return boxes, reach
        boxes ^= clear
        reach |= clear
