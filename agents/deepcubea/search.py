"""Reaching one set of atoms with the learned heuristic."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core.budget import Budget
from ..learning.domains.domain import LOST
from ..search.batches import Space, batch_a_star, batch_beam
from .defaults import SearchDefaults
from .heuristic import LearnedHeuristic


@dataclass(frozen=True)
class Searcher:
    """Runs A* or the beam from one start, towards any goal."""

    heuristic: LearnedHeuristic
    start: np.ndarray
    budget: Budget

    def a_star(self, goal: np.ndarray, settings: SearchDefaults, iterations: int | None) -> list[int] | None:
        return batch_a_star(
            self._space(goal), self.budget, settings.batch, settings.weight, iterations, settings.deferred
        )

    def beam(self, goal: np.ndarray, settings: SearchDefaults, width: int, depth: int) -> list[int] | None:
        return batch_beam(
            self._space(goal), self.budget, width, depth, settings.decay, settings.distance_weight
        )

    def is_at(self, goal: np.ndarray) -> bool:
        return bool(self.heuristic.domain.solved(self.start[None], goal[None])[0])

    def _space(self, goal: np.ndarray) -> Space:
        domain, goals = self.heuristic.domain, goal[None]

        def estimate(states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            distances, policies = self.heuristic.predict(states, goals, between=self.budget.check_resources)
            return np.where(distances < LOST, distances, np.inf), policies

        children, solved = partial(domain.children, goals=goals), partial(domain.solved, goals=goals)
        space = Space(self.start, domain.actions, children, solved, estimate)
        return _numbered(space) if self.start.dtype == object else space


def _numbered(space: Space) -> Space:
    """The searches hold numbers, so states that are Python objects are numbered as they are met."""
    numbers, states = {space.start[0]: 0}, [space.start[0]]

    def objects(rows: np.ndarray) -> np.ndarray:
        return np.fromiter(map(states.__getitem__, rows[:, 0].tolist()), object, len(rows))[:, None]

    def children(rows: np.ndarray) -> np.ndarray:
        found = []
        for child in space.children(objects(rows))[:, 0].tolist():
            found.append(numbers.setdefault(child, len(states)))
            if len(numbers) > len(states):
                states.append(child)
        return np.array(found, np.int32)[:, None]

    return Space(
        np.zeros(1, np.int32),
        space.actions,
        children,
        lambda rows: space.solved(objects(rows)),
        lambda rows: space.estimate(objects(rows)),
    )
