"""Describes a goal in ASP, and reaches it with the heuristic that also solves the whole cube."""

from pathlib import Path

import agents
import gym_puzzles

Path("corners.lp").write_text("goal :- at_idx(yellow, I) : corner_idx(u, I).\n")

(cube,) = gym_puzzles.load("random/cube")
result = agents.make("deepcubea-g", goal="corners.lp", width=256).solve(cube, time_limit=60)
print(result.plan)
print(f"{result.status}: every corner of the top face is yellow")
