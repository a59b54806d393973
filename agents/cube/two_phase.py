"""Kociemba's two-phase algorithm, which keeps the best plan until the time is up."""

import threading
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from gym_puzzles.compiling.jit import copy, inline, kernel
from gym_puzzles.cube.pieces import Completions
from gym_puzzles.cube.puzzle import Cube

from ..core.budget import Budget
from ..core.parallel import check_threads, race
from ..core.solver import Solver
from ..search.depth_first import EXHAUSTED, FOUND, PAUSED, Stack, begin, moves_found, new_stack, next_path
from ..search.stages import BestPlan, anytime, nodes_left, stage
from .group import AXES, CONJUGATE_MOVES, GODS_NUMBER, conjugates, inverses, relative_cubes
from .metrics import HALF_TURN, METRICS, QUARTER_TURN, check_metric, inverse_plan, merge_turns
from .optimal import SMALL_PATTERN_NODES, SMALL_PATTERNS, plan_of, possible_lengths
from .patterns import build_slot_databases, shortest_plan
from .phases import AnyPhase2, Phase1, new_phase_1, new_phase_2, phase_1_nodes, start_phase_2
from .tables import TwoPhaseTables, load_tables

DEFAULT_NODES = 1_500_000
# Phase 2 can need 30 quarter turns or 18 half turns, but another phase 1 is found sooner than a long phase 2.
_MAX_PHASE_2 = {QUARTER_TURN: 18, HALF_TURN: 12}
_NO_PLAN = GODS_NUMBER + _MAX_PHASE_2[QUARTER_TURN] + 1

# Each cube is searched along each axis, and so is its inverse.
_VARIANTS = 2 * len(AXES)

# A partial goal is tried as a sample of full ones, as large as gives each this many nodes.
_NODES_PER_COMPLETION, _NODES_PER_SECOND = 1000, 4_000_000
_MAX_COMPLETIONS, _COMPLETIONS_PER_BATCH = 250_000, 2000

_NEXT_START, _LENGTH = range(2)


@dataclass(frozen=True)
class TwoPhase(Solver):
    """Kociemba's two-phase algorithm, for any cube and any goal.

    Phase 1 leads into the subgroup of U, D, R2, F2, L2 and B2, and phase 2 solves the cube within it. The
    search tries ever longer paths of phase 1. It ends at a limit, or once its plan is proved shortest, which
    `details["optimal"]` reports. With no limit it ends after 1.5 million nodes.

    Attributes:
        metric: "quarter" minimises quarter turns. "half" counts a half turn as one move, and reports the
            count as `details["half_turns"]`.
        threads: How many cores work on one cube. A full goal can use up to six. With more than one, the plan
            differs from run to run.
    """

    metric: str = "quarter"
    threads: int = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        check_threads(self.threads)
        check_metric(self.metric)

    def search(self, puzzle: Cube, budget: Budget) -> list[int]:
        completions, best, metric = Completions(puzzle.goal), BestPlan(), METRICS[self.metric]
        with anytime(budget, best, DEFAULT_NODES):
            try_shallow_search(puzzle, completions, best, budget, metric)
            if not best.proved:
                two_phase_search(puzzle, completions, best, budget, metric, self.threads)
        return plan_of(best.actions, metric, budget)


def try_shallow_search(
    puzzle: Cube, completions: Completions, best: BestPlan, budget: Budget, metric: int
) -> None:
    """A little IDA*, so that an easy cube need not wait for the large tables."""
    with stage(budget, share=0.25, nodes=SMALL_PATTERN_NODES):
        patterns = build_slot_databases(puzzle, SMALL_PATTERNS, budget, metric)
        best.offer(
            shortest_plan(patterns, possible_lengths(puzzle, completions, metric), budget), proved=True
        )


class _TwoPhaseSearch(NamedTuple):
    starts: np.ndarray  # a node of phase 1 for each variant of each cube
    phase_1: Phase1
    phase_2: AnyPhase2
    max_phase_2: int
    stack_1: Stack
    stack_2: Stack
    registers: np.ndarray  # _NEXT_START, and the _LENGTH of phase 1


def two_phase_search(
    puzzle: Cube, completions: Completions, best: BestPlan, budget: Budget, metric: int, threads: int = 1
) -> None:
    """Offer ever shorter plans to `best`, as moves of the metric, until a limit or until none is left.

    The threads divide the variants between them, and each seeks only plans that beat the best of all.
    """
    budget.check()
    tables, max_phase_2 = load_tables(budget, metric), _MAX_PHASE_2[metric]
    starts, lock = _starts(puzzle, completions, tables, budget), threading.Lock()
    length_step = possible_lengths(puzzle, completions, metric).step

    def longest() -> int:
        return len(best.actions) - length_step if best.actions else _NO_PLAN - 1

    def search_from(numbers: range, budget: Budget) -> None:
        phases = new_phase_1(tables, _NO_PLAN), new_phase_2(tables, max_phase_2, metric)
        stacks = new_stack(_NO_PLAN), new_stack(max_phase_2)
        search = _TwoPhaseSearch(starts[numbers], *phases, max_phase_2, *stacks, np.zeros(2, np.int64))
        for quota in budget.slices(first=4096):
            outcome, nodes = _next_plan(search, longest(), quota, budget.node_limit - budget.nodes)
            budget.nodes += nodes
            if outcome == EXHAUSTED:
                return
            if outcome == FOUND:
                plan = _plan_found(search, numbers)
                with lock:
                    best.offer(merge_turns(plan) if metric == HALF_TURN else plan)

    shares = [range(first, len(starts), threads) for first in range(min(threads, len(starts)))]
    race(budget, [partial(search_from, numbers) for numbers in shares])
    best.proved = len(starts) == _VARIANTS * completions.count and longest() <= max_phase_2


@kernel
def _next_plan(search: _TwoPhaseSearch, longest: int, quota: int, limit: int) -> tuple[int, int]:
    """The algorithm itself: try ever longer paths of phase 1, until phase 2 finishes one within `longest`.

    Phase 1 pauses after `quota` nodes. Phase 2 is short, so only the whole search's `limit` cuts it off.
    """
    registers, total = search.registers, 0
    while registers[_LENGTH] <= longest:
        outcome, nodes = next_path(search.phase_1, search.stack_1, quota - total)
        total += nodes
        if outcome == PAUSED:
            return PAUSED, total
        if outcome == EXHAUSTED:
            _take_next_start(search)
            continue
        outcome, nodes = _search_phase_2(
            search, min(longest - registers[_LENGTH], search.max_phase_2), limit - total
        )
        total += nodes
        if outcome != EXHAUSTED:
            return outcome, total
    return EXHAUSTED, total


@inline
def _take_next_start(search: _TwoPhaseSearch) -> None:
    registers = search.registers
    if registers[_NEXT_START] == len(search.starts):
        registers[_NEXT_START] = 0
        registers[_LENGTH] += 1
    copy(search.starts[registers[_NEXT_START]], search.phase_1.nodes[0])
    registers[_NEXT_START] += 1
    begin(search.stack_1, registers[_LENGTH])


@inline
def _search_phase_2(search: _TwoPhaseSearch, longest: int, quota: int) -> tuple[int, int]:
    """Phase 2, by IDA*, from the end of the current path of phase 1."""
    path, total = search.stack_1.path, 0
    shortest = start_phase_2(search.phase_2, search.phase_1, path, search.registers[_LENGTH], longest)
    for length in range(shortest, longest + 1, search.phase_2.length_step):
        begin(search.stack_2, length)
        outcome, nodes = next_path(search.phase_2, search.stack_2, quota - total)
        total += nodes
        if outcome != EXHAUSTED:
            return outcome, total
    return EXHAUSTED, total


def _starts(puzzle: Cube, completions: Completions, tables: TwoPhaseTables, budget: Budget) -> np.ndarray:
    """Phase 1's node for each variant of the cube, for some or all of the positions that meet the goal."""
    affordable = int(nodes_left(budget, _NODES_PER_SECOND) / _NODES_PER_COMPLETION)
    count = max(min(completions.count, affordable, _MAX_COMPLETIONS), 1)
    numbers = np.random.default_rng(0).choice(min(completions.count, 2**62), count, replace=False)
    starts = []
    for first in range(0, count, _COMPLETIONS_PER_BATCH):
        budget.check_resources()
        cubes = relative_cubes(
            puzzle.start, completions.numbered(numbers[first : first + _COMPLETIONS_PER_BATCH])
        )
        variants = [conjugates(batch, axis) for batch in (cubes, inverses(cubes)) for axis in AXES]
        starts.append(phase_1_nodes(np.hstack(variants).reshape(-1, cubes.shape[1]), tables))
    return np.vstack(starts)


def _plan_found(search: _TwoPhaseSearch, numbers: range) -> list[int]:
    """The plan for the cube itself, from that for a variant. `numbers` are those of `search.starts`."""
    inverted, axis = divmod(numbers[search.registers[_NEXT_START] - 1] % _VARIANTS, len(AXES))
    seen = moves_found(search.stack_1) + moves_found(search.stack_2)
    moves = CONJUGATE_MOVES[AXES[axis]].argsort()[seen].tolist()
    return inverse_plan(moves) if inverted else moves
