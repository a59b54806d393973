"""The network, its losses, and how a position's distance and policy follow from those of its pushes.

It works on the floor alone, which is about a third of a generated level, and its layers are the same in all
four directions. Walking is computed and not learned, so the distance falls smoothly along a walk.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from gym_puzzles.sokoban.analysis.distances import FAR
from gym_puzzles.sokoban.rules import PLAYER, TARGET, WALL, WITH_PLAYER

from ..networks import Output
from ..sokoban_expert import Positions
from ..sokoban_solution import LOST
from .boards import Boards
from .features import FEATURES, describe
from .layers import Links, SpotBlocks, SpotLayer, on_rows, rounded_up

_DISTANCE_SCALE, _DISTANCE_WEIGHT, _PLAN_WEIGHT = 8.0, 0.1, 10.0
_WALK_PENALTY = 0.3  # off a push's logit, for each step of the walk to it
LOST_DISTANCE = 60.0  # what being lost adds to a distance
_STUCK_DISTANCE = 100.0  # stands for the distance of a position with no open push
_LEAST_CHANCE = 1e-3  # of an action that leads to no open push
MASKED_LOGIT, _SURE = -1e4, 12.0
_FEW, _MOST_REMEMBERED = 4, 4096  # positions


def undecided(positions: Positions, steps_ahead: int = 0) -> tuple[Positions, Boards]:
    """The positions that have an open push, and their description. The rest are known to be lost."""
    boards = describe(positions.cells, steps_ahead)
    kept = boards.spots[:, 0] > 0
    kept[0] = True  # so that no batch is empty
    return Positions(*(column[kept] for column in positions)), boards.select(kept)


class Reading(NamedTuple):
    """What the layers make of N positions, with up to P open pushes each, wherever the player stands.

    Attributes:
        view: (at least the floor cells, 4, channels), for further layers, with its `links`.
        pushes: (N, P, 3): for each push, its logit, the steps left after it, and the logit that it loses.
        doubt: (N,): by how much the position's logit of being lost exceeds its safest push's.
    """

    view: Tensor
    links: Links
    pushes: Tensor
    doubt: Tensor


class Judgement(NamedTuple):
    """A `Reading` joined with the player's walks.

    Attributes:
        push_logits: (N, P): which push comes first.
        lost: (N,): the logit of the position's being lost.
        costs: (N,): its steps to the goal, and more by the chance that it is lost.
        policies: (N, 4): the probability of each action, which is that of the pushes whose walks begin so.
    """

    push_logits: Tensor
    lost: Tensor
    costs: Tensor
    policies: Tensor


def judge(pushes: Tensor, doubt: Tensor, boards: Boards) -> Judgement:
    """A position is as far as its likely pushes make it, and about as lost as its safest push."""
    is_closed, walks, first_actions, is_solved = (
        torch.from_numpy(array).to(pushes.device)
        for array in (boards.spots == 0, boards.walks, boards.first_actions, boards.strays == 0)
    )
    (logits, left, losing), is_stuck = pushes.unbind(2), is_closed[:, 0]
    logits = (logits - _WALK_PENALTY * walks).masked_fill(is_closed, MASKED_LOGIT)
    lost = (losing.masked_fill(is_closed, _SURE).amin(1) + doubt).masked_fill(is_stuck, _SURE)
    chances = logits.softmax(1)
    distances = (chances * (walks + 1 + _DISTANCE_SCALE * left)).sum(1).masked_fill(is_stuck, _STUCK_DISTANCE)
    costs = (distances + LOST_DISTANCE * lost.sigmoid()).masked_fill(is_solved, 0)
    policies = chances.new_zeros(len(chances), 4).scatter_add(1, first_actions, chances * ~is_closed)
    return Judgement(logits, lost, costs, functional.normalize(policies + _LEAST_CHANCE, 1))


class PushNetwork(nn.Module):
    """Residual blocks of spot layers, and then dense layers on each open push."""

    def __init__(self, channels: int, blocks: int, width: int = 128) -> None:
        super().__init__()
        self.stem, self.blocks = SpotLayer(FEATURES, channels), SpotBlocks(channels, blocks)
        self.piece = SpotLayer(channels + FEATURES, width // 2, reach=1)
        self.whole = nn.Linear(2 * (width // 2), width)
        self.push = nn.Sequential(
            nn.Linear(width // 2 + width, width), nn.ReLU(), nn.Linear(width, width), nn.ReLU()
        )
        self.push_output, self.lost, self.planned = Output(width, 3), Output(width, 1), Output(channels, 1)
        self._remembered: dict[tuple[int, bytes], tuple[Tensor, Tensor]] = {}

    def forward(self, boards: Boards) -> Reading:
        cells, device = boards.cells.reshape(boards.numbers.shape), self.lost.weight.device
        precision = torch.get_autocast_dtype(device.type) if torch.is_autocast_enabled(device.type) else None
        features = rounded_up(self._tensor(boards.features).to(precision))
        links = Links.of(boards.beside, len(features), device)
        view = self.blocks(self.stem(features, links).relu(), links)

        # The boxes and the targets, in slots of (N, the most that a position has), are pooled.
        is_piece = (cells >= TARGET) & (cells != PLAYER)
        slots = is_piece.cumsum(1) - 1
        most = slots.max(initial=0) + 1
        slots += most * np.arange(len(cells))[:, None]
        numbers = self._tensor(boards.numbers[is_piece])
        pieces = on_rows(
            self.piece, torch.cat([each.index_select(0, numbers) for each in (view, features)], 2)
        )
        pieces = pieces.new_zeros(len(cells) * most, *pieces.shape[1:]).index_copy_(
            0, self._tensor(slots[is_piece]), pieces.relu()
        )
        grouped = pieces.view(len(cells), 4 * most, pieces.shape[2])
        whole = on_rows(self.whole, torch.cat([grouped.max(1).values, grouped.sum(1) / 8], 1)).relu()

        is_open = boards.spots > 0
        rows, spots, mask = np.nonzero(is_open)[0], boards.spots[is_open], self._tensor(is_open)
        own = pieces.flatten(0, 1).index_select(0, self._tensor(4 * slots[rows, spots // 4] + spots % 4))
        outputs = self.push_output(
            on_rows(self.push, torch.cat([own, whole.index_select(0, self._tensor(rows))], 1))
        )
        outputs = outputs.new_zeros(*is_open.shape, 3).masked_scatter(mask[..., None], outputs)
        return Reading(view, links, outputs, self.lost(whole)[:, 0])

    def estimate(self, boards: Boards) -> Judgement:
        """Judge positions. Most steps of a search only walk, so a loaded network remembers its readings.

        Those are made one at a time, so that no result depends on what was asked before.
        """
        if self.training or not 0 < len(boards.cells) <= _FEW:
            reading = self(boards)
            return judge(reading.pushes, reading.doubt, boards)
        pushes, doubts = torch.zeros(*boards.spots.shape, 3), []
        for row, board in enumerate(boards.cells):
            region = board.ravel() + WITH_PLAYER * ((boards.steps[row] > 0) & (boards.steps[row] < FAR))
            key = board.shape[1], region.astype(np.uint8).tobytes()
            if (known := self._remembered.get(key)) is None:
                if len(self._remembered) >= _MOST_REMEMBERED:
                    self._remembered.clear()
                reading = self.forward(describe(board[None]))
                known = self._remembered[key] = reading.pushes, reading.doubt
            pushes[row, : known[0].shape[1]] = known[0][0]
            doubts.append(known[1])
        return judge(pushes, torch.cat(doubts), boards)

    def losses(self, reading: Reading, boards: Boards, positions: Positions) -> dict[str, Tensor]:
        """Every open push has exact labels. Naming the solution's pushes as well teaches the trunk faster."""
        judged, count = judge(reading.pushes, reading.doubt, boards), len(boards.spots)
        after = np.take_along_axis(positions.after_pushes.reshape(count, -1), boards.spots, 1)
        is_open, is_safe = self._tensor(boards.spots > 0), self._tensor((boards.spots > 0) & (after != LOST))
        (_, left, losing), is_alive = reading.pushes.unbind(2), is_safe.any(1)
        wanted = -self._tensor(boards.walks + after).float()
        wanted = wanted.masked_fill(~is_safe, MASKED_LOGIT).softmax(1)
        errors = functional.huber_loss(_DISTANCE_SCALE * left, self._tensor(after).float(), "none", 2.0)
        planned = self._tensor(positions.planned[positions.cells != WALL]).float()
        surprise = functional.binary_cross_entropy_with_logits
        return {
            "push": -((wanted * judged.push_logits.log_softmax(1)).sum(1) * is_alive).mean(),
            "value": _DISTANCE_WEIGHT * (errors * is_safe).sum() / is_safe.sum().clamp(min=1),
            "losing": surprise(losing, (~is_safe).float(), is_open, reduction="sum") / count,
            "lost": surprise(judged.lost, (~is_alive).float()),
            "plan": _PLAN_WEIGHT * surprise(self.planned(reading.view)[: len(planned), :, 0] - 2, planned),
        }

    def _tensor(self, array: np.ndarray) -> Tensor:
        return torch.from_numpy(array).to(self.lost.weight.device)
