"""What a family supplies so that a heuristic can be learned for any of its goals."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gym_puzzles.compiling.jit import Interface, copy, kernel
from gym_puzzles.core.rng import new_rng
from gym_puzzles.errors import PuzzleError

from .symmetries import Symmetries

LOST = 10_000.0  # the bound of a state that provably cannot reach the goal
NO_MOVE = -1


@Interface
def move(rules: Any, state: np.ndarray, goal: np.ndarray, action: int) -> None:
    """Change `state` in place. A blocked action changes nothing."""


@Interface
def meets(rules: Any, state: np.ndarray, goal: np.ndarray) -> bool:
    raise NotImplementedError


@Interface
def describe(rules: Any, state: np.ndarray, goal: np.ndarray, features: np.ndarray) -> float:
    """Fill in the network's input, which is flat and all zero. Return a lower bound on the distance."""
    raise NotImplementedError


@Interface
def draw_pair(
    rules: Any, rng: np.ndarray, state: np.ndarray, goal: np.ndarray, steps: int, kept: float
) -> int:
    """Write a state and a goal that a random walk of `steps` joins. Each atom stays with the chance `kept`.

    Return the walk's first action from the state, or NO_MOVE.
    """
    raise NotImplementedError


class Pairs(NamedTuple):
    """Training problems, one a row."""

    states: np.ndarray
    goals: np.ndarray
    steps: np.ndarray  # of the walk between the two
    actions: np.ndarray  # its first, or NO_MOVE


class Domain(ABC):
    """Batches of states and goals of one family and size.

    A goal is a row of numbers that only the domain reads. Where a method takes both, there is one goal
    for all the states, or one for each equal run of them.

    Attributes:
        name: What a checkpoint must be for.
        rules: The NamedTuple that implements this module's interfaces.
        shape: Of the features of one state.
        facts: What a checkpoint must record so that `with_facts` gives these features again.
    """

    name: str
    rules: Any
    actions: int
    shape: tuple[int, ...]
    blank_state: np.ndarray
    blank_goal: np.ndarray
    facts: Mapping[str, Any] = {}

    @abstractmethod
    def goal_of(self, puzzle: Any) -> np.ndarray:
        """The puzzle's own goal."""

    def symmetries(self) -> Symmetries:
        raise PuzzleError(f"symmetric is for the cube and the tiles, not for {self.name}")

    def for_training(self, random: np.random.Generator) -> "Domain":
        """The domain with whatever more `pairs` needs."""
        return self

    def with_facts(self, facts: Mapping[str, Any]) -> "Domain":
        """The domain as it was when a checkpoint with these settings was trained."""
        return self

    def starts(self, count: int, random: np.random.Generator) -> Pairs:
        """Up to `count` real problems, at unknown distances, if walks from the goal may not reach them."""
        return self.pairs(np.zeros(0, np.int64), np.zeros(0), np.random.default_rng(0))

    def start_of(self, puzzle: Any) -> np.ndarray:
        return self.rows_of(puzzle, [puzzle.start])[0]

    def rows_of(self, puzzle: Any, states: Sequence[Any]) -> np.ndarray:
        """A puzzle's states as a batch. They are checked, as kernels trust them."""
        return puzzle._checked_copy(states).astype(self.blank_state.dtype)

    def children(self, states: np.ndarray, goals: np.ndarray) -> np.ndarray:
        """(states * actions, state length): each state after each action."""
        children = np.empty((len(states) * self.actions, states.shape[1]), states.dtype)
        _expand(self.rules, states, goals, children)
        return children

    def solved(self, states: np.ndarray, goals: np.ndarray) -> np.ndarray:
        solved = np.empty(len(states), np.bool_)
        _test(self.rules, states, goals, solved)
        return solved

    def features(
        self, states: np.ndarray, goals: np.ndarray, rows: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The network's input for these rows of `states`, and lower bounds on their distances."""
        rows = np.arange(len(states)) if rows is None else rows
        features, bounds = np.zeros((len(rows), *self.shape), np.float32), np.empty(len(rows), np.float32)
        _describe(self.rules, states, goals, rows, features.reshape(len(rows), np.prod(self.shape)), bounds)
        return features, bounds

    def pairs(self, steps: np.ndarray, kept: np.ndarray, random: np.random.Generator) -> Pairs:
        """A pair for each length of walk, and chance to keep an atom of the goal."""
        states, goals = (np.tile(blank, (len(steps), 1)) for blank in (self.blank_state, self.blank_goal))
        pairs = Pairs(states, goals, steps, np.empty(len(steps), np.int64))
        _draw(self.rules, new_rng(int(random.integers(2**63))), pairs, kept)
        return pairs


@kernel
def _expand(rules: Any, states: np.ndarray, goals: np.ndarray, children: np.ndarray) -> None:
    actions, run = len(children) // max(len(states), 1), len(states) // max(len(goals), 1)
    for row in range(len(states)):
        for action in range(actions):
            child = children[row * actions + action]
            copy(states[row], child)
            move(rules, child, goals[row // run], action)


@kernel
def _test(rules: Any, states: np.ndarray, goals: np.ndarray, solved: np.ndarray) -> None:
    run = len(states) // max(len(goals), 1)
    for row in range(len(states)):
        solved[row] = meets(rules, states[row], goals[row // run])


@kernel
def _describe(
    rules: Any,
    states: np.ndarray,
    goals: np.ndarray,
    rows: np.ndarray,
    features: np.ndarray,
    bounds: np.ndarray,
) -> None:
    run = len(states) // max(len(goals), 1)
    for index, row in enumerate(rows):
        bounds[index] = describe(rules, states[row], goals[row // run], features[index])


@kernel
def _draw(rules: Any, rng: np.ndarray, pairs: Pairs, kept: np.ndarray) -> None:
    for row in range(len(kept)):
        state, goal = pairs.states[row], pairs.goals[row]
        pairs.actions[row] = draw_pair(rules, rng, state, goal, pairs.steps[row], kept[row])
