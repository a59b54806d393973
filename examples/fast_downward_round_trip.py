"""Export an environment's state as PDDL, run Fast Downward on it, and play the plan.

Needs the `planning` extra. Any other planner can take Fast Downward's place.
"""

import importlib.util
import subprocess
import sys
import tempfile
from pathlib import Path

import gymnasium as gym

from gym_puzzles.planning import export, read_plan

package = importlib.util.find_spec("up_fast_downward")
if package is None or package.origin is None:
    sys.exit('Fast Downward is not installed: pip install "gym-puzzles[planning]"')
driver = Path(package.origin).parent / "downward" / "fast-downward.py"

env = gym.make("gym_puzzles/Sokoban-v0", size=8, boxes=2)
env.reset(seed=0)

with tempfile.TemporaryDirectory() as folder:
    (problem,) = export(env, folder, "pddl")
    command = [sys.executable, str(driver), "--alias", "lama-first", "domain.pddl", problem.name]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    plan = (Path(folder) / "sas_plan").read_text()

print(plan)
for action in read_plan(env, plan):
    observation, reward, terminated, truncated, info = env.step(action)
print("solved:", info["is_success"])
