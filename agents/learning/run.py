"""The bookkeeping of a training run: its progress, its logs, and picking it up after a kill."""

import json
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, asdict, fields, replace
from pathlib import Path
from statistics import fmean
from typing import Any, Self, TypeVar

import numpy as np
import torch
from torch.utils.tensorboard import SummaryWriter

from gym_puzzles.core.settings import check_choice, check_int, check_names, check_number
from gym_puzzles.errors import FormatError, PuzzleError

from ..core.training import Request
from .checkpoint import Checkpoint

SAVE_SECONDS = 15.0
_LOG_SECONDS = 5.0

Settings = TypeVar("Settings")


def settings_for(request: Request, preset: Settings) -> Settings:
    """The settings of a new run, or of the one that this command left unfinished.

    That one keeps its own, as an upgrade may have changed the preset since.
    """
    settings, state_file = _with_options(preset, request.options), _beside(request, "resume")
    if not state_file.exists():
        return settings
    saved = Checkpoint.read(state_file).settings
    if saved.get("command", _command(request)) != _command(request):  # the first release did not record it
        return settings
    # A setting that the file lacks is newer than it, and its default is how things were before.
    kept = {field.name: saved.get(field.name, field.default) for field in fields(preset)}  # type: ignore[arg-type]
    kept = {name: value for name, value in kept.items() if value is not MISSING}
    try:
        return _with_options(preset, kept | dict(request.options))
    except PuzzleError:  # it is some other run, which `Run` will say
        return settings


def _command(request: Request) -> dict[str, Any]:
    return {"agent": request.agent, "options": dict(request.options)}


def _beside(request: Request, ending: str) -> Path:
    output = request.output
    return output.with_name(f"{output.name.removesuffix('.safetensors')}.{ending}")


def _with_options(preset: Settings, options: Mapping[str, Any]) -> Settings:
    """A preset, which is a dataclass, after the user's changes. Each must be of the kind that it replaces."""
    kinds = {field.name: field.type for field in fields(preset)}  # type: ignore[arg-type]
    check_names(options, kinds, "this preset")
    for name, value in options.items():
        if kinds[name] is bool:
            check_choice(name, value, (False, True))
        elif kinds[name] is int:
            check_int(name, value, 0)
        elif kinds[name] is float:
            check_number(name, value, 0)
    return replace(preset, **options)  # type: ignore[type-var]


class Run:
    """A context that keeps a run's state beside its output, and writes the output when it ends well.

    Arguments:
        agent, puzzle: What the checkpoint will say that it is for.
        settings: A dataclass, whose `samples` is the length of the run.
        network: What the checkpoint will hold.
        helpers: Other modules that a resumed run needs, such as a target network.
        facts: Whatever else is needed to build the network again.
    """

    def __init__(
        self,
        request: Request,
        agent: str,
        puzzle: str,
        settings: Any,
        network: torch.nn.Module,
        optimizer: torch.optim.Optimizer,
        helpers: Sequence[torch.nn.Module] = (),
        facts: Mapping[str, Any] | None = None,
    ) -> None:
        self.network, self.optimizer = network, optimizer
        self.samples, self._length = 0, check_int("samples", settings.samples, 1)
        self._request, self._modules = request, torch.nn.ModuleList([network, *helpers])
        recorded = {
            "preset": request.preset,
            "problems": request.problems,
            "command": _command(request),
            **asdict(settings),
            **(facts or {}),
        }
        self._blank = Checkpoint({}, agent, puzzle, json.loads(json.dumps(recorded)), request.seed, 0, 0.0)
        self._state_file = _beside(request, "resume")
        self._seconds_before = 0.0
        self._pending: dict[str, list[float]] = defaultdict(list)
        self._latest: dict[str, float] = {}

    def __enter__(self) -> Self:
        if self._state_file.exists():
            self._resume(Checkpoint.read(self._state_file))
        self._writer = SummaryWriter(
            self._request.logs or _beside(self._request, "logs"), purge_step=self.samples
        )
        self._began = self._saved = self._logged = time.monotonic()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: Any) -> None:
        self._write_logs()
        self._writer.close()
        if kind is None:
            self.keep(self._request.output)
            self._state_file.unlink(missing_ok=True)
        elif kind is KeyboardInterrupt:
            self._save_state()

    @property
    def seconds(self) -> float:
        return self._seconds_before + time.monotonic() - self._began

    @property
    def progress(self) -> float:
        """From 0 to 1: the share of the samples that is done, or of the time limit if that is more."""
        limit = self._request.time_limit
        return min(1.0, max(self.samples / self._length, self.seconds / limit if limit else 0.0))

    def random(self) -> np.random.Generator:
        """A generator for this point of the run, so that a resumed run does not see old data again."""
        return np.random.default_rng([self._request.seed, self.samples])

    def log(self, **figures: float) -> None:
        """Figures are averaged over a few seconds, for TensorBoard and the line of progress."""
        for name, value in figures.items():
            self._pending[name].append(value)

    def advance(self, samples: int) -> None:
        """Count a step of training that is complete."""
        self.samples += samples
        now = time.monotonic()
        if now >= self._logged + _LOG_SECONDS:
            self._write_logs()
        if now >= self._saved + SAVE_SECONDS:
            self._save_state()
        figures = "".join(f", {name} {value:.3g}" for name, value in self._latest.items())
        self._request.report(f"{self.progress:.1%}, {self.seconds:.0f} s, {self.samples:,} samples{figures}")

    def keep_stage(self, stage: str) -> None:
        """Write the weights at the end of a stage, as OUTPUT.STAGE.safetensors."""
        self.keep(_beside(self._request, f"{stage}.safetensors"))

    def keep(self, path: Path) -> None:
        """Write the weights. Half precision halves the file, and is finer than the training's own."""
        weights = {name: tensor.half() for name, tensor in self.network.state_dict().items()}
        if not all(tensor.isfinite().all() for tensor in weights.values()):
            self._state_file.unlink(missing_ok=True)
            raise PuzzleError("the training diverged: try a lower learning_rate")
        self._checkpoint(weights).write(path)

    def _checkpoint(self, tensors: Mapping[str, torch.Tensor]) -> Checkpoint:
        return replace(self._blank, tensors=tensors, samples=self.samples, seconds=round(self.seconds, 1))

    def _write_logs(self) -> None:
        self._logged = time.monotonic()
        for name, values in self._pending.items():
            self._latest[name] = fmean(values)
            self._writer.add_scalar(name, self._latest[name], self.samples)
        self._writer.add_scalar("seconds", self.seconds, self.samples)
        self._pending.clear()

    def _save_state(self) -> None:
        self._saved = time.monotonic()
        tensors = {f"module/{name}": tensor.clone() for name, tensor in self._modules.state_dict().items()}
        for place, moments in self.optimizer.state_dict()["state"].items():
            tensors |= {f"{place}/{name}": tensor for name, tensor in moments.items()}
        self._checkpoint(tensors).write(self._state_file)
        self._writer.flush()

    def _resume(self, saved: Checkpoint) -> None:
        blank = self._blank
        # A setting that the file lacks is newer than it.
        compared = saved.settings.keys() - {"command"}
        if (saved.agent, saved.puzzle, saved.seed) != (blank.agent, blank.puzzle, blank.seed) or any(
            saved.settings[name] != blank.settings.get(name) for name in compared
        ):
            cause = "it holds an unfinished run with other settings: finish that, delete it, or change -o"
            raise FormatError(saved.origin, None, cause)
        groups: dict[str, dict[str, torch.Tensor]] = defaultdict(dict)
        for key, tensor in saved.tensors.items():
            owner, _, name = key.partition("/")
            groups[owner][name] = tensor
        try:
            self._modules.load_state_dict(groups.pop("module"))
            moments = {int(place): tensors for place, tensors in groups.items()}
            self.optimizer.load_state_dict(self.optimizer.state_dict() | {"state": moments})
        except (RuntimeError, KeyError, ValueError):
            raise FormatError(saved.origin, None, "its weights do not fit its own settings") from None
        self.samples, self._seconds_before = saved.samples, saved.seconds
