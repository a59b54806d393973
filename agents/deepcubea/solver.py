"""`deepcubea-g`: search with a heuristic that was learned for all goals at once."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from gym_puzzles.core.puzzle import Puzzle
from gym_puzzles.core.settings import check_choice, check_int, check_number

from ..core.budget import Budget
from ..core.result import Status, Stop
from ..core.solver import Solver
from ..learning.checkpoint import Checkpoint, find_weights
from ..learning.hardware import check_device, one_thread
from ..search.stages import BestPlan, anytime
from .asp.program import Program, read_program
from .asp.reaching import EFFORTS, reach_goal
from .families import FAMILIES, Family
from .heuristic import AGENT, Heuristic, Network
from .search import Searcher

_ITERATIONS = 50  # the paper's, for one stable model
_FIRST_BEAM = 16  # times narrower than `width`
_GROWTH = 4
_ENDLESS = 2**61
_CHOICES = ("method", "batch", "weight", "width")


@dataclass(frozen=True)
class DeepCubeAg(Solver):
    """A node is a state that the heuristic estimates. A setting of None takes the family's default.

    Attributes:
        weights: A file from `gym-puzzles train deepcubea-g`.
        method: `"a-star"`, which is the paper's, or `"beam"`.
        batch: How many nodes A* expands at once.
        weight: Of the path cost in A*'s priority.
        width: Of the beam.
        complete: If the beam misses a partial goal of the cube, try a whole state that meets the goal.
        goal: An answer set program to reach in place of the puzzle's goal: a file, or a built-in name.
        seed: Of the choice of stable models, and of whole states.
    """

    weights: str | Path | None = None
    method: str | None = None
    batch: int | None = None
    weight: float | None = None
    width: int | None = None
    complete: bool = True
    goal: str | Path | None = None
    seed: int = 0
    device: str = "cpu"
    _networks: dict[str, Network] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        check_choice("method", self.method, (None, "a-star", "beam"))
        check_choice("complete", self.complete, (True, False))
        check_int("seed", self.seed, 0, 2**31 - 1)
        for name in ("batch", "width"):
            if getattr(self, name) is not None:
                check_int(name, getattr(self, name), 1, 2**22)
        if self.weight is not None:
            check_number("weight", self.weight, 0, 100)

    @property
    def _has_own_goal(self) -> bool:
        return self.goal is not None

    @cached_property
    def _program(self) -> Program:
        return read_program(self.goal)

    def prepare(self, puzzle: Puzzle) -> Solver:
        self._heuristic(puzzle)
        if self.goal is not None:
            self._program.check_family(puzzle.family)
        return self

    def search(self, puzzle: Puzzle, budget: Budget) -> list[int]:
        heuristic, chosen = self._heuristic(puzzle), {name: getattr(self, name) for name in _CHOICES}
        family = FAMILIES[puzzle.family]._replace(**{k: v for k, v in chosen.items() if v is not None})
        searcher = Searcher(heuristic, heuristic.domain.start_of(puzzle), budget)
        with one_thread():
            if self.goal is not None:
                reach = partial(self._reach, searcher, family)
                return reach_goal(self._program, puzzle, heuristic.domain, reach, self.seed, budget)
            goal = heuristic.domain.goal_of(puzzle)
            if family.method == "a-star":
                patience = None if self.method else family.patience
                if plan := searcher.a_star(goal, family.batch, family.weight, patience):
                    return plan
                budget.details["beam"] = True
            for effort in range(EFFORTS):
                if plan := self._reach(searcher, family._replace(method="beam"), puzzle, goal, effort):
                    return plan
        raise Stop(Status.GAVE_UP)

    def _reach(
        self, searcher: Searcher, family: Family, puzzle: Any, goal: np.ndarray, effort: int
    ) -> list[int] | None:
        """A plan to `goal`, which is that of `puzzle`, or None if it takes more than this `effort`."""
        if searcher.is_at(goal):
            return []
        if family.method == "a-star":
            return searcher.a_star(goal, family.batch, family.weight, _ITERATIONS * _GROWTH**effort)
        best, width, depth = BestPlan(), family.width * _GROWTH**effort, family.depth * (1 + effort)

        def improve(target: np.ndarray, width: int) -> None:
            plan = searcher.beam(target, width, len(best.actions) - 1 if best.actions else depth)
            if plan is not None:
                best.offer(plan)

        with anytime(searcher.budget, best, _ENDLESS):
            improve(goal, max(1, width // _FIRST_BEAM))  # so that a short time limit finds a plan too
            improve(goal, width)
            if not best.actions and self.complete and family.whole_goal:
                whole = family.whole_goal(puzzle, np.random.default_rng([self.seed, effort]))
                if whole is not puzzle:
                    searcher.budget.details["completed"] = True
                    improve(searcher.heuristic.domain.goal_of(whole), max(1, width // _GROWTH))
        return best.actions or None

    def _heuristic(self, puzzle: Puzzle) -> Heuristic:
        domain = FAMILIES[puzzle.family].domain(puzzle)
        if domain.name not in self._networks:
            checkpoint = Checkpoint.read(find_weights(self.weights, AGENT, domain.name))
            checkpoint.require(AGENT, domain.name)
            network = checkpoint.restore(partial(Network, domain))
            self._networks[domain.name] = network.to(check_device(self.device))
        return Heuristic(domain, self._networks[domain.name])
