"""A priority queue of node numbers: the lowest priority comes out first."""

from typing import NamedTuple

import numpy as np

from gym_puzzles.compiling.jit import inline

from ..core.budget import Budget
from .arrays import resized

MAX_PRIORITY = 2**31 - 1
_LOW_BITS = 2**32 - 1


class Heap(NamedTuple):
    entries: np.ndarray  # a binary heap of priority << 32 | node ^ flip
    size: np.ndarray  # one entry
    flip: int  # all ones if, among equal priorities, the highest node comes first


def new_heap(newest_first: bool, capacity: int = 1024) -> Heap:
    return Heap(np.zeros(capacity, np.int64), np.zeros(1, np.int64), _LOW_BITS if newest_first else 0)


@inline
def room_in_heap(heap: Heap) -> int:
    return len(heap.entries) - heap.size[0]


@inline
def _sift_up(entries: np.ndarray, hole: int, entry: int) -> None:
    while hole > 0 and entries[(hole - 1) >> 1] > entry:
        entries[hole] = entries[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    entries[hole] = entry


@inline
def push(heap: Heap, priority: int, node: int) -> None:
    """Add a node, with a priority from 0 to MAX_PRIORITY. There must be room."""
    _sift_up(heap.entries, heap.size[0], priority << 32 | (node ^ heap.flip))
    heap.size[0] += 1


@inline
def first_priority(heap: Heap) -> int:
    """The lowest priority in a heap that is not empty."""
    return heap.entries[0] >> 32


@inline
def pop(heap: Heap) -> tuple[int, int]:
    """Remove the first node of a heap that is not empty, and return its priority and the node."""
    entries, first = heap.entries, heap.entries[0]
    heap.size[0] -= 1
    size, hole = heap.size[0], 0
    # Sink the hole to a leaf without branching on the comparisons, then let the last entry rise.
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += entries[child + 1] < entries[child]
        entries[hole] = entries[child]
        hole = child
    _sift_up(entries, hole, entries[size])
    return first >> 32, (first & _LOW_BITS) ^ heap.flip


def heap_with_room(heap: Heap, room: int, budget: Budget) -> Heap:
    """`heap`, or a larger copy, with room for `room` more nodes."""
    if room <= room_in_heap(heap):
        return heap
    return heap._replace(entries=resized(heap.entries, 2 * len(heap.entries) + room, budget))
