"""Sokoban's generator, which edits the board cell by cell (Algorithm 8 and Figure 5), and the `edits` model.

There one convolutional trunk reads the state, for the value, the cloned policy and every edit. A light head
reads the edits so far, and names the next: one of height * width * 7 changes, or the end.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from gym_puzzles.core.settings import build
from gym_puzzles.sokoban.generator import Generator
from gym_puzzles.sokoban.puzzle import Sokoban, state_in
from gym_puzzles.sokoban.rules import PLAYER, PLAYER_ON_TARGET, WALL, has_box

from ...core.workers import Workers
from ...learning.data import batches, fresh
from ...learning.domains.sokoban import PLANES, SokobanDomain
from ...learning.networks import GridSummary, GridTower, Output, strongest
from ...learning.pushes.network import LOST_DISTANCE, MASKED_LOGIT
from ...learning.run import Run
from ...learning.sokoban_expert import Expert, Positions
from ...learning.sokoban_solution import LOST, NO_ACTION
from ...learning.train_loop import TrainingBatch
from ..components import Components, SearchLimits, WorkCounter
from .network import SubgoalNetwork
from .presets import KSubSTraining

CODES = PLAYER_ON_TARGET + 1
CHANGES = 4  # the player comes or goes, and a box does
_SUMMARY = 128
_DISTANCE_SCALE, _DISTANCE_WEIGHT = 8.0, 0.1
_UNLIKELY = 2e-3


def edits_between(boards: np.ndarray, subgoals: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Algorithm 8, for flat boards: each step's board, its modified state, and the class to predict there."""
    area = boards.shape[1]
    rows, cells = np.nonzero(np.column_stack([boards != subgoals, np.ones(len(boards), np.bool_)]))
    modified = np.where(np.arange(area) < cells[:, None], subgoals[rows], boards[rows])
    return (
        rows,
        modified,
        cells * CODES + np.where(cells < area, subgoals[rows, np.minimum(cells, area - 1)], 0),
    )


def changes_between(boards: np.ndarray, modified: np.ndarray) -> np.ndarray:
    """(boards, cells, CHANGES), of booleans."""
    pieces = (has_box(modified), has_box(boards)), (modified >= PLAYER, boards >= PLAYER)
    return np.stack([plane for now, was in pieces for plane in (now & ~was, was & ~now)], 2)


def barred_edits(boards: np.ndarray, modified: np.ndarray) -> np.ndarray:
    """(boards, cells, CODES), of booleans. Edits go in reading order, and spare walls."""
    is_past = np.logical_or.accumulate((boards != modified)[:, ::-1], axis=1)[:, ::-1]
    codes = np.arange(CODES)
    old = codes[:, None]
    # A target stays one, and targets have the even codes.
    is_impossible = (old == WALL) | (codes == WALL) | (codes == old) | (codes % 2 != old % 2)
    return is_impossible[np.where(is_past, WALL, boards)]


def generate_subgoals(
    next_edit: Callable[[np.ndarray, np.ndarray], Tensor],
    cells: np.ndarray,
    places: np.ndarray,
    k: int,
    beams: int,
    work: WorkCounter,
) -> list[tuple[Any, float]]:
    """Figure 5, a level of the tree at a time. A board with a piece too many or too few is dropped.

    `next_edit(boards, modified)` is shown the cells at `places`, and returns the logits of their edits.
    """
    board = modified = cells.ravel()[None, places]
    chances, subgoals, boxes = np.ones(1), [], has_box(board).sum()
    for _ in range(2 * k + 3):
        options = chances[:, None] * next_edit(board.repeat(len(modified), 0), modified).softmax(1).numpy()
        work.network_calls += 1
        for row in np.flatnonzero(options[:, -1] >= _UNLIKELY):
            if (modified[row] >= PLAYER).sum() == 1 and has_box(modified[row]).sum() == boxes:
                cells.flat[places] = modified[row]
                subgoals.append((state_in(cells), float(options[row, -1])))
        rows, classes = np.nonzero(options[:, :-1] >= _UNLIKELY)
        best = np.argsort(-options[rows, classes])[:beams]
        if not len(best):
            break
        chances, modified = options[rows[best], classes[best]], modified[rows[best]]
        modified[np.arange(len(best)), classes[best] // CODES] = classes[best] % CODES
    return subgoals


def expert_batches(
    kind: type[Expert], settings: KSubSTraining, run: Run, workers: Workers, problems: Mapping[str, Any]
) -> Iterator[tuple[Generator, Positions]]:
    """Batches of labelled positions, from the small boards first, each with the generator of its levels."""
    full = build(Generator, {"size": 12, **problems}, "sokoban")
    for until, less in ((settings.small_boards, 2), (2.0, 0)):
        if run.progress < until:
            generator = replace(full, size=(full.shape[0] - less, full.shape[1] - less))
            levels = min(kind.levels, 1 + settings.samples // kind.each)
            expert = kind(generator, levels, steps_ahead=settings.k)
            for positions in batches(fresh(run, workers, expert), settings.batch):
                yield generator, positions
                if run.progress >= until:
                    break


def _inner(cells: np.ndarray) -> np.ndarray:
    return cells[:, 1:-1, 1:-1].reshape(len(cells), -1)


class SokobanNetwork(SubgoalNetwork):
    problem_settings = ("size", "boxes")

    def __init__(self, settings: KSubSTraining) -> None:
        super().__init__(settings)
        width = settings.width
        self.trunk, self.summary = GridTower(PLANES, width, settings.layers), GridSummary(width, _SUMMARY)
        self.output = Output(_SUMMARY, 2 + Sokoban.num_actions)
        self.nearby_edits = nn.Conv2d(CHANGES, width, 5, padding=2)
        self.all_edits = nn.Linear(width + CHANGES, width)
        self.mix = nn.Linear(width, width)
        self.edit, self.end = Output(width, CODES), Output(2 * width + CHANGES, 1)

    def read(self, features: np.ndarray) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """The trunk's view, the distance, the logit of being lost, and the policy's logits."""
        planes = self.tensor(features)
        view = self.trunk(planes)
        view = view * planes[:, None, :, :, 0].to(view.dtype)  # walls add nothing, however large the board
        output = self.output(self.summary(view))
        return view, _DISTANCE_SCALE * output[:, 0], output[:, 1], output[:, 2:]

    def next_edit(self, view: Tensor, boards: np.ndarray, modified: np.ndarray) -> Tensor:
        """The logits of each cell's codes, and of the end."""
        changed = self.tensor(changes_between(boards, modified)).float()
        grids = changed.view(len(view), *view.shape[2:], CHANGES).permute(0, 3, 1, 2)
        hidden = (view + self.nearby_edits(grids)).relu_()
        whole = torch.cat([strongest(hidden), changed.sum(1)], 1)
        cells = hidden.permute(0, 2, 3, 1).flatten(1, 2)
        cells = (self.mix(cells) + self.all_edits(whole)[:, None]).relu_()
        is_barred = barred_edits(boards, modified)
        logits = self.edit(cells).masked_fill(self.tensor(is_barred), MASKED_LOGIT).flatten(1)
        return torch.cat([logits, self.end(torch.cat([whole, cells.amax(1)], 1))], 1)

    def training_batches(
        self, run: Run, workers: Workers, problems: Mapping[str, Any]
    ) -> Iterator[TrainingBatch]:
        for generator, positions in expert_batches(Expert, self.settings, run, workers, problems):
            yield self._training_batch(SokobanDomain(*generator.shape, generator.boxes), positions)

    def _training_batch(self, domain: SokobanDomain, positions: Positions) -> TrainingBatch:
        view, distances, lost, logits = self.read(domain.features(*domain.read(positions.cells))[0])
        alive = np.flatnonzero(positions.distances != LOST)
        boards = _inner(positions.cells[alive])
        rows, modified, classes = edits_between(boards, _inner(positions.ahead[alive]))
        views = view.permute(0, 2, 3, 1).index_select(0, self.tensor(alive[rows])).permute(0, 3, 1, 2)
        edits = self.next_edit(views, boards[rows], modified)
        wanted = self.tensor(positions.distances[alive]).float()
        losses = {
            "subgoal": functional.cross_entropy(edits, self.tensor(classes), reduction="sum") / len(alive),
            "policy": functional.cross_entropy(
                logits, self.tensor(positions.actions), ignore_index=NO_ACTION
            ),
            "value": _DISTANCE_WEIGHT * functional.huber_loss(distances[alive], wanted, delta=2.0),
            "lost": functional.binary_cross_entropy_with_logits(
                lost, self.tensor(positions.distances == LOST).float()
            ),
        }
        return TrainingBatch(losses, len(lost))

    def parts(self, puzzle: Sokoban, limits: SearchLimits, work: WorkCounter) -> Components:
        predictor = _LevelPredictor(self, puzzle, limits.beams, work)
        return Components(generator=predictor.subgoals, value=predictor.values, policy=predictor.actions)


class _LevelPredictor:
    """The network at work on one level. The trunk reads each state once."""

    def __init__(self, network: SokobanNetwork, puzzle: Sokoban, beams: int, work: WorkCounter) -> None:
        self._network, self._beams, self._tally = network, beams, work
        self._domain = SokobanDomain(puzzle.height, puzzle.width, len(puzzle.targets))
        self._goals = self._domain.goal_of(puzzle)[None]
        self._unexpanded: dict[Any, tuple[Tensor, Tensor]] = {}

    def values(self, puzzle: Sokoban, states: Sequence[Any]) -> list[float]:
        features, _ = self._domain.features(np.array(states, np.int32), self._goals)
        views, distances, lost, logits = self._network.read(features)
        self._tally.network_calls += 1
        self._unexpanded.update(zip(states, zip(views, logits, strict=True), strict=True))
        return (-distances - LOST_DISTANCE * lost.sigmoid()).tolist()

    def actions(self, puzzle: Sokoban, state: Any) -> list[tuple[int, float]]:
        return list(enumerate(self._recall(puzzle, state)[1].softmax(0).tolist()))

    def subgoals(self, puzzle: Sokoban, state: Any) -> list[tuple[Any, float]]:
        view, cells = self._recall(puzzle, state)[0], puzzle.cells(state)

        def next_edit(boards: np.ndarray, modified: np.ndarray) -> Tensor:
            return self._network.next_edit(view.expand(len(boards), *view.shape), boards, modified)

        places = _inner(np.arange(cells.size).reshape(1, *cells.shape))[0]
        return generate_subgoals(next_edit, cells, places, self._network.settings.k, self._beams, self._tally)

    def _recall(self, puzzle: Sokoban, state: Any) -> tuple[Tensor, Tensor]:
        if state not in self._unexpanded:
            self.values(puzzle, [state])
        return self._unexpanded.pop(state)
