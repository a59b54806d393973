"""Pattern databases for pairs of objects, of which at least one has a goal.

With two objects on the board, one can block the other, push it, or keep the agent from it. A move that the
agent can make costs 1, and one that needs a third object as a tool costs 3. Every move of the
puzzle is one or two moves in each pair's graph, so a pair that cannot reach its goal proves a dead end.
"""

from typing import NamedTuple

import numpy as np

from gym_puzzles.common.grid import offset_of
from gym_puzzles.compiling.jit import inline, int64, kernel, subroutine
from gym_puzzles.pushworld.rules import AGENT

from ...core.budget import Budget
from ..rgd.contacts import contact_range
from ..rgd.graphs import UNREACHABLE, has_move
from .bitboard import OVERLAP, Bitboard

LOST = -1
_TOOL_COST = 3
_LAST_CONTACT = 62  # the later contacts share its bit, and are taken never to be blocked
_MAX_STATES, _MAX_TOTAL_STATES = 2**22, 2**25  # pairs beyond these get no table
_SLICE_STATES = 500_000


class PairDatabases(NamedTuple):
    """The distance to the goal from each state of each pair.

    Attributes:
        nodes: (object, position): the position's number in the object's movement graph.
        sizes: For each object, the number of nodes in its graph.
        tables: (object with a goal, other): where the pair's table begins, or -1 if it has none. The table of
            an object with itself is that of the object alone.
        distances: All the tables. A pair's state is numbered `node * sizes[other] + the other's node`.
    """

    nodes: np.ndarray
    sizes: np.ndarray
    tables: np.ndarray
    distances: np.ndarray


class _PairObject(NamedTuple):
    """One object of a pair. Sets of its contacts with the agent are bit masks.

    Attributes:
        positions: The position of each node of its graph.
        sources: (node, action): the node that this move comes from, or -1.
        contacts: (node, action): the contacts from which the agent can make the move that ends here.
        has_tool: (node, action): whether a third object can make that move.
        covered: (area + the other's position - this one's, action): the contacts at which the agent would
            overlap the other object.
        touching: Likewise, the contacts at which the agent would push the other object too.
    """

    positions: np.ndarray
    sources: np.ndarray
    contacts: np.ndarray
    has_tool: np.ndarray
    covered: np.ndarray
    touching: np.ndarray


class _PairGraph(NamedTuple):
    first: _PairObject
    second: _PairObject
    collisions: np.ndarray
    distances: np.ndarray
    queues: np.ndarray  # (2, states): reached by a move of cost 1, and by one with a tool
    ends: np.ndarray  # (2, 2): the head and tail of each


def new_pair_databases(
    board: Bitboard, goals: tuple[int, ...], budget: Budget, *, alone: bool
) -> PairDatabases:
    """Build the databases. With `alone`, build only those of single objects, which is far quicker."""
    reached = board.graphs.reached
    nodes, sizes = reached.cumsum(axis=1) - 1, reached.sum(axis=1)
    tables, parts, total = np.full((1 + len(goals), len(sizes)), -1), [], 0
    for index in range(1, len(tables)):
        for other in range(index, index + 1 if alone else len(sizes)):
            if board.kinds[other] != other:
                tables[index, other] = tables[index, board.kinds[other]]
            elif index == other or sizes[index] * sizes[other] <= min(_MAX_STATES, _MAX_TOTAL_STATES - total):
                parts.append(_build_database(board, (AGENT, *goals), index, other, budget))
                tables[index, other], total = total, total + len(parts[-1])
    return PairDatabases(nodes, sizes, tables, np.concatenate(parts))


def _build_database(
    board: Bitboard, goals: tuple[int, ...], index: int, other: int, budget: Budget
) -> np.ndarray:
    """Dijkstra's algorithm, backwards from the goal. With only two costs, two FIFO queues suffice."""
    first, second = _pair_object(board, index, other), _pair_object(board, other, index)
    collisions, ends = board.collisions[index, other], np.zeros((2, 2), np.int64)
    at_goal = [
        part.positions == goals[at] if at < len(goals) else part.positions >= 0
        for part, at in ((first, index), (second, other))
    ]
    if index == other:  # pair it with something that neither moves nor meets it
        second = second._replace(positions=second.positions[:1], sources=np.full((1, 4), -1))
        collisions, at_goal[1] = np.zeros_like(collisions), np.ones(1, np.bool_)
    states = len(first.positions) * len(second.positions)
    budget.reserve(20 * states)
    distances, queues = np.full(states, UNREACHABLE, np.uint16), np.zeros((2, states), np.int64)
    goal_nodes = [(a, b) for a in np.flatnonzero(at_goal[0]) for b in np.flatnonzero(at_goal[1])]
    for node, other_node in goal_nodes:
        if collisions[board.area + second.positions[other_node] - first.positions[node]] != OVERLAP:
            distances[node * len(second.positions) + other_node] = 0
            queues[0, ends[0, 1]] = node << 16 | other_node
            ends[0, 1] += 1
    while not _settle_states(_PairGraph(first, second, collisions, distances, queues, ends)):
        budget.check_resources()
    return distances


def _pair_object(board: Bitboard, index: int, other: int) -> _PairObject:
    positions = np.flatnonzero(board.graphs.reached[index])
    sources, contacts, has_tool = np.zeros((3, len(positions), 4), np.int64)
    covered, touching = np.zeros((2, 2 * board.area, 4), np.int64)
    part = _PairObject(positions, sources, contacts, has_tool, covered, touching)
    _fill_pair_object(board, part, board.graphs.reached[index].cumsum() - 1, index, other)
    return part


@kernel
def _fill_pair_object(board: Bitboard, part: _PairObject, nodes: np.ndarray, index: int, other: int) -> None:
    graphs = board.graphs
    for action in range(4):
        for node in range(len(part.positions)):
            source = part.positions[node] - offset_of(action, board.width)
            part.sources[node, action] = nodes[source] if has_move(graphs, index, source, action) else -1
            part.contacts[node, action] = _usable_contacts(board, index, source, action, int64(AGENT))
            for tool in range(1, len(graphs.moves)):
                if tool != index and tool != other and not part.has_tool[node, action]:
                    part.has_tool[node, action] = _usable_contacts(board, index, source, action, tool) != 0
        first, last = contact_range(graphs.contacts, index, action, AGENT)
        for contact in range(min(last - first, _LAST_CONTACT) * (index != other)):
            shift = graphs.contacts.shifts[first + contact]
            for entry in range(max(shift, 0), 2 * board.area + min(shift, 0)):
                collision = board.collisions[AGENT, other, entry - shift]
                part.covered[entry, action] |= (collision == OVERLAP) << contact
                part.touching[entry, action] |= (collision >> action & 1) << contact


@subroutine
def _usable_contacts(board: Bitboard, index: int, position: int, action: int, pusher: int) -> int:
    graphs, usable = board.graphs, 0
    first, last = contact_range(graphs.contacts, index, action, pusher)
    for contact in range(last - first):
        can_push = has_move(graphs, pusher, position + graphs.contacts.shifts[first + contact], action)
        usable |= can_push << min(contact, _LAST_CONTACT)
    return usable


@kernel
def _settle_states(graph: _PairGraph) -> bool:
    """Run Dijkstra's algorithm for one time slice. Return whether it has finished."""
    first, second, queues, ends = graph.first, graph.second, graph.queues, graph.ends
    area = len(graph.collisions) // 2
    for _ in range(_SLICE_STATES):
        near, far = ends[0, 0] < ends[0, 1], ends[1, 0] < ends[1, 1]
        if not (near or far):
            return True
        queue = int64(far and (not near or queues[1, ends[1, 0]] < queues[0, ends[0, 0]]))
        entry = queues[queue, ends[queue, 0]]
        ends[queue, 0] += 1
        distance, node, other = entry >> 32, entry >> 16 & 0xFFFF, entry & 0xFFFF
        if distance != graph.distances[node * len(second.positions) + other]:
            continue
        shift = second.positions[other] - first.positions[node]
        for action in range(4):
            source, other_source = first.sources[node, action], second.sources[other, action]
            if source >= 0:
                before = area + second.positions[other] - first.positions[source]
                if graph.collisions[before] != OVERLAP:
                    _relax_single(graph, first, node, action, before, source, other, distance)
            if other_source >= 0:
                before = second.positions[other_source] - first.positions[node]
                if graph.collisions[area + before] != OVERLAP:
                    _relax_single(graph, second, other, action, area - before, node, other_source, distance)
            if source >= 0 and other_source >= 0:
                collision = graph.collisions[area + shift]
                direct, tool = _can_push_both(first, node, action, area + shift, collision >> action & 1)
                also = _can_push_both(second, other, action, area - shift, collision >> (action ^ 2) & 1)
                _relax(graph, source, other_source, distance, direct | also[0], tool | also[1])
    return False


@inline
def _relax_single(
    graph: _PairGraph,
    part: _PairObject,
    arrival: int,
    action: int,
    entry: int,
    node: int,
    other: int,
    distance: int,
) -> None:
    blocked = part.covered[entry, action] | part.touching[entry, action]
    _relax(
        graph,
        node,
        other,
        distance,
        part.contacts[arrival, action] & ~blocked,
        part.has_tool[arrival, action],
    )


@inline
def _can_push_both(
    part: _PairObject, arrival: int, action: int, entry: int, pushes_other: int
) -> tuple[int, int]:
    """Whether the agent, and whether a tool, can move both objects by pushing this one."""
    contacts = part.contacts[arrival, action] & ~part.covered[entry, action]
    moves_both = part.touching[entry, action] | -pushes_other | 1 << _LAST_CONTACT
    return contacts & moves_both, part.has_tool[arrival, action] & pushes_other


@inline
def _relax(graph: _PairGraph, node: int, other: int, distance: int, is_direct: int, has_tool: int) -> None:
    if is_direct | has_tool:
        queue, state = int64(is_direct == 0), node * len(graph.second.positions) + other
        distance = min(distance + (_TOOL_COST if queue else 1), UNREACHABLE - 1)
        if distance < graph.distances[state]:
            graph.distances[state] = distance
            graph.queues[queue, graph.ends[queue, 1]] = distance << 32 | node << 16 | other
            graph.ends[queue, 1] += 1


@inline
def _single_distance(pairs: PairDatabases, state: np.ndarray, index: int) -> int:
    if index >= len(pairs.tables):
        return 0
    return int64(pairs.distances[pairs.tables[index, index] + pairs.nodes[index, state[index]]])


@inline
def pair_heuristic(pairs: PairDatabases, state: np.ndarray) -> int:
    """Sum each goal's distance, plus what each obstacle adds, less what the best tool saves. Or LOST."""
    total = 0
    for index in range(1, len(pairs.tables)):
        distance, saving, node = _single_distance(pairs, state, index), 0, pairs.nodes[index, state[index]]
        if distance == UNREACHABLE:
            return LOST
        for other in range(index + 1, len(state)):
            if pairs.tables[index, other] >= 0:
                entry = (
                    pairs.tables[index, other] + node * pairs.sizes[other] + pairs.nodes[other, state[other]]
                )
                together = int64(pairs.distances[entry])
                if together == UNREACHABLE:
                    return LOST
                extra = together - distance - _single_distance(pairs, state, other)
                total += max(extra, 0)
                saving = max(saving, -extra)
        total += distance - min(saving, max(distance - 1, 0))
    return total
