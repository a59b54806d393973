"""Two files of 0.2.0's `train deepcubea-g --preset smoke --option first_width=8 --option width=8`.

Their network is not symmetric, and its features are 0 or 1.
"""

import shutil
from pathlib import Path

import numpy as np

import gym_puzzles
from agents import heuristics
from agents.learning.checkpoint import Checkpoint

FOLDER = Path(__file__).with_name("0.2.0")


def test_old_weights_give_the_same_distances_to_partial_goals():
    weights = FOLDER / "deepcubea-g-cube.safetensors"
    cubes = gym_puzzles.load("random/cube:1-3", goal="partial")
    distances = [heuristics.deepcubea(cube, [cube.start], weights=weights)[0] for cube in cubes]
    assert np.allclose(distances, [10.43, 19.60, 15.59], atol=0.15)


def test_an_old_unfinished_run_goes_on_with_its_own_network(cli):
    unfinished = Checkpoint.read(Path(shutil.copy(FOLDER / "unfinished-cube.resume", "old.resume")))
    options = [
        f"--option={name}={value}" for name, value in unfinished.settings["command"]["options"].items()
    ]
    options += ["--time-limit", unfinished.seconds + 0.5]
    assert cli("train", "deepcubea-g", "--preset", "smoke", *options, "-o", "old").status == 0
    finished = Checkpoint.read(Path("old"))
    assert finished.samples > unfinished.samples and not finished.settings["symmetric"]
