"""The oracle's methods for Sokoban."""

import math
from collections.abc import Callable, Hashable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from gym_puzzles.common.grid import offset_of
from gym_puzzles.compiling.bits import lowest_bit
from gym_puzzles.compiling.jit import inline, int64, kernel, specialised, subroutine
from gym_puzzles.sokoban.analysis.distances import FAR, push_distances
from gym_puzzles.sokoban.puzzle import Sokoban
from gym_puzzles.sokoban.rules import TARGET, WALL

from ..core.result import Stop
from ..search.table import ABSENT, StateTable, find, insert, new_table, room_in_table, table_with_room
from .answer import Answer
from .array_graph import ArrayGraph
from .table import Limits, Table, actions_in

_WALL = 63  # the number of every wall. The floor cells are numbered below it, and are the bits of an int64
_LARGEST_START, _MOST_ARRANGEMENTS = 2**16, 2**19
_MOST_PULLS = 4 * _WALL
_TOO_FAR, _LOST, _NEEDS_ROOM = 255, -1, -2
# The columns of `cells`. The first four are the neighbour in the direction of each action.
_NEIGHBOURS, _PULLS = 4, 5
# The columns of `players`: beside a box, already seen, and the frontiers of an even and of an odd depth.
_BESIDE, _SEEN, _FRONTIER = range(3)
# The registers. _LIVE is the set of cells from which a box can still reach a target.
_DEPTH, _CURSOR, _COUNT, _NEXT_COUNT, _LIVE = range(5)


class _Search(NamedTuple):
    """A breadth-first search from the goal. It has a row for each arrangement of the boxes."""

    cells: np.ndarray  # (cell, column). _NEIGHBOURS is a set of cells, and _PULLS those with room to pull
    arrangements: StateTable  # of one word, the set of cells with boxes
    players: np.ndarray  # (arrangement, column), each a set of cells
    distances: np.ndarray  # (arrangement, the player's cell): 1 more than the distance, or 0 if not known
    queues: np.ndarray  # (place, the parity of a depth): the arrangements that have a frontier
    registers: np.ndarray
    word: np.ndarray  # scratch space for a look-up


class BackwardTable(Table):
    """Searches by pulls from the goal, only as far as the questions need, on up to 63 floor cells.

    This is the search of `learning.sokoban_solution.solve_whole`, with sets of cells held as bits, which
    makes it about twice as fast on Boxoban.
    """

    @classmethod
    def key(cls, puzzle: Sokoban, state: Any) -> Hashable | None:
        fits = len(puzzle.ground) - puzzle.ground.count(WALL) <= _WALL
        return (puzzle.width, puzzle.ground) if fits else None

    def __init__(self, puzzle: Sokoban, limits: Limits) -> None:
        ground = np.frombuffer(puzzle.ground, np.uint8)
        floor = np.flatnonzero(puzzle.domains[0])
        numbers = np.full(len(ground), _WALL)
        numbers[floor] = np.arange(len(floor))
        self._numbers, self._limits = numbers.astype(np.uint8).tobytes(), limits
        self._most = limits.capacity(len(floor) + 64, _MOST_ARRANGEMENTS)
        cells = np.zeros((len(floor), 6), np.int64)
        offsets: Any = [offset_of(action, puzzle.width) for action in range(4)]
        cells[:, :4] = numbers.take(floor[:, None] + offsets)
        targets, live = _bits(ground[floor] == TARGET), _bits(push_distances(puzzle)[floor] < FAR)
        # Growing is slow, so start with room for half of the arrangements that there are.
        expected = math.comb(live.bit_count(), targets.bit_count()) // 2 + _MOST_PULLS
        self._search = _new_search(cells, min(1 << expected.bit_length(), _LARGEST_START, self._most))
        _compiled(_begin)(self._search, targets, live)
        self._count_bytes()

    def answer(self, puzzle: Sokoban, state: tuple[int, ...], with_actions: bool) -> Answer | None:
        numbers, boxes = self._numbers, 0
        for box in state[1:]:
            boxes |= 1 << numbers[box]
        while True:
            distance, best = _compiled(_ask)(self._search, boxes, numbers[state[0]])
            if distance == _TOO_FAR or (distance == _NEEDS_ROOM and not self._grow()):
                return None
            if distance != _NEEDS_ROOM:
                return Answer(math.inf if distance == _LOST else distance, actions_in(best))

    def _grow(self) -> bool:
        old, size = self._search, len(self._search.players)
        if size >= self._most:
            return False
        try:
            table = table_with_room(old.arrangements, size, self._limits._replace(seconds=None).budget())
        except Stop:
            return False
        self._search = _new_search(old.cells, len(table.states), table)._replace(registers=old.registers)
        for name in ("players", "distances", "queues"):
            getattr(self._search, name)[:size] = getattr(old, name)
        self._count_bytes()
        return True

    def _count_bytes(self) -> None:
        cells, table, *arrays = self._search
        self.nbytes = len(self._numbers) + sum(array.nbytes for array in (cells, *table, *arrays))


def _bits(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _new_search(cells: np.ndarray, size: int, table: StateTable | None = None) -> _Search:
    players, distances = np.zeros((size, 4), np.int64), np.zeros((size, len(cells)), np.uint8)
    queues, registers, word = np.empty((size, 2), np.int32), np.zeros(5, np.int64), np.zeros(1, np.int64)
    return _Search(cells, table or new_table(1, np.int64, size), players, distances, queues, registers, word)


@cache
def _compiled(function: Callable[[_Search, int, int], Any]) -> Callable[[_Search, int, int], Any]:
    return specialised(function, _new_search(np.zeros((1, 6), np.int64), 1), 0, 0)


@kernel
def _begin(search: _Search, targets: int, live: int) -> None:
    """Fill in the sets of each cell, and start from the goal with the player on any free cell."""
    cells = search.cells
    for cell in range(len(cells)):
        for action in range(4):
            if cells[cell, action] != _WALL:
                cells[cell, _NEIGHBOURS] |= 1 << cells[cell, action]
                cells[cell, _PULLS] |= (cells[cell, action ^ 2] != _WALL) << cells[cell, action]
    search.registers[_LIVE], search.registers[_DEPTH] = live, -1
    floor = ~(-1 << len(search.cells))
    search.registers[_NEXT_COUNT] = _reach(search, _enter(search, targets), floor, int64(0), int64(0))


@inline
def _enter(search: _Search, boxes: int) -> int:
    """The number of an arrangement, which is added if it is new."""
    search.word[0] = boxes
    arrangement, is_new = insert(search.arrangements, search.word)
    if is_new:
        search.players[arrangement, _SEEN], beside = boxes, 0
        while boxes:
            beside |= search.cells[lowest_bit(boxes), _NEIGHBOURS]
            boxes &= boxes - 1
        search.players[arrangement, _BESIDE] = beside
    return arrangement


@inline
def _reach(search: _Search, arrangement: int, players: int, side: int, count: int) -> int:
    """Add those of these positions that are new to the next frontier, and return the length of its queue."""
    row = search.players[arrangement]
    new = players & ~row[_SEEN]
    search.queues[count, side] = arrangement  # it stays only if it is counted, which saves a branch
    count += (new != 0) & (row[_FRONTIER + side] == 0)
    row[_SEEN] |= new
    row[_FRONTIER + side] |= new
    return count


@subroutine
def _expand_frontier(search: _Search) -> bool:
    """Go on with the present depth. Return False if the arrays are full before its end."""
    cells, registers, table = search.cells, search.registers, search.arrangements
    depth, cursor, count = registers[_DEPTH], registers[_CURSOR], registers[_NEXT_COUNT]
    side = depth & 1
    while cursor < registers[_COUNT] and room_in_table(table) > _MOST_PULLS:
        arrangement = int64(search.queues[cursor, side])
        boxes, players = table.states[arrangement, 0], search.players[arrangement, _FRONTIER + side]
        search.players[arrangement, _FRONTIER + side] = walks = 0
        pullers = players & search.players[arrangement, _BESIDE]
        while players:
            player = lowest_bit(players)
            players &= players - 1
            search.distances[arrangement, player] = depth + 1
            walks |= cells[player, _NEIGHBOURS]
        while pullers:
            player = lowest_bit(pullers)
            pullers &= pullers - 1
            pullable = cells[player, _PULLS] & boxes
            while pullable:
                box = lowest_bit(pullable)
                pullable &= pullable - 1
                behind = 0
                for action in range(4):
                    behind += (cells[player, action] == box) * cells[player, action ^ 2]
                if not boxes >> behind & 1:
                    pulled = _enter(search, boxes ^ (1 << box | 1 << player))
                    count = _reach(search, pulled, 1 << behind, side ^ 1, count)
        count = _reach(search, arrangement, walks, side ^ 1, count)
        cursor += 1
    registers[_CURSOR], registers[_NEXT_COUNT] = cursor, count
    return cursor == registers[_COUNT]


@subroutine
def _distance(search: _Search, boxes: int, player: int) -> int:
    """The distance, or _LOST if the search has not been there yet."""
    search.word[0] = boxes
    arrangement = find(search.arrangements, search.word)
    return _LOST if arrangement == ABSENT else int64(search.distances[arrangement, player]) - 1


@kernel
def _ask(search: _Search, boxes: int, player: int) -> tuple[int, int]:
    """The distance, _LOST, _TOO_FAR or _NEEDS_ROOM; and a bit for each best action."""
    cells, registers = search.cells, search.registers
    if boxes & ~registers[_LIVE]:
        return _LOST, 0
    distance = _distance(search, boxes, player)
    while distance == _LOST:
        if registers[_CURSOR] == registers[_COUNT]:
            if registers[_NEXT_COUNT] == 0:
                return _LOST, 0
            if registers[_DEPTH] + 1 == _TOO_FAR:
                return _TOO_FAR, 0
            registers[_DEPTH] += 1
            registers[_CURSOR], registers[_COUNT], registers[_NEXT_COUNT] = 0, registers[_NEXT_COUNT], 0
        had_room = _expand_frontier(search)
        distance = _distance(search, boxes, player)
        if distance == _LOST and not had_room:
            return _NEEDS_ROOM, 0
    best = 0
    for action in range(4):
        ahead, after = cells[player, action], boxes
        if ahead == _WALL or distance == 0:
            continue
        if boxes >> ahead & 1:
            beyond = cells[ahead, action]
            if beyond == _WALL or boxes >> beyond & 1:
                continue
            after ^= 1 << ahead | 1 << beyond
        best |= (_distance(search, after, ahead) == distance - 1) << action
    return distance, best


class SokobanGraph(ArrayGraph):
    """For levels with more floor, or longer plans, than `BackwardTable` takes."""

    def _live(self, puzzle: Sokoban) -> np.ndarray:
        return np.array([puzzle.domains[0], *[push_distances(puzzle) < FAR] * len(puzzle.targets)])
