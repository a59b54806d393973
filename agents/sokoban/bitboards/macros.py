"""Where one box can be taken while the others stand still."""

import numpy as np

from gym_puzzles.compiling.bit_grid import (
    BitGrid,
    down,
    first_cell,
    left,
    only_cell,
    right,
    shifted,
    store_grid,
    up,
)
from gym_puzzles.compiling.jit import inline, subroutine

from .board import FLOOR, LIVE, Board, beside, flood_to, grid_of, stand_of

_MAX_STEPS = 100
# A grid for each direction: up, right, down and left.
Grids = tuple[BitGrid, BitGrid, BitGrid, BitGrid]


@inline
def _standing_in(board: Board, cells: BitGrid, direction: int) -> BitGrid:
    """The places of a box that the player would move in this direction from one of `cells`."""
    return stand_of(board, cells, direction ^ 2)


@inline
def _ready(board: Board, box: BitGrid, player: BitGrid) -> Grids:
    return (
        box & _standing_in(board, player, 0),
        box & _standing_in(board, player, 1),
        box & _standing_in(board, player, 2),
        box & _standing_in(board, player, 3),
    )


@inline
def _corner(board: Board, free: BitGrid, direction: int) -> BitGrid:
    """The places of a box at which the player can step around it, from one direction's side to the next."""
    first, following = _standing_in(board, free, direction), (direction + 1) & 3
    return first & _standing_in(board, free & first, following)


@inline
def _open(board: Board, free: BitGrid, direction: int) -> BitGrid:
    """The cells onto which a box can be moved in a direction."""
    return free & grid_of(board, LIVE + direction) & _standing_in(board, free, direction)


@inline
def _joined(first: BitGrid, second: BitGrid, corner: BitGrid) -> tuple[BitGrid, BitGrid]:
    shared = (first | second) & corner
    return first | shared, second | shared


@inline
def _union(first: Grids, second: Grids) -> Grids:
    return first[0] | second[0], first[1] | second[1], first[2] | second[2], first[3] | second[3]


@inline
def _any(grids: Grids) -> BitGrid:
    return grids[0] | grids[1] | grids[2] | grids[3]


@subroutine
def find_range(
    board: Board, boxes: BitGrid, reach: BitGrid, box: BitGrid, wanted: BitGrid, sides: np.ndarray
) -> tuple[BitGrid, BitGrid, int]:
    """Breadth-first search over the moves of one box, with all its places in each step at once.

    The player steps around the box's corners. Only where that is not enough to go on does a flood fill look
    for a longer way around. A few places may be missed, which single moves still reach.

    Returns:
        The cells that the box can get to, the nearest of those that are `wanted`, and the steps taken.
        `sides` gets a grid for each direction: the box's cells at which the player can stand to move it so.
    """
    free = (grid_of(board, FLOOR) & ~boxes) | box
    corners = (
        _corner(board, free, 0),
        _corner(board, free, 1),
        _corner(board, free, 2),
        _corner(board, free, 3),
    )
    ahead = _open(board, free, 0), _open(board, free, 1), _open(board, free, 2), _open(board, free, 3)
    ready, seen, flooded, nearest, steps = _ready(board, box, reach), box, box, box ^ box, 0
    while steps < _MAX_STEPS:
        steps += 1
        north, east = _joined(ready[0], ready[1], corners[0])
        south, west = _joined(ready[2], ready[3], corners[2])
        east, south = _joined(east, south, corners[1])
        west, north = _joined(west, north, corners[3])
        moved = (
            up(north) & ahead[0] & ~north,
            right(east) & ahead[1] & ~east,
            down(south) & ahead[2] & ~south,
            left(west) & ahead[3] & ~west,
        )
        ready, arrivals = _union((north, east, south, west), moved), _any(moved)
        if arrivals:
            seen |= arrivals
            nearest = nearest if nearest else arrivals & wanted
            continue
        stuck = player = box ^ box
        for direction in range(4):
            stuck |= shifted(ahead[direction] & ~seen, direction ^ 2) & _standing_in(board, free, direction)
        stuck &= seen & ~flooded
        if not stuck:
            break
        cell = only_cell(box, first_cell(stuck))
        for direction in range(4):
            player |= stand_of(board, cell & ready[direction], direction)
        ready = _union(ready, _ready(board, cell, flood_to(beside(cell) & free, player, free ^ cell)))
        flooded, steps = flooded | cell, steps + 3
    for direction in range(4):
        store_grid(ready[direction], sides[direction])
    return seen ^ box, nearest, steps


@inline
def direction_at(sides: np.ndarray, cell: int) -> int:
    """A direction that `find_range` found for a cell of the range."""
    row, column = np.uint32(cell) // np.uint32(sides.shape[1]), np.uint64(cell & (sides.shape[1] - 1))
    for direction in range(3):
        if np.uint64(sides[direction, row]) >> column & np.uint64(1):
            return direction
    return 3
