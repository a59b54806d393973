"""Computes the network's input: facts of each spot, and the pushes that are open.

A *spot* is `4 * cell + side`: a floor cell, and the side on which a player would stand to push a box off it.
The facts come from searches that move one box, and none depends on where in its region the player stands.
"""

from functools import lru_cache
from threading import get_ident
from typing import NamedTuple

import numpy as np

from gym_puzzles.common.grid import offset_of
from gym_puzzles.compiling.jit import inline, int64, kernel, subroutine
from gym_puzzles.errors import PuzzleError
from gym_puzzles.sokoban.analysis.box_paths import (
    add_box_start,
    fill_box_distances,
    finish_box_search,
    join_obstacles,
    regions_touching,
    zone_of,
    zones_around,
)
from gym_puzzles.sokoban.analysis.distances import FAR, fill_walk_distances
from gym_puzzles.sokoban.analysis.floor import (
    FREE,
    NONE,
    Floor,
    can_move_box,
    clear_state,
    destination,
    is_over_work_limit,
    is_reached,
    movable_sides,
    new_floor,
    new_stamp,
    place_state,
)
from gym_puzzles.sokoban.analysis.freeze import has_freeze_deadlock
from gym_puzzles.sokoban.rules import BOX, BOX_ON_TARGET, PLAYER, PLAYER_ON_TARGET, TARGET, WALL, has_box

from .boards import Boards

# What is on the cell, and on its neighbour at this side.
_BOX, _STRAY, _EMPTY_TARGET, _REACHED, _WALL_BESIDE, _BOX_BESIDE, _REACHED_BESIDE, _PASSAGE = range(8)
# For a lone box: its nearest target, the mean of those in its reach, and what a push from this side changes.
_NEAR, _STRAY_PUSHES, _NEAR_AFTER, _NEARER, _MEAN_PUSHES, _MEAN_GAIN, _TARGETS_AFTER = range(8, 15)
# While the other boxes stand still: whether a box can come here, and this one's way to an empty target.
_BOX_CAN_COME, _CLEAR, _CLEAR_AFTER, _CLEAR_NEARER = range(15, 19)
# Whether the push is open, and after it the cells that the player gains and the ways to push.
_OPEN, _CELLS_GAINED, _MOBILITY, _SAME_BOX_MOVES = range(19, 23)
FEATURES = 24  # one is unused, for a round size

_MOST_WORK = 2_000_000  # about 20 ms. On a huge level, the searches past that are left out


class _Scratch(NamedTuple):
    floor: Floor
    backward: Floor  # the same arrays, for pulls
    obstacles: np.ndarray  # the player, the boxes, and the walls that do not join the outer one
    targets: np.ndarray
    origins: np.ndarray
    parents: np.ndarray  # of each cell, on the player's walks
    nearest: np.ndarray  # of each spot, like the rest
    distances: np.ndarray
    totals: np.ndarray
    counts: np.ndarray


def describe(cells: np.ndarray, steps_ahead: int = 0) -> Boards:
    """Describe positions that are given as grids of codes, (N, height, width)."""
    walled = np.zeros(cells.shape, np.uint8)  # a level's edge may hold floor that is outside its walls
    walled[:, 1:-1, 1:-1] = cells[:, 1:-1, 1:-1]
    flat = walled.reshape(len(cells), cells.shape[1] * cells.shape[2])
    is_floor = flat != WALL
    count, most_pushes = int(is_floor.sum()), 4 * int(has_box(flat).sum(1).max(initial=1))
    if ((flat >= PLAYER).sum(1) != 1).any():
        raise PuzzleError("this network reads Sokoban positions, which have one player inside their walls")
    boards = Boards(
        walled,
        is_floor.cumsum().reshape(flat.shape) - 1,
        np.empty(flat.shape, np.int64),
        np.zeros((count, 4, FEATURES), np.float32),
        np.empty((count, 4), np.int64),
        *np.zeros((4, len(flat), most_pushes), np.int64),
    )
    used = _describe_all(_scratch(get_ident(), *cells.shape[1:]), flat, steps_ahead, boards)
    return Boards(*boards[:5], *(column[:, :used] for column in boards[5:]))


@lru_cache(maxsize=16)
def _scratch(thread: int, height: int, width: int) -> _Scratch:
    floor = new_floor(np.pad(np.ones((height - 2, width - 2), np.bool_), 1))
    floor.status["work_limit"] = _MOST_WORK
    by_cell, by_spot = np.zeros((4, floor.area), np.int64), np.zeros((4, 4 * floor.area), np.int64)
    return _Scratch(floor, floor._replace(pulling=True), *by_cell, *by_spot)


@kernel
def _describe_all(scratch: _Scratch, levels: np.ndarray, steps_ahead: int, boards: Boards) -> int:
    """Fill in `boards`, and return how many of its columns of pushes are used."""
    used = int64(1)
    for row in range(len(levels)):
        cells, numbers = levels[row], boards.numbers[row]
        boxes, targets, obstacles = _set_up(scratch, cells)
        state = scratch.obstacles[: 1 + boxes]
        _measure_lone_box(scratch, scratch.targets[:targets])
        place_state(scratch.floor, state)
        _join(scratch.floor, scratch.obstacles[1:obstacles])
        for cell in range(len(cells)):
            if cells[cell] != WALL:
                _describe_cell(scratch, cells, cell, numbers, boards)
        count = 0
        for box in state[1:]:
            sides = movable_sides(scratch.floor, box)
            for side in range(4):
                if sides >> side & 1:
                    boards.spots[row, count], count = 4 * box + side, count + 1
            if not is_over_work_limit(scratch.floor):
                _move_one_box(scratch, box, targets, obstacles, numbers, boards.features)
        clear_state(scratch.floor, state)
        _find_walks(scratch, cells, state[0], boards.steps[row])
        used = max(used, _keep_open_pushes(scratch, state, count, steps_ahead, boards, row))
    return used


@subroutine
def _set_up(scratch: _Scratch, cells: np.ndarray) -> tuple[int, int, int]:
    """Build the walls and the goals. Return the counts of boxes, of targets and of `obstacles`."""
    floor, obstacles, boxes, targets, walls = scratch.floor, scratch.obstacles, 0, 0, 0
    floor.status[0]["work"] = 0
    for top in range(floor.width, floor.area - floor.width, floor.width):
        for cell in range(top + 1, top + floor.width - 1):
            is_target = cells[cell] in (TARGET, BOX_ON_TARGET, PLAYER_ON_TARGET)
            floor.cells[cell]["obstacle"], floor.cells[cell]["is_goal"] = FREE, is_target
            scratch.targets[targets], targets = cell, targets + is_target
            if cells[cell] == WALL:
                floor.cells[cell]["obstacle"], scratch.origins[walls], walls = cell, cell, walls + 1
            elif cells[cell] >= PLAYER:
                obstacles[0] = cell
            elif has_box(cells[cell]):
                obstacles[1 + boxes], boxes = cell, boxes + 1
    _join(floor, scratch.origins[:walls])
    count = 1 + boxes
    for wall in scratch.origins[:walls]:
        if floor.cells[wall]["root"] == floor.area:
            floor.cells[wall]["obstacle"] = floor.area
        else:
            obstacles[count], count = wall, count + 1
    return boxes, targets, count


@subroutine
def _join(floor: Floor, obstacles: np.ndarray) -> None:
    """`join_obstacles`, with the outer wall as its own root, which is how `fill_box_distances` leaves it."""
    join_obstacles(floor, obstacles)
    outer, floor.cells[floor.area]["root"] = floor.cells[floor.area]["root"], floor.area
    for obstacle in obstacles:
        if floor.cells[obstacle]["root"] == outer:
            floor.cells[obstacle]["root"] = floor.area


@subroutine
def _measure_lone_box(scratch: _Scratch, targets: np.ndarray) -> None:
    """The pushes from each spot to the nearest target, and to each one."""
    spots, distances = scratch.floor.spots, scratch.distances
    for spot in range(len(spots)):
        spots[spot]["is_live"], scratch.nearest[spot] = True, NONE
        scratch.totals[spot] = scratch.counts[spot] = 0
    fill_box_distances(scratch.backward, targets, scratch.nearest)
    for index in range(len(targets)):
        if is_over_work_limit(scratch.floor):
            break
        distances[:] = NONE
        fill_box_distances(scratch.backward, targets[index : index + 1], distances)
        scratch.floor.status[0]["work"] += len(spots) >> 3
        for spot in range(len(spots)):
            scratch.totals[spot] += max(distances[spot], 0)
            scratch.counts[spot] += distances[spot] != NONE
    for spot in range(len(spots)):
        spots[spot]["is_live"] = scratch.nearest[spot] != NONE


@inline
def _nearness(pushes: int) -> float:
    return 0.0 if pushes == NONE else 4 / (4 + pushes)


@inline
def _mean_pushes(scratch: _Scratch, spot: int) -> float:
    return scratch.totals[spot] / max(scratch.counts[spot], 1)


@subroutine
def _describe_cell(
    scratch: _Scratch, cells: np.ndarray, cell: int, numbers: np.ndarray, boards: Boards
) -> None:
    floor, nearest, number = scratch.floor, scratch.nearest, numbers[cell]
    is_passage = regions_touching(zones_around(floor, cell)) > 1
    for side in range(4):
        facts, spot, other = (
            boards.features[number, side],
            4 * cell + side,
            cell + offset_of(side, floor.width),
        )
        is_wall, after = cells[other] == WALL, 4 * destination(floor, cell, side) + side
        boards.beside[number, side] = 4 * number + (side ^ 2) if is_wall else 4 * numbers[other] + side
        facts[_BOX], facts[_STRAY] = has_box(cells[cell]), cells[cell] == BOX
        facts[_EMPTY_TARGET] = cells[cell] in (TARGET, PLAYER_ON_TARGET)
        facts[_REACHED], facts[_REACHED_BESIDE] = is_reached(floor, cell), is_reached(floor, other)
        facts[_WALL_BESIDE], facts[_BOX_BESIDE], facts[_PASSAGE] = is_wall, has_box(cells[other]), is_passage
        facts[_NEAR], facts[_STRAY_PUSHES] = _nearness(nearest[spot]), facts[_STRAY] * nearest[spot] / 4
        facts[_MEAN_PUSHES] = _mean_pushes(scratch, spot) / 8
        if not is_wall and nearest[after] != NONE:
            facts[_NEAR_AFTER], facts[_NEARER] = _nearness(nearest[after]), nearest[after] < nearest[spot]
            gain = _mean_pushes(scratch, spot) - _mean_pushes(scratch, after)
            facts[_MEAN_GAIN] = min(max(gain, -1.0), 1.0)
            facts[_TARGETS_AFTER] = scratch.counts[after] / max(scratch.counts[spot], 1)


@subroutine
def _move_one_box(
    scratch: _Scratch, box: int, targets: int, obstacles: int, numbers: np.ndarray, features: np.ndarray
) -> None:
    """Search for where the box can go, and for its way to an empty target, while the others stand still."""
    floor, distances, empty = scratch.floor, scratch.distances, 0
    for target in scratch.targets[:targets]:
        scratch.origins[empty], empty = target, empty + (floor.cells[target]["obstacle"] == FREE)
    floor.cells[box]["obstacle"] = FREE
    _join(floor, scratch.obstacles[1:obstacles])
    new_stamp(floor)
    for node in floor.box_nodes[: finish_box_search(floor, add_box_start(floor, box, NONE, int64(0)))]:
        for side in range(4):
            if node["length"] and zone_of(node["zones"], node["spot"] & 3) >> side & 1:
                features[numbers[node["spot"] >> 2], side, _BOX_CAN_COME] = 1
    distances[:] = NONE
    fill_box_distances(scratch.backward, scratch.origins[:empty], distances)
    floor.status[0]["work"] += len(distances) >> 4
    for side in range(4):
        facts, here = features[numbers[box], side], distances[4 * box + side]
        if here != NONE:
            after = distances[4 * destination(floor, box, side) + side]
            facts[_CLEAR], facts[_CLEAR_AFTER] = _nearness(here), _nearness(after)
            facts[_CLEAR_NEARER] = NONE != after < here
    floor.cells[box]["obstacle"] = box


@subroutine
def _find_walks(scratch: _Scratch, cells: np.ndarray, player: int, steps: np.ndarray) -> None:
    """Of the shortest walks to a cell, `parents` holds the one that takes the first action where it can."""
    queue, reached = scratch.origins, 0
    fill_walk_distances(cells, scratch.floor.width, player, queue, steps)
    for count in steps:
        reached += count != FAR
    for index in range(reached - 1, -1, -1):
        for action in range(4):
            child = queue[index] + offset_of(action, scratch.floor.width)
            if steps[child] == steps[queue[index]] + 1:
                scratch.parents[child] = queue[index]


@subroutine
def _keep_open_pushes(
    scratch: _Scratch, state: np.ndarray, count: int, steps_ahead: int, boards: Boards, row: int
) -> int:
    """Of the row's first `count` spots, keep and describe the open pushes. Return how many they are."""
    floor, spots, steps, kept = scratch.floor, boards.spots[row], boards.steps[row], 0
    for index in range(count):
        spot, spots[index] = spots[index], 0
        box, side = spot >> 2, spot & 3
        facts = boards.features[boards.numbers[row, box], side]
        if is_over_work_limit(floor) or _try_push(floor, state, spot, steps, facts):
            cell = waypoint = box + offset_of(side, floor.width)
            spots[kept], boards.walks[row, kept], facts[_OPEN], first = spot, steps[cell], 1, box
            while steps[cell]:
                first, cell = cell, scratch.parents[cell]
                waypoint = cell if steps[cell] >= steps_ahead else waypoint
            for action in range(4):
                if cell + offset_of(action, floor.width) == first:
                    boards.first_actions[row, kept] = action
            boards.waypoints[row, kept], kept = waypoint, kept + 1
    return kept


@subroutine
def _try_push(floor: Floor, state: np.ndarray, spot: int, steps: np.ndarray, facts: np.ndarray) -> bool:
    """Describe the position after a push, and return whether it has no freeze deadlock."""
    player, box, moved = state[0], spot >> 2, 1
    while state[moved] != box:
        moved += 1
    state[0], state[moved] = box, destination(floor, box, spot & 3)
    place_state(floor, state)
    gained = mobility = 0
    for cell in range(floor.area):
        gained += int64(is_reached(floor, cell)) - int64(steps[cell] != FAR)
    for other in state[1:]:
        mobility += movable_sides(floor, other) != 0
    facts[_CELLS_GAINED], facts[_MOBILITY] = gained / (4 + abs(gained)), mobility / (len(state) - 1)
    facts[_SAME_BOX_MOVES] = can_move_box(floor, state[moved], spot & 3)
    floor.status[0]["work"] += floor.area >> 3
    is_frozen = has_freeze_deadlock(floor, state)
    clear_state(floor, state)
    state[0], state[moved] = player, box
    return not is_frozen
