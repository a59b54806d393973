"""Learning the heuristic: first from random walks, then by deep approximate value iteration."""

import itertools
from collections import deque
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import asdict, dataclass

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from gym_puzzles.core.settings import build, check_choice, check_int, check_names
from gym_puzzles.custom.family import custom_family, is_custom
from gym_puzzles.family import FAMILIES
from gym_puzzles.sokoban.generator import Generator as SokobanGenerator
from gym_puzzles.tiles.generator import Generator as TilesGenerator

from ..core.training import Request
from ..learning.domains.cube import CubeDomain
from ..learning.domains.custom import CustomDomain
from ..learning.domains.domain import LOST, NO_MOVE, Domain, Pairs
from ..learning.domains.sokoban import SokobanDomain
from ..learning.domains.tiles import TilesDomain
from ..learning.hardware import check_device
from ..learning.run import Run, settings_for
from ..learning.train_loop import TrainingBatch, train_loop
from .heuristic import AGENT, HeuristicNetwork, LearnedHeuristic
from .presets import CUSTOM, DeepCubeAgTraining, preset

_DISTANCE_WEIGHT = 0.2  # beside the policy's loss
_POLICY_SHARPNESS = 2.0  # the policy's target is a softmax of the children's distances, times minus this
_LARGEST_TARGET = (
    60.0  # the most that a target may exceed the lower bound by: lost positions would rise for ever
)
_STARTS_SHARE = 0.2  # of the new pairs in value iteration, where the domain offers real problems
_NEARNESS = 0.7  # the distance to a goal of few atoms grows as this power of their number
_FOLLOW_DELAY = 16  # a followed pair comes back this many batches later, so that neighbouring batches differ


def train(request: Request) -> None:
    request.refuse("env", "jobs", "ray")
    device = check_device(request.device)
    domain, settings = _domain_and_settings(request)
    torch.manual_seed(request.seed)
    network = HeuristicNetwork(domain, asdict(settings)).to(device)
    target = deepcopy(network).requires_grad_(False)
    optimizer = settings.make_optimizer(network)
    with Run(request, AGENT, domain.name, settings, network, optimizer, [target], domain.facts) as run:
        trainer = Trainer(run, settings, domain.for_training(run.random()), network, target)
        if train_loop(run, settings, trainer.walks(), (0, settings.pretraining)):
            target.load_state_dict(network.state_dict())
            run.keep_stage("walks")
        train_loop(
            run, settings, trainer.value_iteration(), (settings.pretraining, 1), settings.refining_pace
        )


def _domain_and_settings(request: Request) -> tuple[Domain, DeepCubeAgTraining]:
    family = request.puzzle or "cube"
    check_choice("--puzzle", family, ("cube", "tiles", "sokoban", *filter(is_custom, FAMILIES)))
    if is_custom(family):
        problems = custom_family(family).problems(request.problems)
        settings = settings_for(request, preset(request.preset, CUSTOM, 0))
        levels = check_int("levels", settings.levels, 1)
        return CustomDomain(problems.puzzle(0), problems, levels).fitted(), settings
    known = {"cube": (), "tiles": ("size",), "sokoban": ("size", "boxes")}[family]
    check_names(request.problems, known, f"training on {family}")
    if family == "tiles":
        height, width = build(TilesGenerator, request.problems, family).shape
        settings = settings_for(request, preset(request.preset, family, height * width))
        return TilesDomain(height, width), settings
    settings = settings_for(request, preset(request.preset, family, 0))
    if family == "cube":
        return CubeDomain(shares=settings.symmetric), settings
    rooms = build(SokobanGenerator, request.problems, family)
    return SokobanDomain(*rooms.shape, rooms.boxes, check_int("levels", settings.levels, 1)), settings


@dataclass(frozen=True)
class Trainer:
    run: Run
    settings: DeepCubeAgTraining
    domain: Domain
    network: HeuristicNetwork
    target: HeuristicNetwork

    def walks(self) -> Iterator[TrainingBatch]:
        """Learn each walk's length and first action. It needs no look-ahead, so it is far faster."""
        while True:
            pairs = self._draw(self.settings.batch, self.run.random())
            yield self._training_batch(pairs, pairs.steps.astype(np.float32), self._walked(pairs))

    def value_iteration(self) -> Iterator[TrainingBatch]:
        """Equation 4: h(s, G) learns 1 + the least distance that the target network gives a child of s."""
        settings, target, best, stale = self.settings, LearnedHeuristic(self.domain, self.target), -1, 0
        test = self._draw(settings.test_pairs, np.random.default_rng(0))
        followed = deque(self._draw(0, self.run.random()) for _ in range(_FOLLOW_DELAY))
        for step in itertools.count(1):
            random, old = self.run.random(), followed.popleft()
            room = settings.batch - len(old.states)
            starts = self._unsolved(self.domain.starts(int(room * _STARTS_SHARE), random))
            new = self._draw(room - len(starts.states), random)
            pairs = Pairs(*map(np.concatenate, zip(old, starts, new, strict=True)))
            children, distances = target.look_ahead(pairs.states, pairs.goals, settings.likeliest)
            least = distances.min(axis=1)
            policies = np.exp(_POLICY_SHARPNESS * (least[:, None] - distances))
            policies *= (1 - settings.walk_trust) / policies.sum(axis=1, keepdims=True)
            yield self._training_batch(pairs, 1 + least, policies + settings.walk_trust * self._walked(pairs))

            rows = np.flatnonzero(
                (least > 0) & (least < LOST) & (random.random(len(least)) < settings.following)
            )
            states = children[rows, distances[rows].argmin(axis=1)]
            followed.append(Pairs(states, pairs.goals[rows], pairs.steps[rows], np.full(len(rows), NO_MOVE)))
            if step % settings.test_every == 0:
                solved, stale = self._greedy_successes(test), stale + 1
                self.run.log(greedy_solved=solved / settings.test_pairs)
                if solved > best or stale == settings.patience:
                    best, stale = solved, 0
                    self.target.load_state_dict(self.network.state_dict())
                    torch.clear_autocast_cache()

    def _draw(self, count: int, random: np.random.Generator) -> Pairs:
        """Pairs that are not solved already, as the search never asks about those."""
        settings, drawn = self.settings, count + count // 4
        steps = settings.longest_walk * random.random(drawn) ** settings.walk_skew
        kept = np.where(random.random(drawn) < settings.whole_goals, 1.0, random.random(drawn))
        if settings.near_goals:
            steps *= np.minimum(kept / settings.near_goals, 1) ** _NEARNESS
        pairs = self._unsolved(self.domain.pairs(np.ceil(steps).astype(np.int64), kept, random), count)
        if missing := count - len(pairs.states):
            return Pairs(*map(np.concatenate, zip(pairs, self._draw(missing, random), strict=True)))
        return pairs

    def _unsolved(self, pairs: Pairs, most: int | None = None) -> Pairs:
        rows = np.flatnonzero(~self.domain.solved(pairs.states, pairs.goals))[:most]
        return Pairs(*(column[rows] for column in pairs))

    def _walked(self, pairs: Pairs) -> np.ndarray:
        """The walks' first actions, one-hot. A row is all zero if there is none."""
        return (pairs.actions[:, None] == np.arange(self.domain.actions)).astype(np.float32)

    def _training_batch(self, pairs: Pairs, distances: np.ndarray, policies: np.ndarray) -> TrainingBatch:
        features, bounds = self.domain.features(pairs.states, pairs.goals)
        beyond, logits = self.network(self._tensor(features))
        wanted = self._tensor(np.clip(distances - bounds, 0, _LARGEST_TARGET))
        losses = {
            "distance": _DISTANCE_WEIGHT * functional.huber_loss(beyond, wanted, delta=2.0),
            "policy": functional.cross_entropy(logits, self._tensor(policies)),
        }
        self.run.log(mean_distance=float(np.mean(bounds) + wanted.mean()))
        return TrainingBatch(losses, len(bounds))

    def _tensor(self, array: np.ndarray) -> Tensor:
        return torch.from_numpy(array).to(next(self.network.parameters()).device)

    def _greedy_successes(self, test: Pairs) -> int:
        heuristic, states, goals, solved = (
            LearnedHeuristic(self.domain, self.network),
            test.states,
            test.goals,
            0,
        )
        for _ in range(self.settings.test_steps):
            children, distances = heuristic.look_ahead(states, goals, self.settings.likeliest)
            least = distances.min(axis=1)
            solved, rows = solved + int((least == 0).sum()), np.flatnonzero((least > 0) & (least < LOST))
            if not len(rows):
                break
            states, goals = children[rows, distances[rows].argmin(axis=1)], goals[rows]
        return solved
