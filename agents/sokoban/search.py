"""The loop that grows a tree of macro moves. A strategy selects the nodes and scores their moves.

It is not `search.best_first`, because it tries one move of a node at a time. A node has hundreds of macro
moves, and building a child takes a flood fill and a deadlock test, so most children are never built.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gym_puzzles.compiling.jit import Interface, int64, kernel
from gym_puzzles.sokoban.analysis.deadlocks import DeadlockDetector
from gym_puzzles.sokoban.analysis.floor import NONE
from gym_puzzles.sokoban.analysis.level import Level

from ..core.budget import Budget
from ..core.result import Status, Stop
from ..search.table import ABSENT, StateTable, find, new_table
from .moves import CURRENT, FeatureTables, list_macro_moves
from .tree import ROOT, Tree, branch_to, has_room_for_node, new_tree, take_best_move, tree_with_room

NO_GOAL = -1
EXHAUSTED = -2
DEADLOCK_EFFORT = 600  # the work that each new position adds to its patterns' allowance
_SLICE_WORK = 1_000_000  # about 30 ms
_PATTERN_CAPACITY, _PATTERN_BYTES = 2**20, 120


@Interface
def select_node(strategy: Any, detector: DeadlockDetector, tree: Tree) -> int:
    """The node whose best untried move comes next, EXHAUSTED if no node has one, or NONE to ask again."""
    raise NotImplementedError


@Interface
def after_expansion(
    strategy: Any,
    detector: DeadlockDetector,
    tables: FeatureTables,
    tree: Tree,
    node: int,
    child: int,
    rows: int,
) -> None:
    """Called after each move is tried. `child` is NONE, or has its moves in `tables.moves[:rows]`."""


class StopCondition(NamedTuple):
    """The positions at which a search ends.

    Attributes:
        packed: Any with this many boxes on targets. NO_GOAL if there is no such number.
        opposite: Any of these, which a search in the other direction has reached.
    """

    packed: int
    opposite: StateTable


def new_detectors(level: Level, budget: Budget) -> tuple[DeadlockDetector, DeadlockDetector]:
    """Deadlock detectors for pushing and for pulling. Raises `Stop` if a sealed-off part is unsolved."""
    if level.has_sealed_deadlock:
        raise Stop(Status.UNSOLVABLE)
    entries = min(
        _PATTERN_CAPACITY, 1 << max(budget.memory_limit // (16 * _PATTERN_BYTES), 2**9).bit_length()
    )
    return level.detector(entries), level.detector(entries, pulling=True)


class TreeSearch:
    """One tree and its strategy, which can be run in parts.

    Attributes:
        end: The node that met the stop condition, EXHAUSTED, or NONE while the search goes on.
        nodes: How many positions it has expanded.
    """

    def __init__(
        self, level: Level, detector: DeadlockDetector, tables: FeatureTables, strategy: Any, packed: int
    ) -> None:
        self.detector, self.tables, self.strategy = detector, tables, strategy
        starts = level.solved_states() if detector.floor.pulling else [level.start]
        self.tree = new_tree(starts, detector.floor.width, strategy.node_fields())
        self.condition = StopCondition(packed, new_table(len(level.start), np.uint16, capacity=1))
        self.end, self.nodes = NONE, 0

    @property
    def found(self) -> bool:
        return self.end > ROOT

    def run(self, budget: Budget, node_cap: int, opposite: "TreeSearch | None" = None) -> None:
        """Search until the stop condition is met, no move is left, or the tree has `node_cap` nodes."""
        for _ in self.slices(budget, node_cap, opposite):
            pass

    def slices(self, budget: Budget, node_cap: int, opposite: "TreeSearch | None" = None) -> Iterator[int]:
        """Like `run`, but pause after each slice that leaves the search open, and yield its work."""
        status = self.detector.floor.status[0]
        condition = self.condition._replace(opposite=opposite.tree.table) if opposite else self.condition
        while self.end == NONE and self.nodes < node_cap:
            budget.check()
            work = int(status["work"])
            self.tree = tree_with_room(self.tree, self.tables, budget)
            quota = min(node_cap - self.nodes, budget.node_limit - budget.nodes)
            self.end, expanded = _grow(self.strategy, self.detector, self.tables, self.tree, condition, quota)
            self.nodes += expanded
            budget.nodes += expanded
            if self.end == NONE:
                yield int(status["work"]) - work

    def trajectory(self) -> list[np.ndarray]:
        """The boxes along the branch to the end, or else to the best node, in the order of forward play."""
        node = self.end if self.found else int(self.tree.nodes["own_value"].argmax())
        boxes = list(self.tree.table.states[branch_to(self.tree, node), 1:])
        return boxes[::-1] if self.detector.floor.pulling else boxes


@kernel
def _grow(
    strategy: Any,
    detector: DeadlockDetector,
    tables: FeatureTables,
    tree: Tree,
    condition: StopCondition,
    quota: int,
) -> tuple[int, int]:
    """Expand up to `quota` nodes, for at most one time slice. Return `TreeSearch.end` and their number."""
    expanded, until = 0, detector.floor.status[0]["work"] + _SLICE_WORK
    while expanded < quota and detector.floor.status[0]["work"] < until and has_room_for_node(tree, tables):
        node = select_node(strategy, detector, tree)
        if node == EXHAUSTED:
            return EXHAUSTED, expanded
        if node == NONE:
            continue
        child, rows = take_best_move(detector, tree, node, int64(DEADLOCK_EFFORT)), 0
        if child != NONE:
            rows = list_macro_moves(detector.floor, tables, tree.state)
            if (
                tables.moves[CURRENT]["packed"] == condition.packed
                or find(condition.opposite, tree.stored) != ABSENT
            ):
                return child, expanded
            expanded += 1
        after_expansion(strategy, detector, tables, tree, node, child, rows)
    return NONE, expanded
