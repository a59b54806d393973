"""`auto` for Sokoban: two kinds of bidirectional search take turns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from gym_puzzles.sokoban.analysis.level import Level
from gym_puzzles.sokoban.puzzle import Sokoban

from ..core.budget import Budget
from ..core.parallel import check_threads, race
from ..core.result import Status, Stop
from ..search.stages import stage
from .bitboards.relays import fits_bitboards, run_relays
from .optimal import OptimalSokoban
from .plans import MacroMove, PlanBuilder
from .rounds import run_rounds
from .solved_start import SokobanSolver

_OPTIMAL_WORK = 2_000_000  # nodes times cells: about 30 ms
_HEAD_START = 10_000_000  # the relays' work before the rounds begin: about 0.2 s
# The rounds' share of the time. They are at their best where boxes travel far, as into a room of targets.
_SHARE_IF_FAR, _SHARE_IF_NEAR = 1 / 2, 1 / 7
_ROUND_WORK = 2  # how many of the relays' units of work take as long as one of the rounds'
_FAR = 5  # the mean of each box's pushes to its nearest target


@dataclass(frozen=True)
class AutoSokoban(SokobanSolver):
    """Bidirectional search over macro moves, which returns the first plan that it finds.

    `optimal` runs first for about 30 ms, so a small level gets a shortest plan. Then two methods take turns.
    *Relays* are short, fast searches on bitboards, each toward the best position of the one before. *Rounds*
    find a packing order by a backward search, and follow it by feature-space search (Shoham and Schaeffer
    2020) or with the agents of `forward-backward`.

    Attributes:
        threads: How many cores work on one level. With more than one, the plan differs from run to run.
    """

    threads: int = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_threads(self.threads)

    def search(self, puzzle: Sokoban, budget: Budget) -> list[int]:
        with stage(budget, share=0.25, nodes=1 + _OPTIMAL_WORK // len(puzzle.ground)):
            return OptimalSokoban().search(puzzle, budget)
        level = Level(puzzle)
        if level.has_sealed_deadlock:
            raise Stop(Status.UNSOLVABLE)
        moves = race(budget, _divide_work(level, self.threads))
        assert moves is not None
        builder = PlanBuilder(puzzle, level)
        return builder.actions(builder.merge_repeated_moves(moves, budget))


def _divide_work(level: Level, threads: int) -> list[Callable[[Budget], list[MacroMove]]]:
    """A search for each thread. Those that have time for relays take the relays' numbers in turn."""
    shares, rounds = _shares_of_rounds(level, threads), count()
    step = max(threads - shares.count(1), 1)
    return [
        partial(_take_turns, level, share, count(thread % step, step), rounds, _HEAD_START // threads)
        for thread, share in enumerate(shares)
    ]


def _shares_of_rounds(level: Level, threads: int) -> list[float]:
    """The share of each thread's time. Rounds keep to few threads, where they share their deadlocks."""
    if not fits_bitboards(level):
        return [1.0] * threads
    pushes = level.push_distances.reshape(-1, 4)[level.start[1:]].max(axis=1)
    cores = threads * (_SHARE_IF_FAR if pushes.mean() >= _FAR else _SHARE_IF_NEAR)
    return [min(max(cores - thread, 0.0), 1.0) for thread in range(threads)]


def _take_turns(
    level: Level, share: float, relays: Iterator[int], rounds: Iterator[int], head_start: int, budget: Budget
) -> list[MacroMove]:
    """Run the relays and the rounds with these numbers. Other threads may be taking from `rounds` too.

    `share` is the rounds' share of the time, after the relays' `head_start`. Turns go by counts of work and
    not by the clock, so that the result is repeatable.
    """
    fast, slow = run_relays(level, relays, budget), run_rounds(level, rounds, budget)
    credit = head_start * share
    try:
        while True:
            if share < 1 and credit >= 0:
                credit -= share * next(fast)
            else:
                credit += (1 - share) * _ROUND_WORK * next(slow)
    except StopIteration as end:
        return end.value
