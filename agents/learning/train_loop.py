"""Gradient descent: the one training loop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor, nn

from gym_puzzles.core.settings import check_choice, check_int
from gym_puzzles.errors import PuzzleError

from .hardware import keep_freed_memory, mixed_precision
from .optimizers import OPTIMIZERS
from .run import Run

_WARM_UP, _COOL_DOWN, _FLOOR = 0.02, 0.6, 0.02  # shares of a stage, and of the rate
_TRANSFORMER_WARM_UP = 4000  # steps
_LARGEST_GRADIENT = 5.0
SCHEDULES = ("trapezoid", "constant", "transformer")


@dataclass(frozen=True, kw_only=True)
class TrainingSettings:
    """The settings that every preset has.

    Attributes:
        samples: The length of the run.
        batch: The samples in one gradient step.
        optimizer: `muon`, `adam` or `rmsprop`.
        learning_rate: The highest rate of the schedule.
        weight_decay: As in AdamW.
        schedule: `trapezoid` warms the rate up, holds it, and cools it down by the end of each stage.
            `transformer` is the warm-up and inverse square root of Vaswani et al.
    """

    samples: int
    batch: int
    optimizer: str = "muon"
    learning_rate: float = 3e-3
    weight_decay: float = 0.02
    schedule: str = "trapezoid"

    def __post_init__(self) -> None:
        check_int("batch", self.batch, 1)
        check_choice("optimizer", self.optimizer, OPTIMIZERS)
        check_choice("schedule", self.schedule, SCHEDULES)

    def make_optimizer(self, network: nn.Module) -> torch.optim.Optimizer:
        return OPTIMIZERS[self.optimizer](network, self.weight_decay)

    def rate(self, done: float, samples: int) -> float:
        """The learning rate when this share of a stage is done."""
        if self.schedule == "trapezoid":
            return self.learning_rate * min(1.0, _FLOOR + min(done / _WARM_UP, (1 - done) / _COOL_DOWN))
        steps = (1 + samples / self.batch) / _TRANSFORMER_WARM_UP
        return self.learning_rate * (min(steps, steps**-0.5) if self.schedule == "transformer" else 1.0)


class TrainingBatch(NamedTuple):
    """The losses of one batch, whose sum is minimised, and how many samples it adds to the run."""

    losses: dict[str, Tensor]
    samples: int


def train_loop(
    run: Run,
    settings: TrainingSettings,
    batches: Iterator[TrainingBatch],
    span: tuple[float, float] = (0, 1),
    pace: float = 1,
) -> bool:
    """Take a gradient step on each batch, for one stage of a run.

    Args:
        run: Holds the network and the optimizer, and counts the samples.
        settings: Gives the learning rate's schedule.
        batches: Computes each batch's losses when it is asked for.
        span: The shares of the run's progress at which the stage begins and ends.
        pace: Multiplies the learning rate.

    Returns:
        False if a resumed run was past this stage already.
    """
    device, (begin, end), stepped = next(run.network.parameters()).device, span, False
    keep_freed_memory()
    while (progress := run.progress) < end:
        with mixed_precision(device):
            losses, samples = next(batches)
        run.network.zero_grad()
        torch.stack(list(losses.values())).sum().backward()
        if not math.isfinite(nn.utils.clip_grad_norm_(run.network.parameters(), _LARGEST_GRADIENT)):
            raise PuzzleError("the training diverged: try a lower learning_rate")
        run.optimizer.param_groups[0]["lr"] = pace * settings.rate(
            (progress - begin) / (end - begin), run.samples
        )
        run.optimizer.step()
        run.log(**{name: loss.item() for name, loss in losses.items()})
        run.advance(samples)
        stepped = True
    return stepped
