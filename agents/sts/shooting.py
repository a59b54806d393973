"""Random Shooting and Bandit Shooting: Algorithms 4 to 6."""

import numpy as np

from .graph import Asking
from .planner import Planner


class RandomShootingPlanner(Planner):
    """Algorithm 4. A path is its one action, and a rollout is its return."""

    policy_weight = 1e-2

    def begin(self) -> Asking[None]:
        self._edges = self.graph.edges(self.state)
        self._prior = self._noisy(
            (yield from self.graph.policy(self.state, self.settings.policy_temperature))
        )
        self._totals, self._visits = np.zeros((2, len(self._prior)))

    def select(self) -> tuple[int, int]:
        action = self._draw(self._prior)
        return action, self._edges.children[action]

    def expand(self, leaf: int) -> Asking[float]:
        graph, total, weight = self.graph, 0.0, 1.0
        for _ in range(self.settings.horizon):
            if graph.ended[leaf] or not graph.edges(leaf).children:
                break
            action = self._draw((yield from graph.policy(leaf, self.settings.policy_temperature)))
            total, weight = (
                total + weight * graph.edges(leaf).rewards[action],
                weight * self.settings.discount,
            )
            leaf = graph.edges(leaf).children[action]
        return total + weight * float(np.max((yield from graph.values([leaf]))))

    def update(self, path: int, rollout: float) -> None:
        self._totals[path] += self._edges.rewards[path] + self.settings.discount * rollout
        self._visits[path] += 1

    def choose_action(self) -> int:
        return self._best(np.where(self._visits > 0, self._qualities(), -np.inf))

    def statistics(self) -> tuple[np.ndarray, np.ndarray]:
        return self._totals, self._visits

    def policy_target(self, action: int) -> np.ndarray:
        return np.eye(len(self._visits))[action]

    def _qualities(self) -> np.ndarray:
        return self._totals / np.maximum(self._visits, 1)

    def _draw(self, probabilities: np.ndarray) -> int:
        return min(int(probabilities.cumsum().searchsorted(self.random.random())), len(probabilities) - 1)

    def _best(self, scores: np.ndarray) -> int:
        """Ties are broken at random, or a planner with no value function would never leave a corner."""
        best = np.flatnonzero(scores == scores.max())
        return int(best[int(self.random.random() * len(best))])


class BanditShootingPlanner(RandomShootingPlanner):
    """Algorithm 5, and with `noise` and `temperature`, Algorithm 6."""

    def select(self) -> tuple[int, int]:
        bonus = np.sqrt(self._visits.sum()) / (1 + self._visits)
        action = self._best(self._qualities() + self.settings.exploration * self._prior * bonus)
        return action, self._edges.children[action]

    def choose_action(self) -> int:
        return self._by_visits(self._visits) if self.settings.temperature else self._best(self._visits)

    def policy_target(self, action: int) -> np.ndarray:
        return Planner.policy_target(self, action)
