"""The positions that one search has generated.

Only an expanded node has its boxes stored, in a *slot*. Every other node is a move from its parent's slot, so
it takes a few bytes, and yet look-ups compare whole positions.
"""

from typing import NamedTuple

import numpy as np

from gym_puzzles.compiling.bit_grid import BitGrid, load_grid, only_cell
from gym_puzzles.compiling.jit import inline

from ...core.budget import Budget
from ...search.arrays import resized
from ...search.table import (
    StateTable,
    clear_table,
    home_slot,
    next_slot,
    node_in,
    room_in_table,
    slot_with_hash,
    table_with_room,
)

START = 0  # the slot of the starting boxes. Its children move no box, and put the player into a region.
MOVES_PER_BOX = 8  # at most
_NODE = np.dtype(
    [(name, np.int32) for name in ("parent", "priority", "child", "sibling", "cost", "slot")]
    + [(name, np.int32) for name in ("distance", "height", "record")]
    + [(name, np.int16) for name in ("origin", "arrival", "player", "direction")],
    align=True,
)


class Graph(NamedTuple):
    """The arrays of one search.

    Attributes:
        table: Its `states` are the nodes, hashed by their boxes. A node's `parent` is a slot, and so is
            its own `slot` once it has one. Its move took a box from `origin` to `arrival`, last in a
            `direction`. The queue and the features own the other fields.
        boxes: For each slot, a grid.
        matchings: For each slot, the matching of its boxes.
        owners: For each slot, its node.
        used: One entry: the number of slots.
    """

    table: StateTable
    boxes: np.ndarray
    matchings: np.ndarray
    owners: np.ndarray
    used: np.ndarray


def new_graph(start: np.ndarray, box_count: int, capacity: int = 4096) -> Graph:
    """A graph with no nodes. `start` is the grid of the starting boxes."""
    table = StateTable(np.zeros(capacity, _NODE), np.zeros(2 * capacity, np.int64), np.zeros(1, np.int64))
    matchings = np.zeros((1, 2, box_count), np.int32)
    return Graph(table, start[None].copy(), matchings, np.zeros(1, np.int32), np.ones(1, np.int64))


def clear(graph: Graph) -> None:
    """Remove all nodes. The memory is kept for the next search, because fresh pages are slow to get."""
    graph.table.states[: graph.table.size[0]].view(np.uint8)[:] = 0
    clear_table(graph.table)
    graph.used[0] = 1


def graph_with_room(graph: Graph, budget: Budget) -> Graph:
    """`graph`, or a larger copy, with room for one more expansion."""
    graph = graph._replace(
        table=table_with_room(graph.table, MOVES_PER_BOX * graph.matchings.shape[2], budget)
    )
    if graph.used[0] < len(graph.owners):
        return graph
    length = max(2 * len(graph.owners), 512)
    boxes, matchings, owners = (
        resized(array, length, budget) for array in (graph.boxes, graph.matchings, graph.owners)
    )
    return graph._replace(boxes=boxes, matchings=matchings, owners=owners)


def branch_to(graph: Graph, node: int) -> np.ndarray:
    """The nodes from a start to `node`, as records."""
    parents, branch = graph.table.states["parent"], [node]
    while parents[branch[-1]] != START:
        branch.append(graph.owners[parents[branch[-1]]])
    return graph.table.states[branch[::-1]]


@inline
def has_room(graph: Graph) -> bool:
    return room_in_table(graph.table) >= MOVES_PER_BOX * graph.matchings.shape[2] and graph.used[0] < len(
        graph.owners
    )


@inline
def boxes_of(graph: Graph, node: np.void) -> BitGrid:
    boxes = load_grid(graph.boxes[node["parent"]])
    return boxes ^ only_cell(boxes, node["origin"]) ^ only_cell(boxes, node["arrival"])


@inline
def look_up(graph: Graph, boxes: BitGrid, reach: BitGrid, hashed: int) -> int:
    """The node of a position. If it has none, the bitwise inverse of its place in the table."""
    table = graph.table
    at = slot_with_hash(table, home_slot(table.slots, hashed), hashed)
    while table.slots[at] != 0:
        node = table.states[node_in(table, at)]
        if not (boxes_of(graph, node) ^ boxes) | (only_cell(reach, node["player"]) & ~reach):
            return node_in(table, at)
        at = slot_with_hash(table, next_slot(table, at), hashed)
    return ~at
