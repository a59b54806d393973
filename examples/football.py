"""The planners of the Shoot Tree Search paper on Google Research Football, which must be installed.

    python examples/football.py random-shooting --episodes 20
    python examples/football.py sts --train 3600    # learns by self-play for an hour, and then plays

See docs/solvers/sts.md for how to build Football.
"""

import argparse
import subprocess
import sys
import time

import gymnasium as gym
import numpy as np
from gfootball.env import create_environment

import agents

ENV_ID = "Football-v0"

# The paper's Table 3. An observation leaves out a kick that is under way, so states must not be compared.
SEPARATE_STATES = {"transpositions": False, "avoid_loops": False}
SHOOTING = SEPARATE_STATES | {"passes": 30, "horizon": 10, "policy_temperature": 2.0}
TREE = SEPARATE_STATES | {"discount": 0.99, "exploration": 1.0, "depth_limit": 30}
PLANNERS = {
    "random-shooting": SHOOTING | {"discount": 0.95},
    "bandit-shooting": SHOOTING | {"discount": 0.95, "exploration": 1.0},
    "mcts": TREE | {"passes": 300, "horizon": 1},
    "sts": TREE | {"passes": 30, "horizon": 10},
}
# For `sts` and `mcts`, with the MLP of section A.3. Noise and sampling are for training only (A.8).
SELF_PLAY = {
    "noise": 0.3,
    "dirichlet": 0.3,
    "temperature": 0.3,
    "steps": 100,
    "network": "dense",
    "width": 64,
    "q_function": True,
    "policy": True,
    "zero_initialised": True,
    "optimizer": "adam",
    "learning_rate": 1e-3,
    "batch": 64,
    "episodes": 3,
    "updates": 100,  # a tenth of the paper's round: an episode can hold 1 GB of states
}


class Football(gym.Env):
    """A Football Academy scenario as section A.8 has it: `simple115` observations and checkpoint rewards."""

    observation_space = gym.spaces.Box(-np.inf, np.inf, (115,), np.float32)
    action_space = gym.spaces.Discrete(19)

    def __init__(self, scenario="academy_empty_goal_close"):
        self.game = create_environment(
            scenario,
            representation="simple115v2",
            rewards="scoring,checkpoints",
            other_config_options={"game_engine_random_seed": 0},
        )

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.game.unwrapped._config["game_engine_random_seed"] = int(self.np_random.integers(2**31))
        return self.game.reset(), {}

    def step(self, action):
        observation, reward, done, info = self.game.step(int(action))
        return observation, float(reward), done, False, {"is_success": info["score_reward"] > 0}

    def get_state(self):
        return self.game.get_state()

    def set_state(self, saved):
        self.game.set_state(saved)

    def close(self):
        self.game.close()


if ENV_ID not in gym.registry:
    gym.register(ENV_ID, Football, max_episode_steps=100)


def train(agent, scenario, seconds, nodes):
    """Run `gym-puzzles train` with so many nodes for each action, and return the file of weights."""
    passes = {"passes": max(nodes // PLANNERS[agent]["horizon"], 1)}
    weights = f"{agent}-{scenario}.safetensors"
    command = [sys.executable, "-m", "gym_puzzles_cli", "train", agent]  # the Python that has Football
    command += ["--import", __file__, "--env", ENV_ID, "--preset", "paper"]
    command += ["--set", f"scenario={scenario}", "--time-limit", str(seconds), "-o", weights]
    for name, value in (PLANNERS[agent] | SELF_PLAY | passes).items():
        command += ["--option", f"{name}={value}"]
    subprocess.run(command, check=True)
    return weights


def play(agent, scenario, episodes, weights):
    env, goals = gym.make(ENV_ID, scenario=scenario), 0
    for seed in range(episodes):
        policy = agents.as_policy(agents.make(agent, weights=weights, seed=seed, **PLANNERS[agent]), env)
        (observation, info), steps, done, began = env.reset(seed=seed), 0, False, time.process_time()
        while not done:
            observation, _, terminated, truncated, info = env.step(policy.predict(observation)[0])
            steps, done = steps + 1, terminated or truncated
        goals += info["is_success"]
        outcome, seconds = "a goal" if info["is_success"] else "no goal", time.process_time() - began
        print(f"episode {seed}: {outcome} in {steps} steps, {seconds:.0f} s, {policy.details}", flush=True)
    print(f"scored in {goals} of {episodes} episodes")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("agent", choices=PLANNERS)
    parser.add_argument("--scenario", default="academy_empty_goal_close")
    parser.add_argument("--episodes", type=int, default=20)
    parser.add_argument("--weights", help="a file from an earlier --train")
    parser.add_argument("--train", type=float, metavar="SECONDS", help="for sts and mcts: self-play first")
    parser.add_argument("--train-nodes", type=int, default=300, help="for each action of self-play")
    given = parser.parse_args()
    if given.train:
        given.weights = train(given.agent, given.scenario, given.train, given.train_nodes)
    play(given.agent, given.scenario, given.episodes, given.weights)
