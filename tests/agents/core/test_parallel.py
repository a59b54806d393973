import _thread
import signal
import threading
import time

import pytest

import agents
from agents import Budget, Status
from agents.core.parallel import race
from agents.core.result import Stop
from gym_puzzles import PuzzleError
from gym_puzzles.compiling.compile_time import compiling


def endless(budget):
    while True:
        budget.check()
        budget.nodes += 1
        time.sleep(0.001)


def raising(error):
    def search(budget):
        raise error

    return search


@pytest.fixture(autouse=True)
def no_thread_is_left():
    before = set(threading.enumerate())
    yield
    assert set(threading.enumerate()) <= before


def test_the_first_result_ends_the_race_and_none_does_not():
    assert race(Budget(), [endless, lambda _: None, lambda _: time.sleep(0.05) or [7]]) == [7]
    assert race(Budget(), [lambda _: None] * 2) is None


@pytest.mark.parametrize(
    ("limits", "status"),
    [
        ({"time_limit": 0.05}, Status.TIMEOUT),
        ({"node_limit": 32}, Status.NODE_LIMIT),
        ({"cancelled": lambda: True}, Status.GAVE_UP),
    ],
)
def test_limits_hold_for_the_whole(limits, status):
    budget = Budget(**limits)
    budget.nodes = 10
    with pytest.raises(Stop) as caught:
        race(budget, [endless] * 3)
    assert caught.value.status is status
    assert budget.nodes == limits.get("node_limit", budget.nodes)
    assert budget.seconds >= limits.get("time_limit", 0)


def test_the_memory_limit_counts_what_other_threads_hold():
    def hoard(budget):
        held = b"x" * 2**26
        while not is_stopped.wait(0.01):
            assert held

    def search(budget):
        try:
            endless(budget)
        finally:
            is_stopped.set()

    is_stopped = threading.Event()
    with pytest.raises(Stop) as caught:
        race(Budget(time_limit=20, memory_limit=2**25), [hoard, search])
    assert caught.value.status is Status.MEMORY_LIMIT


def test_a_proof_or_a_bug_in_one_thread_ends_all():
    with pytest.raises(Stop) as caught:
        race(Budget(), [endless, raising(Stop(Status.UNSOLVABLE))])
    assert caught.value.status is Status.UNSOLVABLE
    with pytest.raises(ZeroDivisionError):
        race(Budget(), [endless, raising(ZeroDivisionError())])


def test_ctrl_c_ends_all_and_progress_comes_from_the_callers_thread():
    callers = set()

    def progress(budget):
        callers.add(threading.current_thread())
        if budget.nodes:
            _thread.interrupt_main()

    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            race(Budget(progress=progress), [endless] * 2)
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert callers == {threading.current_thread()}


def test_compiling_in_a_thread_is_not_charged():
    def compile_then_solve(budget):
        compiling.start()
        time.sleep(0.6)
        compiling.stop()
        budget.check()
        return [1]

    budget = Budget(time_limit=0.5)
    assert race(budget, [compile_then_solve] * 2) == [1]
    assert budget.seconds < 0.5


@pytest.mark.parametrize("threads", [0, 1.5, "2", 10**6])
def test_a_bad_number_of_threads_is_refused(threads):
    with pytest.raises(PuzzleError, match="threads"):
        agents.make("auto", threads=threads)
