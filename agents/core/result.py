"""How a search ends."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class Status(StrEnum):
    SOLVED = "solved"
    UNSOLVABLE = "unsolvable"  # a proof, never a guess
    TIMEOUT = "timeout"
    NODE_LIMIT = "node-limit"
    MEMORY_LIMIT = "memory-limit"
    GAVE_UP = "gave-up"  # cancelled, or an incomplete method ran out of ideas


class Stop(Exception):
    """Ends a search that has no plan. The budget raises it for the limits, and a solver for the rest."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = status


@dataclass(frozen=True)
class Result:
    """The outcome of one search.

    Attributes:
        actions: What to pass to `step`, in order. Empty unless solved.
        plan: The same in the puzzle's notation. None unless solved.
        nodes: The work done, in the unit that the solver's page gives: usually states expanded.
        seconds: Wall-clock time, without compiling and without building tables that are kept on disk.
        details: Whatever else the solver counts.
    """

    problem: str
    agent: str
    status: Status
    actions: list[Any]
    plan: str | None
    nodes: int
    seconds: float
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def solved(self) -> bool:
        return self.status is Status.SOLVED

    @property
    def length(self) -> int | None:
        """The number of actions, or None unless solved."""
        return len(self.actions) if self.solved else None

    def summary(self) -> dict[str, Any]:
        """The object that `solve --json` prints."""
        keys = ("problem", "agent", "status", "plan", "length", "nodes")
        return {key: getattr(self, key) for key in keys} | {"seconds": round(self.seconds, 6)}
