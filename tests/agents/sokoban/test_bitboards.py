"""The parts of the search on bitboards, against the plain rules and against published solutions."""

import random
from itertools import pairwise, permutations

import numpy as np
import pytest

import gym_puzzles
from agents.search.restarts import luby
from agents.sokoban.bitboards import board as boards
from agents.sokoban.bitboards.board import (
    FLOOR,
    GOALS,
    Frame,
    flood,
    grid_of,
    is_frozen_out,
    live_cells,
    new_board,
    peel,
)
from agents.sokoban.bitboards.corrals import boxes_to_move, new_patterns
from agents.sokoban.bitboards.matching import UNREACHABLE, add_box, least_change, total_distance
from gym_puzzles.compiling.bit_grid import load_grid, only_cell
from gym_puzzles.compiling.jit import kernel
from gym_puzzles.sokoban.analysis.floor import NONE
from gym_puzzles.sokoban.analysis.level import Level
from tests.gym_puzzles.sokoban.crowded import crowded_text, verdicts
from tests.references import parse


@kernel
def is_lost(board, patterns, rows, player):
    """Each of the search's tests. The corrals are asked about so often that their searches go deep."""
    boxes = load_grid(rows)
    reach = flood(only_cell(boxes, player), grid_of(board, FLOOR) & ~boxes)
    frozen, room, _ = peel(board, boxes, reach)
    lost = is_frozen_out(board, frozen, room) or bool(boxes & ~live_cells(board, boxes, reach, boxes))
    for _ in range(64):
        lost |= not boxes_to_move(board, patterns, boxes, reach, grid_of(board, GOALS))
    return lost


@pytest.fixture
def judge(monkeypatch):
    monkeypatch.setattr(boards, "SIDES", (32,))  # each size is compiled anew

    def for_level(level, pulling):
        frame = Frame(level)
        board = new_board(level, frame, pulling)
        patterns = new_patterns(board, 2**6)  # so small that it is emptied on the way
        return lambda state: is_lost(
            board, patterns, frame.grid(level.reachable_part(state)[1:]), frame.inner[state[0]]
        )

    return for_level


@pytest.mark.parametrize("pulling", [False, True])
def test_no_position_of_the_88_solutions_is_called_lost(data, judge, pulling):
    positions = 0
    for puzzle in gym_puzzles.load(data / "oracles/xsokoban-solutions.sok"):
        is_called_lost = judge(Level(puzzle), pulling)
        for before, after in pairwise(puzzle.replay(puzzle.parse_plan(puzzle.solution))):
            if before[1:] != after[1:]:
                assert not is_called_lost(after), puzzle.name
                positions += 1
    assert positions > 20_000


@pytest.mark.kernels
def test_verdicts_agree_with_exhaustive_search(judge):
    alive = lost = found = 0
    for seed in range(60):
        level, truth = Level(parse("sokoban", crowded_text(seed))), verdicts(crowded_text(seed))
        if level.has_sealed_deadlock or not len(level.targets):
            continue
        pushing, pulling = judge(level, False), judge(level, True)
        for state in random.Random(seed).sample(sorted(truth), min(len(truth), 300)):
            assert not pulling(state), seed  # the start leads to it, so pulls lead back
            is_called_lost = pushing(state)
            assert not (is_called_lost and truth[state]), seed
            alive, lost, found = alive + truth[state], lost + (not truth[state]), found + is_called_lost
    assert alive > 500
    assert found > 0.8 * lost


def test_the_matching_stays_the_cheapest_as_boxes_move():
    rng, size = np.random.default_rng(0), 5
    for _ in range(20):
        distances = rng.integers(9, size=(30, size))
        distances[rng.random(distances.shape) < 0.15] = UNREACHABLE
        matching, scratch = np.zeros((2, size), np.int64), np.zeros((2, size), np.int64)
        matching[0] = NONE
        for place in range(size):
            add_box(distances, matching, place, scratch)
        for place in range(size, 30):
            before, target = total_distance(distances, matching), rng.integers(size)
            bound = before + least_change(distances, matching, target, place)
            places = [place, *np.delete(matching[0], target)]
            matching[0, target] = NONE
            add_box(distances, matching, place, scratch)
            cheapest = distances[list(permutations(places)), np.arange(size)].sum(axis=1).min()
            assert sorted(matching[0]) == sorted(places)
            assert bound <= total_distance(distances, matching) == cheapest


def test_relays_grow_by_lubys_sequence():
    assert [luby(term) for term in range(1, 16)] == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
