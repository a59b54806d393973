"""Several threads on one problem. Kernels release the GIL, so they run at the same time."""

import copy
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from gym_puzzles.compiling.compile_time import compiling
from gym_puzzles.core.settings import check_int

from .budget import Budget
from .result import Status, Stop

T = TypeVar("T")
MAX_THREADS = 256
_POLL_SECONDS = 0.02
_SHARED_OUT = (Status.TIMEOUT, Status.NODE_LIMIT)  # each thread meets these by itself


def check_threads(threads: int) -> None:
    check_int("threads", threads, 1, MAX_THREADS)


def race(budget: Budget, searches: Sequence[Callable[[Budget], T | None]]) -> T | None:
    """Run each search in a thread of its own, until one returns something other than None.

    The searches share the limits on time and memory, and divide the nodes evenly. `cancelled` and `progress`
    are still called from the caller's thread. No thread outlives the call, even after Ctrl-C.

    Returns:
        That result, or None if all the searches return None.

    Raises:
        Stop: If any search raises it and none has a result. A proof that there is no plan comes first.
    """
    if len(searches) == 1:
        return searches[0](budget)
    team = _Team(budget, len(searches))
    with ThreadPoolExecutor(len(searches), "gym-puzzles-search") as pool:
        try:
            futures = [pool.submit(team.run, *numbered) for numbered in enumerate(searches)]
            while wait(futures, _POLL_SECONDS).not_done:
                team.report()
        finally:
            team.is_over.set()
    team.settle()
    errors = [error for future in futures if (error := future.exception())]
    results = [future.result() for future in futures if not future.exception()]
    found = next((result for result in results if result is not None), None)
    if errors and (found is None or not all(isinstance(error, Stop | MemoryError) for error in errors)):
        raise min(errors, key=_precedence)
    return found


def _precedence(error: BaseException) -> int:
    """A bug comes first, and a thread that was only told to stop comes last."""
    if not isinstance(error, Stop):
        return 2 if isinstance(error, MemoryError) else 0
    return {Status.UNSOLVABLE: 1, Status.MEMORY_LIMIT: 2, Status.GAVE_UP: 4}.get(error.status, 3)


class _Team:
    """Gives each thread a copy of the budget, because the clock that leaves out compiling is per thread."""

    def __init__(self, budget: Budget, size: int) -> None:
        self.is_over = threading.Event()
        self._budget, self._nodes, self._compiled = budget, budget.nodes, compiling.seconds
        self._parts, self._ends = [copy.copy(budget) for _ in range(size)], [budget.seconds] * size
        for number, part in enumerate(self._parts):
            part.nodes, part.node_limit = 0, (budget.node_limit - budget.nodes + number) // size
            part._cancelled, part._progress = self.is_over.is_set, None

    def run(self, number: int, search: Callable[[Budget], Any]) -> Any:
        part, ends_all = self._parts[number], True
        part._origin += self._compiled - compiling.seconds
        part._compiled = compiling.seconds
        try:
            result = search(part)
            ends_all = result is not None
            return result
        except Stop as stop:
            ends_all = stop.status not in _SHARED_OUT
            raise
        finally:
            self._ends[number] = part.seconds
            if ends_all:
                self.is_over.set()

    def report(self) -> None:
        budget = self._budget
        budget.nodes = self._nodes + sum(part.nodes for part in self._parts)
        if budget._cancelled is not None and budget._cancelled():
            self.is_over.set()
        elif budget._progress is not None:
            budget._progress(budget)

    def settle(self) -> None:
        """Charge the budget with the threads' nodes and time, but not with what they spent on compiling."""
        budget = self._budget
        budget.nodes = self._nodes + sum(part.nodes for part in self._parts)
        budget._origin += budget.seconds - max(self._ends)
        budget._baseline = max(part._baseline for part in self._parts)
