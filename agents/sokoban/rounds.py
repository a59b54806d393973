"""The rounds of `auto`: a backward search finds a packing order, and a forward search follows it."""

from collections.abc import Generator, Iterator

from gym_puzzles.sokoban.analysis.level import Level

from ..core.budget import Budget
from ..core.result import Status, Stop
from .feature_space import FeatureSpaceSettings, new_feature_space
from .forward_backward.agents import backward_agent, forward_agent
from .forward_backward.weights import FeatureSet, shipped_models
from .moves import FeatureTables, new_feature_tables
from .plans import MacroMove, macro_moves_to
from .search import EXHAUSTED, NO_GOAL, TreeSearch, new_detectors
from .tree import find_node

_FIRST_ROUND_NODES, _GROWTH = 300, 1.25


_PACKING = {"perm": 130, "packed": -30, "overlap": 30, "connectivity": -30, "blocked": -10}
_CLEARING = {"perm": 60, "packed": -20, "overlap": 20, "connectivity": -60, "blocked": -30, "distance": -1}
_ADVISORS = ("perm", "overlap", "connectivity", "blocked")
# The rounds cycle through these strategies. None stands for the learned agent of `forward-backward`. The two
# cycles have coprime lengths, so that every forward strategy is paired with every backward one.
_FORWARD = (
    FeatureSpaceSettings(_PACKING, ("perm", "overlap", "connectivity"), _ADVISORS),
    FeatureSpaceSettings(_PACKING, ("perm", "connectivity", "blocked"), _ADVISORS),
    FeatureSpaceSettings(_CLEARING, ("perm", "overlap", "connectivity", "blocked"), _ADVISORS),
    None,
    FeatureSpaceSettings(_CLEARING, ("perm", "connectivity"), ("perm", "connectivity", "blocked")),
)
_UNPACKING = {"packed": -100, "connectivity": -60, "blocked": -20, "distance": 2}
_BACKWARD = (
    None,
    FeatureSpaceSettings(_UNPACKING, ("packed", "connectivity"), ("packed", "connectivity", "blocked")),
)
_TOWARD_FORWARD_TREE = FeatureSpaceSettings(
    {"overlap": 100, "connectivity": -20, "blocked": -5, "distance": 1},
    ("overlap", "connectivity"),
    ("overlap", "connectivity"),
)


def run_rounds(level: Level, numbers: Iterator[int], budget: Budget) -> Generator[int, None, list[MacroMove]]:
    """Play the rounds with these numbers until one finds a plan. Yield the work of each slice."""
    rounds = _Rounds(level, budget)
    while True:
        if moves := (yield from rounds.play(next(numbers))):
            return moves


class _Rounds:
    """The searches start afresh in each round, with more nodes. They share the deadlocks found so far."""

    def __init__(self, level: Level, budget: Budget) -> None:
        self._level, self._budget, self._model = level, budget, shipped_models()[FeatureSet()]
        self._pushing, self._pulling = new_detectors(level, budget)

    def play(self, number: int) -> Generator[int, None, list[MacroMove]]:
        """Pull the boxes off the targets, push along that trajectory, then pull toward the forward tree."""
        level, nodes = self._level, int(_FIRST_ROUND_NODES * _GROWTH**number)
        self._budget.details["rounds"] = max(number + 1, self._budget.details.get("rounds", 0))
        backward = self._backward(number)
        yield from backward.slices(self._budget, nodes)
        forward = self._forward(number, new_feature_tables(level, backward.trajectory()))
        yield from forward.slices(self._budget, nodes, backward)
        if forward.end == EXHAUSTED:
            raise Stop(Status.UNSOLVABLE)
        if forward.found:
            meeting = find_node(backward.tree, forward.tree, forward.end)
            return macro_moves_to(forward.tree, forward.end) + macro_moves_to(
                backward.tree, meeting, pulling=True
            )
        strategy = new_feature_space(_TOWARD_FORWARD_TREE, number)
        backward = TreeSearch(
            level, self._pulling, new_feature_tables(level, forward.trajectory()), strategy, NO_GOAL
        )
        yield from backward.slices(self._budget, nodes // 2, forward)
        if backward.found:
            meeting = find_node(forward.tree, backward.tree, backward.end)
            return macro_moves_to(forward.tree, meeting) + macro_moves_to(
                backward.tree, backward.end, pulling=True
            )
        return []

    def _backward(self, number: int) -> TreeSearch:
        level, settings = self._level, _BACKWARD[number % len(_BACKWARD)]
        if settings is None:
            return backward_agent(level, self._pulling, self._model.backward, number)
        return TreeSearch(
            level, self._pulling, new_feature_tables(level), new_feature_space(settings, number), packed=0
        )

    def _forward(self, number: int, tables: FeatureTables) -> TreeSearch:
        level, settings = self._level, _FORWARD[number % len(_FORWARD)]
        if settings is None:
            return forward_agent(level, self._pushing, tables, self._model.forward, number)
        return TreeSearch(
            level, self._pushing, tables, new_feature_space(settings, number), len(level.targets)
        )
