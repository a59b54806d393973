"""Relays: short searches in alternate directions, each toward the best position of the one before.

The start and the solved position are the two most cramped of a level. Leaving either is far easier than
entering it, so each direction opens up its own end, and the searches meet where there is room.
"""

import random
from collections.abc import Generator, Iterator

import numpy as np

from gym_puzzles.sokoban.analysis.level import Level

from ...core.budget import Budget
from ...core.result import Status, Stop
from ...search.restarts import luby
from ..plans import MacroMove
from .board import Frame, new_board
from .cells import new_cell_queue
from .corrals import new_patterns
from .features import SearchSettings, Weights, new_guide
from .graph import branch_to, clear, graph_with_room, new_graph
from .matching import MAX_BOXES, PLACES, Distances
from .moves import MAX_DELIVERIES
from .search import EXHAUSTED, MET, PAUSED, grow, plant

_SLICE_WORK = 1_000_000  # about 20 ms
_LEG_WORK = 600_000  # of the shortest relays
_PATTERN_CAPACITY = 2**15
# Odd and even relays learn their deadlocks apart, so that two threads repeat the search of one, only sooner.
_LANES = 2

# The first legs of most relays seek room by one of these heights, and care little for the targets.
_OPENING_HEIGHTS = (Weights(2, 0, 32, 4), Weights(2, 0, 32, 4), Weights(0, 16, 48, 2))


def fits_bitboards(level: Level) -> bool:
    return len(level.targets) <= MAX_BOXES and Frame(level).side > 0


def run_relays(level: Level, numbers: Iterator[int], budget: Budget) -> Generator[int, None, list[MacroMove]]:
    """Run the relays with these numbers until one finds a plan. Yield the work of each slice."""
    frame = Frame(level)
    distances = {pulling: Distances(level, frame, pulling) for pulling in (False, True)}
    lanes = [[_Direction(level, frame, *each) for each in distances.items()] for _ in range(_LANES)]
    while True:
        number = next(numbers)
        budget.details["relays"] = max(number + 1, budget.details.get("relays", 0))
        forward, backward = lanes[number % _LANES]
        this, other = (forward, backward) if number % 2 else (backward, forward)
        legs, targets = _draw_legs(number), other.start
        other.begin(this.start, legs[0], budget)
        for settings in legs:
            this.begin(targets, settings, budget)
            outcome = yield from this.run(other, _LEG_WORK * luby(number // 2 + 1), budget)
            if outcome == MET:
                ends = this.moves_to(this.status["end"]), other.moves_to(this.status["met"])
                pushes, pulls = ends if this is forward else ends[::-1]
                return pushes + pulls[::-1]
            if outcome == EXHAUSTED and targets is other.start:
                raise Stop(Status.UNSOLVABLE)
            this, other, targets = other, this, this.best_boxes()


def _draw_legs(number: int) -> list[SearchSettings]:
    """The settings of each leg of a relay. No one choice suits most levels, so they are drawn at random."""
    choice = random.Random(number).choice
    distance, unpacked = choice([(16, 0), (0, 16), (2, 16)])
    settings = SearchSettings(
        height=Weights(distance, unpacked, choice([16, 16, 48, 48, 96]), choice([0, 4, 4])),
        priority=Weights(choice([0, 2, 6]), choice([30, 30, 100]), choice([30, 30, 100]), 0),
        postponement=choice([0, 200, 1000, 1000]),
        deliveries=choice([1, MAX_DELIVERIES]),
        greed=choice([1, 4]),
        plateaus=choice([False, True]),
        packing_order=choice([False, True]),
        seed=0,
    )
    opening = settings._replace(height=choice([settings.height, *_OPENING_HEIGHTS]))
    legs = [opening, choice([opening, settings]), settings, settings]
    return [leg._replace(seed=(number << 40) + (index << 32)) for index, leg in enumerate(legs)]


class _Direction:
    """The searches by pushes, or those by pulls. They run one after another, and share deadlock patterns.

    Attributes:
        start: The boxes from which each search starts.
        graph: Of the latest search.
        status: Of the latest search. See `Guide`.
    """

    def __init__(self, level: Level, frame: Frame, pulling: bool, distances: Distances) -> None:
        starts = np.array(level.solved_states() if pulling else [level.start])
        self.start, self._players = starts[0, 1:], frame.inner[starts[:, 0]]
        self._frame, self._board = frame, new_board(level, frame, pulling)
        self._distances = distances
        self._patterns = new_patterns(self._board, _PATTERN_CAPACITY)
        self.graph = new_graph(frame.grid(self.start), len(self.start))

    def begin(self, targets: np.ndarray, settings: SearchSettings, budget: Budget) -> None:
        """Drop the last search, and prepare one toward these cells."""
        ends = np.array([self._frame.grid(self.start), self._frame.grid(targets)])
        self._guide = new_guide(settings, ends, self._distances.table(targets, budget))
        self._queue, self.status = new_cell_queue(settings.greed), self._guide.status[0]
        clear(self.graph)
        plant(self._board, self._guide, self.graph, self._queue, self._players)

    def run(self, opposite: "_Direction", work: int, budget: Budget) -> Generator[int, None, int]:
        """Yield the work of each slice, and return PAUSED, EXHAUSTED or MET."""
        outcome = PAUSED
        while outcome == PAUSED and (done := int(self.status["work"])) < work:
            budget.check()
            self.graph = graph_with_room(self.graph, budget)
            search = self._board, self._patterns, self._guide, self.graph, self._queue, opposite.graph
            outcome, nodes = grow(*search, budget.node_limit - budget.nodes, min(work, done + _SLICE_WORK))
            budget.nodes += nodes
            if outcome == PAUSED:
                yield int(self.status["work"]) - done
        return outcome

    def moves_to(self, node: int) -> list[MacroMove]:
        """The moves from the start to a node. Each pull is given as the push that undoes it."""
        branch, outer = branch_to(self.graph, node), self._frame.outer
        origins, arrivals, players = (
            outer[branch[name]].tolist() for name in ("origin", "arrival", "player")
        )
        if self._board.pulling:
            return list(zip(arrivals[1:], origins[1:], players[:-1], strict=True))
        return list(zip(origins[1:], arrivals[1:], players[1:], strict=True))

    def best_boxes(self) -> np.ndarray:
        """The boxes of the latest search's lowest position."""
        slot = self.graph.table.states[self.status["best"]]["slot"]
        return self._frame.outer[self.graph.matchings[slot, 0] // PLACES]
