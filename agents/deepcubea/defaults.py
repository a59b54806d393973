"""What the solver does differently for each family of puzzle."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gym_puzzles.core.puzzle import Puzzle
from gym_puzzles.cube.pieces import Completions
from gym_puzzles.cube.puzzle import Cube
from gym_puzzles.cube.rules import ANY
from gym_puzzles.custom.family import is_custom
from gym_puzzles.errors import PuzzleError
from gym_puzzles.tiles.puzzle import Tiles, complete, parity

from ..learning.domains.cube import CubeDomain
from ..learning.domains.custom import CustomDomain
from ..learning.domains.domain import Domain
from ..learning.domains.sokoban import SokobanDomain
from ..learning.domains.tiles import TilesDomain


def _whole_cube(puzzle: Cube, random: np.random.Generator) -> Cube:
    if ANY not in puzzle.goal:
        return puzzle
    completions = Completions(puzzle.goal)
    number = random.integers(min(completions.count, 2**63), size=1)
    return Cube(puzzle.start, tuple(completions.numbered(number)[0].tolist()))


def _whole_board(puzzle: Tiles, _: np.random.Generator) -> Tiles:
    if puzzle.wildcard not in puzzle.goal:
        return puzzle
    goal = complete(puzzle.goal, puzzle.width, parity(puzzle.start, puzzle.width))
    return puzzle if goal is None else Tiles(puzzle.start, puzzle.width, goal)


class SearchDefaults(NamedTuple):
    """One family's defaults for the solver's settings, and what else the search needs to know.

    Attributes:
        domain: Makes the domain of a puzzle.
        depth: The depth at which the first beam gives up.
        whole_goal: Gives the same problem, with one state that meets its goal in the goal's place.
        patience: If no method was asked for, the iterations after which A* gives way to the beam.
            A first try with a smaller batch never gets more.
        decay, distance_weight: How the beam scores a child, as `batch_beam` describes.
    """

    domain: Callable[[Any], Domain]
    method: str
    batch: int
    weight: float
    width: int
    depth: int
    whole_goal: Callable[[Any, np.random.Generator], Any] | None = None
    patience: int | None = None
    deferred: bool = False
    decay: float = 0.8
    distance_weight: float = 2.0


_DEFAULTS = {
    "cube": SearchDefaults(
        lambda _: CubeDomain(),
        "beam",
        batch=2**14,
        weight=0.6,
        width=2**13,
        depth=32,
        whole_goal=_whole_cube,
        patience=64,
        deferred=True,
        decay=0,
        distance_weight=1,
    ),
    "tiles": SearchDefaults(
        lambda p: TilesDomain(p.height, p.width),
        "a-star",
        batch=500,
        weight=0.8,
        width=2**10,
        depth=400,
        whole_goal=_whole_board,
        patience=300,
    ),
    "sokoban": SearchDefaults(
        lambda p: SokobanDomain(p.height, p.width, len(p.targets)),
        "a-star",
        batch=100,
        weight=0.8,
        width=2**8,
        depth=200,
    ),
}
_LARGE_TILES = _DEFAULTS["tiles"]._replace(batch=10_000, deferred=True)  # whose networks are less exact
_CUSTOM = SearchDefaults(CustomDomain, "a-star", batch=20, weight=0.5, width=2**8, depth=200)


def defaults_for(puzzle: Puzzle) -> SearchDefaults:
    if isinstance(puzzle, Tiles) and len(puzzle.start) > 16:
        return _LARGE_TILES
    if puzzle.family in _DEFAULTS or is_custom(puzzle.family):
        return _DEFAULTS.get(puzzle.family, _CUSTOM)
    kind = puzzle.family or f"{type(puzzle).__name__}, which is not registered"
    raise PuzzleError(
        f"deepcubea-g solves {', '.join(_DEFAULTS)} puzzles, and those from register_puzzle, "
        f"but {puzzle.name or 'this'} is {kind}"
    )
