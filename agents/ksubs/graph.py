"""The graph that a planner searches: subgoals and their paths, or for a baseline, single steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from gym_puzzles.core.puzzle import Puzzle

from ..core.budget import Budget
from ..core.result import Status, Stop
from .parts import Parts, Tally

T = TypeVar("T")


class Child(NamedTuple):
    state: Any
    actions: Sequence[Any]
    probability: float


@dataclass
class Graph:
    """Counts its size in `budget.nodes` as section 4.3 does. With no generator, it is the baselines'.

    Attributes:
        branching: C3.
        coverage: C4.
        path_steps: C2, which a path that fails is taken to have cost.
    """

    puzzle: Puzzle
    parts: Parts
    branching: int
    coverage: float
    path_steps: int
    budget: Budget
    tally: Tally
    seen: set[Any] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._see(self.puzzle.start)

    def children(self, state: Any, only_new: bool) -> Iterator[Child]:
        """Algorithms 5 and 6. Each child is counted as it is yielded, so a solution ends the count."""
        self.budget.check_resources()
        if self.parts.generator is None:
            return self._steps(state, only_new)
        return self._subgoals(state, only_new)

    def values(self, states: Sequence[Any]) -> Sequence[float]:
        assert self.parts.value
        return self.parts.value(self.puzzle, states) if states else []

    def _subgoals(self, state: Any, only_new: bool) -> Iterator[Child]:
        assert self.parts.generator and self.parts.low_level
        likeliest = dict(self._likeliest(self.parts.generator(self.puzzle, state)))
        subgoals = [subgoal for subgoal in likeliest if not (only_new and subgoal in self.seen)]
        paths = self.parts.low_level(self.puzzle, state, subgoals) if subgoals else []
        for subgoal, actions in zip(subgoals, paths, strict=True):
            if self.parts.paths_count:
                self._count(len(actions) - 1 if len(actions) else self.path_steps)
            self._see(subgoal)
            reached = state
            for length, action in enumerate(actions, 1):
                reached = self.puzzle.step(reached, action)
                self.tally.touched.add(reached)
                if length == len(actions) or self.puzzle.is_solved(reached):
                    yield Child(reached, actions[:length], likeliest[subgoal])
                    break

    def _steps(self, state: Any, only_new: bool) -> Iterator[Child]:
        """Algorithm 10."""
        assert self.parts.policy
        for action, probability in self._likeliest(self.parts.policy(self.puzzle, state)):
            child = self.puzzle.step(state, action)
            if child != state and not (only_new and child in self.seen):
                self._see(child)
                yield Child(child, [action], probability)

    def _likeliest(self, candidates: Sequence[tuple[T, float]]) -> Iterator[tuple[T, float]]:
        """Algorithm 3: the C3 likeliest, but no more once their probability is above C4."""
        total = 0.0
        for candidate in sorted(candidates, key=lambda candidate: -candidate[1])[: self.branching]:
            if self.coverage < 1 and total > self.coverage:
                return
            yield candidate
            total += candidate[1]

    def _see(self, state: Any) -> None:
        if state not in self.seen:
            self._count(1)
            self.seen.add(state)
            self.tally.touched.add(state)

    def _count(self, nodes: int) -> None:
        if self.budget.nodes + nodes > self.budget.node_limit:
            raise Stop(Status.NODE_LIMIT)
        self.budget.nodes += nodes
