"""A batch of Sokoban positions, as the network is told of them."""

from typing import NamedTuple

import numpy as np

from gym_puzzles.sokoban.rules import BOX


class Boards(NamedTuple):
    """A batch of N positions. Their floor cells are numbered in reading order, through the whole batch.

    A push is *open* if the player can walk to it, and it leads to no dead spot and no freeze deadlock. The
    last four arrays are (N, the most open pushes of a position).

    Attributes:
        cells: (N, height, width): the grids of codes, with walls all round.
        numbers: (N, area): the number of each floor cell.
        steps: (N, area): the player's steps to each cell, or FAR.
        features: (floor cells, 4, FEATURES).
        beside: (floor cells, 4): the spot of the same side in the next cell that way. At a wall, it is this
            cell's opposite spot.
        spots: The spot of each open push, as `4 * cell + side` on its own board. A row is filled up with 0.
        walks: The steps before the push.
        first_actions: The first of those steps, or the push itself.
        waypoints: The cell that the walk has reached after `steps_ahead` steps, or its last.
    """

    cells: np.ndarray
    numbers: np.ndarray
    steps: np.ndarray
    features: np.ndarray
    beside: np.ndarray
    spots: np.ndarray
    walks: np.ndarray
    first_actions: np.ndarray
    waypoints: np.ndarray

    @property
    def strays(self) -> np.ndarray:
        """How many boxes of each position are off the targets."""
        return (self.cells == BOX).sum((1, 2))

    def select(self, kept: np.ndarray) -> "Boards":
        """The positions for which `kept` is true."""
        counts = np.diff(self.numbers[:, -1], prepend=-1)
        dropped, is_kept = np.cumsum(counts * ~kept), kept.repeat(counts)
        beside = (self.beside - 4 * dropped.repeat(counts)[:, None])[is_kept]
        numbers, pushes = self.numbers - dropped[:, None], (column[kept] for column in self[5:])
        return Boards(
            self.cells[kept], numbers[kept], self.steps[kept], self.features[is_kept], beside, *pushes
        )
