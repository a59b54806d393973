"""Reaching one set of atoms with the learned heuristic."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core.budget import Budget
from ..learning.domains.domain import LOST
from ..search.batches import Space, batch_a_star, batch_beam
from .heuristic import Heuristic

_DECAY, _CAUTION = 0.8, 2.0


@dataclass(frozen=True)
class Searcher:
    """The searches from one start."""

    heuristic: Heuristic
    start: np.ndarray
    budget: Budget

    def a_star(
        self, goal: np.ndarray, batch: int, weight: float, iterations: int | None = None
    ) -> list[int] | None:
        return batch_a_star(self._space(goal), self.budget, batch, weight, iterations)

    def beam(self, goal: np.ndarray, width: int, depth: int) -> list[int] | None:
        return batch_beam(self._space(goal), self.budget, width, depth, _DECAY, _CAUTION)

    def is_at(self, goal: np.ndarray) -> bool:
        return bool(self.heuristic.domain.solved(self.start[None], goal[None])[0])

    def _space(self, goal: np.ndarray) -> Space:
        domain, goals = self.heuristic.domain, goal[None]

        def estimate(states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            distances, policies = self.heuristic.predict(states, goals, between=self.budget.check_resources)
            return np.where(distances < LOST, distances, np.inf), policies

        children, solved = partial(domain.children, goals=goals), partial(domain.solved, goals=goals)
        return Space(self.start, domain.actions, children, solved, estimate)
