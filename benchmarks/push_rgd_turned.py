"""Run `push-rgd` on the PushWorld puzzles turned by a quarter, or flipped.

    python benchmarks/push_rgd_turned.py

The planner was tuned on the published puzzles. Turning one keeps its difficulty, but changes the order in
which the search breaks ties, so this shows how much of the published count is owed to that order.
"""

import argparse

import numpy as np

import agents
import gym_puzzles
from gym_puzzles.pushworld.puzzle import PushWorld


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("source", nargs="?", default="pushworld")
    parser.add_argument("--quarters", type=int, default=1, help="anticlockwise quarter turns")
    parser.add_argument("--flip", action="store_true", help="mirror each puzzle after turning it")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each puzzle")
    options = parser.parse_args()
    puzzles, solved = gym_puzzles.load(options.source), 0
    for puzzle in puzzles:
        cells = np.rot90(puzzle.cells(puzzle.start), options.quarters, axes=(1, 2))
        cells = np.flip(cells, axis=2) if options.flip else cells
        result = agents.make("push-rgd").solve(PushWorld.from_cells(cells), time_limit=options.time_limit)
        solved += result.solved
        print(f"{puzzle.name}: {result.status}", flush=True)
    print(f"solved {solved} of {len(puzzles)}")


if __name__ == "__main__":
    main()
