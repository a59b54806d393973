"""Algorithm 1, the generic planner, and its settings."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gym_puzzles.core.settings import check_choice, check_int, check_number

from ..search.visits import draw_by_visits
from .graph import Asking, Graph
from .models import Model


@dataclass(frozen=True, kw_only=True)
class Planning:
    """The defaults are Sokoban's, from the paper's Table 3.

    Attributes:
        passes: C.
        horizon: H.
        discount: Gamma.
        exploration: c_puct, the weight of the policy as a prior. At 0 the choice is by Q alone.
        policy_temperature: Of the softmax of that policy.
        noise: c_noise, the weight of Dirichlet noise in the prior at the root.
        dirichlet: Its alpha.
        temperature: Tau. Above 0, the action is drawn by its visits.
        transpositions: Keep a tree's statistics by state, not by node.
        avoid_loops: Let no path of a tree visit a state twice.
        depth_limit: The most nodes that one pass through a tree visits.
    """

    passes: int = 10
    horizon: int = 5
    discount: float = 0.99
    exploration: float = 0.0
    policy_temperature: float = 1.0
    noise: float = 0.0
    dirichlet: float = 0.3
    temperature: float = 0.0
    transpositions: bool = True
    avoid_loops: bool = True
    depth_limit: int | None = None

    def __post_init__(self) -> None:
        check_int("passes", self.passes, 1)
        check_int("horizon", self.horizon, 1, 2**20)
        for name, low, high in (("discount", 0, 1), ("noise", 0, 1), ("exploration", 0, 1e6)):
            check_number(name, getattr(self, name), low, high)
        for name, least in (("policy_temperature", 0.05), ("dirichlet", 0.001), ("temperature", 0)):
            check_number(name, getattr(self, name), least, 1e6)
        for name in ("transpositions", "avoid_loops"):
            check_choice(name, getattr(self, name), (True, False))
        if self.depth_limit is not None:
            check_int("depth_limit", self.depth_limit, 1)


class Planner(ABC):
    """Plans one episode, an action at a time. Actions are places among a state's edges.

    Attributes:
        state: The number of the state that the episode is in.
        before_pass: Is called before each pass. It may raise, or end the passes by returning False.
    """

    policy_weight: ClassVar[float]  # in the loss, from A.1

    def __init__(
        self, settings: Planning, model: Model, start: Hashable, random: np.random.Generator
    ) -> None:
        self.settings, self.graph, self.random = settings, Graph(model), random
        self.state = self.graph.number(start)
        self.before_pass: Callable[[], bool] = lambda: True

    def plan(self) -> Asking[int]:
        """Algorithm 1."""
        yield from self.begin()
        for _ in range(self.settings.passes):
            if not self.before_pass():
                break
            path, leaf = self.select()
            rollout = yield from self.expand(leaf)
            self.update(path, rollout)
        return self.choose_action()

    def advance(self, action: int) -> None:
        """The episode has taken this action."""
        self.state = self.graph.edges(self.state).children[action]

    @abstractmethod
    def begin(self) -> Asking[None]:
        """Make the root ready."""

    @abstractmethod
    def select(self) -> tuple[Any, int]: ...

    @abstractmethod
    def expand(self, leaf: int) -> Asking[Any]: ...

    @abstractmethod
    def update(self, path: Any, rollout: Any) -> None: ...

    @abstractmethod
    def choose_action(self) -> int: ...

    @abstractmethod
    def statistics(self) -> tuple[np.ndarray, np.ndarray]:
        """W and N, for each action at the root."""

    def policy_target(self, action: int) -> np.ndarray:
        visits = self.statistics()[1]
        return visits / visits.sum()

    def _noisy(self, prior: np.ndarray) -> np.ndarray:
        noise = self.settings.noise
        if not noise:
            return prior
        return (1 - noise) * prior + noise * self.random.dirichlet([self.settings.dirichlet] * len(prior))

    def _by_visits(self, visits: np.ndarray) -> int:
        return draw_by_visits(visits, self.settings.temperature, self.random)
