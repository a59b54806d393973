"""Shortest plans for any goal, by IDA* on small pattern databases that are made for the occasion.

A partial goal says what must lie in a slot, not where a piece must go. So the search runs backward: it
turns the goal, whose slots then travel like pieces, until each lies on a piece of the start that meets it.
"""

import functools
from typing import NamedTuple

import numpy as np

from gym_puzzles.core.arrangements import misses
from gym_puzzles.cube.pieces import KINDS
from gym_puzzles.cube.puzzle import Cube
from gym_puzzles.cube.rules import ACTIONS, ANY

from ...core.budget import Budget
from ...search.depth_first import ida_star, visit
from .distances import pair_distances
from .group import LONGEST_SHORTEST_PLAN, STICKER_TURNS, STICKERS_OF_A_KIND, inverses, sensible_turns, undone

# A slot's location is where its first sticker lies, among those of its kind. (kind, location, action):
_LOCATION_MOVES = inverses(STICKER_TURNS).T.reshape(len(KINDS), -1, ACTIONS) % STICKERS_OF_A_KIND


class _Slot(NamedTuple):
    moves: np.ndarray  # (location, action)
    met: np.ndarray  # by location
    location: int


class _Problem(NamedTuple):
    """Each pattern is a few slots, whose locations make up two coordinates."""

    first_moves: np.ndarray  # (pattern, value, action)
    second_moves: np.ndarray
    distances: np.ndarray  # (pattern, first, second)
    nodes: np.ndarray  # (depth, pattern, coordinate)


def search_with_patterns(puzzle: Cube, pattern_size: int, lengths: range, budget: Budget) -> list[int]:
    """A shortest plan. A database has 24 ** `pattern_size` entries, and takes the time to match."""
    slots = sorted(_slots(puzzle), key=lambda slot: slot.met.sum())
    named = sum(not slot.met.all() for slot in slots)
    groups = [(slots * 2)[first : first + pattern_size] for first in range(0, named, pattern_size)]
    half = (pattern_size + 1) // 2
    patterns = [(_joined(group[:half]), _joined(group[half:])) for group in groups]

    costs, check = np.ones(ACTIONS, np.int64), budget.check_resources
    distances = [pair_distances(a.moves, b.moves, costs, np.outer(a.met, b.met), check) for a, b in patterns]
    nodes = np.zeros((LONGEST_SHORTEST_PLAN + 1, len(patterns), 2), np.uint16)
    nodes[0] = [(first.location, second.location) for first, second in patterns]
    first_moves, second_moves = (
        np.stack([part.moves for part in parts]) for parts in zip(*patterns, strict=True)
    )
    return undone(ida_star(_Problem(first_moves, second_moves, np.stack(distances), nodes), lengths, budget))


def _slots(puzzle: Cube) -> list[_Slot]:
    start, goal, slots = np.array(puzzle.start), np.array(puzzle.goal), []
    for kind, moves in zip(KINDS, _LOCATION_MOVES.astype(np.uint16), strict=True):
        shown = np.stack([np.roll(start[kind.slots], -side, axis=1) for side in range(kind.sides)], axis=1)
        for slot, wanted in enumerate(goal[kind.slots]):
            slots.append(_Slot(moves, ~misses(shown, wanted, ANY).any(axis=-1).ravel(), slot * kind.sides))
    return slots


def _joined(slots: list[_Slot]) -> _Slot:
    """Several slots as one, whose location has a digit for each."""

    def join(left: _Slot, right: _Slot) -> _Slot:
        moves = (left.moves[:, None] * STICKERS_OF_A_KIND + right.moves).reshape(-1, ACTIONS)
        location = left.location * STICKERS_OF_A_KIND + right.location
        return _Slot(moves, np.outer(left.met, right.met).ravel(), location)

    return functools.reduce(join, slots)


@visit.register(_Problem)
def _visit(problem: _Problem, path: np.ndarray, depth: int, left: int) -> int:
    if left == 0:
        return int(depth > 0)  # the move here left every distance at 0
    turns = sensible_turns(path, depth)
    for pattern in range(len(problem.distances)):
        first_moves, second_moves = problem.first_moves[pattern], problem.second_moves[pattern]
        node = problem.nodes[depth, pattern]
        if depth > 0:
            parent = problem.nodes[depth - 1, pattern]
            node[0], node[1] = first_moves[parent[0], path[depth]], second_moves[parent[1], path[depth]]
        near = 0
        for action in range(ACTIONS):
            distance = problem.distances[pattern, first_moves[node[0], action], second_moves[node[1], action]]
            near |= (distance < left) << action
        turns &= near
        if turns == 0:
            break
    return turns
