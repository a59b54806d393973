"""Algorithm 2: the planner makes data for the network, and the network improves the planner."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from copy import deepcopy
from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np
import torch
from torch.nn import functional

from gym_puzzles.core.settings import build
from gym_puzzles.errors import PuzzleError
from gym_puzzles.sokoban.generator import Generator
from gym_puzzles.sokoban.observations import SokobanEncoding

from ..catalog import ANY, SOLVERS
from ..core.registry import import_entry
from ..core.training import Request
from ..core.workers import Workers
from ..learning.data import batches, fresh
from ..learning.environments import full_id, is_registered_puzzle, make_env
from ..learning.hardware import check_device, one_thread
from ..learning.pushes.network import undecided
from ..learning.run import Run, settings_for
from ..learning.sokoban_expert import Expert, MixedExpert
from ..learning.sokoban_solution import LOST
from ..learning.train_loop import TrainingBatch, train_loop
from .explored_graph import InferenceRequest, run_batched
from .network import AGENT, ValuePolicyNetwork
from .planners import Planner
from .presets import SelfPlaySettings, preset
from .puzzle_models import model_of_env

_SOKOBAN = "gym_puzzles/Sokoban-v0"
_EPISODES_PER_TASK = 32  # which a worker plays side by side
# The target of a lost position in pretraining: about the value of one 90 steps from the goal. Its true
# return is far lower, but then any doubt about a position would outweigh the gain of a step the right way.
_LOST_VALUE = -1.0


class Targets(NamedTuple):
    """N observations, each with the value (or Q-values) and the policy that the network should give."""

    observations: np.ndarray
    values: np.ndarray
    policies: np.ndarray


class SelfPlayEpisode(NamedTuple):
    targets: Targets
    reward: float
    solved: bool


def train(request: Request) -> None:
    request.refuse("puzzle")
    device, env_id = check_device(request.device), full_id(request.env or _SOKOBAN)
    is_default = env_id == _SOKOBAN and not request.problems
    settings = settings_for(request, preset(request.preset, request.agent, is_default))
    if settings.pretraining and (env_id != _SOKOBAN or settings.q_function):
        raise PuzzleError(f"pretraining is for a value function on {_SOKOBAN}")
    facts = _describe_env(env_id, request.problems)
    shows_planes = env_id == _SOKOBAN and request.problems.get("obs_type", "planes") == "planes"
    if settings.network == "pushes" and not shows_planes:
        raise PuzzleError("the network pushes is for Sokoban, with obs_type=planes")
    torch.manual_seed(request.seed)
    network = ValuePolicyNetwork(asdict(settings) | facts).to(device)
    with (
        Workers(request.jobs, request.ray) as workers,
        Run(request, AGENT, env_id, settings, network, settings.make_optimizer(network), facts=facts) as run,
    ):
        pretraining = _pretraining_batches(run, workers, settings, request.problems)
        train_loop(run, settings, pretraining, (0, settings.pretraining))
        self_play = _self_play_batches(run, workers, settings, request, env_id)
        train_loop(run, settings, self_play, (settings.pretraining, 1))


def _self_play_batches(
    run: Run, workers: Workers, settings: SelfPlaySettings, request: Request, env_id: str
) -> Iterator[TrainingBatch]:
    """The loop of Algorithm 2, with the details of section A.1. Each batch yielded is one gradient step."""
    planner = import_entry(SOLVERS[request.agent][ANY]).planner
    buffer = ReplayBuffer(settings.buffer)
    while True:
        random = run.random()
        seeds = random.integers(2**63, size=settings.episodes).tolist()
        tasks = [
            seeds[begin : begin + _EPISODES_PER_TASK] for begin in range(0, len(seeds), _EPISODES_PER_TASK)
        ]
        play = partial(_play, planner, settings, env_id, request.problems, deepcopy(run.network).cpu())
        episodes = [episode for played in workers.map(play, tasks) for episode in played]
        if not episodes:
            raise PuzzleError(f"no episode of {env_id} had a move to make")
        buffer.add(episodes)
        for episode in episodes:
            run.log(solved=episode.solved, reward=episode.reward, length=len(episode.targets.values))
        for _ in range(settings.updates):
            targets = buffer.sample(settings.batch, random)
            yield _losses(run.network, targets, settings.policy * planner.policy_loss_weight)


def collect_episode(planner: Planner, settings: SelfPlaySettings) -> InferenceRequest[SelfPlayEpisode | None]:
    """COLLECT_EPISODE and CALCULATE_TARGET, in the planner's own model. None if there was no action."""
    graph = planner.graph
    states: list[Any] = []
    rewards, q_values, policies = [], [], []
    while len(states) < settings.steps and not graph.terminal[planner.state]:
        action = yield from planner.plan()
        if action is None:
            break
        states.append(graph.states[planner.state])
        q_values.append(planner.q_values())
        policies.append(planner.policy_target(action))
        rewards.append(planner.advance(action))
    if not states:
        return None
    values = q_values if settings.q_function else rewards_to_go(rewards, settings.discount)
    targets = Targets(
        graph.model.observe(states), np.array(values, np.float32), np.array(policies, np.float32)
    )
    solved = graph.terminal[planner.state] and graph.model.is_success(graph.states[planner.state])
    return SelfPlayEpisode(targets, float(sum(rewards)), bool(solved))


def rewards_to_go(rewards: list[float], discount: float) -> list[float]:
    """The discounted return from each step on."""
    returns = [0.0]
    for reward in reversed(rewards):
        returns.append(reward + discount * returns[-1])
    return returns[:0:-1]


class ReplayBuffer:
    """The newest positions of solved episodes, and of unsolved ones. A batch has as many of each (A.1)."""

    def __init__(self, size: int) -> None:
        self._size = max(1, size // 2)
        self._halves: dict[bool, Targets] = {}

    def add(self, episodes: list[SelfPlayEpisode]) -> None:
        for solved in (False, True):
            parts = [self._halves[solved]] if solved in self._halves else []
            parts += [episode.targets for episode in episodes if episode.solved == solved]
            if parts:
                columns = zip(*parts, strict=True)
                self._halves[solved] = Targets(*(np.concatenate(column)[-self._size :] for column in columns))

    def sample(self, size: int, random: np.random.Generator) -> Targets:
        parts = []
        for half in self._halves.values():
            rows = random.integers(len(half.values), size=-(-size // len(self._halves)))
            parts.append([column[rows] for column in half])
        return Targets(*map(np.concatenate, zip(*parts, strict=True)))


def _play(
    planner_class: type[Planner],
    settings: SelfPlaySettings,
    env_id: str,
    env_settings: Mapping[str, Any],
    network: Any,
    seeds: list[int],
) -> list[SelfPlayEpisode]:
    """A worker's task: an episode for each seed, side by side so that they share calls of the network."""
    with closing(make_env(env_id, env_settings)) as env, one_thread():
        coroutines = []
        for seed in seeds:
            model = model_of_env(env, env.reset(seed=seed)[0], settings.compares_states)
            planner = planner_class(settings, model, np.random.default_rng(seed))
            coroutines.append(collect_episode(planner, settings))
        return [episode for episode in run_batched(coroutines, network.predict) if episode is not None]


def _pretraining_batches(
    run: Run, workers: Workers, settings: SelfPlaySettings, env_settings: Mapping[str, Any]
) -> Iterator[TrainingBatch]:
    """The true values of Sokoban positions, and their best actions, which become the planners' prior."""
    generator = build(Generator, env_settings, "pretraining")
    if isinstance(run.network, ValuePolicyNetwork) and (judge := run.network.judge):
        for drawn in batches(fresh(run, workers, MixedExpert(generator)), settings.batch):
            positions, boards = undecided(drawn)
            yield TrainingBatch(judge.losses(judge(boards), boards, positions), len(drawn.cells))
    expert = Expert(generator, discount=settings.discount)
    observe = SokobanEncoding(*generator.shape).observer("planes")
    one_hot = np.arange(SokobanEncoding.num_actions)
    for positions in batches(fresh(run, workers, expert), settings.batch):
        planes = observe(positions.cells.reshape(len(positions.cells), -1))
        values = np.where(positions.distances == LOST, _LOST_VALUE, positions.returns).astype(np.float32)
        policies = (positions.actions[:, None] == one_hot).astype(np.float32)
        yield _losses(run.network, Targets(planes, values, policies), policy_weight=10.0)


def _losses(network: torch.nn.Module, targets: Targets, policy_weight: float) -> TrainingBatch:
    device = next(network.parameters()).device
    observations, wanted, policies = (torch.from_numpy(column).to(device).float() for column in targets)
    values, logits = network(observations)
    losses = {"value": functional.mse_loss(values, wanted)}
    if policy_weight:
        losses["policy"] = policy_weight * functional.cross_entropy(logits, policies)
    return TrainingBatch(losses, len(wanted))


def _describe_env(env_id: str, env_settings: Mapping[str, Any]) -> dict[str, Any]:
    """What the network has to know of an environment. It divides observations by `highest`."""
    with closing(make_env(env_id, env_settings)) as env:
        model, space = model_of_env(env, env.reset(seed=0)[0], True), env.observation_space
        highest = 1.0
        if is_registered_puzzle(env):  # whose space gives only the range of its dtype
            starts = np.array([env.reset(seed=seed)[0] for seed in range(16)], np.float64)
            highest = max(highest, float(np.abs(starts).max()))
        elif isinstance(space, gym.spaces.Box) and space.dtype == np.uint8:
            highest = float(space.high.max())
    return {"shape": model.observe([model.start]).shape[1:], "actions": model.num_actions, "highest": highest}
