"""Environment speed beside the peers', both sides in one run. See docs/benchmarks.md."""

import argparse
import subprocess
import sys
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np
from peer_steps import BATCH, rate

import gym_puzzles


def vector_steps(name: str, **settings: Any) -> float:
    """Random actions, with automatic resets. Episodes are staggered, so that nearly every step has some."""
    envs = gym.make_vec(f"gym_puzzles/{name}", BATCH, obs_type="cells", **settings)
    rng, limit = np.random.default_rng(0), envs.spec.max_episode_steps
    actions = rng.integers(envs.single_action_space.n, size=(limit, BATCH))
    envs.reset(seed=0)
    for step, batch in enumerate(actions):
        envs.step(batch)
        envs.reset(options={"reset_mask": np.arange(BATCH) % limit == step})

    def work() -> int:
        for batch in actions:
            envs.step(batch)
        return actions.size

    return rate(work)


def single_steps(name: str, obs_type: str) -> float:
    """Random actions through `gym.make`'s wrappers, with a reset at least every 120 steps."""
    env = gym.make(f"gym_puzzles/{name}", obs_type=obs_type, max_episode_steps=120)
    actions = np.random.default_rng(0).integers(4, size=1200).tolist()
    env.reset(seed=0)

    def work() -> int:
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()
        return len(actions)

    return rate(work)


def generated_levels() -> float:
    seeds = count()
    return rate(lambda: len(list(gym_puzzles.load("random/sokoban:1-100", seed=next(seeds)))))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", help="a Python with jumanji==1.1.2 and gym-sokoban==0.0.6")
    parser.add_argument("--pushworld", help="a checkout of google-deepmind/pushworld")
    options = parser.parse_args()
    rows = [
        ("Boxoban, 1,024 environments", partial(vector_steps, "Boxoban-v0"), "jumanji_steps", "sokoban"),
        ("Cube, 1,024 environments", partial(vector_steps, "RubiksCube-v0"), "jumanji_steps", "cube"),
        ("24-puzzle, 1,024", partial(vector_steps, "SlidingTiles-v0", size=5), "jumanji_steps", "tiles"),
        (
            "One Boxoban, planes",
            partial(single_steps, "Boxoban-v0", "planes"),
            "gym_sokoban_steps",
            "tiny_rgb_array",
        ),
        ("One Boxoban, rgb", partial(single_steps, "Boxoban-v0", "rgb"), "gym_sokoban_steps", "rgb_array"),
        (
            "One Sokoban-v0, planes",
            partial(single_steps, "Sokoban-v0", "planes"),
            "gym_sokoban_steps",
            "tiny_rgb_array",
        ),
        ("Generated 10x10 levels", generated_levels, "gym_sokoban_levels", ""),
        (
            "One PushWorld Level 1",
            partial(single_steps, "PushWorldLevel1-v0", "planes"),
            "pushworld_steps",
            options.pushworld,
        ),
    ]
    script = str(Path(__file__).with_name("peer_steps.py"))
    print(f"{'Per second':30}{'ours':>12}{'peer':>15}{'ratio':>9}")
    for label, measure, *peer in rows:
        ours, comparison = measure(), ""
        if options.peer_python and None not in peer:
            run = subprocess.run([options.peer_python, script, *peer], capture_output=True, text=True)
            if run.returncode != 0:
                sys.exit(run.stderr)
            theirs = float(run.stdout.split()[-1])
            comparison = f"{theirs:15,.2f}{ours / theirs:9,.1f}"
        print(f"{label:30}{ours:12,.0f}{comparison}", flush=True)


if __name__ == "__main__":
    main()
