"""The cube's network: a policy and a value, from where the pieces lie. It learns from reversed scrambles."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from torch import Tensor
from torch.nn import functional

from gym_puzzles.cube.puzzle import Cube
from gym_puzzles.cube.rules import ANY
from gym_puzzles.errors import PuzzleError

from ...core.workers import Workers
from ...learning.data import fresh
from ...learning.domains.cube import CubeDomain
from ...learning.run import Run
from ...learning.symmetric_networks import dense_layers
from ...learning.train_loop import TrainingBatch
from ..components import Components, SearchLimits, WorkCounter
from .network import SubgoalNetwork
from .presets import KSubSTraining
from .unrolling import ValueAndPolicy, unrolled_parts

_DISTANCE_SCALE, _DISTANCE_WEIGHT = 4.0, 0.2


class _Scrambles(NamedTuple):
    features: np.ndarray
    steps: np.ndarray
    actions: np.ndarray


def _scrambles(settings: KSubSTraining, seed: int) -> _Scrambles:
    domain, random = CubeDomain(), np.random.default_rng(seed)
    steps = random.integers(settings.shortest, settings.longest + 1, size=settings.batch)
    pairs = domain.pairs(steps, np.ones(len(steps)), random)
    return _Scrambles(domain.features(pairs.states, pairs.goals)[0], steps.astype(np.float32), pairs.actions)


class CubeNetwork(SubgoalNetwork):
    def __init__(self, settings: KSubSTraining) -> None:
        super().__init__(settings)
        sizes = 2 * settings.width, settings.width, settings.layers
        self.tower, self.output = dense_layers(CubeDomain(), *sizes, settings.symmetric)

    def forward(self, features: np.ndarray) -> tuple[Tensor, Tensor]:
        output = self.output(self.tower(self.tensor(features)))
        return _DISTANCE_SCALE * output[:, 0], output[:, 1:]

    def training_batches(
        self, run: Run, workers: Workers, problems: Mapping[str, Any]
    ) -> Iterator[TrainingBatch]:
        for features, steps, actions in fresh(run, workers, partial(_scrambles, self.settings)):
            distances, logits = self(features)
            losses = {
                "value": _DISTANCE_WEIGHT * functional.huber_loss(distances, self.tensor(steps), delta=2.0),
                "policy": functional.cross_entropy(logits, self.tensor(actions)),
            }
            yield TrainingBatch(losses, len(steps))

    def check(self, puzzle: Cube) -> None:
        if ANY in puzzle.goal:
            raise PuzzleError("subgoal search is trained on whole goals; deepcubea-g takes partial ones")

    def parts(self, puzzle: Cube, limits: SearchLimits, work: WorkCounter) -> Components:
        domain = CubeDomain()
        goals = domain.goal_of(puzzle)[None]

        def predict(states: list[Any]) -> list[ValueAndPolicy]:
            distances, logits = self(domain.features(np.array([*map(bytearray, states)], np.uint8), goals)[0])
            rows = zip(distances.tolist(), logits.softmax(1).tolist(), strict=True)
            return [ValueAndPolicy(-distance, list(enumerate(chances))) for distance, chances in rows]

        return unrolled_parts(predict, self.settings.k, limits.beams, work)
