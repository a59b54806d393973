"""`deepcubea-g`: search with a heuristic that was learned for all goals at once."""

from collections.abc import Sequence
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
from ..learning.domains.domain import LOST
from ..learning.hardware import check_device, one_thread
from ..search.stages import BestPlan, anytime
from .asp.program import Program, read_program
from .asp.reaching import EFFORTS, reach_goal
from .defaults import SearchDefaults, defaults_for
from .heuristic import AGENT, HeuristicNetwork, LearnedHeuristic
from .search import Searcher

_ITERATIONS, _MODEL_BATCH = 50, 1000  # of A* for one stable model, as in the paper
_FIRST_TRY_DIVISOR = 16  # a narrow search goes first, so that a short time limit finds a plan too
_LARGE_BATCH = 2048  # with less, A* is quick enough by itself
_PATIENCE_PER_MOVE = 2  # iterations of A* to better a plan
_GROWTH = 4  # of the beam's width or A*'s iterations, from one effort to the next
_NO_NODE_LIMIT = 2**61
_FAMILY_SETTINGS = ("method", "batch", "weight", "width", "deferred")


@dataclass(frozen=True)
class DeepCubeAg(Solver):
    """DeepCubeA_g (Agostinelli, Panta and Khandelwal 2024): a batched search on a learned heuristic.

    One network for each puzzle estimates the distance from any state to any goal, whole or partial. Batch
    weighted A* or a beam search follows it. A goal that is given as an answer set program is reached by
    the paper's Algorithm 1. A node is a state that the network estimates. A setting of None takes the
    family's default.

    Attributes:
        weights: A file from `gym-puzzles train deepcubea-g`. By default, the shipped weights.
        method: `"a-star"`, which is the paper's search, or `"beam"`, which is the cube's default.
        batch: How many nodes A* expands at once. More gives shorter plans.
        weight: The weight of the path cost in A*'s priority (the paper's λ).
        width: How many states the beam keeps at each depth. More gives shorter plans.
        complete: If the beam misses a partial goal of the cube or the tiles, try one state that meets it.
        goal: An answer set program to reach in place of the puzzle's goal: a file, or a built-in name.
        seed: The seed for choosing stable models and whole cubes.
        device: Where torch runs the network, such as `"cuda"`.
        deferred: Whether A* estimates a node only when it expands it, and ranks its children by the policy.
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
    deferred: bool | None = None
    _networks: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        check_choice("method", self.method, (None, "a-star", "beam"))
        check_choice("complete", self.complete, (True, False))
        check_choice("deferred", self.deferred, (None, True, False))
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
        heuristic, chosen = self._heuristic(puzzle), {name: getattr(self, name) for name in _FAMILY_SETTINGS}
        defaults = defaults_for(puzzle)._replace(**{k: v for k, v in chosen.items() if v is not None})
        searcher = Searcher(heuristic, heuristic.domain.start_of(puzzle), budget)
        with one_thread():
            if self.goal is not None:
                reach = partial(self._reach, searcher, defaults)
                return reach_goal(self._program, puzzle, heuristic.domain, reach, self.seed, budget)
            goal = heuristic.domain.goal_of(puzzle)
            if defaults.method == "a-star":
                if plan := self._a_star(searcher, defaults, goal):
                    return plan
                budget.details["beam"] = True
            for effort in range(EFFORTS):
                if plan := self._reach(searcher, defaults._replace(method="beam"), puzzle, goal, effort):
                    return plan
        raise Stop(Status.GAVE_UP)

    def _a_star(self, searcher: Searcher, defaults: SearchDefaults, goal: np.ndarray) -> list[int] | None:
        """A plan, or None if A* should give way to the beam."""
        patience = None if self.method else defaults.patience
        if defaults.batch < _LARGE_BATCH:
            return searcher.a_star(goal, defaults, patience)
        best, quick = BestPlan(), defaults._replace(batch=defaults.batch // _FIRST_TRY_DIVISOR)
        with anytime(searcher.budget, best, _NO_NODE_LIMIT):
            if plan := searcher.a_star(goal, quick, defaults.patience or defaults.depth):
                best.offer(plan)
                patience = _PATIENCE_PER_MOVE * len(plan)
            if plan := searcher.a_star(goal, defaults, patience):
                best.offer(plan)
        return best.actions or None

    def _reach(
        self, searcher: Searcher, defaults: SearchDefaults, puzzle: Any, goal: np.ndarray, effort: int
    ) -> list[int] | None:
        """A plan to `goal`, which is that of `puzzle`, or None if it takes more than this `effort`."""
        if searcher.is_at(goal):
            return []
        if defaults.method == "a-star":
            defaults = defaults._replace(batch=self.batch or min(defaults.batch, _MODEL_BATCH))
            return searcher.a_star(goal, defaults, _ITERATIONS * _GROWTH**effort)
        best, width, depth = BestPlan(), defaults.width * _GROWTH**effort, defaults.depth * (1 + effort)

        def improve(target: np.ndarray, width: int) -> None:
            plan = searcher.beam(target, defaults, width, len(best.actions) - 1 if best.actions else depth)
            if plan is not None:
                best.offer(plan)

        with anytime(searcher.budget, best, _NO_NODE_LIMIT):
            improve(goal, max(1, width // _FIRST_TRY_DIVISOR))
            improve(goal, width)
            if not best.actions and self.complete and defaults.whole_goal:
                whole = defaults.whole_goal(puzzle, np.random.default_rng([self.seed, effort]))
                if whole is not puzzle:
                    searcher.budget.details["completed"] = True
                    improve(searcher.heuristic.domain.goal_of(whole), max(1, width // _GROWTH))
        return best.actions or None

    def estimate(self, puzzle: Puzzle, states: Sequence[Any]) -> tuple[np.ndarray, np.ndarray]:
        """What the network makes of N states.

        Returns:
            Their distances, (N,), which are 0 at the goal and infinite if lost; and the log-probability of
            each action, (N, actions).
        """
        heuristic = self._heuristic(puzzle)
        rows, goals = heuristic.domain.rows_of(puzzle, states), heuristic.domain.goal_of(puzzle)[None]
        with one_thread():
            distances, policies = heuristic.predict(rows, goals)
        distances[heuristic.domain.solved(rows, goals)] = 0
        return np.where(distances < LOST, distances, np.inf), policies

    def _heuristic(self, puzzle: Puzzle) -> LearnedHeuristic:
        domain = defaults_for(puzzle).domain(puzzle)
        if domain.name not in self._networks:
            checkpoint = Checkpoint.read(find_weights(self.weights, AGENT, domain.name))
            checkpoint.require(AGENT, domain.name)
            network = checkpoint.restore(lambda saved: HeuristicNetwork(domain.with_facts(saved), saved))
            self._networks[domain.name] = network.to(check_device(self.device)), checkpoint.settings
        network, saved = self._networks[domain.name]
        return LearnedHeuristic(domain.with_facts(saved), network)
