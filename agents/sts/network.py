"""The value function, or Q-function, and the policy: one network with two heads (A.3)."""

import math
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from ..learning.networks import GridSummary, GridTower, Output, as_grids, convolution
from .graph import Estimates

AGENT = "sts"
_VALUE_SCALE = 4.0


class Network(nn.Module):
    """`settings` are a run's: see `presets.Training`. They also give `shape`, `highest` and `actions`."""

    def __init__(self, settings: dict[str, Any]) -> None:
        super().__init__()
        shape, channels, width = (settings[name] for name in ("shape", "channels", "width"))
        self.shape, self._actions, self._highest = tuple(shape), settings["actions"], settings["highest"]
        self._kind, self._border = settings["network"] if len(shape) == 3 else "dense", settings["border"]
        self._is_q, self.has_policy = (
            settings["q_function"],
            settings["policy"] or settings["pretraining"] > 0,
        )
        layers: list[nn.Module]
        if self._kind == "grid":
            layers = [GridTower(shape[0], channels, settings["blocks"]), GridSummary(channels, width)]
        elif self._kind == "paper":
            layers = [
                part
                for inputs in (shape[0], *[channels] * 4)
                for part in (convolution(inputs, channels), nn.ReLU())
            ]
            layers += [nn.Flatten(), nn.Linear(channels * shape[1] * shape[2], width), nn.ReLU()]
        else:
            layers = [
                nn.Flatten(),
                nn.Linear(math.prod(shape), width),
                nn.ReLU(),
                nn.Linear(width, width),
                nn.ReLU(),
            ]
        self.tower = nn.Sequential(*layers)
        self.output = Output(width, 2 * self._actions, zero=settings["zero_initialised"])

    def takes(self, shape: tuple[int, ...]) -> bool:
        """A `grid` network takes any size."""
        return shape == self.shape or (self._kind == "grid" and len(shape) == 3 and shape[0] == self.shape[0])

    def forward(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        """V, or a row of Q; and the policy's logits."""
        if self._kind == "grid":
            observations = as_grids(observations, self._border)
        values, logits = self.output(self.tower(observations / self._highest)).split(self._actions, 1)
        return _VALUE_SCALE * (values if self._is_q else values[:, 0]), logits

    def evaluate(self, observations: np.ndarray) -> Estimates:
        device = self.output.weight.device
        with torch.inference_mode(), torch.autocast(device.type, enabled=False):
            values, logits = self(torch.from_numpy(observations).to(device).float())
            policies = logits.softmax(1).double().cpu().numpy() + 1e-9 if self.has_policy else None
            return Estimates(values.double().cpu().numpy(), policies)
