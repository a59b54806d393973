"""Sokoban's shipped network: the generator of `sokoban`, on the trunk of `learning.pushes.network`.

That trunk gives the value and the cloned policy. One more block is told where the player stands, and a head
then edits the cells that k steps could change.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from torch import Tensor, nn
from torch.nn import functional

from gym_puzzles.sokoban.puzzle import Sokoban
from gym_puzzles.sokoban.rules import PLAYER, WALL

from ...core.workers import Workers
from ...learning.networks import Output
from ...learning.pushes.boards import Boards
from ...learning.pushes.features import describe
from ...learning.pushes.layers import SpotBlocks, SpotLayer, on_rows
from ...learning.pushes.network import MASKED_LOGIT, PushNetwork, Reading, judge, undecided
from ...learning.run import Run
from ...learning.sokoban_expert import MixedExpert, Positions
from ...learning.sokoban_solution import LOST
from ...learning.train_loop import TrainingBatch
from ..components import Components, SearchLimits, WorkCounter
from .network import SubgoalNetwork
from .presets import KSubSTraining
from .sokoban import (
    CHANGES,
    CODES,
    barred_edits,
    changes_between,
    edits_between,
    expert_batches,
    generate_subgoals,
)

_HEAD = 64  # the width of the layers that name an edit
_WINDOW = 5  # each cell sees the edits so far in a square of this side


class _Nearby(NamedTuple):
    """For N boards, the floor within k + 1 steps of the player, in reading order and filled up with cell 0.

    Attributes:
        places: (N, slots): the cells.
        offsets: (2, N, slots): their rows and columns, in a square about the player.
        view: What the network sees in each slot that is used.
    """

    places: np.ndarray
    offsets: np.ndarray
    view: Tensor


class SokobanPushNetwork(SubgoalNetwork):
    problem_settings = ("size", "boxes")

    def __init__(self, settings: KSubSTraining) -> None:
        super().__init__(settings)
        channels = settings.width
        self.judge = PushNetwork(channels, settings.layers)
        self.player = SpotLayer(channels + settings.k + 8, channels, reach=1)
        self.blocks = SpotBlocks(channels, 1)
        self.cell = nn.Linear(4 * (channels + settings.k + 8), _HEAD)
        self.nearby_edits = nn.Linear(_WINDOW**2 * CHANGES, _HEAD)
        self.all_edits, self.mix = nn.Linear(3 * _HEAD + CHANGES, _HEAD), nn.Linear(_HEAD, _HEAD)
        self.edit, self.end = Output(_HEAD, CODES), Output(_HEAD, 1)

    def look_around(self, boards: Boards, reading: Reading) -> _Nearby:
        facts = self._player_facts(boards, reading).to(reading.view.dtype)
        view = self.blocks(self.player(torch.cat([reading.view, facts], 2)).relu(), reading.links)
        cells, radius = boards.cells, self.settings.k + 1
        is_near = cells >= PLAYER
        player = np.array(np.nonzero(is_near)[1:])
        for _ in range(radius):
            beside = (
                is_near[:, :-2, 1:-1] | is_near[:, 2:, 1:-1] | is_near[:, 1:-1, :-2] | is_near[:, 1:-1, 2:]
            )
            is_near[:, 1:-1, 1:-1] |= beside & (cells[:, 1:-1, 1:-1] != WALL)
        is_near = is_near.reshape(len(cells), -1)
        counts = is_near.sum(1)
        places = np.zeros((len(cells), counts.max()), np.int64)
        places[np.arange(counts.max()) < counts[:, None]] = np.nonzero(is_near)[1]
        offsets = (np.array(np.divmod(places, cells.shape[2])) - player[..., None] + radius) * (places > 0)
        seen = torch.cat([view, facts], 2).flatten(1).index_select(0, self.tensor(boards.numbers[is_near]))
        return _Nearby(places, offsets, on_rows(self.cell, seen))

    def _player_facts(self, boards: Boards, reading: Reading) -> Tensor:
        """For each spot: the player's steps to it, and how likely a push or a stop there comes next."""
        k, floor = self.settings.k, len(boards.beside)
        steps = boards.steps.ravel()[np.diff(boards.numbers.ravel(), prepend=-1) > 0]
        facts = np.zeros((len(reading.view), 4, k + 8), np.float32)
        facts[np.arange(floor), :, np.minimum(steps, k + 1)] = 1
        facts[:floor, :, -6] = steps[boards.beside // 4] < steps[:, None]
        rows, _ = is_open = np.nonzero(boards.spots)
        spots, walks = boards.spots[is_open], boards.walks[is_open]
        chances = (
            judge(reading.pushes, reading.doubt, boards)
            .push_logits.detach()
            .softmax(1)
            .cpu()
            .numpy()[is_open]
        )
        boxes = boards.numbers[rows, spots // 4]
        facts[boxes, spots % 4, -5], facts[boxes, spots % 4, -4] = chances, chances * (walks < k)
        stops = np.bincount(
            boards.numbers[rows, boards.waypoints[is_open]], chances * (walks >= k), len(facts)
        )
        facts[..., -3] = stops[:, None]
        facts[..., -2:] = np.log1p(100 * facts[..., -4:-2]) / 4
        return self.tensor(facts)

    def next_edit(
        self, nearby: _Nearby, rows: np.ndarray, boards: np.ndarray, modified: np.ndarray
    ) -> Tensor:
        """The logits of each slot's codes, and of the end. `rows` says which of `nearby` each board is."""
        changes, is_barred = changes_between(boards, modified), barred_edits(boards, modified)
        board, slot = np.nonzero(boards != WALL)
        row, column = nearby.offsets[:, rows[board], slot]
        side = 2 * self.settings.k + 2 + _WINDOW
        square = np.zeros((len(boards), side, side, CHANGES), np.bool_)
        square[board, row + _WINDOW // 2, column + _WINDOW // 2] = changes[board, slot]
        windows = sliding_window_view(square, (_WINDOW, _WINDOW), (1, 2))[board, row, column]
        numbers = (nearby.places > 0).cumsum().reshape(nearby.places.shape)[rows[board], slot] - 1
        hidden = on_rows(self.nearby_edits, self.tensor(windows).flatten(1).to(nearby.view.dtype))
        hidden = (hidden + nearby.view.index_select(0, self.tensor(numbers))).relu_()

        # The cells that were passed over, those that were edited and those still to come are summed apart.
        is_free, is_edited = ~is_barred[board, slot].all(1), changes[board, slot].any(1)
        groups = self.tensor(3 * board + is_edited + 2 * is_free)
        sums = (
            hidden.new_zeros(3 * len(boards), _HEAD).index_add_(0, groups, hidden).view(len(boards), -1) / 4
        )
        whole = on_rows(self.all_edits, torch.cat([sums, self.tensor(changes.sum(1)).to(sums.dtype)], 1))
        places = self.tensor(board[is_free]), self.tensor(slot[is_free])
        free = on_rows(self.mix, hidden.index_select(0, self.tensor(np.flatnonzero(is_free))))
        edits = self.edit((free + whole.index_select(0, places[0])).relu_())
        logits = edits.new_zeros(is_barred.shape).index_put_(places, edits)
        logits = logits.masked_fill(self.tensor(is_barred), MASKED_LOGIT).flatten(1)
        return torch.cat([logits, self.end(whole.relu())], 1)

    def training_batches(
        self, run: Run, workers: Workers, problems: Mapping[str, Any]
    ) -> Iterator[TrainingBatch]:
        for _, positions in expert_batches(MixedExpert, self.settings, run, workers, problems):
            yield TrainingBatch(self._losses(*undecided(positions, self.settings.k)), len(positions.cells))

    def _losses(self, positions: Positions, boards: Boards) -> dict[str, Tensor]:
        reading = self.judge(boards)
        nearby, alive = self.look_around(boards, reading), positions.distances != LOST
        before, after = (
            np.take_along_axis(cells.reshape(len(cells), -1), nearby.places, 1)[alive]
            for cells in (positions.cells, positions.ahead)
        )
        losses = self.judge.losses(reading, boards, positions)
        if alive.any():
            rows, modified, classes = edits_between(before, after)
            edits = self.next_edit(nearby, np.flatnonzero(alive)[rows], before[rows], modified)
            total = functional.cross_entropy(edits, self.tensor(classes), reduction="sum")
            losses["subgoal"] = total / len(before)
        return losses

    def parts(self, puzzle: Sokoban, limits: SearchLimits, work: WorkCounter) -> Components:
        policies: dict[Any, list[float]] = {}

        def values(puzzle: Sokoban, states: Sequence[Any]) -> list[float]:
            boards = describe(np.array([puzzle.cells(state) for state in states]))
            reading = self.judge(boards)
            work.network_calls += 1
            judged = judge(reading.pushes, reading.doubt, boards)
            policies.update(zip(states, judged.policies.tolist(), strict=True))
            return (-judged.costs).tolist()

        def actions(puzzle: Sokoban, state: Any) -> list[tuple[int, float]]:
            if state not in policies:
                values(puzzle, [state])
            return list(enumerate(policies.pop(state)))

        def subgoals(puzzle: Sokoban, state: Any) -> list[tuple[Any, float]]:
            cells, k = puzzle.cells(state)[None], self.settings.k
            if not (boards := describe(cells, k)).spots.any():
                return []
            nearby = self.look_around(boards, self.judge(boards))
            work.network_calls += 1

            def next_edit(boards: np.ndarray, modified: np.ndarray) -> Tensor:
                return self.next_edit(nearby, np.zeros(len(boards), np.int64), boards, modified)

            return generate_subgoals(next_edit, cells[0], nearby.places[0], k, limits.beams, work)

        return Components(generator=subgoals, value=values, policy=actions)
