"""A quick search that proves a small puzzle solvable, for the generator."""

from typing import NamedTuple

import numpy as np

from ..core.grid import offset_of
from ..core.jit import copy, inline, subroutine
from .rules import World, clear, find_moved, place


class WidthSearch(NamedTuple):
    """Scratch space. Only the room in `queue` limits a search."""

    seen: np.ndarray  # (set of goals met, pair of objects, position, position)
    queue: np.ndarray  # a state in each row


def new_search(objects: int, goals: int, area: int) -> WidthSearch:
    seen = np.empty((2**goals, objects * (objects - 1) // 2, area, area), np.bool_)
    return WidthSearch(seen, np.empty((min(seen.size, 2**16), objects), np.int16))


@subroutine
def finds_plan(search: WidthSearch, world: World, width: int, start: np.ndarray, goals: np.ndarray) -> bool:
    """Search breadth-first, keeping only states in which some pair of objects stands in a new way.

    This is IW(2) (Lipovetzky and Geffner 2012), with a record for each set of goals met. True is a proof;
    False is not. The world has no objects placed, before or after.
    """
    queue, objects = search.queue, len(start)
    search.seen[:] = False
    copy(start, queue[0])
    head, tail = 0, 1
    while head < tail <= len(queue) - 4:
        state = queue[head, :objects]
        head += 1
        place(world, state)
        for action in range(4):
            child, offset = queue[tail, :objects], offset_of(action, width)
            copy(state, child)
            count = find_moved(world, state, offset)
            for index in world.moved[:count]:
                child[index] += offset
            met = 0
            for goal in range(len(goals)):
                met |= (child[goal + 1] == goals[goal]) << goal
            if met == (1 << len(goals)) - 1:
                clear(world, state)
                return True
            tail += count > 0 and _record_pairs(search.seen[met], child)
        clear(world, state)
    return False


@inline
def _record_pairs(seen: np.ndarray, state: np.ndarray) -> bool:
    pair, novel = 0, False
    for second in range(len(state)):
        for first in range(second):
            novel |= not seen[pair, state[first], state[second]]
            seen[pair, state[first], state[second]] = True
            pair += 1
    return novel
