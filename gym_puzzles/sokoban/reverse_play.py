"""The kernels of the level generator of Racanière et al. 2017, appendix E.3."""

from typing import NamedTuple

import numpy as np

from ..core.grid import offset_of
from ..core.jit import copy, inline, kernel, subroutine
from ..core.rng import below, mix, shuffle, uniform
from .rules import BOX, FLOOR, PLAYER, TARGET, WALL, WITH_BOX, WITH_PLAYER, has_box, is_free

TURN_PROBABILITY = 0.35
STEPS_PER_SIDE = 1.5
# The patterns that the walk carves, as rows and columns from where it stands; the shorter repeat a cell.
_PATTERNS = np.array(
    [
        [(0, 0), (0, -1), (0, 1), (0, 0)],
        [(0, 0), (-1, 0), (1, 0), (0, 0)],
        [(0, 0), (0, -1), (1, 0), (0, 0)],
        [(0, 0), (0, -1), (1, 0), (1, -1)],
        [(0, 0), (0, 1), (1, 0), (0, 0)],
    ]
)
_FLOOR_PER_BOX = 5
# After this many rooms, the best is taken even if some box is still on a target.
_STRICT_ROOMS = 40
_ALL_TRIED = 255
_NO_BOX = -1

# What the search keeps at each depth. Moves 0 to 3 are steps, and 4 to 7 pull a box along.
_TRIED, _MOVE, _LAST_BOX, _SWAPS = range(4)
FRAME_FIELDS = 4


class Workshop(NamedTuple):
    """Scratch space for making one level at a time."""

    width: int
    rng: np.ndarray
    room: np.ndarray  # the cells, as the search changes them
    spots: np.ndarray  # the floor cells, shuffled; box i has its target at spots[i]
    box_at: np.ndarray  # per cell: which box stands there
    frames: np.ndarray  # (depth limit, FRAME_FIELDS)
    seen: np.ndarray  # the hashes of visited positions; its length is a power of two
    position_limit: int


@kernel
def generate(shop: Workshop, boxes: int, keys: np.ndarray, levels: np.ndarray) -> None:
    """Write the flat cells of a level for each key."""
    for index in range(len(keys)):
        shop.rng[0] = keys[index]
        best, rooms = np.int64(0), 0
        while best == 0 or (_has_placed_box(levels[index], boxes) and rooms < _STRICT_ROOMS):
            floor = _carve_room(shop, boxes)
            shuffle(shop.rng, shop.spots[:floor])
            best = _play_backwards(shop, boxes, best, levels[index])
            rooms += 1


@inline
def _has_placed_box(level: np.ndarray, boxes: int) -> bool:
    for cell in level:
        boxes -= cell == BOX
    return boxes > 0


@subroutine
def _carve_room(shop: Workshop, boxes: int) -> int:
    """Carve floor out of solid wall along a random walk. List it in `spots`, and return its size."""
    rng, width = shop.rng, shop.width
    height = len(shop.room) // width
    shop.room[:] = WALL
    row, column, direction = 1 + below(rng, height - 2), 1 + below(rng, width - 2), below(rng, 4)
    wanted = min(_FLOOR_PER_BOX * boxes, (height - 2) * (width - 2) * 3 // 4)
    floor = steps = 0
    while steps < STEPS_PER_SIDE * (height + width) or floor < wanted:
        steps += 1
        if uniform(rng) < TURN_PROBABILITY:
            direction = below(rng, 4)
        row = min(max(row + (direction == 2) - (direction == 0), 1), height - 2)
        column = min(max(column + (direction == 1) - (direction == 3), 1), width - 2)
        pattern = below(rng, len(_PATTERNS))
        for part in range(_PATTERNS.shape[1]):
            y, x = row + _PATTERNS[pattern, part, 0], column + _PATTERNS[pattern, part, 1]
            if 0 < y < height - 1 and 0 < x < width - 1 and shop.room[y * width + x] == WALL:
                shop.room[y * width + x] = FLOOR
                shop.spots[floor] = y * width + x
                floor += 1
    return floor


@subroutine
def _play_backwards(shop: Workshop, boxes: int, best: int, level: np.ndarray) -> int:
    """Search depth-first from the solved room, and copy to `level` any position that scores above `best`.

    The paper's score is box swaps times summed displacement, and 0 with a box or the player on a target.
    Here fewer boxes on targets come first, so that a crowded room still has a best position.
    """
    room, frames = shop.room, shop.frames
    for box in range(boxes):
        room[shop.spots[box]], shop.box_at[shop.spots[box]] = TARGET + WITH_BOX, box
    player = shop.spots[boxes]
    room[player] = PLAYER
    shop.seen[:] = 0
    frames[0, _TRIED], frames[0, _LAST_BOX], frames[0, _SWAPS] = 0, _NO_BOX, 0
    depth = positions = displacement = moved_off = boxes_hash = 0

    while depth >= 0 and positions < shop.position_limit:
        frame = frames[depth]
        retreating = frame[_TRIED] == _ALL_TRIED or depth == len(frames) - 1
        if retreating:
            depth -= 1
            if depth < 0:
                break
            move = frames[depth, _MOVE]
        else:
            move = frame[_MOVE] = _untried_move(shop.rng, frame)
        offset, pulling = offset_of(move & 3, shop.width), move >= 4
        # A pull takes a box from behind the player to where the player stood; a retreat takes it back.
        new_player = player - offset if retreating else player + offset
        origin = new_player if retreating else player - offset
        destination = new_player - offset
        if not retreating and not (is_free(room[new_player]) and (not pulling or has_box(room[origin]))):
            continue
        new_hash = boxes_hash ^ _hash(origin) ^ _hash(destination) if pulling else boxes_hash
        if not retreating and not _visit(shop.seen, new_hash ^ _hash(-new_player)):
            continue

        room[player] -= WITH_PLAYER
        box = frame[_LAST_BOX]
        if pulling:
            box = shop.box_at[destination] = shop.box_at[origin]
            room[origin] -= WITH_BOX
            moved_off += int(room[origin] == TARGET) - int(room[destination] == TARGET)
            room[destination] += WITH_BOX
            home = shop.spots[box]
            displacement += _distance(destination, home, shop.width) - _distance(origin, home, shop.width)
        room[new_player] += WITH_PLAYER
        player, boxes_hash = new_player, new_hash
        if retreating:
            continue

        depth, positions = depth + 1, positions + 1
        swaps = frame[_SWAPS] + (box != frame[_LAST_BOX])
        frames[depth, _TRIED], frames[depth, _LAST_BOX], frames[depth, _SWAPS] = 0, box, swaps
        score = moved_off << 40 | swaps * displacement
        if score > best and moved_off > 0 and room[player] == PLAYER:
            best = score
            copy(room, level)
    return best


@inline
def _untried_move(rng: np.ndarray, frame: np.ndarray) -> int:
    move = below(rng, 8)
    while frame[_TRIED] >> move & 1:
        move = (move + 3) & 7
    frame[_TRIED] |= 1 << move
    return move


@inline
def _hash(cell: int) -> int:
    return np.int64(mix(np.uint64(cell)) >> np.uint64(1))  # type: ignore[return-value]


@inline
def _visit(seen: np.ndarray, hashed: int) -> bool:
    """Record a position, and say whether it is new. A collision only skips a position."""
    slot = hashed & (len(seen) - 1)
    while seen[slot] != 0 and seen[slot] != hashed:
        slot = (slot + 1) & (len(seen) - 1)
    is_new = seen[slot] == 0
    seen[slot] = hashed
    return is_new


@inline
def _distance(cell: int, other: int, width: int) -> int:
    return abs(cell // width - other // width) + abs(cell % width - other % width)
