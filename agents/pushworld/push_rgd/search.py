"""Best-first width search (Lipovetzky and Geffner 2017) over pushes.

A node is the objects' positions and the agent's region. This loop is not `search.best_first`, because it
queues edges, and builds a child only when its edge is popped. Most edges never are, which saves the flood
fill that finds the child's region.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gym_puzzles.common.grid import offset_of
from gym_puzzles.compiling.jit import copy, inline, kernel
from gym_puzzles.pushworld.rules import AGENT

from ...core.budget import Budget
from ...search.arrays import resized
from ...search.heap import Heap, heap_with_room, new_heap, pop, push, room_in_heap
from ...search.table import StateTable, clear_table, insert, new_table, room_in_table, table_with_room
from .bitboard import Bitboard, find_region, list_pushes, make_push, sort_kinds
from .novelty import NOT_NOVEL, is_new_contact, rate_push
from .pairs import LOST, PairDatabases

ROOT = 0
_GOING_ON, _EXHAUSTED = -1, -2
_ESTIMATE_BITS = 28
_EDGE = np.dtype([("parent", np.int32), ("push", np.int32), ("moved", np.int64)])


class _SearchArrays(NamedTuple):
    table: StateTable
    origins: np.ndarray  # per node: the edge that led to it
    edges: np.ndarray
    edge_count: np.ndarray
    queue: Heap
    state: np.ndarray
    child: np.ndarray
    keeps_non_novel: bool


class WidthSearch:
    """A search that can be paused and resumed. It prefers pushes of low width, and then low estimates.

    Args:
        board: The puzzle.
        pairs: For the heuristic.
        novelty: An empty table that implements `rate_push` and `is_new_contact`.
        start: The first state.
        keeps_non_novel: Whether to queue the pushes that are not novel, last. That costs memory, but makes
            the search complete.

    Attributes:
        pushes: The plan, once it is found.
        is_exhausted: Whether the queue has run empty.
    """

    def __init__(
        self,
        board: Bitboard,
        pairs: PairDatabases,
        novelty: Any,
        start: Sequence[int],
        keeps_non_novel: bool = False,
    ) -> None:
        self._board, self._pairs, self._novelty = board, pairs, novelty
        self.keeps_non_novel, self.is_exhausted = keeps_non_novel, False
        self.pushes: list[int] = []
        self._tree = _SearchArrays(
            table=new_table(len(start), np.uint16),
            origins=np.zeros(1, np.int32),
            edges=np.zeros(1, _EDGE),
            edge_count=np.zeros(1, np.int64),
            queue=new_heap(newest_first=False),
            state=np.array(start, np.uint16),
            child=np.array(start, np.uint16),
            keeps_non_novel=keeps_non_novel,
        )

    @property
    def states(self) -> np.ndarray:
        """The state of each node so far."""
        return self._tree.table.states[: self._tree.table.size[0]]

    def restart(self, novelty: Any, start: np.ndarray) -> None:
        """Begin another search in the same memory."""
        tree = self._tree
        clear_table(tree.table)
        tree.edge_count[0], tree.queue.size[0], tree.state[:] = 0, 0, start
        self._novelty, self.pushes, self.is_exhausted = novelty, [], False

    def advance(self, nodes: int, budget: Budget) -> None:
        """Expand this many more nodes, unless the search ends first."""
        until = budget.nodes + nodes
        for quota in budget.slices(first=1024):
            if not _has_room(self._tree, len(self._board.pushes)):
                self._make_room(budget)
            search = self._board, self._pairs, self._novelty, self._tree
            end, expanded = _run(*search, min(quota, until - budget.nodes))
            budget.nodes += expanded
            self.is_exhausted = end == _EXHAUSTED
            if end >= 0:
                last = self._tree.edges[end]
                self.pushes = [*self.pushes_to(last["parent"]), int(last["push"])]
            if end != _GOING_ON or budget.nodes >= until:
                return

    def pushes_to(self, node: int) -> list[int]:
        """The pushes from the start to a node."""
        pushes = []
        while node != ROOT:
            node, last, _ = self._tree.edges[self._tree.origins[node]].tolist()
            pushes.append(last)
        return pushes[::-1]

    def _make_room(self, budget: Budget) -> None:
        tree, room = self._tree, len(self._board.pushes)
        table, origins, edges = table_with_room(tree.table, 1, budget), tree.origins, tree.edges
        if len(origins) < len(table.states):
            origins = resized(origins, len(table.states), budget)
        if tree.edge_count[0] + room > len(edges):
            edges = resized(edges, 2 * len(edges) + 2 * room, budget)
        queue = heap_with_room(tree.queue, room, budget)
        self._tree = tree._replace(table=table, origins=origins, edges=edges, queue=queue)


@kernel
def _run(
    board: Bitboard, pairs: PairDatabases, novelty: Any, tree: _SearchArrays, quota: int
) -> tuple[int, int]:
    """Expand up to `quota` nodes while there is room. Return a goal's edge or a status, and the count."""
    expanded = 0
    while expanded < quota and _has_room(tree, len(board.pushes)):
        number = 0
        if tree.table.size[0] > ROOT:
            if tree.queue.size[0] == 0:
                return _EXHAUSTED, expanded
            _, number = pop(tree.queue)
            edge = tree.edges[number]
            copy(tree.table.states[edge["parent"]], tree.state)
            make_push(board, tree.state, edge["push"], edge["moved"])
            sort_kinds(board, tree.state)
        tree.state[AGENT] = find_region(board, tree.state)
        node, is_new = insert(tree.table, tree.state)
        if is_new:
            tree.origins[node], expanded = number, expanded + 1
            if _expand(board, pairs, novelty, tree, node):
                return tree.edge_count[0] - 1, expanded
    return _GOING_ON, expanded


@inline
def _has_room(tree: _SearchArrays, pushes: int) -> bool:
    room = min(room_in_heap(tree.queue), len(tree.edges) - tree.edge_count[0])
    return room >= pushes and room_in_table(tree.table) > 0


@inline
def _expand(board: Bitboard, pairs: PairDatabases, novelty: Any, tree: _SearchArrays, node: int) -> bool:
    """Queue the pushes from `tree.state`. Return True at once if one meets the goal."""
    child, last, distance, width = tree.child, (0, 0), 0, 0
    for index in range(list_pushes(board, tree.state)):
        action, moved = board.pushes[index] & 3, board.moved[index]
        if (action, moved) != last:  # or else only the agent's place differs
            last = action, moved
            copy(tree.state, child)
            make_push(board, child, board.pushes[index], moved)
            child[AGENT] = tree.state[AGENT]
            distance, width = rate_push(novelty, pairs, child, action, moved)
        if distance == LOST:
            continue
        agent, own_width = (board.pushes[index] >> 2) + offset_of(action, board.width), width
        if width == NOT_NOVEL and is_new_contact(novelty, distance, child, agent, moved):
            own_width = 2
        if own_width < NOT_NOVEL or tree.keeps_non_novel or distance == 0:
            edge = tree.edges[tree.edge_count[0]]
            edge["parent"], edge["push"], edge["moved"] = node, board.pushes[index], moved
            push(tree.queue, own_width << _ESTIMATE_BITS | distance, tree.edge_count[0])
            tree.edge_count[0] += 1
        if distance == 0:
            return True
    return False
