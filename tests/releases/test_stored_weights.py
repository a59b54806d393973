"""The Sokoban networks that 0.2.0 shipped, whose layers the presets no longer use, still find its plans."""

from pathlib import Path

import pytest

import agents
import gym_puzzles

FOLDER = Path(__file__).with_name("0.2.0")


@pytest.mark.parametrize(
    ("agent", "file", "plan"), [("bf-ksubs", "ksubs", "ruLLddRR"), ("sts", "sts", "ldRRuuLL")]
)
def test_old_weights_find_the_same_plan(agent, file, plan):
    solver = agents.make(agent, weights=FOLDER / f"{file}-sokoban.safetensors")
    assert solver.solve(gym_puzzles.load("starter/sokoban:4")[0]).plan == plan
