"""The loop of one search: from a position toward a set of target cells, until it meets an opposite search.

It is not `search.best_first`, because its queue has cells, it stores only the expanded positions whole, and
it matches boxes to targets only when a node comes up. Until then, a node's `distance` is a lower bound.
"""

import numpy as np

from gym_puzzles.compiling.bit_grid import BitGrid, first_cell, hash_grid, load_grid, only_cell, store_grid
from gym_puzzles.compiling.bits import prefetch
from gym_puzzles.compiling.jit import copy, inline, int64, kernel
from gym_puzzles.core.rng import mix
from gym_puzzles.sokoban.analysis.floor import NONE

from ...search.table import add_node_at, home_slot
from .board import (
    FLOOR,
    Board,
    euler_number,
    flood,
    grid_of,
    is_frozen_out,
    live_cells,
    peel,
    region_after,
    stand_of,
)
from .cells import CellQueue, add_node, cell_at, take_node
from .corrals import Patterns, boxes_to_move
from .features import TARGETS, Guide, count_unpacked, weighted
from .graph import START, Graph, boxes_of, has_room, look_up
from .matching import PLACES, UNMOVED, UNREACHABLE, add_box, least_change, total_distance
from .moves import list_moves

PAUSED, EXHAUSTED, MET = range(3)
# In units of priority: what each move costs unless it is its position's best, and one push in that choice.
_DETOUR_COST, _PROGRESS = 10, 20
_NOISE_BITS = 3


@kernel
def plant(board: Board, guide: Guide, graph: Graph, queue: CellQueue, players: np.ndarray) -> None:
    """Add the first nodes: the starting boxes, with the player on each of these cells."""
    boxes, matching = load_grid(graph.boxes[START]), graph.matchings[START]
    matching[0, :], matching[1, :], rest = NONE, 0, boxes
    while rest:
        add_box(guide.distances, matching, PLACES * first_cell(rest) + UNMOVED, guide.scratch)
        rest ^= only_cell(rest, first_cell(rest))
    for player in players:
        place = ~look_up(graph, boxes, only_cell(boxes, player), hash_grid(boxes))
        number = add_node_at(graph.table, place, hash_grid(boxes))
        node = graph.table.states[number]
        node["player"] = node["origin"] = node["arrival"] = player
        node["height"] = node["record"] = 16 * UNREACHABLE
        _enqueue(guide, graph, queue, number)


@kernel
def grow(
    board: Board,
    patterns: Patterns,
    guide: Guide,
    graph: Graph,
    queue: CellQueue,
    opposite: Graph,
    quota: int,
    work: int,
) -> tuple[int, int]:
    """Expand up to `quota` nodes, while there is room and less than `work` is done.

    Returns:
        PAUSED, EXHAUSTED or MET, and the number of nodes.
    """
    status, expanded = guide.status[0], 0
    while expanded < quota and status["work"] < work and has_room(graph):
        if queue.waiting.size[0] == 0:
            return EXHAUSTED, expanded
        number, cell = take_node(queue, graph.table.states)
        node = graph.table.states[number]
        is_first = node["slot"] == START
        if is_first and not _is_as_near_as_thought(guide, graph, node):
            _enqueue(guide, graph, queue, number)
            continue
        boxes = boxes_of(graph, node)
        reach = flood(only_cell(boxes, node["player"]), grid_of(board, FLOOR) & ~boxes)
        live = live_cells(board, boxes, reach, only_cell(boxes, node["arrival"]))
        if boxes & ~live:
            continue
        patterns.work[0] = 0
        chosen = boxes_to_move(board, patterns, boxes, reach, load_grid(guide.ends[TARGETS]))
        status["work"] += 50 + 20 * patterns.work[0]
        if not chosen:
            continue
        if is_first:
            _give_slot(guide, graph, number, boxes)
        queue.cells[cell]["turns"] += 1
        expanded += 1
        for target, place in enumerate(graph.matchings[node["slot"], 0]):
            guide.target_of[np.uint32(place) // PLACES] = target
        count, has_postponed = list_moves(board, guide, graph, node, reach, chosen, live, is_first)
        if _add_children(board, guide, graph, queue, opposite, node, reach, count):
            return MET, expanded
        if has_postponed:
            node["cost"] += guide.settings.postponement
            node["priority"] += guide.settings.postponement
            _enqueue(guide, graph, queue, number)
    return PAUSED, expanded


@inline
def _is_as_near_as_thought(guide: Guide, graph: Graph, node: np.void) -> bool:
    """Match a node's boxes, in the first free slot, and correct its distance."""
    matching, before = graph.matchings[graph.used[0]], graph.matchings[node["parent"]]
    copy(before[0], matching[0])
    copy(before[1], matching[1])
    if node["parent"] != START:
        moved = 0
        for target in range(matching.shape[1]):
            moved += target * int64(np.uint32(matching[0, target] - PLACES * node["origin"]) < PLACES)
        matching[0, moved] = NONE
        steps = add_box(
            guide.distances, matching, PLACES * node["arrival"] + node["direction"], guide.scratch
        )
        guide.status[0]["work"] += 20 + (steps + 3) * matching.shape[1] // 16
    error = min(total_distance(guide.distances, matching), UNREACHABLE) - node["distance"]
    node["distance"] += error
    node["height"] += guide.settings.height.distance * error
    node["priority"] += guide.settings.priority.distance * error
    return error <= 0


@inline
def _give_slot(guide: Guide, graph: Graph, number: int, boxes: BitGrid) -> None:
    node, status, slot = graph.table.states[number], guide.status[0], graph.used[0]
    node["slot"], graph.owners[slot], graph.used[0] = slot, number, slot + 1
    store_grid(boxes, graph.boxes[slot])
    value = (int64(node["height"]) >> 4 << 32) + node["priority"]
    if value < status["best_value"]:
        status["best_value"], status["best"] = value, number


@inline
def _enqueue(guide: Guide, graph: Graph, queue: CellQueue, number: int) -> None:
    node = graph.table.states[number]
    if node["distance"] < UNREACHABLE:
        height = min(node["height"] >> 4, node["record"]) if guide.settings.plateaus else node["height"] >> 4
        add_node(queue, graph.table.states, number, cell_at(queue, int64(height)))


@inline
def _add_children(
    board: Board,
    guide: Guide,
    graph: Graph,
    queue: CellQueue,
    opposite: Graph,
    parent: np.void,
    reach: BitGrid,
    count: int,
) -> bool:
    """Queue the new positions after `guide.moves[:count]`. Return True at once if `opposite` has one."""
    nodes, status, boxes = graph.table.states, guide.status[0], load_grid(graph.boxes[parent["slot"]])
    for move in guide.moves[:count]:  # overlap the cache misses of the look-ups
        move["hash"] = hash_grid(boxes ^ only_cell(boxes, move["origin"]) ^ only_cell(boxes, move["arrival"]))
        prefetch(graph.table.slots, home_slot(graph.table.slots, move["hash"]))
        prefetch(opposite.table.slots, home_slot(opposite.table.slots, move["hash"]))
    first, best, best_value = graph.table.size[0], NONE, 2**62
    for move in guide.moves[:count]:
        arrival = only_cell(boxes, move["arrival"])
        child, player = (
            boxes ^ only_cell(boxes, move["origin"]) ^ arrival,
            stand_of(board, arrival, move["direction"]),
        )
        region = region_after(reach, player, arrival, grid_of(board, FLOOR) & ~child)
        place = look_up(graph, child, region, move["hash"])
        status["work"] += 8 if place >= 0 else 28
        if place >= 0:
            continue
        frozen, room, congestion = peel(board, child, region)
        if is_frozen_out(board, frozen, room):
            continue
        number = add_node_at(graph.table, ~place, move["hash"])
        node = nodes[number]
        node["parent"], node["player"] = parent["slot"], first_cell(player)
        node["origin"], node["arrival"], node["direction"] = (
            move["origin"],
            move["arrival"],
            move["direction"],
        )
        status["end"], status["met"] = number, look_up(opposite, child, region, move["hash"])
        if status["met"] >= 0:
            return True
        corrals = max(euler_number(grid_of(board, FLOOR) & ~child & ~region), 0)
        value = _judge(
            guide, graph, parent, node, count_unpacked(board, guide, child, arrival), corrals, congestion
        )
        if value < best_value:
            best, best_value = number, value
    for number in range(first, graph.table.size[0]):
        nodes[number]["cost"] = parent["cost"] + _DETOUR_COST * (number != best)
        nodes[number]["priority"] += nodes[number]["cost"]
        _enqueue(guide, graph, queue, number)
    return False


@inline
def _judge(
    guide: Guide, graph: Graph, parent: np.void, node: np.void, unpacked: int, corrals: int, congestion: int
) -> int:
    """Write a new node's distance, height and priority. Return a value that compares it with its siblings."""
    settings, matching = guide.settings, graph.matchings[parent["slot"]]
    target, place = guide.target_of[node["origin"]], PLACES * node["arrival"] + node["direction"]
    least = least_change(guide.distances, matching, target, place)
    most = guide.distances[place, target] - guide.distances[matching[0, target], target]
    features = min(parent["distance"] + least, UNREACHABLE), unpacked, corrals, congestion
    noise = int64(mix(np.uint64(settings.seed + graph.table.size[0])) >> np.uint64(64 - _NOISE_BITS))
    node["distance"], node["record"] = features[0], min(parent["record"], parent["height"] >> 4)
    node["height"] = weighted(settings.height, features)
    node["priority"] = weighted(settings.priority, features) + noise
    return node["priority"] + _PROGRESS * (least + min(most, least + 2)) // 2
