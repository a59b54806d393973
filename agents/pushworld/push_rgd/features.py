"""The features of a state, and the novelty that confines a *scout*, which is a short search of width 1.

A feature is a kind of object at a position, or the offset between two objects that are side by side or
interlocked. Offsets tell a hook that has caught from one that has not, wherever on the board that happens.
"""

from typing import NamedTuple

import numpy as np

from gym_puzzles.compiling.bits import lowest_bit
from gym_puzzles.compiling.jit import inline, int64
from gym_puzzles.pushworld.puzzle import PushWorld

from ...core.budget import Budget
from ..rgd.novelty import NoveltyTable, record_fact
from .bitboard import Bitboard, shape_mask
from .novelty import NOT_NOVEL, formation_of, hash_number, is_new_contact, rate_push
from .pairs import LOST, PairDatabases, pair_heuristic

_APART = -1
_LEAST_BYTES = 2**16


class Features(NamedTuple):
    """The numbers of a puzzle's features.

    Attributes:
        atoms: (object, position).
        offsets: (object, other, area + the other's position - the object's), or _APART if their bounding
            boxes do not touch.
        total: How many features there are.
    """

    atoms: np.ndarray
    offsets: np.ndarray
    total: int


def new_features(board: Bitboard, puzzle: PushWorld, budget: Budget) -> Features:
    """Interchangeable objects share their features."""
    reached, sizes = board.graphs.reached, [shape_mask(puzzle, at).shape for at in range(len(board.kinds))]
    atoms, total = (reached.cumsum(dtype=np.int32).reshape(reached.shape) - 1)[board.kinds], reached.sum()
    budget.reserve(4 * board.collisions.size)
    offsets, firsts = np.full(board.collisions.shape, _APART, np.int32), {}
    for index, (height, width) in enumerate(sizes):
        for other in range(1, index):
            rows, columns = np.arange(-sizes[other][0], height + 1), np.arange(-sizes[other][1], width + 1)
            shifts = np.add.outer(board.width * rows, columns).ravel()
            if (kinds := (board.kinds[index], board.kinds[other])) not in firsts:
                firsts[kinds], total = total, total + len(shifts)
            numbers = firsts[kinds] + np.arange(len(shifts))
            offsets[index, other, board.area + shifts] = offsets[other, index, board.area - shifts] = numbers
    return Features(atoms, offsets, int(total))


@inline
def _offset_feature(features: Features, state: np.ndarray, index: int, other: int) -> int:
    return int64(features.offsets[index, other, features.atoms.shape[1] + state[other] - state[index]])


@inline
def list_features(features: Features, state: np.ndarray, found: np.ndarray) -> int:
    """Write a state's features into `found`, which has room for one for each pair. Return their number."""
    count = 0
    for index in range(1, len(state)):
        found[count] = features.atoms[index, state[index]]
        count += 1
        for other in range(1, index):
            found[count] = _offset_feature(features, state, index, other)
            count += found[count] != _APART
    return count


class ScoutNovelty(NamedTuple):
    """A push is novel if it makes a new offset or formation, or moves an object to a cell from a new side.

    Attributes:
        table: What this scout has seen.
        features: Of the puzzle.
        kinds: Of its objects.
        uses_formations: Whether a new formation of moving objects is novel.
        is_greedy: Whether the scout follows the heuristic, and counts novelty apart for each of its values.
            Otherwise it searches breadth first.
    """

    table: NoveltyTable
    features: Features
    kinds: np.ndarray
    uses_formations: bool
    is_greedy: bool


def new_scout_novelty(
    board: Bitboard, features: Features, uses_formations: bool, is_greedy: bool
) -> ScoutNovelty:
    seen = np.zeros(max(_LEAST_BYTES, 1 << features.total.bit_length()), np.uint8)
    return ScoutNovelty(NoveltyTable(features.atoms, seen), features, board.kinds, uses_formations, is_greedy)


@rate_push.register(ScoutNovelty)
def _rate_push(
    novelty: ScoutNovelty, pairs: PairDatabases, state: np.ndarray, action: int, moved: int
) -> tuple[int, int]:
    distance = pair_heuristic(pairs, state) if novelty.is_greedy else 1
    partition, is_new, rest = hash_number(distance), 0, moved
    if distance == LOST:
        return LOST, NOT_NOVEL
    while rest:
        index = lowest_bit(rest)
        rest &= rest - 1
        atom = novelty.features.atoms[index, state[index]]
        is_new |= record_fact(novelty.table, partition + 4 * atom + action)
        for other in range(1, len(state)):
            feature = _offset_feature(novelty.features, state, index, other)
            if feature != _APART:
                is_new |= record_fact(novelty.table, partition + 4 * feature)
    if novelty.uses_formations and moved & (moved - 1):
        is_new |= record_fact(novelty.table, partition + formation_of(novelty.kinds, state, action, moved))
    if is_new and not novelty.is_greedy:  # only dead ends and the goal matter
        distance = min(pair_heuristic(pairs, state), 1)
    return distance, 1 if is_new else NOT_NOVEL


@is_new_contact.register(ScoutNovelty)
def _is_new_contact(novelty: ScoutNovelty, distance: int, state: np.ndarray, agent: int, moved: int) -> int:
    return 0
