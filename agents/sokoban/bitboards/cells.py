"""The queue of feature-space search: nodes wait in *cells*, which take turns.

Each cell has a pairing heap. Its links are in the nodes, so that thousands of cells need no arrays, and
adding a node takes constant time, which matters because most nodes never come out again.
"""

from typing import NamedTuple

import numpy as np

from gym_puzzles.compiling.jit import inline, int64
from gym_puzzles.sokoban.analysis.floor import NONE, records

from ...search.heap import MAX_PRIORITY, Heap, new_heap, pop, push

_MAX_CELLS, _SLOTS = 4096, 2**14
_TURN = 16


class CellQueue(NamedTuple):
    """Nodes are records with the fields `priority`, `child` and `sibling`. The lowest priority is best.

    Attributes:
        cells: A cell's `height`, the `top` of its heap, the `turns` that it has had, and its `rank`, which is
            the number of lower cells.
        numbers: By height, 1 + the cell. Heights that collide share a cell. The last entry is the number of
            cells.
        waiting: The cells that have nodes, in the order of their next turns.
        greed: How much more often low cells have turns than high ones. With 0, all have as many.
    """

    cells: np.ndarray
    numbers: np.ndarray
    waiting: Heap
    greed: int


def new_cell_queue(greed: int) -> CellQueue:
    cells = records(_MAX_CELLS, "height", "top", "turns", "rank")
    return CellQueue(cells, np.zeros(_SLOTS + 1, np.int16), new_heap(False, _MAX_CELLS + 1), greed)


@inline
def cell_at(queue: CellQueue, height: int) -> int:
    """The cell of a height. Once there is no room for a new one, any cell will do."""
    slot, cells, count = height & (_SLOTS - 1), queue.cells, int64(queue.numbers[-1])
    if queue.numbers[slot] == 0:
        if count == _MAX_CELLS:
            return slot % _MAX_CELLS
        new = cells[count]
        new["height"], new["top"] = height, NONE
        queue.numbers[slot] = queue.numbers[-1] = count + 1
        for other in cells[:count]:
            other["rank"] += height < other["height"]
            new["rank"] += height > other["height"]
    return queue.numbers[slot] - 1


@inline
def _wait(queue: CellQueue, cell: int) -> None:
    turns, rank = queue.cells[cell]["turns"], queue.cells[cell]["rank"]
    push(queue.waiting, min(turns * (_TURN + queue.greed * rank * (rank + 4)) // _TURN, MAX_PRIORITY), cell)


@inline
def _meld(nodes: np.ndarray, first: int, second: int) -> int:
    if nodes[second]["priority"] < nodes[first]["priority"]:
        first, second = second, first
    nodes[second]["sibling"], nodes[first]["child"] = nodes[first]["child"], second
    return first


@inline
def add_node(queue: CellQueue, nodes: np.ndarray, node: int, cell: int) -> None:
    row = queue.cells[cell]
    nodes[node]["child"] = NONE
    if row["top"] == NONE:
        row["top"] = node
        _wait(queue, cell)
    else:
        row["top"] = _meld(nodes, node, row["top"])


@inline
def take_node(queue: CellQueue, nodes: np.ndarray) -> tuple[int, int]:
    """Remove the best node of the cell whose turn it is, and return both. The caller counts the turn."""
    _, cell = pop(queue.waiting)
    node = queue.cells[cell]["top"]
    rest, pairs = int64(nodes[node]["child"]), int64(NONE)
    while rest != NONE:
        pair, rest = rest, int64(nodes[rest]["sibling"])
        if rest != NONE:
            second, rest = rest, int64(nodes[rest]["sibling"])
            pair = _meld(nodes, pair, second)
        nodes[pair]["sibling"], pairs = pairs, pair
    top = int64(NONE)
    while pairs != NONE:
        pair, pairs = pairs, int64(nodes[pairs]["sibling"])
        top = pair if top == NONE else _meld(nodes, top, pair)
    queue.cells[cell]["top"] = top
    if top != NONE:
        _wait(queue, cell)
    return node, cell
