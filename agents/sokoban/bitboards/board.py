"""The rules on bit grids, for pushing or for pulling: the player's region, the moves, and frozen boxes.

This is a second form of `gym_puzzles.sokoban.analysis`, for levels that fit a grid. One operation here tests
every box at once. Tests compare its verdicts with exhaustive search.
"""

from typing import NamedTuple

import numpy as np

from gym_puzzles.compiling.bit_grid import (
    SIDES,
    BitGrid,
    count_cells,
    down,
    first_cell,
    left,
    load_grid,
    only_cell,
    right,
    shifted,
    up,
)
from gym_puzzles.compiling.jit import inline, subroutine
from gym_puzzles.sokoban.analysis.floor import NONE
from gym_puzzles.sokoban.analysis.level import Level

FLOOR, GOALS, _HOME, LIVE = range(4)


class Frame:
    """The smallest bit grid around a level's floor. The walls outside the floor take no room in it.

    Attributes:
        side: Of the grid, or 0 if the level fits none.
        inner: For each cell of the level's floor, the grid's cell.
        outer: The reverse.
    """

    def __init__(self, level: Level) -> None:
        floor = np.flatnonzero(level.is_floor)
        rows, columns = (each - each.min() for each in level.is_floor.nonzero())
        self.side = next((side for side in SIDES if side > max(rows.max(), columns.max())), 0)
        self.inner, self.outer = np.zeros(level.is_floor.size, np.int64), np.zeros(self.side**2, np.int64)
        if self.side:
            self.inner[floor] = self.side * rows + columns
            self.outer[self.inner[floor]] = floor

    def grid(self, cells: np.ndarray) -> np.ndarray:
        """The rows of the grid that holds these cells of the level."""
        bits = np.zeros(self.side**2, np.bool_)
        bits[self.inner[cells]] = True
        return np.packbits(bits, bitorder="little").view(f"<u{self.side // 8}")


class Board(NamedTuple):
    """A level, for one direction of search.

    Attributes:
        grids: The FLOOR, the GOALS that the boxes must reach, and the cells in which the player may end. From
            LIVE on, for each direction: the cells from which a box that has just moved so can reach a goal.
        pulling: Whether boxes are pulled, not pushed.
    """

    grids: np.ndarray
    pulling: bool


def new_board(level: Level, frame: Frame, pulling: bool) -> Board:
    floor, goals = np.flatnonzero(level.is_floor), level.start[1:] if pulling else level.targets
    is_live = level.distances(goals, pulling=pulling).reshape(-1, 4) != NONE
    live = [np.flatnonzero(is_live[:, direction if pulling else direction ^ 2]) for direction in range(4)]
    home = level.start[:1] if pulling else floor
    return Board(np.array([frame.grid(cells) for cells in (floor, goals, home, *live)]), pulling)


@inline
def grid_of(board: Board, row: int) -> BitGrid:
    return load_grid(board.grids[row])


@inline
def beside(cells: BitGrid) -> BitGrid:
    """The cells that share a side with one of `cells`."""
    return up(cells) | down(cells) | left(cells) | right(cells)


@inline
def around(cells: BitGrid) -> BitGrid:
    """`cells`, and those that share a side or a corner with one."""
    cells |= left(cells) | right(cells)
    return cells | up(cells) | down(cells)


@inline
def _grown(region: BitGrid, free: BitGrid) -> BitGrid:
    """Two steps of a flood fill. The carry of the sum runs along each row to the next obstacle."""
    region |= (beside(region) | ((free + region) ^ free)) & free
    return region | (beside(region) & free)


@inline
def flood(region: BitGrid, free: BitGrid) -> BitGrid:
    """The cells of `free` that connect to `region`, which is a part of it."""
    while True:
        before, region = region, _grown(region, free)
        if not region ^ before:
            return region


@inline
def flood_to(needed: BitGrid, region: BitGrid, free: BitGrid) -> BitGrid:
    """Like `flood`, but it may stop once it has all the `needed` cells."""
    while needed & ~region:
        before, region = region, _grown(region, free)
        if not region ^ before:
            break
    return region


@inline
def region_after(reach: BitGrid, player: BitGrid, arrival: BitGrid, free: BitGrid) -> BitGrid:
    """The player's region after a move. Once it has gone around the box, it has all of the old `reach`."""
    needed = beside(arrival) & reach
    player = flood_to(needed, player, free)
    if needed & ~player:
        return player
    return flood(player | (reach & free) if needed else player, free)


@inline
def euler_number(cells: BitGrid) -> int:
    """The number of connected regions, less the number of holes in them."""
    joins = cells & down(cells)
    return count_cells(cells & ~right(cells)) - count_cells(joins & ~right(joins))


@inline
def harmless_cells(free: BitGrid) -> BitGrid:
    """The free cells on which a box would block no passage, because its sides connect around it."""
    north, east, south, west = down(free), left(free), up(free), right(free)
    # A run of free neighbours ends after a side unless the next corner and the next side are free.
    first, second = north & ~(left(north) & east), east & ~(left(south) & south)
    third, fourth = south & ~(right(south) & west), west & ~(right(north) & north)
    return free & ~((first & second) | (third & fourth) | ((first | second) & (third | fourth)))


@inline
def movable_toward(board: Board, boxes: BitGrid, reach: BitGrid, direction: int) -> BitGrid:
    """The boxes that the player can move in one direction, to a cell that is not dead."""
    arrivals = grid_of(board, LIVE + direction) & ~boxes
    if board.pulling:
        return boxes & shifted(arrivals & shifted(reach, direction ^ 2), direction ^ 2)
    return boxes & shifted(arrivals, direction ^ 2) & shifted(reach, direction)


@inline
def movable(board: Board, boxes: BitGrid, reach: BitGrid) -> BitGrid:
    vertical = movable_toward(board, boxes, reach, 0) | movable_toward(board, boxes, reach, 2)
    return vertical | movable_toward(board, boxes, reach, 1) | movable_toward(board, boxes, reach, 3)


@inline
def stand_of(board: Board, box: BitGrid, direction: int) -> BitGrid:
    """Where the player stands before and after a box moves in a direction."""
    return shifted(box, direction if board.pulling else direction ^ 2)


@inline
def peel(board: Board, boxes: BitGrid, reach: BitGrid) -> tuple[BitGrid, BitGrid, int]:
    """Remove the boxes that can move, layer by layer.

    Returns:
        The boxes that are left, which are frozen; all the cells that the player can ever reach; and the
        *congestion*, which counts each box once for each layer that it outlasts.
    """
    congestion = 0
    while True:
        layer = movable(board, boxes, reach)
        if not layer:
            return boxes, reach, congestion
        boxes ^= layer
        if not boxes:
            return boxes, grid_of(board, FLOOR), congestion
        reach = flood(reach | layer, grid_of(board, FLOOR) & ~boxes)
        congestion += count_cells(boxes)


@inline
def is_frozen_out(board: Board, frozen: BitGrid, room: BitGrid) -> bool:
    """Whether the result of `peel` leaves a box off the goals, or shuts off a goal or the player's end."""
    return bool(frozen ^ (grid_of(board, GOALS) & ~room)) or not room & grid_of(board, _HOME)


@inline
def moved_once(boxes: BitGrid, stands: BitGrid, pulling: bool) -> BitGrid:
    """Where one push or pull takes any of `boxes`, if the player's far cell must be one of `stands`."""
    if pulling:
        vertical = (up(boxes) & down(stands)) | (down(boxes) & up(stands))
        return vertical | (left(boxes) & right(stands)) | (right(boxes) & left(stands))
    vertical = up(boxes & up(stands)) | down(boxes & down(stands))
    return vertical | left(boxes & left(stands)) | right(boxes & right(stands))


@subroutine
def box_range(boxes: BitGrid, room: BitGrid, pulling: bool) -> BitGrid:
    """The cells of `room` to which a lone box can be moved from any of `boxes`."""
    while True:
        further = moved_once(boxes, room, pulling) & room & ~boxes
        if not further:
            return boxes
        boxes |= further


@inline
def live_cells(board: Board, boxes: BitGrid, reach: BitGrid, last_moved: BitGrid) -> BitGrid:
    """The cells on which a box is not lost, when frozen boxes count as walls. There may be none.

    If the box that moved last is frozen, this also tests Hall's condition: no part of the floor that boxes
    cannot leave may hold more boxes than goals, and none that they cannot enter may hold fewer.
    """
    frozen, room, _ = peel(board, boxes, reach)
    if not frozen:
        return room
    goals = grid_of(board, GOALS) & room
    unmatched = (goals ^ boxes) & room
    while unmatched and frozen & last_moved:
        cell = only_cell(room, first_cell(unmatched))
        unmatched ^= cell
        is_goal = bool(cell & goals)
        part = box_range(cell, room, board.pulling != is_goal)
        surplus = count_cells(part & boxes) - count_cells(part & goals)
        if surplus < 0 if is_goal else surplus > 0:
            return room ^ room
    return frozen | box_range(goals, room, not board.pulling)
