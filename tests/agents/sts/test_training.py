from dataclasses import dataclass
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import torch

import agents
import gym_puzzles
from agents.learning.checkpoint import Checkpoint
from agents.learning.sokoban_expert import Expert
from agents.learning.sokoban_solution import LOST
from agents.sts.explored_graph import Predictions, run_batched
from agents.sts.models import EnvModel
from agents.sts.network import ValuePolicyNetwork
from agents.sts.planners import ShootTreeSearchPlanner
from agents.sts.presets import preset
from agents.sts.training import ReplayBuffer, SelfPlayEpisode, Targets, collect_episode, rewards_to_go
from gym_puzzles.sokoban.generator import Generator
from tests.gym_puzzles.custom.puzzles import PANCAKES, Staircase

TINY = ("--preset", "smoke", "--set", "size=6", "--set", "boxes=1")


def options(**settings):
    return [part for name, value in settings.items() for part in ("--option", f"{name}={value}")]


def test_self_play_from_nothing_learns_which_positions_are_good(cli):
    longer = options(samples=20_000, batch=64, episodes=48, updates=40, channels=16, passes=10, border=1)
    assert cli("train", "sts", *TINY, *longer, "--option", "learning_rate=0.005").status == 0
    positions = Expert(Generator(6, 1), levels=1000, each=1)(seed=0)
    planes = (positions.cells[:, None] == np.arange(7)[:, None, None]).astype(np.uint8)
    values = Checkpoint.read(Path("sts.safetensors")).restore(ValuePolicyNetwork).predict(planes).values
    near, lost = values[positions.distances == 1], values[positions.distances == LOST]
    assert near.mean() == pytest.approx(10.9, abs=2.5) and near.mean() > lost.mean()


def test_workers_do_not_change_what_is_learned(cli):
    for jobs in (1, 2):
        assert (
            cli("train", "sts", *TINY, *options(episodes=40, samples=256), "--jobs", jobs, "-o", jobs).status
            == 0
        )
    one, two = (Checkpoint.read(Path(name)).tensors for name in "12")
    assert all(torch.equal(one[name], two[name]) for name in one)


@pytest.mark.parametrize(
    ("agent", "settings"),
    [
        ("mcts", {"network": "paper", "optimizer": "rmsprop"}),
        ("sts", {"pretraining": 0.5}),
        ("sts", {"pretraining": 0.5, "network": "pushes"}),
        ("sts", {"q_function": True, "network": "pushes"}),
        ("random-shooting", {}),
        ("bandit-shooting", {"noise": 0.1, "temperature": 0.3, "network": "dense"}),
    ],
)
def test_each_planner_trains_weights_that_it_can_use(cli, agent, settings):
    assert cli("train", agent, *TINY, *options(**settings), "-o", "w").status == 0
    level = ("random/sokoban", "--set", "size=5", "--set", "boxes=1")
    assert cli("solve", *level, "--agent", agent, "--option", "weights=w").status == 0
    assert "not for cube" in cli("solve", "random/cube", "--agent", agent, "--option", "weights=w").err


def test_the_football_variant_trains_on_an_environment_that_is_no_puzzle(cli):
    variant = {
        "exploration": 1.0,
        "noise": 0.1,
        "temperature": 0.3,
        "depth_limit": 30,
        "transpositions": False,
    }
    settings = options(q_function=True, policy=True, **variant)
    assert cli("train", "sts", "--preset", "smoke", "--env", "CartPole-v1", *settings).status == 0
    checkpoint, env = Checkpoint.read(Path("sts.safetensors")), gym.make("CartPole-v1")
    observation, _ = env.reset(seed=0)
    assert not ValuePolicyNetwork(checkpoint.settings).predict(observation[None]).values.any()
    assert (checkpoint.restore(ValuePolicyNetwork).predict(observation[None]).values > 0.1).tolist() == [
        [True, True]
    ]
    policy = agents.as_policy(agents.make("sts", weights="sts.safetensors", passes=3, **variant), env)
    assert policy.predict(observation)[0] in env.action_space


def test_a_batch_has_as_much_from_solved_episodes_as_from_others():
    def episode(steps, value, solved):
        return SelfPlayEpisode(Targets(np.zeros(steps), np.full(steps, value), np.zeros(steps)), 0.0, solved)

    buffer = ReplayBuffer(200)
    buffer.add([episode(100, -1, False), episode(2, 1, True)])
    buffer.add([episode(100, 0, False)])
    assert sorted(buffer.sample(8, np.random.default_rng(0)).values) == [0] * 4 + [1] * 4


def test_targets_are_discounted_rewards_to_go():
    assert rewards_to_go([1.0, 0.0, 8.0], 0.5) == [3.0, 4.0, 8.0]


@pytest.mark.slow
def test_self_play_on_a_registered_puzzle_learns_to_solve_it(cli, own_puzzles):
    shorter = options(samples=15_000, episodes=32, steps=15)
    assert cli("train", "sts", "--env", PANCAKES, "--set", "size=7", *shorter).status == 0
    puzzles = gym_puzzles.load("random/test-pancakes:1-40", size=7)
    trained, blind = (
        [agents.make("sts", weights=weights, passes=10, horizon=5, steps=20).solve(each) for each in puzzles]
        for weights in ("sts.safetensors", "zero")
    )
    assert sum(result.solved for result in trained) >= 36 > sum(result.solved for result in blind)
    smaller = cli("solve", "random/test-pancakes", "--agent", "sts", "--option", "weights=sts.safetensors")
    assert "not for observations of the shape (6,)" in smaller.err


@pytest.mark.parametrize("agent", ["bandit-shooting", "ppo"])
@pytest.mark.parametrize("shape", [(), (3, 2), (7, 4, 4), (2, 2, 2, 2)])
def test_a_registered_puzzle_may_have_observations_of_any_shape(cli, agent, shape):
    @dataclass(frozen=True)
    class Stairs(Staircase):
        pass

    name = f"test-{agent}-{len(shape)}"
    env_id = gym_puzzles.register_puzzle(
        name,
        Stairs,
        generate=lambda random: Stairs((3, 3)),
        observe=lambda puzzle, state: np.full(shape, sum(state), np.uint8),
    )
    assert (
        cli("train", agent, "--preset", "smoke", "--env", env_id, *options(samples=128), "-o", "w").status
        == 0
    )
    assert cli("solve", f"random/{name}", "--agent", agent, "--option", "weights=w").status == 0


class Shot(gym.Env):
    """Every episode ends at once with a reward, but only `info` says whether it was a goal."""

    action_space, observation_space = gym.spaces.Discrete(2), gym.spaces.Box(0, 1, (1,))

    def __init__(self, goal):
        self.goal = goal

    def step(self, action):
        return np.ones(1), 0.1, True, False, {"is_success": self.goal}


@pytest.mark.parametrize("goal", [False, True])
def test_an_episode_is_solved_only_if_the_environment_says_so(goal):
    settings = preset("smoke", "sts", False)
    planner = ShootTreeSearchPlanner(settings, EnvModel(Shot(goal), [0.0], True), np.random.default_rng(0))
    (episode,) = run_batched(
        [collect_episode(planner, settings)], lambda batch: Predictions(np.zeros(len(batch)))
    )
    assert (episode.solved, episode.reward) == (goal, 0.1)
