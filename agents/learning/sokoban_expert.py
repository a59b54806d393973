"""Training positions with exact labels, for the networks that learn small Sokoban levels."""

import math
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gym_puzzles.common.grid import offset_of
from gym_puzzles.compiling.jit import copy, int64, kernel, subroutine
from gym_puzzles.core.rewards import Rewards, reward_for
from gym_puzzles.core.rng import below, new_rng, uniform
from gym_puzzles.errors import PuzzleError
from gym_puzzles.sokoban.analysis.distances import FAR, fill_walk_distances
from gym_puzzles.sokoban.environments import REWARDS
from gym_puzzles.sokoban.generator import Generator
from gym_puzzles.sokoban.observations import SokobanEncoding
from gym_puzzles.sokoban.rules import (
    WALL,
    WITH_BOX,
    WITH_PLAYER,
    can_move,
    has_box,
    move,
    shift_box,
)

from .sokoban_solution import (
    CELL_BITS,
    LOST,
    Solution,
    best_action,
    distance_of,
    new_solution,
    read_position,
    solve_whole,
)

_DETOUR_CHANCE, _LONGEST_DETOUR, _STRAIGHT_CHANCE, _STOP_WHEN_LOST = 0.4, 12, 0.4, 0.5
_OTHER_START_CHANCE = 0.3  # of following the solution from a random solvable position
_WRONG_PUSH_CHANCE, _MOST_WRONG_PUSHES = 0.6, 4
_LONG_SOLUTION = 64
# More rows and columns, more boxes, and the share of the levels.
_MIXTURE = ((0, 0, 0.6), (-2, 0, 0.15), (-1, 1, 0.1), (3, -1, 0.1), (-2, -2, 0.05))


class Positions(NamedTuple):
    """Positions on and near shortest solutions, with a row for each.

    Attributes:
        cells: The `cells` observations, (positions, height, width).
        distances: The fewest steps to the goal, or LOST.
        actions: The first of the best actions, or NO_ACTION.
        ahead: Like `cells`, some steps further along the solution.
        returns: The discounted reward of following the solution to its end.
        after_pushes: (positions, height, width, 4): the distance after a push of the box on a cell, by a
            player on that side of it. It means nothing where there is no such push.
        planned: Like `after_pushes`: whether the solution makes that push.
    """

    cells: np.ndarray
    distances: np.ndarray
    actions: np.ndarray
    ahead: np.ndarray
    returns: np.ndarray
    after_pushes: np.ndarray
    planned: np.ndarray


@dataclass(frozen=True)
class Expert:
    """Called with a seed, it returns up to `levels * each` labelled positions in random order.

    Attributes:
        generator: Makes the levels.
        levels: How many levels to solve.
        each: How many positions to draw from a level with a long solution. A short one gives fewer.
        steps_ahead: How many steps of the solution lie between `Positions.cells` and `Positions.ahead`.
        discount: The discount of `Positions.returns`.
    """

    generator: Generator
    levels: int = 128
    each: int = 96
    steps_ahead: int = 0
    discount: float = 1.0

    def __call__(self, seed: int) -> Positions:
        random, (height, width) = np.random.default_rng(seed), self.generator.shape
        area, count = height * width, self.levels * self.each
        levels = self.generator.cells(
            random.integers(2**63, size=self.levels), SokobanEncoding(height, width)
        )
        cells, ahead = np.zeros((2, count, area), np.uint8)
        distances, actions = np.zeros((2, count), np.int64)
        after_pushes, planned = np.zeros((2, count, 4 * area), np.uint8)
        found = Positions(cells, distances, actions, ahead, np.zeros(count), after_pushes, planned)
        sampling = _Sampling(
            new_rng(int(random.integers(2**63))), self.each, self.steps_ahead, self.discount, REWARDS
        )
        count = _collect(
            new_solution(width, area, self.generator.boxes), sampling, levels.reshape(-1, area), found
        )
        if not count:
            raise PuzzleError("these levels are too large to solve whole: use a smaller size, or fewer boxes")
        found = found._replace(
            cells=cells.reshape(-1, height, width),
            ahead=ahead.reshape(-1, height, width),
            after_pushes=after_pushes.reshape(-1, height, width, 4),
            planned=planned.reshape(-1, height, width, 4),
        )
        order = random.permutation(count)
        return Positions(*(column[order] for column in found))


@dataclass(frozen=True)
class MixedExpert(Expert):
    """It mixes the generator's levels with others of more or fewer cells and boxes, padded with walls."""

    each: int = 160

    def __call__(self, seed: int) -> Positions:
        random = np.random.default_rng(seed)
        parts: list[Positions] = []
        for more_cells, more_boxes, share in _MIXTURE:
            height, width = (side + more_cells for side in self.generator.shape)
            # The generator's own levels are required. The others are left out if they cannot be had.
            with suppress(PuzzleError) if parts else nullcontext():
                generator = Generator((height, width), self.generator.boxes + more_boxes)
                part = replace(self, generator=generator, levels=math.ceil(share * self.levels))
                parts.append(Expert.__call__(part, int(random.integers(2**63))))
        columns = [_stack_padded(arrays) for arrays in zip(*parts, strict=True)]
        order = random.permutation(len(columns[0]))
        return Positions(*(column[order] for column in columns))


def _stack_padded(arrays: Sequence[np.ndarray]) -> np.ndarray:
    shape = np.max([array.shape[1:] for array in arrays], 0)
    padding: Any = ([(0, 0), *((0, more) for more in shape - array.shape[1:])] for array in arrays)
    return np.concatenate([np.pad(array, more) for array, more in zip(arrays, padding, strict=True)])


class _Sampling(NamedTuple):
    rng: np.ndarray
    each: int
    steps_ahead: int
    discount: float
    rewards: Rewards


@subroutine
def _follow(
    solution: Solution, sampling: _Sampling, cells: np.ndarray, steps: int, pushed: np.ndarray
) -> float:
    """Take up to `steps` of the solution, mark their pushes if there is room, and return their reward."""
    player, total, weight = read_position(solution, cells), 0.0, 1.0
    left = distance_of(solution, player)
    for _ in range(0 if left == LOST else min(steps, left)):
        action = best_action(solution, cells, player)
        offset = offset_of(action, solution.width)
        if len(pushed) and has_box(cells[player + offset]):
            pushed[4 * (player + offset) + (action ^ 2)] = True
        gained, player, left = move(cells, player, offset), player + offset, left - 1
        shift_box(solution.state, player, player + offset)
        total, weight = (
            total + weight * reward_for(sampling.rewards, gained, left == 0),
            weight * sampling.discount,
        )
    return total


@subroutine
def _walk_randomly(solution: Solution, rng: np.ndarray, cells: np.ndarray) -> None:
    player, action = read_position(solution, cells), below(rng, 4)
    for _ in range(1 + below(rng, _LONGEST_DETOUR)):
        action = action if uniform(rng) < _STRAIGHT_CHANCE else below(rng, 4)
        offset = offset_of(action, solution.width)
        if can_move(cells, player, offset):
            move(cells, player, offset)
            player += offset
            shift_box(solution.state, player, player + offset)
            if distance_of(solution, player) == LOST and uniform(rng) < _STOP_WHEN_LOST:
                return


@subroutine
def _push_randomly(solution: Solution, rng: np.ndarray, cells: np.ndarray) -> None:
    """Walk to a box and push it, but not to a dead square: these are the mistakes that a search makes."""
    queue, steps = solution.walks[0], solution.walks[1]
    for _ in range(1 + below(rng, _MOST_WRONG_PUSHES)):
        player, choices, stand, toward = read_position(solution, cells), 0, 0, 0
        if distance_of(solution, player) == LOST and uniform(rng) < _STOP_WHEN_LOST:
            return
        fill_walk_distances(cells, solution.width, player, queue, steps)
        for box in solution.state[1:]:
            for action in range(4):
                offset = offset_of(action, solution.width)
                to = box + offset
                if steps[box - offset] != FAR and solution.is_live[to] and not has_box(cells[to]):
                    choices += 1
                    if below(rng, choices) == 0:
                        stand, toward = box - offset, offset
        if choices:
            cells[player] -= WITH_PLAYER
            cells[stand] += WITH_PLAYER
            move(cells, stand, toward)


@subroutine
def _label_pushes(solution: Solution, cells: np.ndarray, distances: np.ndarray) -> None:
    for box in range(len(cells)):
        for side in range(4 * has_box(cells[box])):
            to = box - offset_of(side, solution.width)
            if cells[to] != WALL and not has_box(cells[to]):
                shift_box(solution.state, box, to)
                distances[4 * box + side] = distance_of(solution, box)
                shift_box(solution.state, to, box)


@subroutine
def _draw_position(
    solution: Solution, sampling: _Sampling, level: np.ndarray, solvable: int, cells: np.ndarray
) -> None:
    """A position on the solution from the level's start or from elsewhere, and perhaps a few steps off it."""
    copy(level, cells)
    if uniform(sampling.rng) < _OTHER_START_CHANCE:
        arrangement, player = divmod(int64(solution.queue[below(sampling.rng, solvable)]), 1 << CELL_BITS)
        copy(solution.ground, cells)
        cells[player] += WITH_PLAYER
        for box in solution.boxes.states[arrangement, 1:]:
            cells[box] += WITH_BOX
    length = distance_of(solution, read_position(solution, cells))
    steps = min(below(sampling.rng, length), below(sampling.rng, length))  # the beginning is the hard part
    _follow(solution, sampling, cells, steps, cells[:0])
    if uniform(sampling.rng) < _WRONG_PUSH_CHANCE:
        _push_randomly(solution, sampling.rng, cells)
    if uniform(sampling.rng) < _DETOUR_CHANCE:
        _walk_randomly(solution, sampling.rng, cells)


@kernel
def _collect(solution: Solution, sampling: _Sampling, levels: np.ndarray, found: Positions) -> int:
    count = 0
    for index in range(len(levels)):
        solvable = solve_whole(solution, levels[index])
        if not solvable:
            continue
        length = min(distance_of(solution, read_position(solution, levels[index])), _LONG_SOLUTION)
        for _ in range(-(-sampling.each * length // _LONG_SOLUTION)):
            cells = found.cells[count]
            _draw_position(solution, sampling, levels[index], solvable, cells)
            player = read_position(solution, cells)
            found.distances[count] = distance_of(solution, player)
            found.actions[count] = best_action(solution, cells, player)
            _label_pushes(solution, cells, found.after_pushes[count])
            copy(cells, found.ahead[count])
            _follow(solution, sampling, found.ahead[count], sampling.steps_ahead, cells[:0])
            copy(cells, solution.cells)
            found.returns[count] = _follow(
                solution, sampling, solution.cells, int64(LOST), found.planned[count]
            )
            count += found.distances[count] > 0
    return count
