"""The novelty (or width) of a push, among the states with its estimate, as in best-first width search.

An *atom* is a kind of object at a position. Width 1 means a moved object at a new position, or objects that
move together in a new formation. Width 2 means a moved object's atom in a new pair. All these partitions hash
into one novelty table, so now and then a new fact is taken for an old one.
"""

from typing import Any, NamedTuple

import numpy as np

from gym_puzzles.compiling.bits import lowest_bit
from gym_puzzles.compiling.jit import Interface, inline, int64
from gym_puzzles.core.rng import mix
from gym_puzzles.pushworld.rules import AGENT

from ...core.budget import Budget
from ..rgd.novelty import NoveltyTable, new_novelty_table, pair_number, record_fact
from .bitboard import Bitboard
from .pairs import LOST, PairDatabases, pair_heuristic

NOT_NOVEL = 3
_TABLE_SPREAD = 128  # room for many partitions


@Interface
def rate_push(
    novelty: Any, pairs: PairDatabases, state: np.ndarray, action: int, moved: int
) -> tuple[int, int]:
    """Record the state after a push. Return its estimate, which is LOST or 0 at a goal, and its width."""
    raise NotImplementedError


@Interface
def is_new_contact(novelty: Any, distance: int, state: np.ndarray, agent: int, moved: int) -> int:
    """Whether the agent is at a new place beside a moved object, which may be in a new region."""
    raise NotImplementedError


class PushNovelty(NamedTuple):
    """A novelty table in which interchangeable objects share their atoms."""

    table: NoveltyTable
    kinds: np.ndarray
    uses_formations: bool


def new_push_novelty(board: Bitboard, budget: Budget, uses_formations: bool) -> PushNovelty:
    table = new_novelty_table(board.graphs, budget, _TABLE_SPREAD)
    return PushNovelty(table._replace(atoms=table.atoms[board.kinds]), board.kinds, uses_formations)


@inline
def hash_number(number: int) -> int:
    return int64(mix(np.uint64(number + 1)) >> np.uint64(2))


@inline
def formation_of(kinds: np.ndarray, state: np.ndarray, action: int, moved: int) -> int:
    """A hash of the direction of a push, and of the moved objects' places relative to each other."""
    first, formation = state[lowest_bit(moved)], action
    while moved:
        index = lowest_bit(moved)
        moved &= moved - 1
        formation = hash_number(formation + (kinds[index] << 20) + 4 * (int64(state[index]) - int64(first)))
    return formation


@inline
def width_of(novelty: PushNovelty, partition: int, state: np.ndarray, action: int, moved: int) -> int:
    """Record the state after a push, and return its width. Its agent is the region that was pushed from."""
    atoms, rest, new_fact, new_pair = novelty.table.atoms, moved, 0, 0
    while rest:
        index = lowest_bit(rest)
        rest &= rest - 1
        atom = atoms[index, state[index]]
        new_fact |= record_fact(novelty.table, partition + pair_number(atom, atom))
        for other in range(len(state)):
            new_pair |= record_fact(novelty.table, partition + pair_number(atom, atoms[other, state[other]]))
    if novelty.uses_formations and moved & (moved - 1):
        new_fact |= record_fact(novelty.table, partition + formation_of(novelty.kinds, state, action, moved))
    return 1 if new_fact else 2 if new_pair else NOT_NOVEL


@rate_push.register(PushNovelty)
def _rate_push(
    novelty: PushNovelty, pairs: PairDatabases, state: np.ndarray, action: int, moved: int
) -> tuple[int, int]:
    distance = pair_heuristic(pairs, state)
    if distance == LOST:
        return LOST, NOT_NOVEL
    return distance, width_of(novelty, hash_number(distance), state, action, moved)


@is_new_contact.register(PushNovelty)
def _is_new_contact(novelty: PushNovelty, distance: int, state: np.ndarray, agent: int, moved: int) -> int:
    index = lowest_bit(moved)
    pair = pair_number(novelty.table.atoms[index, state[index]], novelty.table.atoms[AGENT, agent])
    return record_fact(novelty.table, (hash_number(distance) >> 7) + pair)
