"""Algorithm 1: reaching a goal that is specified by a program."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gym_puzzles.core.puzzle import Puzzle

from ...core.budget import Budget
from ...core.result import Status, Stop
from ...learning.domains.domain import Domain
from .backgrounds import BACKGROUNDS, Background, spell
from .client import Clingo
from .program import Program

EFFORTS = 5  # each is four times the last

# From a puzzle, its goal and an effort, to a plan or None. It stops with UNSOLVABLE if there can be none.
Reach = Callable[[Any, np.ndarray, int], list[int] | None]


def reach_goal(
    program: Program, puzzle: Puzzle, domain: Domain, reach: Reach, seed: int, budget: Budget
) -> list[int]:
    """Run Algorithm 1 with ever more effort for each model, until it succeeds or has ruled them all out."""
    background = BACKGROUNDS[puzzle.family](puzzle, domain)
    budget.details["models"] = 0
    with Clingo(program, budget) as clingo:
        undefined = clingo.ask("ground", background.text, program.text, [*map(spell, background.atoms)], seed)
        if clingo.ask("is_model", background.places(puzzle.start)):
            return []
        attempt = _Attempt(clingo, background, reach, budget)
        while (plan := attempt.run()) is None:
            if attempt.is_proof:
                if not budget.details["models"]:
                    slip = f"; nothing defines {', '.join(undefined[:3])}" if undefined else ""
                    budget.details["error"] = f"found that the goal {program.origin} has no model{slip}"
                raise Stop(Status.UNSOLVABLE)
            if attempt.effort + 1 == EFFORTS:
                raise Stop(Status.GAVE_UP)
            clingo.ask("lift_bans")
            attempt = _Attempt(clingo, background, reach, budget, attempt.effort + 1)
        return plan


class _Attempt:
    def __init__(
        self, clingo: Clingo, background: Background, reach: Reach, budget: Budget, effort: int = 0
    ) -> None:
        self._ask, self._background, self._reach, self._budget = clingo.ask, background, reach, budget
        self.effort = effort
        self.is_proof = True  # that every model banned so far is out of reach

    def run(self) -> list[int] | None:
        """Algorithm 1. It fails once all models are banned."""
        puzzle, model = self._background.puzzle, self._ask("sample", None)
        while model is not None:
            plan, refined = self._path_to(model), None
            if plan is not None:
                if self._ask("is_model", self._background.places(puzzle.replay(plan)[-1])):
                    return plan
                refined = self._ask("sample", model)
            if refined is None:
                self._ask("ban", model)
            model = self._ask("sample", None) if refined is None else refined
        return None

    def _path_to(self, model: list[int]) -> list[int] | None:
        self._budget.check()
        self._budget.details["models"] += 1
        goal = self._background.goal(self._background.atoms[place] for place in model)
        try:
            plan = goal and self._reach(*goal, self.effort)
        except Stop as stop:
            if stop.status is not Status.UNSOLVABLE:
                raise
            return None
        self.is_proof &= goal is None or plan is not None
        return plan
