"""Move generation on bitboards: the agent's region, and the pushes that it can walk to.

A *state* is the objects' positions, the agent's first. A *push* is `4 * position + action`: where the agent
stands, and its step. Sets of objects are bit masks, and so is each row of the grid.

This is a second form of the rules, because a flood fill by `rules.find_moved` would test each part of the
agent at each position. Here one operation tests a whole row. A test compares the two.
"""

from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from gym_puzzles.common.grid import DOWN, LEFT, RIGHT, UP, offset_of
from gym_puzzles.compiling.bits import lowest_bit
from gym_puzzles.compiling.jit import copy, inline, subroutine
from gym_puzzles.pushworld.puzzle import PushWorld
from gym_puzzles.pushworld.rules import AGENT

from ...core.budget import Budget
from ..rgd.graphs import MovementGraphs, movement_graphs

OVERLAP = 16  # in `Bitboard.collisions`, above the bits of the four actions
_WORD_BITS = 63


class Bitboard(NamedTuple):
    """The tables of a puzzle that is `sorted_by_kind`, and scratch space.

    Attributes:
        graphs: The movement graphs. Interchangeable objects share the union of theirs.
        kinds: For each object, the first one that it is interchangeable with.
        collisions: (object, other, area + the other's position - the object's): a bit for each action in
            which the object would push the other, or OVERLAP.
        footprints: For each object, the rows of agent positions that it blocks.
        footprint_heights: How many such rows each object has.
        footprint_offset: How far above an object, and how far to its left, its footprint begins.
        row_of: The row of each position.
        fits: Rows of the agent positions that no wall blocks.
        free: Those that no object blocks either.
        region: Those that the agent can walk to.
        pushed: (object, action): the objects that it pushes directly.
        last_moved: For each agent position, the objects that the last push listed from there moves.
        pushes: The output of `list_pushes`.
        moved: The objects that each of `pushes` moves.
        width: Of the grid.
        area: The number of positions.
    """

    graphs: MovementGraphs
    kinds: np.ndarray
    collisions: np.ndarray
    footprints: np.ndarray
    footprint_heights: np.ndarray
    footprint_offset: tuple[int, int]
    row_of: np.ndarray
    fits: np.ndarray
    free: np.ndarray
    region: np.ndarray
    pushed: np.ndarray
    last_moved: np.ndarray
    pushes: np.ndarray
    moved: np.ndarray
    width: int
    area: int


def fits_in_words(puzzle: PushWorld) -> bool:
    """Whether a row of the puzzle, and a set of its objects, each fit a machine word."""
    return max(puzzle.width + shape_mask(puzzle, AGENT).shape[1], len(puzzle.shapes)) <= _WORD_BITS


def sorted_by_kind(puzzle: PushWorld) -> PushWorld:
    """The same puzzle, with interchangeable objects (no goal, equal shapes) next to each other."""
    fixed = 1 + len(puzzle.goals)
    rest = sorted(range(fixed, len(puzzle.shapes)), key=lambda at: (puzzle.shapes[at], puzzle.start[at]))
    reordered = itemgetter(*range(fixed), *rest)
    return replace(
        puzzle, **{name: reordered(getattr(puzzle, name)) for name in ("start", "shapes", "labels")}
    )


def new_bitboard(puzzle: PushWorld, budget: Budget) -> Bitboard:
    """The tables of a puzzle, which must be `sorted_by_kind`."""
    objects, area, fixed = len(puzzle.shapes), len(puzzle.terrain), 1 + len(puzzle.goals)
    kinds = np.array(
        [at if at < fixed else puzzle.shapes.index(s, fixed) for at, s in enumerate(puzzle.shapes)]
    )
    graphs = movement_graphs(puzzle, budget)
    for kind in set(kinds):
        for table in (graphs.moves, graphs.reached):
            table[kinds == kind] = np.bitwise_or.reduce(table[kinds == kind])
    agent = shape_mask(puzzle, AGENT)
    footprints = np.zeros((objects, 2 * puzzle.height), np.int64)
    for index in range(objects):
        shape = _as_words(shape_mask(puzzle, index))
        for row, column in np.argwhere(agent[::-1, ::-1]):
            footprints[index, row : row + len(shape)] |= shape << column
    fits = _as_words(puzzle.domains[AGENT].reshape(-1, puzzle.width))
    return Bitboard(
        graphs=graphs,
        kinds=kinds,
        collisions=_collision_table(puzzle, budget),
        footprints=footprints,
        footprint_heights=np.array([np.flatnonzero(footprint)[-1] + 1 for footprint in footprints]),
        footprint_offset=(agent.shape[0] - 1, agent.shape[1] - 1),
        row_of=np.arange(area) // puzzle.width,
        fits=fits,
        free=fits.copy(),
        region=fits.copy(),
        pushed=np.zeros((objects, 4), np.int64),
        last_moved=np.zeros(area, np.int64),
        pushes=np.zeros(4 * area, np.int64),
        moved=np.zeros(4 * area, np.int64),
        width=puzzle.width,
        area=area,
    )


def with_own_scratch(board: Bitboard) -> Bitboard:
    """A board that another search can use at the same time."""
    names = ("free", "region", "pushed", "last_moved", "pushes", "moved")
    return board._replace(**{name: getattr(board, name).copy() for name in names})


def shape_mask(puzzle: PushWorld, index: int) -> np.ndarray:
    """An object's cells, in its bounding box."""
    rows, columns = np.divmod(puzzle.shapes[index], puzzle.width)
    mask = np.zeros((rows.max() + 1, columns.max() + 1), np.bool_)
    mask[rows, columns] = True
    return mask


def _as_words(mask: np.ndarray) -> np.ndarray:
    return (mask.astype(np.int64) << np.arange(mask.shape[1])).sum(axis=1)


def _collision_table(puzzle: PushWorld, budget: Budget) -> np.ndarray:
    objects, area = len(puzzle.shapes), len(puzzle.terrain)
    budget.reserve(2 * area * objects**2)
    collisions = np.zeros((objects, objects, 2 * area), np.uint8)
    for index, other in np.ndindex(objects, objects):
        budget.check_resources()
        shifts = area + np.subtract.outer(puzzle.shapes[index], puzzle.shapes[other]).ravel()
        for action in range(4):
            collisions[index, other, shifts + offset_of(action, puzzle.width)] |= 1 << action
        collisions[index, other, shifts] = OVERLAP
    return collisions


@inline
def _fill_runs(seeds: int, free: int) -> int:
    """The runs of set bits in `free` that hold any of `seeds`."""
    seeds |= ((free + seeds) ^ free) & free
    for shift in (1, 2, 4, 8, 16, 32):
        seeds |= free & (seeds >> shift)
        free &= free >> shift
    return seeds


@inline
def find_free(board: Bitboard, state: np.ndarray) -> None:
    """Fill `board.free` for a state."""
    free, (above, beside) = board.free, board.footprint_offset
    copy(board.fits, free)
    for index in range(1, len(state)):
        row = board.row_of[state[index]]
        column, top = state[index] - row * board.width, row - above
        for line in range(max(-top, 0), board.footprint_heights[index]):
            free[top + line] &= ~(board.footprints[index, line] << column >> beside)


@subroutine
def find_region(board: Bitboard, state: np.ndarray) -> int:
    """Fill `board.free` and `board.region`, and return the region's lowest position."""
    free, region = board.free, board.region
    find_free(board, state)
    region[:] = 0
    row = board.row_of[state[AGENT]]
    region[row] = _fill_runs(1 << (state[AGENT] - row * board.width), free[row])
    grown = 1 << 62
    while grown:
        grown = 0
        for line in range(2, len(free) - 1):
            seeds = region[line - 1] & free[line] & ~region[line]
            if seeds:
                region[line] |= _fill_runs(seeds, free[line])
        for line in range(len(free) - 3, 0, -1):
            seeds = region[line + 1] & free[line] & ~region[line]
            if seeds:
                region[line] |= _fill_runs(seeds, free[line])
                grown |= region[line] & free[line + 1] & ~region[line + 1]
    row = 1
    while not region[row]:
        row += 1
    return row * board.width + lowest_bit(region[row])


@subroutine
def find_touching(board: Bitboard, state: np.ndarray) -> None:
    """Fill `board.pushed` for a state."""
    board.pushed[:] = 0
    for index in range(1, len(state)):
        for other in range(1, index):
            actions = board.collisions[index, other, board.area + state[other] - state[index]]
            while actions:
                action = lowest_bit(actions)
                board.pushed[index, action] |= 1 << other
                board.pushed[other, action ^ 2] |= 1 << index
                actions &= actions - 1


@inline
def moved_by(board: Bitboard, state: np.ndarray, push: int) -> int:
    """The objects that a push moves, or none if it is blocked. Call `find_touching` first."""
    position, action, moved = push >> 2, push & 3, 0
    for index in range(1, len(state)):
        moved |= (board.collisions[AGENT, index, board.area + state[index] - position] >> action & 1) << index
    waiting = moved
    while waiting:
        index = lowest_bit(waiting)
        if not board.graphs.moves[index, state[index]] >> action & 1:
            return 0
        waiting = (waiting | (board.pushed[index, action] & ~moved)) & ~(1 << index)
        moved |= waiting
    return moved


@inline
def _facing_objects(board: Bitboard, row: int, action: int) -> int:
    """The positions of a row of the region from which this step meets an object, and no wall."""
    ahead = row + (action == DOWN) - (action == UP)
    covered = board.fits[ahead] & ~board.free[ahead]
    return board.region[row] & (covered << (action == LEFT) >> (action == RIGHT))


@subroutine
def list_pushes(board: Bitboard, state: np.ndarray) -> int:
    """List the pushes from the region last found. Of adjacent pushes with one effect, only one is listed."""
    find_touching(board, state)
    count, width = 0, board.width
    for action in range(4):
        above = 0
        for row in range(1, len(board.region) - 1):
            columns = waiting = _facing_objects(board, row, action)
            while waiting:
                column = lowest_bit(waiting)
                waiting &= waiting - 1
                position = row * width + column
                moved = board.last_moved[position] = moved_by(board, state, 4 * position + action)
                is_repeat = (above >> column & 1) & (board.last_moved[position - width] == moved)
                is_repeat |= (columns >> (column - 1) & 1) & (board.last_moved[position - 1] == moved)
                board.pushes[count], board.moved[count] = 4 * position + action, moved
                count += (moved != 0) & (is_repeat == 0)
            above = columns
    return count


@inline
def make_push(board: Bitboard, state: np.ndarray, push: int, moved: int) -> None:
    """Apply a push to `state` in place."""
    offset = offset_of(push & 3, board.width)
    state[AGENT] = (push >> 2) + offset
    while moved:
        state[lowest_bit(moved)] += offset
        moved &= moved - 1


@inline
def sort_kinds(board: Bitboard, state: np.ndarray) -> None:
    """Put interchangeable objects in order of position."""
    for index in range(2, len(state)):
        while index > board.kinds[index] and state[index - 1] > state[index]:
            state[index - 1], state[index] = state[index], state[index - 1]
            index -= 1
