"""How far a pusher is from pushing an object: the cached d_min of the paper's Algorithm 1.

One backward search from all the places of contact serves every position of the pusher.
"""

from typing import NamedTuple

import numpy as np

from gym_puzzles.compiling.jit import inline, int64, subroutine

from ...core.budget import Budget
from ...search.table import ABSENT, StateTable, clear_table, find, insert, new_table, room_in_table
from .contacts import contact_range
from .graphs import MovementGraphs, fill_distances, has_move

_MAX_FIELDS = 2**16
_MAX_BYTES = 2**28


class PusherDistances(NamedTuple):
    """A cache of distance fields, each from every position of a pusher to one push. Emptied when full."""

    graphs: MovementGraphs
    keys: StateTable
    fields: np.ndarray  # (the key's node, pusher's position)
    key: np.ndarray  # scratch
    queue: np.ndarray  # scratch
    work: np.ndarray  # one entry: the steps taken, so that callers can bound their time


def new_pusher_distances(graphs: MovementGraphs, budget: Budget) -> PusherDistances:
    area = graphs.moves.shape[1]
    room = min(_MAX_BYTES, budget.memory_limit // 8) // (2 * area)
    capacity = min(_MAX_FIELDS, 1 << (room // 2).bit_length())
    keys, fields = new_table(1, np.int64, capacity), np.zeros((capacity, area), np.uint16)
    key, work = np.zeros((2, 1), np.int64)
    return PusherDistances(graphs, keys, fields, key, np.zeros(area, np.int32), work)


@inline
def distance_row(cache: PusherDistances, pushed: int, position: int, direction: int, pusher: int) -> int:
    """The row of `cache.fields` with the pusher's distances to this push. Valid until the next call."""
    objects = len(cache.graphs.moves)
    cache.key[0] = ((position * objects + pushed) * objects + pusher) * 4 + direction
    row = find(cache.keys, cache.key)
    return row if row != ABSENT else _add_field(cache, pushed, position, direction, pusher)


@subroutine
def _add_field(cache: PusherDistances, pushed: int, position: int, direction: int, pusher: int) -> int:
    graphs, count = cache.graphs, int64(0)
    if room_in_table(cache.keys) == 0:
        clear_table(cache.keys)
    row, _ = insert(cache.keys, cache.key)
    first, last = contact_range(graphs.contacts, pushed, direction, pusher)
    for contact in range(first, last):
        start = position + graphs.contacts.shifts[contact]
        if has_move(graphs, pusher, start, direction):
            cache.queue[count] = start
            count += 1
    visited = fill_distances(graphs.moves[pusher], graphs.width, cache.queue, count, cache.fields[row])
    cache.work[0] += visited + last - first + len(cache.queue) // 32  # clearing is quick
    return row
