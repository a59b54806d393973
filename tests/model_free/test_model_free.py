from functools import partial

import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3 import PPO
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv

import agents
import gym_puzzles
from agents.model_free import GridExtractor, make_vec_env
from agents.model_free.presets import preset

IDS = [name for name in gym.registry if name.startswith("gym_puzzles/")]
TINY = {"size": 5, "boxes": 1, "max_episode_steps": 6}
SHORT = {"n_steps": 8, "batch_size": 8, "n_epochs": 1}

# The checker takes any uint8 array of three axes for a picture, and says what its own CNN would need.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("name", IDS)
def test_every_id_passes_the_checker_and_trains_as_it_stands(name, data):
    check_env(gym.make(name))
    assert PPO("MlpPolicy", gym.make(name), **SHORT).learn(8).num_timesteps == 8


def test_the_native_vec_env_gives_what_a_dummy_one_gives():
    ours = make_vec_env("Sokoban-v0", 5, seed=3, **TINY).venv
    theirs = DummyVecEnv([partial(gym.make, "gym_puzzles/Sokoban-v0", **TINY)] * 5)
    theirs.seed(3)
    np.testing.assert_equal(ours.reset(), theirs.reset())
    endings = set()
    for actions in np.random.default_rng(0).integers(4, size=(100, 5)):
        np.testing.assert_equal(ours.step(actions), expected := theirs.step(actions))
        np.testing.assert_equal(ours.env_method("action_masks"), theirs.env_method("action_masks"))
        endings |= {info["TimeLimit.truncated"] for info in expected[3] if "terminal_observation" in info}
    assert endings == {True, False}


@pytest.mark.parametrize("make", [partial(make_vec_env, n_envs=2), gym.make])
@pytest.mark.parametrize("name", ["gym_puzzles/Sokoban-v0", "gym_puzzles/INT-v0"])
def test_maskable_ppo_finds_the_masks(make, name):
    buffer = MaskablePPO("MlpPolicy", make(name), seed=0, **SHORT).learn(8).rollout_buffer
    masks, first = buffer.action_masks.reshape(len(buffer.actions), -1), buffer.actions[:, 0].astype(int)
    assert not masks.all() and masks[np.arange(len(first)), first].all()


@pytest.mark.parametrize("obs_type", ["planes", "cells", "rgb"])
def test_the_grid_extractor_takes_each_observation(obs_type):
    sizes = {
        "features_extractor_class": GridExtractor,
        "features_extractor_kwargs": {"channels": 4, "blocks": 1},
    }
    model = PPO(
        "MlpPolicy", make_vec_env("Sokoban-v0", obs_type=obs_type, **TINY), policy_kwargs=sizes, **SHORT
    )
    before = model.policy.features_extractor.tower.stem.weight.clone()
    assert not model.learn(8).policy.features_extractor.tower.stem.weight.equal(before)


@pytest.mark.parametrize("name", ["optimal", "sts"])
def test_a_solver_runs_under_evaluate_policy(name):
    env = Monitor(gym.make("gym_puzzles/Sokoban-v0", size=6, boxes=1))
    env.reset(seed=0)
    rewards, _ = evaluate_policy(
        agents.as_policy(agents.make(name), env), env, 3, return_episode_rewards=True
    )
    assert min(rewards) > 8


@pytest.mark.parametrize("name", ["ppo", "dqn"])
def test_the_shipped_agents_beat_chance_on_level_0_and_refuse_other_puzzles(name, cli):
    solver = agents.make(name, steps=30)  # random play solves about 2 of 30
    assert sum(solver.solve(puzzle).solved for puzzle in gym_puzzles.load("random/pushworld:1-30")) >= 8
    for source in ("random/cube", "starter/pushworld:11"):
        status, _, error = cli("solve", source, "--agent", name)
        assert (status, "weights are for gym_puzzles/PushWorldLevel0-v0" in error) == (2, True)


@pytest.mark.parametrize(
    ("agent", "env", "source", "more"),
    [
        ("ppo", "INT-v0", "random/int", ()),
        ("ppo", "Sokoban-v0", "starter/sokoban:1", ("--option", "network=paper")),
        ("dqn", "RubiksCube-v0", "random/cube", ("--set", "scramble=1", "--option", "network=dense")),
    ],
)
def test_an_agent_trains_on_any_id_and_then_plays_it(cli, agent, env, source, more):
    assert (
        cli("train", agent, "--env", env, "--preset", "smoke", "--option", "samples=256", *more).status == 0
    )
    played = cli(
        "solve", source, "--agent", agent, "--option", f"weights={agent}.safetensors", "--node-limit", 5
    )
    assert "5 nodes" in played.out or played.status == 0


def test_the_paper_presets_are_those_of_appendix_a4():
    ppo, dqn = (preset("paper", agent, IDS[0]) for agent in ("ppo", "dqn"))
    assert (ppo.entropy_cost, ppo.learning_rate, ppo.epochs) == (0.01, 2e-4, 2)
    assert (dqn.learning_rate, dqn.epsilon, dqn.samples_per_insert, dqn.batch, dqn.discount) == (
        1e-4,
        0.05,
        2,
        256,
        1,
    )
