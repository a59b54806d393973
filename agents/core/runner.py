"""Runs many searches in worker processes. A solver that crashes, hangs or eats memory costs one job."""

import contextlib
import math
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait

from gym_puzzles.core.errors import PuzzleError
from gym_puzzles.core.puzzle import Puzzle

from .budget import Budget
from .memory import machine_bytes, resident_bytes
from .result import Result, Status
from .solver import Solver

# Allowances for what a budget leaves out: the interpreter, compiling, and building tables.
GRACE_SECONDS = 240.0
GRACE_BYTES = 2 * 2**30

_POLL_SECONDS = 0.2
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


@dataclass(frozen=True)
class Job:
    """One call of `solver.solve(puzzle, **limits)`."""

    solver: Solver
    puzzle: Puzzle
    limits: Mapping[str, float | None] = field(default_factory=dict)

    def failure(self, status: Status, seconds: float, error: str) -> Result:
        return Result(self.puzzle.name, self.solver.name, status, [], None, 0, seconds, {"error": error})


def run_jobs(jobs: Iterable[Job], workers: int) -> Generator[tuple[int, Result], None, None]:
    """Yield each job's place and result as it finishes. Workers share the default memory limit."""
    pending = enumerate(jobs)
    memory_share = machine_bytes() // (2 * workers)
    idle: list[_Worker] = []
    busy: dict[_Worker, int] = {}
    try:
        while True:
            while len(busy) < workers and (entry := next(pending, None)) is not None:
                worker = idle.pop() if idle else _Worker()
                busy[worker] = entry[0]
                worker.begin(entry[1], memory_share)
            if not busy:
                return
            wait([worker.connection for worker in busy], _POLL_SECONDS)
            for worker in list(busy):
                if (result := worker.result()) is not None:
                    place = busy.pop(worker)
                    if worker.process.is_alive():
                        idle.append(worker)
                    yield place, result
    finally:
        for worker in (*idle, *busy):
            worker.process.terminate()
        for worker in (*idle, *busy):
            worker.stop()


def in_order(results: Iterable[tuple[int, Result]]) -> Iterator[Result]:
    """The results of `run_jobs` in the order of the jobs, each as soon as those before it are in."""
    early, turn = {}, 0
    for place, result in results:
        early[place] = result
        while turn in early:
            yield early.pop(turn)
            turn += 1


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with _single_threaded_children():
            self.process.start()
        theirs.close()

    def begin(self, job: Job, memory_share: int) -> None:
        limits = {**job.limits, "memory_limit": job.limits.get("memory_limit") or memory_share}
        self._job, self._began = job, time.monotonic()
        self._time_limit, self._memory_limit = (
            limits.get("time_limit") or math.inf,
            limits["memory_limit"] or 0,
        )
        with contextlib.suppress(OSError):  # a dead worker is reported by `result`
            self.connection.send(Job(job.solver, job.puzzle, limits))

    def result(self) -> Result | None:
        """The job's result, or None while it may go on."""
        seconds = time.monotonic() - self._began
        if self.connection.poll():
            try:
                answer = self.connection.recv()
            except (EOFError, OSError):
                self.stop()
                return self._job.failure(
                    Status.GAVE_UP, seconds, f"crashed with code {self.process.exitcode}"
                )
            if isinstance(answer, PuzzleError):
                raise answer
            return answer
        if seconds > self._time_limit + GRACE_SECONDS:
            self.stop()
            return self._job.failure(Status.TIMEOUT, seconds, "stopped for ignoring its time limit")
        if resident_bytes(self.process.pid) > self._memory_limit + GRACE_BYTES:
            self.stop()
            return self._job.failure(Status.MEMORY_LIMIT, seconds, "stopped for ignoring its memory limit")
        return None

    def stop(self) -> None:
        self.process.terminate()
        self.process.join(0.5)
        self.process.kill()
        self.process.join()
        self.connection.close()


@contextlib.contextmanager
def _single_threaded_children() -> Iterator[None]:
    """Libraries read these on import, which in a new process comes before any code of ours."""
    added = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C, and ends its workers
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that solvers clean up

    def leave_if_orphaned(_: Budget) -> None:
        if connection.poll():  # nothing is sent during a job, so this is the end of the pipe
            sys.exit(1)

    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            job, began = connection.recv(), time.monotonic()
            try:
                answer = job.solver.solve(job.puzzle, **job.limits, progress=leave_if_orphaned)
            except PuzzleError as error:
                answer = error
            except Exception as error:
                answer = job.failure(Status.GAVE_UP, time.monotonic() - began, f"crashed with {error!r}")
            connection.send(answer)
