"""States of INT as graphs for a network: a node for each position, with marks on subterms that agree."""

import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gym_puzzles.inequalities.axioms import AXIOMS, REWRITES, WHOLE_STATEMENT_RULES
from gym_puzzles.inequalities.rules import State

TOKENS = ("=", ">=", "+", "*", "-", "1/", "^2", "0", "1", "a", "b", "c", "f")  # f stands for any later letter
NO_NODE = -1
# The columns of `Graphs.links`. A node's mirror is at the same path on the statement's other side.
PARENT, LEFT, RIGHT, MIRROR = range(4)
# Of `Graphs.groups`: nodes are alike if their terms are the same, if they have one value, or in one state.
SAME_TERM, SAME_VALUE, SAME_STATE = range(3)
# How many values each column of `Graphs.marks` has. See `_marks`.
MARKS = (len(TOKENS), 4, 4, 4, 8, 8, 8, 4, 8)

_IDS = {token: number for number, token in enumerate(TOKENS)}
_PRIME = 2**31 - 1
_GOAL_LEFT, _GOAL_RIGHT, _FACT, _ROOT = range(4)
_TOKEN, _PLACE, _DEPTH, _PARENT, _LEFT, _RIGHT, _SIZE, _TERM, _VALUE, _FITS = range(_COLUMNS := 10)


class Graphs(NamedTuple):
    """The nodes of some states, end to end. A node's place within its state is its position in a `Step`."""

    marks: np.ndarray
    links: np.ndarray
    groups: np.ndarray
    positions: np.ndarray
    fits: np.ndarray  # for each axiom: whether the node is in a goal, and has the shape that it needs
    states: int


def graphs_of(states: Sequence[State]) -> Graphs:
    builder = _Builder()
    starts, goal_ends = [], []
    for state in states:
        starts.append(len(builder.rows))
        for goal in state.goals:
            builder.add(goal, (_GOAL_LEFT, _GOAL_RIGHT))
        goal_ends.append(len(builder.rows))
        for fact in state.facts:
            builder.add(fact, (_FACT, _FACT))
    table, count = np.array(builder.rows, np.int64).reshape(-1, _COLUMNS), len(builder.rows)
    owners = np.searchsorted(starts, np.arange(count), "right") - 1
    links = np.column_stack([table[:, _PARENT : _RIGHT + 1], np.array(builder.mirrors, np.int64)])
    terms, values = (
        np.unique(table[:, column] * len(states) + owners, return_inverse=True)[1]
        for column in (_TERM, _VALUE)
    )
    marks = _marks(table, links, terms, values)
    nodes = np.arange(count)
    positions, is_goal = nodes - np.array(starts)[owners], nodes < np.array(goal_ends)[owners]
    fits = ((table[:, _FITS] * is_goal)[:, None] >> np.arange(len(AXIOMS)) & 1).astype(np.bool_)
    return Graphs(marks, links, np.column_stack([terms, values, owners]), positions, fits, len(states))


def _marks(table: np.ndarray, links: np.ndarray, terms: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each node: its token; its place; which child it is; how like its mirror it is; in which places
    its term occurs, and its value; its depth; how often its term occurs; and its size."""
    nodes, places = np.arange(len(table)), table[:, _PLACE]
    parents, mirrors = links[:, PARENT], links[:, MIRROR]
    child = np.where(
        parents == NO_NODE, 0, 1 + (links[parents, RIGHT] == nodes) + 2 * (links[parents, RIGHT] == NO_NODE)
    )
    likeness = (mirrors != NO_NODE) * (1 + (values[mirrors] == values) + (terms[mirrors] == terms))
    occurs = []
    for groups in (terms, values):
        found = np.zeros(len(table), np.int64)
        np.bitwise_or.at(found, groups, 1 << places & 7)
        occurs.append(found[groups])
    depths, copies = np.minimum(table[:, _DEPTH], 7), np.minimum(np.bincount(terms)[terms] - 1, 3)
    sizes = np.minimum(np.log2(table[:, _SIZE]).astype(np.int64), 7)
    return np.column_stack([table[:, _TOKEN], places, child, likeness, *occurs, depths, copies, sizes])


class _Builder:
    """Numbers each distinct term, and evaluates it at one arbitrary point, modulo a prime."""

    def __init__(self) -> None:
        self.rows: list[Any] = []
        self.mirrors: list[int] = []
        self._terms: dict[Any, tuple[int, int, int]] = {}

    def add(self, statement: Any, places: tuple[int, int]) -> None:
        root = len(self.rows)
        self.rows.append(None)
        left, right = (
            self._add(side, place, root, 1) for side, place in zip(statement[1:], places, strict=True)
        )
        size = len(self.rows) - root
        unique, fits = -1 - root, _concluding(statement)
        self.rows[root] = _IDS[statement[0]], _ROOT, 0, NO_NODE, left, right, size, unique, unique, fits
        self.mirrors += [NO_NODE] * size
        self._pair(left, right)

    def _add(self, term: Any, place: int, parent: int, depth: int) -> int:
        rows, node = self.rows, len(self.rows)
        rows.append(None)
        left = right = NO_NODE
        if isinstance(term, str):
            token = key = term
        else:
            token, left = term[0], self._add(term[1], place, node, depth + 1)
            if len(term) == 3:
                right = self._add(term[2], place, node, depth + 1)
            key = token, rows[left][_TERM], rows[max(left, right)][_TERM]  # type: ignore[assignment]
        known = self._terms.get(key)
        if known is None:
            operands = (0, 0) if left == NO_NODE else (rows[left][_VALUE], rows[max(left, right)][_VALUE])
            known = self._terms[key] = (
                len(self._terms),
                _evaluate(token, *operands) % _PRIME,
                _rewriting(term),
            )
        number = _IDS.get(token, len(TOKENS) - 1)
        rows[node] = number, place, depth, parent, left, right, len(rows) - node, *known
        return node

    def _pair(self, one: int, other: int) -> None:
        self.mirrors[one], self.mirrors[other] = other, one
        first, second = self.rows[one], self.rows[other]
        if first[_TOKEN] == second[_TOKEN]:
            for side in (_LEFT, _RIGHT):
                if first[side] != NO_NODE:
                    self._pair(first[side], second[side])


def _rewriting(term: Any) -> int:
    """A bit for each axiom that can rewrite a term. L and M take any other operands."""
    return sum(1 << number for number, _, _, arity, rule in REWRITES if rule(*[term] * arity))


def _concluding(statement: Any) -> int:
    outcomes = {axiom.number: axiom.rule(*statement[1 : 1 + axiom.arity]) for axiom in WHOLE_STATEMENT_RULES}
    return sum(1 << number for number, outcome in outcomes.items() if outcome and outcome[0] == statement)


def _evaluate(token: str, first: int, second: int) -> int:
    match token:
        case "+":
            return first + second
        case "*" | "^2":
            return first * second
        case "-":
            return -first
        case "1/":
            return first and pow(first, -1, _PRIME)
    return int(token) if token.isdigit() else zlib.crc32(token.encode())
