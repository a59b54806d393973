"""The distance of every position of a small Sokoban level.

One search backwards from the goal solves every position of a level, and tells which ones are lost. It lists
the positions nearest first, so that they can be sampled without leaving compiled code. The oracle's search is
faster, but it keeps no such list, and holds at most 63 floor cells.
"""

from typing import NamedTuple

import numpy as np

from gym_puzzles.common.grid import offset_of
from gym_puzzles.compiling.jit import copy, inline, int64, subroutine
from gym_puzzles.sokoban.rules import (
    BOX_ON_TARGET,
    FLOOR,
    PLAYER,
    PLAYER_ON_TARGET,
    TARGET,
    WALL,
    can_move,
    has_box,
    shift_box,
)

from ..search.table import ABSENT, StateTable, find, insert, new_table, room_in_table

LOST = 255
NO_ACTION = -1
_BOX, _WALL = 253, 254  # in place of a distance, so that one look tells whether a cell is new and free
CELL_BITS = 16
_ARRANGEMENTS = 2**15  # the most arrangements of the boxes; a level with more is skipped


class Solution(NamedTuple):
    """The distance of every position of one level."""

    width: int
    ground: np.ndarray
    empty: np.ndarray  # a row of distances with only the walls
    is_live: np.ndarray  # of each cell: whether it holds a box in any position that is not lost
    boxes: StateTable  # arrangements, as states whose player is 0
    distances: np.ndarray  # by arrangement and the player's cell
    queue: np.ndarray  # of arrangement << CELL_BITS | cell, nearest first
    state: np.ndarray  # scratch space
    cells: np.ndarray  # scratch space
    walks: np.ndarray  # scratch space: a queue, and the player's steps to each cell


def new_solution(width: int, area: int, boxes: int) -> Solution:
    ground, empty, is_live, cells = np.zeros((4, area), np.uint8)
    table, distances = (
        new_table(1 + boxes, np.uint16, _ARRANGEMENTS),
        np.empty((_ARRANGEMENTS, area), np.uint8),
    )
    queue, state = np.empty(distances.size, np.int32), np.zeros(1 + boxes, np.uint16)
    walks = np.empty((2, area), np.int64)
    return Solution(width, ground, empty, is_live, table, distances, queue, state, cells, walks)


@inline
def _enter(solution: Solution) -> int:
    """The number of the arrangement in `solution.state`."""
    arrangement, is_new = insert(solution.boxes, solution.state)
    if is_new:
        row = solution.distances[arrangement]
        copy(solution.empty, row)
        for box in solution.state[1:]:
            row[box], solution.is_live[box] = _BOX, True
    return arrangement


@subroutine
def solve_whole(solution: Solution, level: np.ndarray) -> int:
    """Search breadth-first by pulls from the goal, through all the positions that are not lost.

    Return the number of positions found, or 0 if the level has too many.
    """
    ground, state, distances, queue = solution.ground, solution.state, solution.distances, solution.queue
    area, boxes, count, done = len(ground), 0, 0, 0
    solution.boxes.slots[:] = solution.boxes.size[0] = solution.is_live[:] = 0
    for cell in range(area):
        is_target = level[cell] in (TARGET, BOX_ON_TARGET, PLAYER_ON_TARGET)
        ground[cell] = TARGET if is_target else WALL if level[cell] == WALL else FLOOR
        solution.empty[cell] = _WALL if level[cell] == WALL else LOST
        if is_target:
            boxes += 1
            state[boxes] = cell
    _enter(solution)
    for cell in range(area):
        if ground[cell] == FLOOR:
            distances[0, cell], queue[count], count = 0, cell, count + 1
    while done < count:
        arrangement, player = divmod(int64(queue[done]), 1 << CELL_BITS)
        row, done = distances[arrangement], done + 1
        further = row[player] + 1
        if further == _BOX or room_in_table(solution.boxes) < 4:
            return 0
        for action in range(4):
            offset = offset_of(action, solution.width)
            to = player + offset
            if row[to] == LOST:
                row[to], queue[count], count = further, arrangement << CELL_BITS | to, count + 1
            if row[player - offset] == _BOX and row[to] not in (_BOX, _WALL):
                copy(solution.boxes.states[arrangement], state)
                shift_box(state, player - offset, player)
                pulled = _enter(solution)
                if distances[pulled, to] == LOST:
                    distances[pulled, to], queue[count], count = further, pulled << CELL_BITS | to, count + 1
    return count


@subroutine
def read_position(solution: Solution, cells: np.ndarray) -> int:
    """Put the boxes in `solution.state`, and return the player's cell."""
    boxes = player = 0
    for cell in range(len(cells)):
        player += cell * (cells[cell] >= PLAYER)
        if has_box(cells[cell]):
            boxes += 1
            solution.state[boxes] = cell
    return player


@inline
def distance_of(solution: Solution, player: int) -> int:
    arrangement = find(solution.boxes, solution.state)
    return LOST if arrangement == ABSENT else int64(solution.distances[arrangement, player])


@subroutine
def best_action(solution: Solution, cells: np.ndarray, player: int) -> int:
    """Always the first of the best, so that there is one thing to learn."""
    distance = distance_of(solution, player)
    for action in range(4):
        offset = offset_of(action, solution.width)
        if 0 < distance < LOST and can_move(cells, player, offset):
            pushes = has_box(cells[player + offset])
            shift_box(solution.state, player + offset, player + 2 * offset)
            after = distance_of(solution, player + offset)
            if pushes:
                shift_box(solution.state, player + 2 * offset, player + offset)
            if after < distance:
                return action
    return NO_ACTION
