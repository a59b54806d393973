"""Calls a function on many arguments: here, in local processes, or on a Ray cluster."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from typing import Any, Self, TypeVar

from .cluster import Cluster
from .threads import single_threaded_children

T = TypeVar("T")


class Workers:
    """A context in which `map` gives the same results, in the same order, wherever it runs."""

    def __init__(self, jobs: int, ray: str | None = None) -> None:
        self._jobs, self._address, self._stack = jobs, ray, ExitStack()
        self._cluster: Cluster | None = None
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        if self._address is not None:
            self._cluster = self._stack.enter_context(Cluster(self._address))
        elif self._jobs > 1:
            self._pool = ProcessPoolExecutor(self._jobs, multiprocessing.get_context("spawn"), _serve_parent)
            self._stack.callback(self._pool.shutdown, wait=False, cancel_futures=True)
        return self

    def __exit__(self, *_: Any) -> None:
        self._stack.close()

    def map(self, function: Callable[[Any], T], arguments: Iterable[Any]) -> Iterator[T]:
        """`arguments` may be endless: only as many are taken as keep the workers busy."""
        waiting: deque[Callable[[], T]] = deque()
        ahead = max(self._jobs, self._cluster.cores) if self._cluster else self._jobs
        for argument in arguments:
            waiting.append(self._submit(function, argument))
            if len(waiting) > ahead:
                yield waiting.popleft()()
        while waiting:
            yield waiting.popleft()()

    def _submit(self, function: Callable[[Any], T], argument: Any) -> Callable[[], T]:
        if cluster := self._cluster:
            task = cluster.submit(function, argument)
            return lambda: cluster.result(task)
        if self._pool:
            with single_threaded_children():
                return self._pool.submit(function, argument).result
        return lambda: function(argument)


def _serve_parent() -> None:
    """The parent hears Ctrl-C. If it is killed, its workers must not wait for ever."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
