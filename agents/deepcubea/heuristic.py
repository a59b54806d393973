"""The network, and the heuristic that it gives on a domain."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from ..learning.domains.domain import LOST, Domain
from ..learning.hardware import keep_freed_memory, mixed_precision
from ..learning.networks import GridSummary, GridTower, Output
from ..learning.symmetric_networks import dense_layers

AGENT = "deepcubea-g"
_DISTANCE_SCALE = 4.0
_CHUNK_FEATURES = 2**19  # of a batch's input, so that each layer's output stays in the cache


class HeuristicNetwork(nn.Module):
    """From features to the distance beyond the domain's lower bound, and a logit for each action."""

    def __init__(self, domain: Domain, settings: dict[str, Any]) -> None:
        super().__init__()
        first, width, blocks = (settings[name] for name in ("first_width", "width", "blocks"))
        symmetric = bool(settings.get("symmetric"))
        if len(domain.shape) == 1 or symmetric:
            self.tower, self.output = dense_layers(domain, first, width, blocks, symmetric)
        else:
            self.tower = nn.Sequential(GridTower(domain.shape[-1], first, blocks), GridSummary(first, width))
            self.output = Output(width, 1 + domain.actions)

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        output = self.output(self.tower(features))
        return _DISTANCE_SCALE * output[:, 0], output[:, 1:]


class LearnedHeuristic:
    """h(s, G), on batches."""

    def __init__(self, domain: Domain, network: HeuristicNetwork) -> None:
        self.domain, self.network = domain, network
        self.device = next(network.parameters()).device
        self.chunk = max(1, _CHUNK_FEATURES // int(np.prod(domain.shape)))
        if self.device.type != "cpu":
            self.chunk *= 64
        keep_freed_memory()

    def predict(
        self,
        states: np.ndarray,
        goals: np.ndarray,
        rows: np.ndarray | None = None,
        between: Callable[[], None] = lambda: None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The distance of these rows, which is LOST where there is no way, and their log-policies.

        `between` is called before each chunk, and may raise.
        """
        rows = np.arange(len(states)) if rows is None else rows
        distances = np.empty(len(rows), np.float32)
        policies = np.zeros((len(rows), self.domain.actions), np.float32)
        with torch.no_grad(), mixed_precision(self.device):
            for begin in range(0, len(rows), self.chunk):
                between()
                features, bounds = self.domain.features(states, goals, rows[begin : begin + self.chunk])
                distances[begin : begin + len(bounds)] = bounds
                alive = np.flatnonzero(bounds < LOST)
                if len(alive):
                    features = features if len(alive) == len(bounds) else features[alive]
                    beyond, logits = self.network(torch.from_numpy(features).to(self.device))
                    distances[begin + alive] += beyond.clamp(min=0).cpu().numpy()
                    policies[begin + alive] = logits.log_softmax(1).cpu().numpy()
        return distances, policies

    def look_ahead(
        self, states: np.ndarray, goals: np.ndarray, likeliest: int = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each state's children, and their distances: 0 at the goal, and LOST for a blocked action.

        With `likeliest`, only that many children are estimated, by the policy's choice. The others are LOST.
        """
        children = self.domain.children(states, goals)
        by_action = children.reshape(len(states), self.domain.actions, -1)
        skipped, solved = (by_action == states[:, None]).all(axis=2), self.domain.solved(children, goals)
        if likeliest:
            ranked = np.argsort(np.where(skipped, np.inf, -self.predict(states, goals)[1]), axis=1)
            np.put_along_axis(skipped, ranked[:, likeliest:], True, axis=1)
        distances, rows = (
            np.where(solved, 0, LOST).astype(np.float32),
            np.flatnonzero(~skipped.ravel() & ~solved),
        )
        distances[rows] = np.maximum(self.predict(children, goals, rows)[0], 1)
        return by_action, distances.reshape(len(states), -1)
