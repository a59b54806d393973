"""The cube, relative to a goal: for each of the 20 slots, where the pieces that would satisfy it now lie.

A *placing* is a piece with a twist, numbered `piece * sides + twist`: 24 for corners and 24 for edges.
A goal is a bit mask for each slot, of the placings that it accepts. A weight for each slot and one for each
piece follow, as the bits of a float32. Their product is about the share of the cubes that meet the goal
which have that placing in that slot.
"""

import itertools
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from gym_puzzles.common.arrangements import randomize
from gym_puzzles.compiling.bits import count_bits
from gym_puzzles.compiling.jit import copy, inline, kernel, subroutine
from gym_puzzles.core.rng import below, uniform
from gym_puzzles.cube.geometry import FACELETS, SYMMETRIES, TURNS
from gym_puzzles.cube.pieces import CORNER, KINDS
from gym_puzzles.cube.puzzle import Cube
from gym_puzzles.cube.rules import ACTIONS, ANY, SOLVED, CubeRules, turn

from .domain import NO_MOVE, Domain, describe, draw_pair, meets, move
from .symmetries import Symmetries

_PLACINGS = 24
_EVERY_PLACING = 2**_PLACINGS - 1
_CORNERS = CORNER.count
_SLOTS = sum(kind.count for kind in KINDS)
_SLOT_WEIGHTS, _PIECE_WEIGHTS = _SLOTS, 2 * _SLOTS  # where they start in a goal
_BALANCING_ROUNDS = 16
_SOLVED = np.array(SOLVED, np.uint8)
_FACELETS = np.array([np.resize(slot, 3) for kind in KINDS for slot in kind.slots], np.uint8)


def _tables() -> tuple[np.ndarray, np.ndarray]:
    """By kind: the placing that two colours reveal, and the placings that show a colour on a side."""
    revealed, showing = np.zeros((2, ANY, ANY), np.uint8), np.zeros((2, 3, ANY + 1), np.int32)
    showing[..., ANY] = _EVERY_PLACING
    for number, kind in enumerate(KINDS):
        for placing, colours in enumerate(kind.colours.reshape(_PLACINGS, -1)):
            revealed[number, colours[0], colours[1]] = placing
            showing[number, np.arange(kind.sides), colours] |= 1 << placing
    return revealed, showing


_REVEALED, _SHOWING = _tables()


@cache
def _symmetries() -> Symmetries:
    """A feature stands for a way to lay one slot's facelets on another's. Any one such pair names it."""
    features, first = np.full((FACELETS, FACELETS), -1), 0
    for kind in KINDS:
        for slot, position, further in itertools.product(*map(range, (kind.count, kind.count, kind.sides))):
            pairs = kind.slots[position], np.roll(kind.slots[slot], -further)
            features[pairs] = (first + slot) * _PLACINGS + position * kind.sides + further
        first += kind.count
    _, places = np.unique(features, return_index=True)
    sources, targets = np.divmod(places[1:], FACELETS)
    actions = [[(TURNS[:, moved] == moved[t]).all(axis=1).argmax() for t in TURNS] for moved in SYMMETRIES]
    return Symmetries(features[SYMMETRIES[:, sources], SYMMETRIES[:, targets]], np.array(actions))


class _Rules(NamedTuple):
    stickers: np.ndarray  # scratch space for a goal
    shares: bool


class CubeDomain(Domain):
    """With `shares`, a feature is the share of the goal's cubes that have the placing, and not 0 or 1."""

    name = "cube"
    actions = ACTIONS
    shape = (_SLOTS * _PLACINGS,)
    blank_state = _SOLVED
    blank_goal = np.zeros(3 * _SLOTS, np.int32)

    def __init__(self, shares: bool = False) -> None:
        self.rules, self.facts = _Rules(np.empty(FACELETS, np.uint8), shares), {"shares": shares}

    def with_facts(self, facts: Mapping[str, Any]) -> "CubeDomain":
        return CubeDomain(bool(facts.get("shares")))

    def goal_of(self, puzzle: Cube) -> np.ndarray:
        goal = self.blank_goal.copy()
        _compile_one(np.array(puzzle.goal, np.uint8), goal)
        return goal

    def symmetries(self) -> Symmetries:
        return _symmetries()


@inline
def _placing(state: np.ndarray, slot: int) -> int:
    return _REVEALED[int(slot >= _CORNERS), state[_FACELETS[slot, 0]], state[_FACELETS[slot, 1]]]


@subroutine
def _compile(stickers: np.ndarray, goal: np.ndarray) -> None:
    for slot in range(_SLOTS):
        kind = int(slot >= _CORNERS)
        goal[slot] = _EVERY_PLACING
        for side in range(3 - kind):
            goal[slot] &= _SHOWING[kind, side, stickers[_FACELETS[slot, side]]]
    _eliminate(goal[:_CORNERS], 3)
    _eliminate(goal[_CORNERS:_SLOTS], 2)
    _balance(goal, 0, 3)
    _balance(goal, _CORNERS, 2)


@kernel
def _compile_one(stickers: np.ndarray, goal: np.ndarray) -> None:
    _compile(stickers, goal)


@inline
def _eliminate(masks: np.ndarray, sides: int) -> None:
    """A piece that one slot needs is of no use to another. Slots that accept anything stay so."""
    taken, before = 0, -1
    while taken != before:
        before = taken
        for slot in range(len(masks)):
            if masks[slot] != _EVERY_PLACING and masks[slot] & ~taken:
                masks[slot] &= ~taken
                for piece in range(len(masks)):
                    twists = (1 << sides) - 1 << piece * sides
                    taken |= twists if masks[slot] & ~twists == 0 else 0


@inline
def _balance(goal: np.ndarray, first: int, sides: int) -> None:
    """Sinkhorn's scaling: weigh the placings so that each slot has one piece, and each piece one slot."""
    count, weights = _PLACINGS // sides, goal.view(np.float32)
    slots, pieces = weights[_SLOT_WEIGHTS + first :], weights[_PIECE_WEIGHTS + first :]
    placings = 0
    for slot in range(count):
        slots[slot] = 1.0
        placings += count_bits(goal[first + slot])
    for _ in range(1 if placings == count else _BALANCING_ROUNDS):
        for piece in range(count):
            total = 0.0
            for slot in range(count):
                total += slots[slot] * count_bits(goal[first + slot] >> piece * sides & (1 << sides) - 1)
            pieces[piece] = 1 / total if total else 0.0
        for slot in range(count):
            total = 0.0
            for piece in range(count):
                total += pieces[piece] * count_bits(goal[first + slot] >> piece * sides & (1 << sides) - 1)
            slots[slot] = 1 / total if total else 0.0


@move.register(_Rules)
def _move(rules: _Rules, state: np.ndarray, goal: np.ndarray, action: int) -> None:
    turn(state, action)


@meets.register(_Rules)
def _meets(rules: _Rules, state: np.ndarray, goal: np.ndarray) -> bool:
    slot = 0
    while slot < _SLOTS and goal[slot] >> _placing(state, slot) & 1:
        slot += 1
    return slot == _SLOTS


@inline
def _mark(
    rules: _Rules, state: np.ndarray, goal: np.ndarray, features: np.ndarray, first: int, sides: int
) -> None:
    count, weights = _PLACINGS // sides, goal.view(np.float32)
    for position in range(count):
        piece, twist = divmod(_placing(state, first + position), sides)
        for further in range(sides):
            placing, column = piece * sides + (twist + further) % sides, position * sides + further
            for slot in range(first, first + count):
                if rules.shares:
                    weight = weights[_SLOT_WEIGHTS + slot] * weights[_PIECE_WEIGHTS + first + piece]
                else:
                    weight = np.float32(goal[slot] != _EVERY_PLACING)
                features[slot * _PLACINGS + column] = np.float32(goal[slot] >> placing & 1) * weight


@describe.register(_Rules)
def _describe(rules: _Rules, state: np.ndarray, goal: np.ndarray, features: np.ndarray) -> float:
    _mark(rules, state, goal, features, 0, 3)
    _mark(rules, state, goal, features, _CORNERS, 2)
    return 0.0


@draw_pair.register(_Rules)
def _draw_pair(
    rules: _Rules, rng: np.ndarray, state: np.ndarray, goal: np.ndarray, steps: int, kept: float
) -> int:
    """Turns can be undone, so the walk may as well go from the goal to the state."""
    copy(_SOLVED, state)
    randomize(CubeRules(ANY), rng, state)
    for facelet in range(FACELETS):
        rules.stickers[facelet] = state[facelet] if uniform(rng) < kept else ANY
    _compile(rules.stickers, goal)
    action, axis, once, banned = NO_MOVE, NO_MOVE, 0, 0
    for _ in range(steps):
        action = below(rng, ACTIONS)
        while banned >> action & 1:
            action = below(rng, ACTIONS)
        if action % 6 // 2 != axis:  # opposite faces commute, so a waste is one until another axis turns
            axis, once, banned = action % 6 // 2, 0, 0
        banned |= 1 << (action ^ 1) | once & 1 << action
        once |= 1 << action
        turn(state, action)
    return action ^ 1 if steps else NO_MOVE
