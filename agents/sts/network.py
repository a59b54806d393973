"""The value function, or Q-function, and the policy: one network with two heads (section A.3)."""

import math
from contextlib import suppress
from functools import cached_property
from typing import Any

import gymnasium as gym
import numpy as np
import torch
from torch import Tensor, nn

from gym_puzzles.core.env import PuzzleEnv
from gym_puzzles.core.puzzle import Puzzle
from gym_puzzles.errors import FormatError, PuzzleError
from gym_puzzles.sokoban.environments import REWARDS

from ..learning.checkpoint import Checkpoint, find_weights
from ..learning.environments import make_env
from ..learning.hardware import one_thread
from ..learning.networks import GridSummary, GridTower, Output, as_grids, convolution
from ..learning.pushes.features import describe
from ..learning.pushes.network import PushNetwork
from .explored_graph import Predictions
from .puzzle_models import default_env

AGENT = "sts"
_VALUE_SCALE = 4.0


class ValuePolicyNetwork(nn.Module):
    """The network of a training run.

    Args:
        settings: The fields of `presets.SelfPlaySettings`, and three facts of the environment: the `shape`
            of an observation, the `highest` value in one, and the number of `actions`.
    """

    def __init__(self, settings: dict[str, Any]) -> None:
        super().__init__()
        shape, channels, width = (settings[name] for name in ("shape", "channels", "width"))
        self.shape, self._actions, self._highest = tuple(shape), settings["actions"], settings["highest"]
        self._kind, self._border = settings["network"] if len(shape) == 3 else "dense", settings["border"]
        self._is_q_function, self._discount = settings["q_function"], settings["discount"]
        self._has_policy = settings["policy"] or settings["pretraining"] > 0
        if self._kind == "pushes" and self._is_q_function:
            self._kind = "grid"
        self.judge = PushNetwork(channels, settings["blocks"], width) if self._kind == "pushes" else None
        if self.judge:
            return
        layers: list[nn.Module] = []
        if self._kind == "grid":
            layers += [GridTower(shape[0], channels, settings["blocks"]), GridSummary(channels, width)]
        elif self._kind == "paper":
            for inputs in (shape[0], *[channels] * 4):
                layers += [convolution(inputs, channels), nn.ReLU()]
            layers += [nn.Flatten(), nn.Linear(channels * shape[1] * shape[2], width), nn.ReLU()]
        else:
            layers += [nn.Flatten(), nn.Linear(math.prod(shape), width), nn.ReLU()]
            layers += [nn.Linear(width, width), nn.ReLU()]
        self.tower = nn.Sequential(*layers)
        self.output = Output(width, 2 * self._actions, zero=settings["zero_initialised"])

    def accepts(self, shape: tuple[int, ...]) -> bool:
        """Whether it takes observations of this shape. `grid` and `pushes` take any height and width."""
        is_flexible = self._kind in ("grid", "pushes")
        return shape == self.shape or (is_flexible and len(shape) == 3 and shape[0] == self.shape[0])

    def forward(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        """Values of shape (N,) or Q-values (N, actions), and the policy's logits (N, actions)."""
        if self.judge:
            boards = describe(observations.cpu().numpy().argmax(1))
            judged = self.judge.estimate(boards)
            strays = torch.from_numpy(boards.strays).to(observations.device)
            return _sokoban_return(judged.costs, strays, self._discount), judged.policies.log()
        if self._kind == "grid":
            observations = as_grids(observations, self._border)
        elif not self.shape:
            observations = observations[:, None]
        values, logits = self.output(self.tower(observations / self._highest)).split(self._actions, 1)
        return _VALUE_SCALE * (values if self._is_q_function else values[:, 0]), logits

    def predict(self, observations: np.ndarray) -> Predictions:
        device = next(self.parameters()).device
        with torch.inference_mode(), torch.autocast(device.type, enabled=False):
            values, logits = self(torch.from_numpy(observations).to(device).float())
            policies = logits.softmax(1).double().cpu().numpy() + 1e-9 if self._has_policy else None
            return Predictions(values.double().cpu().numpy(), policies)


def _sokoban_return(steps: Tensor, strays: Tensor, discount: float) -> Tensor:
    """The return of a solution of so many steps, if the stray boxes reach their targets halfway along it."""
    weights = steps if discount == 1 else (1 - discount**steps) / (1 - discount)
    boxes = REWARDS.gain * strays * discount ** (steps / 2)
    return REWARDS.step * weights + boxes + REWARDS.solved * discount ** (steps - 1).clamp(min=0)


class TrainedNetwork:
    """A network from a file of weights, or the shipped one if `weights` is None."""

    one_thread = staticmethod(one_thread)  # here, so that the solvers need not import torch

    def __init__(self, weights: Any) -> None:
        self._checkpoint = Checkpoint.read(find_weights(weights, AGENT, "sokoban"))
        self._checkpoint.require(AGENT)
        self._network = self._checkpoint.restore(ValuePolicyNetwork)
        self._env_settings = self._checkpoint.settings.get("problems", {})
        self.predict = self._network.predict

    def env_for(self, puzzle: Puzzle) -> gym.Env:
        """The environment of its training, or a larger one of the same kind if the puzzle needs that."""
        env: Any = self._training_env
        if not isinstance(env, PuzzleEnv) or env._task.encoding.family != puzzle.family:
            raise self._mismatch(puzzle.family or type(puzzle).__name__)
        with suppress(PuzzleError):
            env.reset(options={"puzzle": puzzle})
            return env
        kept = {name: value for name, value in self._env_settings.items() if name in ("obs_type", "rewards")}
        env = default_env(puzzle, **kept)
        self.check_env(env)
        return env

    def check_env(self, env: gym.Env) -> None:
        """Refuse an environment whose observations or actions are not those of the training."""
        space = env.observation_space
        shape = space.shape if isinstance(space, gym.spaces.Box) else (gym.spaces.flatdim(space),)
        if not self._network.accepts(shape):
            raise self._mismatch(f"observations of the shape {shape}")
        if getattr(env.action_space, "n", 0) != self._checkpoint.settings["actions"]:
            raise self._mismatch(f"the actions {env.action_space}")

    @cached_property
    def _training_env(self) -> gym.Env:
        return make_env(self._checkpoint.puzzle, self._env_settings).unwrapped

    def _mismatch(self, other: str) -> FormatError:
        trained = f"{self._checkpoint.puzzle} with observations of the shape {self._network.shape}"
        return FormatError(self._checkpoint.origin, None, f"these weights are for {trained}, not for {other}")
