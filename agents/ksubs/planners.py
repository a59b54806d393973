"""The two planners. Each returns its plan as legs: the actions from one node of the graph to the next."""

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..core.result import Status, Stop
from ..search.visits import draw_by_visits
from .graph import Child, Graph

Legs = list[Sequence[Any]]

_DEAD_END = -100.0  # added to the value of a leaf that has no way on


def best_first(graph: Graph) -> Legs:
    """Algorithm 1: BF-kSubS, or on the baseline's graph, BestFS."""
    arrivals = itertools.count()
    queue: list[tuple[float, int, Any, Legs]] = [(0.0, next(arrivals), graph.puzzle.start, [])]
    while queue:
        *_, state, legs = heapq.heappop(queue)
        children = []
        for child in graph.children(state, only_new=True):
            if graph.puzzle.is_solved(child.state):
                return [*legs, child.actions]
            children.append(child)
        for child, value in zip(children, graph.values([child.state for child in children]), strict=True):
            heapq.heappush(queue, (-value, next(arrivals), child.state, [*legs, child.actions]))
    raise Stop(Status.GAVE_UP)


class _Node(NamedTuple):
    children: list[Child]
    totals: np.ndarray  # W
    visits: np.ndarray  # N


@dataclass
class Mcts:
    """Algorithm 4. Each action is rewarded with -1, which is what the value function counts."""

    graph: Graph
    passes: int
    discount: float
    exploration: float
    temperature: float
    random: np.random.Generator
    _tree: dict[Any, _Node] = field(default_factory=dict)
    _values: dict[Any, float] = field(default_factory=dict)

    def solve(self, action_limit: int, call_limit: int) -> Legs:
        state, legs = self.graph.puzzle.start, []
        for _ in range(call_limit):
            for _ in range(self.passes):
                self.graph.budget.check_resources()
                path, leaf = self._select(state)
                self._update(path, self._expand(leaf))
            if not self._tree[state].children:
                break
            state, actions, _ = self._choose(self._tree[state])
            legs.append(actions)
            if sum(map(len, legs)) > action_limit:
                break
            if self.graph.puzzle.is_solved(state):
                return legs
        raise Stop(Status.GAVE_UP)

    def _select(self, state: Any) -> tuple[list[tuple[_Node, int]], Any]:
        """Nodes are kept by state, so a path also ends where it would go round in a circle."""
        path: dict[Any, tuple[_Node, int]] = {}
        while state not in path and (node := self._tree.get(state)) and node.children:
            priors = np.array([child.probability for child in node.children])
            bonus = priors * np.sqrt(node.visits.sum()) / (1 + node.visits)
            index = int(np.argmax(node.totals / node.visits + self.exploration * bonus))
            path[state], state = (node, index), node.children[index].state
        return list(path.values()), state

    def _expand(self, leaf: Any) -> float:
        """Return what the leaf is worth."""
        if self.graph.puzzle.is_solved(leaf):
            return 0.0
        if leaf in self._tree:
            return self._values[leaf] + _DEAD_END
        children = list(self.graph.children(leaf, only_new=False))
        new = [state for state in (leaf, *(child.state for child in children)) if state not in self._values]
        for state, value in zip(new, self.graph.values(new), strict=True):
            self._values[state] = 0.0 if self.graph.puzzle.is_solved(state) else float(value)
        totals = [self.discount * self._values[child.state] - len(child.actions) for child in children]
        self._tree[leaf] = _Node(children, np.array(totals), np.ones(len(children)))
        return self._values[leaf] + (0.0 if children else _DEAD_END)

    def _update(self, path: list[tuple[_Node, int]], quality: float) -> None:
        for node, index in reversed(path):
            quality = self.discount * quality - len(node.children[index].actions)
            node.totals[index] += quality
            node.visits[index] += 1

    def _choose(self, node: _Node) -> Child:
        if not self.temperature:
            return node.children[int(node.visits.argmax())]
        return node.children[draw_by_visits(node.visits, self.temperature, self.random)]
