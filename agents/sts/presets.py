"""The presets of `gym-puzzles train` for `sts`, `mcts` and the two shooting planners."""

from dataclasses import dataclass, replace

from gym_puzzles.core.settings import check_choice, check_int, check_number

from ..learning.train_loop import TrainingSettings
from .planners import PlannerSettings


@dataclass(frozen=True, kw_only=True)
class SelfPlaySettings(TrainingSettings, PlannerSettings):
    """One preset. `samples` counts the positions learned from, and the planner's settings are for self-play.

    Attributes:
        network: `grid` for residual convolutions and pooling, `paper` for the five convolutions of section
            A.3, or `dense` for two layers. An observation that is not a stack of planes always gets `dense`.
            `pushes` is for Sokoban's planes, and judges each push. A Q-function gets `grid` in its place.
        channels: The channels of each convolution.
        blocks: The residual blocks of a `grid` or `pushes` network.
        width: The size of each dense layer.
        border: How many cells a `grid` network leaves off each side, as they never change.
        q_function: Whether to learn Q from the tree's action values, in place of V from the rewards to go.
        policy: Whether to learn a policy too.
        zero_initialised: Whether the last layer starts at 0 (section A.8.2).
        episodes: How many episodes are played in each round.
        steps: The longest episode.
        updates: The gradient steps after each round.
        buffer: How many positions are kept, half from solved episodes and half from the others.
        pretraining: For generated Sokoban, the share of the run that learns from exact labels first.
    """

    network: str = "grid"
    channels: int = 32
    blocks: int = 2
    width: int = 128
    border: int = 0
    q_function: bool = False
    policy: bool = False
    zero_initialised: bool = True
    episodes: int = 64
    steps: int = 50
    updates: int = 30
    buffer: int = 30_000
    pretraining: float = 0.0

    def __post_init__(self) -> None:
        TrainingSettings.__post_init__(self)
        PlannerSettings.__post_init__(self)
        check_choice("network", self.network, ("grid", "paper", "dense", "pushes"))
        check_int("border", self.border, 0, 1)
        check_number("pretraining", self.pretraining, 0, 1)
        for name in ("channels", "width", "episodes", "steps", "updates", "buffer"):
            check_int(name, getattr(self, name), 1)


_SELF_PLAY = SelfPlaySettings(samples=200_000, batch=128, learning_rate=2e-3)
_SHIPPED = SelfPlaySettings(
    samples=2_000_000,
    batch=256,
    learning_rate=7e-3,
    network="pushes",
    channels=16,
    blocks=3,
    border=1,
    pretraining=1.0,
)
_PAPER = SelfPlaySettings(
    samples=10**9,
    batch=32,
    optimizer="rmsprop",
    learning_rate=2.5e-4,
    weight_decay=2e-6,  # the gradient of the l2 term
    schedule="constant",
    network="paper",
    channels=64,
    zero_initialised=False,
    episodes=30,
    steps=200,
    updates=1000,
)
_SHOOTING = {"passes": 48, "horizon": 5, "policy": True, "policy_temperature": 2.0}
_PLANNERS: dict[str, dict] = {
    "sts": {"passes": 10, "horizon": 5},
    "mcts": {"passes": 50, "horizon": 1},
    "random-shooting": _SHOOTING,
    "bandit-shooting": _SHOOTING | {"exploration": 10.0},
}


def preset(name: str, agent: str, is_default_env: bool) -> SelfPlaySettings:
    """On the default environment, `cpu` makes the shipped weights. On any other it plays from nothing."""
    if name == "smoke":
        small = replace(
            _SELF_PLAY, samples=512, batch=32, channels=8, blocks=1, episodes=4, steps=10, updates=8
        )
        return replace(replace(small, **_PLANNERS[agent]), passes=4)
    chosen = _PAPER if name == "paper" else _SHIPPED if is_default_env and agent == "sts" else _SELF_PLAY
    return replace(chosen, **_PLANNERS[agent])
