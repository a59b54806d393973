"""COLLECT_EPISODE of Algorithm 2, and the replay buffer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..learning.environments import make_env
from ..learning.hardware import one_thread
from .graph import Asking, answer
from .models import Model, model_of
from .network import Network
from .planner import Planner
from .presets import Training


class Targets(NamedTuple):
    """What the network should give for some observations."""

    observations: np.ndarray
    values: np.ndarray
    policies: np.ndarray


class Episode(NamedTuple):
    targets: Targets
    reward: float
    solved: bool


@dataclass(frozen=True)
class SelfPlay:
    """Plays an episode for each of some seeds, side by side, so that they share their calls of the network.

    The episodes are played in the planner's own simulator.
    """

    planner: type[Planner]
    settings: Training
    env_id: str
    problems: Mapping[str, Any]
    network: Network

    def __call__(self, seeds: list[int]) -> list[Episode]:
        env = make_env(self.env_id, self.problems)
        model, planners = model_of(env), []
        for seed in seeds:
            start = model.current(env.reset(seed=seed)[0])
            planners.append(self.planner(self.settings, model, start, np.random.default_rng(seed)))
        reports_success = "is_success" in env.reset(seed=0)[1]
        with one_thread():
            episodes = answer(
                [self._play(p, model, reports_success) for p in planners], self.network.evaluate
            )
        env.close()
        return [episode for episode in episodes if episode is not None]

    def _play(self, planner: Planner, model: Model, reports_success: bool) -> Asking[Episode | None]:
        states: list[Any] = []
        graph, rewards, qualities, policies = planner.graph, [], [], []
        while len(states) < self.settings.steps and not graph.ended[planner.state]:
            action = yield from planner.plan()
            if action < 0:
                break
            totals, visits = planner.statistics()
            states.append(graph.states[planner.state])
            rewards.append(graph.edges(planner.state).rewards[action])
            qualities.append(totals / np.maximum(visits, 1))
            policies.append(planner.policy_target(action))
            planner.advance(action)
        if not states:
            return None
        values = qualities if self.settings.q_function else rewards_to_go(rewards, self.settings.discount)
        targets = Targets(model.observe(states), np.array(values, np.float32), np.array(policies, np.float32))
        # Where no success is reported, an episode that ends in a gain counts as one.
        solved = graph.ended[planner.state] and (reports_success or rewards[-1] > 0)
        return Episode(targets, float(sum(rewards)), bool(solved))


def rewards_to_go(rewards: list[float], discount: float) -> list[float]:
    returns = [0.0]
    for reward in reversed(rewards):
        returns.append(reward + discount * returns[-1])
    return returns[:0:-1]


class ReplayBuffer:
    """The newest positions of solved episodes, and of unsolved ones. A batch has as many of each (A.1)."""

    def __init__(self, size: int) -> None:
        self._size = max(1, size // 2)
        self._halves: dict[bool, Targets] = {}

    def add(self, episodes: list[Episode]) -> None:
        for solved in (False, True):
            parts = [self._halves[solved]] if solved in self._halves else []
            parts += [episode.targets for episode in episodes if episode.solved == solved]
            if parts:
                columns = zip(*parts, strict=True)
                self._halves[solved] = Targets(*(np.concatenate(column)[-self._size :] for column in columns))

    def batch(self, size: int, random: np.random.Generator) -> Targets:
        parts = []
        for half in self._halves.values():
            rows = random.integers(len(half.values), size=-(-size // len(self._halves)))
            parts.append([column[rows] for column in half])
        return Targets(*map(np.concatenate, zip(*parts, strict=True)))
