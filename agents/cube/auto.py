"""A short plan for any cube and any goal."""

from dataclasses import dataclass

from gym_puzzles.cube.pieces import Completions
from gym_puzzles.cube.puzzle import Cube

from ..core.budget import Budget
from ..search.stages import BestPlan, anytime, stage
from .metrics import METRICS, QUARTER_TURN
from .optimal import MEDIUM_PATTERNS, plan_of, possible_lengths
from .patterns import build_slot_databases, shorten_by_beams, shortest_plan
from .two_phase import DEFAULT_NODES, TwoPhase, try_shallow_search, two_phase_search

# When this many positions meet the goal, a search for the nearest beats two-phase on a sample of them.
_LOOSE_GOAL = 10**6


@dataclass(frozen=True)
class AnytimeCube(TwoPhase):
    """`two-phase`, and for a goal that a million or more positions meet, IDA* and beam search as well.

    The search ends at a limit, or once its plan is proved shortest, which `details["optimal"]` reports.

    Attributes:
        metric: "quarter" minimises quarter turns. "half" counts a half turn as one move, and reports the
            count as `details["half_turns"]`. It runs no beam search.
        threads: How many cores run `two-phase`. IDA* and beam search use one.
    """

    def search(self, puzzle: Cube, budget: Budget) -> list[int]:
        completions, best, metric = Completions(puzzle.goal), BestPlan(), METRICS[self.metric]
        if completions.count < _LOOSE_GOAL:
            return super().search(puzzle, budget)
        with anytime(budget, best, 2 * DEFAULT_NODES):
            try_shallow_search(puzzle, completions, best, budget, metric)
            if not best.proved:
                _search_loose_goal(puzzle, completions, best, budget, metric, self.threads)
        return plan_of(best.actions, metric, budget)


def _search_loose_goal(
    puzzle: Cube, completions: Completions, best: BestPlan, budget: Budget, metric: int, threads: int
) -> None:
    has_beams = metric == QUARTER_TURN  # the beam search takes at most 16 moves
    while not best.actions:
        budget.check()
        with stage(budget, share=0.2 if has_beams else 0.7):
            two_phase_search(puzzle, completions, best, budget, metric, threads)
    patterns = build_slot_databases(puzzle, MEDIUM_PATTERNS, budget, metric)
    if not best.proved:
        with stage(budget, share=0.3 if has_beams else 1.0):
            lengths = possible_lengths(puzzle, completions, metric)
            best.offer(shortest_plan(patterns, lengths, budget), proved=True)
    if has_beams:
        shorten_by_beams(patterns, best, budget)
