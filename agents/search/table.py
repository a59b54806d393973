"""A hash table of states. Each state gets a node number, counted from 0 in order of arrival."""

from typing import Any, NamedTuple

import numpy as np

from gym_puzzles.compiling.jit import copy, inline, int64, kernel

from ..core.budget import Budget
from ..core.result import Status, Stop
from .arrays import resized

ABSENT = -1
_MAX_NODES = 2**30
_LOW_BITS = 2**32 - 1
_REHASH_CHUNK = 2**22


class StateTable(NamedTuple):
    """An open-addressing table. Callers keep other data in their own arrays, indexed by node."""

    states: np.ndarray  # (capacity, state length)
    slots: np.ndarray  # twice the capacity, probed linearly: 31 bits of hash, then 1 + node; or 0
    size: np.ndarray  # one entry


def new_table(state_length: int, dtype: Any, capacity: int = 1024) -> StateTable:
    """An empty table. `capacity` is a power of two."""
    states = np.zeros((capacity, state_length), dtype)
    return StateTable(states, np.zeros(2 * capacity, np.int64), np.zeros(1, np.int64))


@inline
def clear_table(table: StateTable) -> None:
    table.slots[:] = 0
    table.size[0] = 0


@inline
def room_in_table(table: StateTable) -> int:
    return len(table.states) - table.size[0]


@inline
def hash_state(state: np.ndarray) -> int:
    """A hash of 31 bits."""
    word = np.uint64(0)
    for index in range(len(state)):
        word = (word ^ np.uint64(state[index])) * np.uint64(0x9E3779B97F4A7C15)
        word ^= word >> np.uint64(29)
    return int64((word * np.uint64(0xBF58476D1CE4E5B9)) >> np.uint64(33))


@inline
def home_slot(slots: np.ndarray, hashed: int) -> int:
    # The high bits of the hash, so that growing reads and writes the slots in order.
    return (hashed * len(slots)) >> 31


@inline
def next_slot(table: StateTable, slot: int) -> int:
    return (slot + 1) & (len(table.slots) - 1)


@inline
def node_in(table: StateTable, slot: int) -> int:
    """The node in a slot, or ABSENT if it is empty."""
    return (table.slots[slot] & _LOW_BITS) - 1


@inline
def slot_with_hash(table: StateTable, slot: int, hashed: int) -> int:
    """From `slot` on, the first that is empty or holds a node with this hash."""
    while table.slots[slot] != 0 and table.slots[slot] >> 32 != hashed:
        slot = next_slot(table, slot)
    return slot


@inline
def add_node_at(table: StateTable, slot: int, hashed: int) -> int:
    """Put a new node into an empty slot. The caller writes its state."""
    node = table.size[0]
    table.size[0], table.slots[slot] = node + 1, hashed << 32 | (node + 1)
    return node


@inline
def _probe(table: StateTable, state: np.ndarray, hashed: int) -> int:
    """The slot that holds `state`, or the empty one where it belongs."""
    slot = slot_with_hash(table, home_slot(table.slots, hashed), hashed)
    while table.slots[slot] != 0:
        stored, same = table.states[node_in(table, slot)], True
        for index in range(len(state)):
            same &= stored[index] == state[index]
        if same:
            break
        slot = slot_with_hash(table, next_slot(table, slot), hashed)
    return slot


@inline
def find(table: StateTable, state: np.ndarray) -> int:
    """The node of `state`, or ABSENT."""
    return node_in(table, _probe(table, state, hash_state(state)))


@inline
def insert_hashed(table: StateTable, state: np.ndarray, hashed: int) -> tuple[int, bool]:
    slot = _probe(table, state, hashed)
    if table.slots[slot] != 0:
        return node_in(table, slot), False
    node = add_node_at(table, slot, hashed)
    copy(state, table.states[node])
    return node, True


@inline
def insert(table: StateTable, state: np.ndarray) -> tuple[int, bool]:
    """The node of `state`, and whether it is new. There must be room."""
    return insert_hashed(table, state, hash_state(state))


def table_with_room(table: StateTable, room: int, budget: Budget) -> StateTable:
    """`table`, or a larger copy, with room for `room` more states."""
    capacity = len(table.states)
    if room <= room_in_table(table):
        return table
    while capacity < table.size[0] + room:
        capacity *= 2
    if capacity > _MAX_NODES:
        raise Stop(Status.MEMORY_LIMIT)
    budget.reserve(2 * capacity * table.slots.itemsize)
    slots = np.zeros(2 * capacity, np.int64)
    for start in range(0, len(table.slots), _REHASH_CHUNK):
        _rehash(table.slots[start : start + _REHASH_CHUNK], slots)
        budget.check_resources()
    return StateTable(resized(table.states, capacity, budget), slots, table.size)


@kernel
def _rehash(entries: np.ndarray, slots: np.ndarray) -> None:
    for entry in entries:
        if entry != 0:
            slot = home_slot(slots, entry >> 32)
            while slots[slot] != 0:
                slot = (slot + 1) & (len(slots) - 1)
            slots[slot] = entry
