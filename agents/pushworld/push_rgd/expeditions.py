"""Expeditions: chains of scouts, each from a state with a feature that few scouts have reached.

A scout takes one or two objects wherever they can go. The states in which it met the rarest features become
*camps*, and the next scout sets out from the most promising camp. So a plan of many steps, such as fetching a
tool to free another, is found a step at a time, though the heuristic sees no progress. Returning to rare
states is the idea of Go-Explore (Ecoffet et al. 2021).
"""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gym_puzzles.compiling.jit import inline, int64, kernel
from gym_puzzles.core.rng import new_rng, uniform

from ...core.budget import Budget
from ...search.arrays import resized
from ...search.heap import Heap, first_priority, heap_with_room, new_heap, pop, push
from ...search.restarts import luby
from ...search.table import StateTable, insert, new_table, table_with_room
from .bitboard import Bitboard
from .features import Features, list_features, new_scout_novelty
from .pairs import LOST, PairDatabases, pair_heuristic
from .search import ROOT, WidthSearch

_EXPEDITION_NODES = 200_000  # of the shortest expeditions
_SCOUT_NODES, _GREEDY_SCOUT_NODES = 20_000, 3_000
_MAX_ESTIMATE = 2047  # higher ones are counted together
_PER_E, _NEUTRAL = 10_000, 200_000  # a priority is _NEUTRAL less _PER_E times the logarithm of a promise
_STALE = 500  # how far a camp's priority may have fallen behind the next one's
_CAMP = np.dtype(
    [(name, np.int32) for name in ("parent", "node", "estimate", "depth", "handicap", "is_greedy")]
)


class _Settings(NamedTuple):
    """The settings of one expedition. A feature's *rarity* is 1 over the scouts that have reached it.

    Attributes:
        camps: How many camps each scout leaves.
        greedy_share: Of the scouts.
        lesser_features: The weight in a camp's promise of all its features but the rarest.
        progress: The weight of the rarity of as low an estimate as the camp's.
        depth_cost: By what power of e each earlier scout of its chain divides a camp's promise. Long chains
            tend to have ruined objects that are needed later.
        noise: The highest power of e by which chance divides it.
    """

    camps: int
    greedy_share: float
    lesser_features: float
    progress: float
    depth_cost: float
    noise: float


def _draw_settings(number: int) -> _Settings:
    """No one choice suits most puzzles, so they are drawn at random."""
    choice = random.Random(number).choice
    return _Settings(
        camps=choice([4, 8, 16]),
        greedy_share=choice([0.1, 0.3]),
        lesser_features=choice([0.0, 1.0]),
        progress=choice([3.0, 6.0]),
        depth_cost=choice([0.1, 0.3, 0.3]),
        noise=choice([1.0, 2.0]),
    )


class _Expedition(NamedTuple):
    """The arrays of one expedition.

    Attributes:
        settings: See `_Settings`.
        features: Of the puzzle.
        states: The camps' states. The first is the puzzle's start.
        camps: Each camp is a `node` of the scout from its `parent`.
        waiting: The camps from which no scout has set out, by their priorities when last computed.
        reached: For each feature, how many scouts have reached it.
        last_scout: For each feature, the last of those.
        as_low: For each estimate, how many scouts have got that low.
        finds: The nodes of one scout that were its first with some feature, by that feature's rarity.
        found: Scratch space for the features of a state.
        rng: For the noise.
    """

    settings: _Settings
    features: Features
    states: StateTable
    camps: np.ndarray
    waiting: Heap
    reached: np.ndarray
    last_scout: np.ndarray
    as_low: np.ndarray
    finds: Heap
    found: np.ndarray
    rng: np.ndarray


class Explorer:
    """Runs the expeditions with these numbers, from which other threads may be taking too.

    Attributes:
        pushes: The plan, once it is found.
    """

    def __init__(
        self,
        board: Bitboard,
        pairs: PairDatabases,
        features: Features,
        start: tuple[int, ...],
        uses_formations: bool,
        numbers: Iterator[int],
    ) -> None:
        self._pairs, self._features, self._start, self._numbers = pairs, features, start, numbers
        self._novelties = [
            new_scout_novelty(board, features, uses_formations, each) for each in (False, True)
        ]
        self._scout = WidthSearch(board, pairs, self._novelties[0], start)
        self._nodes_left = 0
        self.pushes: list[int] = []

    def advance(self, nodes: int, budget: Budget) -> None:
        """Send out scouts until they have expanded this many more nodes, or one finds a plan."""
        until = budget.nodes + nodes
        while budget.nodes < until:
            if self._nodes_left <= 0 or self._expedition.waiting.size[0] == 0:
                self._begin(next(self._numbers))
            camp = _next_camp(self._expedition)
            self._send_scout(camp, budget)
            if self._scout.pushes:
                last = self._scout.pushes
                self.pushes = self._pushes_to(camp) + last
                return
            self._nodes_left -= len(self._scout.states)
            self._make_room(budget)
            _leave_camps(self._expedition, self._pairs, self._scout.states, camp)

    def find_pushes(self, budget: Budget) -> list[int]:
        """Go on until there is a plan. Expeditions never prove that there is none."""
        while not self.pushes:
            self.advance(_EXPEDITION_NODES, budget)
        return self.pushes

    def _begin(self, number: int) -> None:
        states, total = new_table(len(self._start), np.uint16), self._features.total
        states.states[ROOT], states.size[0] = self._start, 1
        self._nodes_left = _EXPEDITION_NODES * luby(number + 1)
        self._expedition = _Expedition(
            settings=_draw_settings(number),
            features=self._features,
            states=states,
            camps=np.zeros(len(states.states), _CAMP),
            waiting=new_heap(newest_first=False),
            reached=np.zeros(total, np.int32),
            last_scout=np.full(total, -1, np.int32),
            as_low=np.zeros(_MAX_ESTIMATE + 1, np.int32),
            finds=new_heap(newest_first=False, capacity=total + 2),
            found=np.zeros(len(self._start) ** 2, np.int64),
            rng=new_rng(number),
        )
        push(self._expedition.waiting, 0, ROOT)

    def _send_scout(self, camp: int, budget: Budget) -> None:
        is_greedy = self._expedition.camps[camp]["is_greedy"]
        self._novelties[is_greedy].table.seen[:] = 0
        self._scout.restart(self._novelties[is_greedy], self._expedition.states.states[camp])
        self._scout.advance(_GREEDY_SCOUT_NODES if is_greedy else _SCOUT_NODES, budget)

    def _make_room(self, budget: Budget) -> None:
        old, room = self._expedition, self._expedition.settings.camps
        states, waiting = table_with_room(old.states, room, budget), heap_with_room(old.waiting, room, budget)
        camps = old.camps if states is old.states else resized(old.camps, len(states.states), budget)
        self._expedition = old._replace(states=states, camps=camps, waiting=waiting)

    def _pushes_to(self, camp: int) -> list[int]:
        """Scouts are repeatable, so no path is stored. A limit must not lose the plan now."""
        pushes: list[int] = []
        while camp != ROOT:
            camp, node = self._expedition.camps[["parent", "node"]][camp].tolist()
            self._send_scout(camp, Budget())
            pushes = self._scout.pushes_to(node) + pushes
        return pushes


@kernel
def _next_camp(expedition: _Expedition) -> int:
    """Rarities only fall, so a camp's priority is brought up to date only when it comes first."""
    while True:
        _, camp = pop(expedition.waiting)
        if expedition.waiting.size[0] == 0:
            return camp
        priority = _priority(expedition, camp)
        if priority <= first_priority(expedition.waiting) + _STALE:
            return camp
        push(expedition.waiting, priority, camp)


@kernel
def _leave_camps(expedition: _Expedition, pairs: PairDatabases, states: np.ndarray, origin: int) -> None:
    """Count the features of a scout's states. Make camps of its lowest state and of its rarest finds."""
    settings, finds, lowest, lowest_node = expedition.settings, expedition.finds, _MAX_ESTIMATE, ROOT
    finds.size[0] = 0
    for node in range(len(states)):
        estimate = pair_heuristic(pairs, states[node])
        if estimate != LOST and estimate < lowest:
            lowest, lowest_node = estimate, node
        for feature in expedition.found[: list_features(expedition.features, states[node], expedition.found)]:
            if expedition.last_scout[feature] != origin:
                expedition.last_scout[feature] = origin
                expedition.reached[feature] += 1
                push(finds, _as_priority(1 / expedition.reached[feature]) + _noise(expedition), node)
    for estimate in range(lowest, _MAX_ESTIMATE + 1):
        expedition.as_low[estimate] += 1
    push(finds, int64(0), lowest_node)
    last = expedition.states.size[0] + settings.camps
    while finds.size[0] and expedition.states.size[0] < last:
        _, node = pop(finds)
        if node != ROOT:
            number, is_new = insert(expedition.states, states[node])
            if is_new:
                camp = expedition.camps[number]
                camp["parent"], camp["node"] = origin, node
                camp["depth"] = expedition.camps[origin]["depth"] + 1
                camp["estimate"] = min(pair_heuristic(pairs, states[node]), _MAX_ESTIMATE)
                camp["handicap"] = int64(_PER_E * settings.depth_cost * camp["depth"]) + _noise(expedition)
                camp["is_greedy"] = uniform(expedition.rng) < settings.greedy_share
                push(expedition.waiting, _priority(expedition, number), number)


@inline
def _priority(expedition: _Expedition, number: int) -> int:
    settings, camp, total, rarest = expedition.settings, expedition.camps[number], 0.0, 0.0
    count = list_features(expedition.features, expedition.states.states[number], expedition.found)
    for feature in expedition.found[:count]:
        rarity = 1 / expedition.reached[feature]
        total, rarest = total + rarity, max(rarest, rarity)
    progress = settings.progress / expedition.as_low[camp["estimate"]]
    return _as_priority(rarest + settings.lesser_features * (total - rarest) + progress) + camp["handicap"]


@inline
def _as_priority(promise: float) -> int:
    return _NEUTRAL - int64(_PER_E * math.log(promise))


@inline
def _noise(expedition: _Expedition) -> int:
    return int64(_PER_E * expedition.settings.noise * uniform(expedition.rng))
