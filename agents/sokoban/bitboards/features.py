"""What one search aims at, and how it judges a position."""

from typing import NamedTuple

import numpy as np

from gym_puzzles.compiling.bit_grid import BitGrid, count_cells, hash_grid, load_grid
from gym_puzzles.compiling.jit import inline
from gym_puzzles.sokoban.analysis.floor import records

from .board import FLOOR, Board, flood, grid_of, moved_once
from .graph import MOVES_PER_BOX

SOURCES, TARGETS = range(2)
_CACHE_SLOTS = 2**12


class Weights(NamedTuple):
    """A linear function of a position's features. Less is better.

    Attributes:
        distance: The cost of the cheapest matching of boxes to targets.
        unpacked: The boxes that are not on targets.
        corrals: The regions of floor that the player cannot reach.
        congestion: See `board.peel`.
    """

    distance: int
    unpacked: int
    corrals: int
    congestion: int


class SearchSettings(NamedTuple):
    """The settings of one search.

    Attributes:
        height: Sixteen times the height of a position, which chooses its cell.
        priority: Orders the positions of a cell, together with the costs on their paths.
        postponement: The cost of coming back to a position for its moves that seem beside the point. With 0,
            all moves are tried at once.
        deliveries: To how many targets each box is taken by a macro move. With 0, there are no macro moves.
        greed: See `CellQueue`.
        plateaus: Whether a position waits in the lowest cell of its path, so that the search can climb.
        packing_order: Whether targets that packed boxes block count as further unpacked boxes.
        seed: For breaking ties.
    """

    height: Weights
    priority: Weights
    postponement: int
    deliveries: int
    greed: int
    plateaus: bool
    packing_order: bool
    seed: int


class Guide(NamedTuple):
    """The aim of one search, its results, and scratch space.

    Attributes:
        settings: See `SearchSettings`.
        ends: The grids of the SOURCES, where the boxes start, and of the TARGETS, where they are wanted.
        distances: To the targets, from `matching.Distances`.
        status: One row. `work` counts steps of about 20 ns. `best` is the lowest node expanded. When the
            search meets the opposite one, `end` and `met` are that position's nodes here and there.
        blocked: A cache for `count_unpacked`: a hash of the packed boxes, and the targets that they block.
        target_of: For each box of the position being expanded, its target in the matching.
        moves: The moves of that position.
        sides: For `macros.find_range`.
        scratch: Two numbers for each target.
    """

    settings: SearchSettings
    ends: np.ndarray
    distances: np.ndarray
    status: np.ndarray
    blocked: np.ndarray
    target_of: np.ndarray
    moves: np.ndarray
    sides: np.ndarray
    scratch: np.ndarray


def new_guide(settings: SearchSettings, ends: np.ndarray, distances: np.ndarray) -> Guide:
    side, boxes = ends.shape[1], distances.shape[1]
    status = records(1, "work", "best", "best_value", "end", "met")
    status["best_value"] = np.iinfo(np.int64).max
    blocked, target_of = np.zeros(_CACHE_SLOTS, np.int64), np.zeros(side**2, np.int64)
    moves = records(MOVES_PER_BOX * boxes, "origin", "arrival", "direction", "hash")
    sides, scratch = np.zeros((4, side), ends.dtype), np.zeros((2, boxes), np.int64)
    return Guide(settings, ends, distances, status, blocked, target_of, moves, sides, scratch)


@inline
def weighted(weights: Weights, features: tuple[int, int, int, int]) -> int:
    total = weights.distance * features[0] + weights.unpacked * features[1]
    return total + weights.corrals * features[2] + weights.congestion * features[3]


@inline
def count_unpacked(board: Board, guide: Guide, boxes: BitGrid, last_moved: BitGrid) -> int:
    """The feature `unpacked`. The box that moved last blocks nothing, as it may only be passing through."""
    packed = boxes & load_grid(guide.ends[TARGETS])
    blocked = _count_blocked(board, guide, packed) if guide.settings.packing_order else 0
    if blocked > 1 and packed & last_moved:
        blocked = min(blocked, 1 + _count_blocked(board, guide, packed ^ last_moved))
    return guide.distances.shape[1] - count_cells(packed) + blocked


@inline
def _count_blocked(board: Board, guide: Guide, packed: BitGrid) -> int:
    """About how many targets cannot be filled unless a packed box moves.

    Time runs backwards here: all targets start full, and one is cleared once a box can get to it.
    """
    hashed = hash_grid(packed) | 1 << 31
    slot = hashed & (_CACHE_SLOTS - 1)
    if guide.blocked[slot] >> 16 != hashed:
        floor, targets = grid_of(board, FLOOR), load_grid(guide.ends[TARGETS])
        visited = stands = further = load_grid(guide.ends[SOURCES]) & ~targets
        while further:
            stands = flood(stands | visited, (floor & ~targets) | visited)
            further = moved_once(visited, stands, board.pulling) & floor & ~packed & ~visited
            visited |= further
            guide.status[0]["work"] += 2
        guide.blocked[slot] = hashed << 16 | count_cells(targets & ~packed & ~visited)
    return guide.blocked[slot] & 0xFFFF
