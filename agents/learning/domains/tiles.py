"""Sliding tiles, relative to a goal: for each goal cell, where its tile is; and where the blank is."""

from typing import NamedTuple

import numpy as np

from gym_puzzles.common.arrangements import randomize
from gym_puzzles.common.grid import DOWN, LEFT, RIGHT, UP
from gym_puzzles.core.rng import below, uniform
from gym_puzzles.tiles.puzzle import Tiles
from gym_puzzles.tiles.rules import BLANK, TileRules, destination, find_blank, swap

from .domain import NO_MOVE, Domain, describe, draw_pair, meets, move
from .symmetries import Symmetries

_ANYWHERE = -1


class _Rules(NamedTuple):
    board: TileRules
    distances: np.ndarray  # between two cells


class TilesDomain(Domain):
    """A goal gives each tile's cell, or _ANYWHERE. The bound is the Manhattan distance."""

    actions = 4

    def __init__(self, height: int, width: int) -> None:
        area = height * width
        places = np.indices((height, width)).reshape(2, area)
        distances = np.abs(places[:, :, None] - places[:, None]).sum(axis=0)
        self.name, self.shape = f"tiles {height}x{width}", ((area + 2) * area,)
        self.rules = _Rules(TileRules.of(height, width), distances.astype(np.uint8))
        self.blank_state = np.arange(area, dtype=np.uint8)
        self.blank_goal = np.full(area, _ANYWHERE, np.int8)

    def goal_of(self, puzzle: Tiles) -> np.ndarray:
        goal = self.blank_goal.copy()
        for cell, tile in enumerate(puzzle.goal):
            if tile != puzzle.wildcard:
                goal[tile] = cell
        return goal

    def symmetries(self) -> Symmetries:
        area = len(self.blank_state)
        cells = np.arange(area).reshape(-1, self.rules.board.width)
        images = [(cells, np.arange(self.actions))]
        images += [(grid[::-1], actions[[DOWN, RIGHT, UP, LEFT]]) for grid, actions in images]
        images += [(grid[:, ::-1], actions[[UP, LEFT, DOWN, RIGHT]]) for grid, actions in images]
        if cells.shape == cells.T.shape:
            images += [(grid.T, actions[[LEFT, DOWN, RIGHT, UP]]) for grid, actions in images]
        features = [
            np.add.outer(area * np.append(grid, (area, area + 1)), grid).ravel() for grid, _ in images
        ]
        return Symmetries(np.array(features), np.array([actions for _, actions in images]))


@move.register(_Rules)
def _move(rules: _Rules, state: np.ndarray, goal: np.ndarray, action: int) -> None:
    blank = find_blank(state, len(state))
    swap(state, blank, destination(rules.board, blank, action))


@meets.register(_Rules)
def _meets(rules: _Rules, state: np.ndarray, goal: np.ndarray) -> bool:
    cell = 0
    while cell < len(state) and goal[state[cell]] in (cell, _ANYWHERE):
        cell += 1
    return cell == len(state)


@describe.register(_Rules)
def _describe(rules: _Rules, state: np.ndarray, goal: np.ndarray, features: np.ndarray) -> float:
    area, bound = len(state), 0
    for cell in range(area):
        home = goal[state[cell]]
        if state[cell] == BLANK:
            features[area * area + cell] = 1
            if home != _ANYWHERE:
                features[(area + 1) * area + home] = 1
        elif home != _ANYWHERE:
            features[home * area + cell] = 1
            bound += rules.distances[home, cell]
    return float(bound)


@draw_pair.register(_Rules)
def _draw_pair(
    rules: _Rules, rng: np.ndarray, state: np.ndarray, goal: np.ndarray, steps: int, kept: float
) -> int:
    """Moves can be undone, so the walk may as well go from the goal to the state."""
    randomize(rules.board, rng, state)
    for cell in range(len(state)):
        goal[state[cell]] = cell if uniform(rng) < kept else _ANYWHERE
    blank, back = find_blank(state, len(state)), NO_MOVE
    while steps > 0:
        action = below(rng, 4)
        ahead = destination(rules.board, blank, action)
        if action != back and ahead != blank:
            swap(state, blank, ahead)
            blank, back, steps = ahead, action ^ 2, steps - 1
    return back
