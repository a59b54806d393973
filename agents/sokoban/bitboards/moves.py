"""The moves that are tried from a position: single pushes or pulls, and a few macro moves for each box.

On a large level most moves have nothing to do with the last one, and trying them in every order would swamp
the search. So the first expansion of a node postpones them.
"""

import numpy as np

from gym_puzzles.common.grid import offset_of
from gym_puzzles.compiling.bit_grid import BitGrid, first_cell, load_grid, only_cell, shifted
from gym_puzzles.compiling.jit import inline, int64
from gym_puzzles.core.rng import mix

from .board import FLOOR, Board, around, beside, flood, grid_of, harmless_cells, movable, movable_toward
from .features import TARGETS, Guide
from .graph import MOVES_PER_BOX, Graph
from .macros import direction_at, find_range
from .matching import PLACES, least_change

MAX_DELIVERIES = MOVES_PER_BOX - 5
_MAX_DETOUR = 2  # the most that a delivery may add to the distance
_TRIED = 2**62


@inline
def list_moves(
    board: Board,
    guide: Guide,
    graph: Graph,
    node: np.void,
    reach: BitGrid,
    chosen: BitGrid,
    live: BitGrid,
    is_first: bool,
) -> tuple[int, bool]:
    """Fill `guide.moves` with moves of the `chosen` boxes to `live` cells.

    A move is *related* to the last one if it is next to it, or was not possible before. At a new lowest
    height, so is each move of an unpacked box, and each that shortens the distance.

    Returns:
        The number of moves, and whether any single move was postponed.
    """
    floor, matching, side = grid_of(board, FLOOR), graph.matchings[node["slot"]], graph.boxes.shape[1]
    boxes, before = load_grid(graph.boxes[node["slot"]]), load_grid(graph.boxes[node["parent"]])
    player_before = only_cell(boxes, graph.table.states[graph.owners[node["parent"]]]["player"])
    reach_before = flood(player_before & ~before, floor & ~before)
    unpacked, is_record = boxes & ~load_grid(guide.ends[TARGETS]), node["height"] >> 4 < node["record"]
    near = floor
    if is_first and guide.settings.postponement and not chosen ^ boxes:
        near = around(before ^ boxes) | unpacked if is_record else around(before ^ boxes)
    count, has_postponed = 0, False
    for direction in range(4):
        origins = movable_toward(board, boxes, reach, direction) & chosen & shifted(live, direction ^ 2)
        unrelated = origins & ~near & movable_toward(board, before, reach_before, direction)
        has_postponed |= bool(unrelated)
        origins = origins if is_record else origins ^ unrelated
        while origins:
            origin = first_cell(origins)
            box, arrival = only_cell(boxes, origin), origin + offset_of(direction, side)
            origins ^= box
            if not box & unrelated or _change(guide, matching, origin, arrival, direction) < 0:
                count = _add(guide, count, origin, arrival, direction)
    if is_first and guide.settings.deliveries:
        origins = movable(board, boxes, reach) & chosen
        origins &= near | unpacked | ~movable(board, before, reach_before)
        while origins:
            origin = first_cell(origins)
            origins ^= only_cell(boxes, origin)
            count = _add_macro_moves(board, guide, matching, boxes, reach, live, origin, count)
    return count, has_postponed


@inline
def _change(guide: Guide, matching: np.ndarray, origin: int, arrival: int, direction: int) -> int:
    return least_change(guide.distances, matching, guide.target_of[origin], PLACES * arrival + direction)


@inline
def _add(guide: Guide, count: int, origin: int, arrival: int, direction: int) -> int:
    move = guide.moves[count]
    move["origin"], move["arrival"], move["direction"] = origin, arrival, direction
    return count + 1


@inline
def _add_macro_moves(
    board: Board,
    guide: Guide,
    matching: np.ndarray,
    boxes: BitGrid,
    reach: BitGrid,
    live: BitGrid,
    origin: int,
    count: int,
) -> int:
    """Park a box that is in the way on the nearest harmless cell, and deliver it to the best targets."""
    box = only_cell(boxes, origin)
    free = (grid_of(board, FLOOR) & ~boxes) | box
    harmless = harmless_cells(free)
    cells, parking, steps = find_range(board, boxes, reach, box, harmless & ~(beside(box) | box), guide.sides)
    if parking & live and box & (~harmless | around(free & ~reach & ~box)):
        arrival = first_cell(parking & live)
        count = _add(guide, count, origin, arrival, direction_at(guide.sides, arrival))
    targets, keys, found = cells & live & load_grid(guide.ends[TARGETS]), guide.scratch[0], 0
    while targets:
        arrival = first_cell(targets)
        targets ^= only_cell(targets, arrival)
        change = _change(guide, matching, origin, arrival, direction_at(guide.sides, arrival))
        noise = int64(mix(np.uint64(arrival + (guide.status[0]["work"] << 12))) >> np.uint64(55))
        keys[found] = (256 * change + noise) << 12 | arrival
        found, steps = found + (change <= _MAX_DETOUR), steps + 1
    for _ in range(min(found, guide.settings.deliveries)):
        best = 0
        for index in range(found):
            best = index if keys[index] < keys[best] else best
        arrival, keys[best] = keys[best] & 0xFFF, _TRIED
        count = _add(guide, count, origin, arrival, direction_at(guide.sides, arrival))
    guide.status[0]["work"] += 2 * steps
    return count
