"""Time `novelty-rgd` against the PushWorld authors' C++ planner, puzzle by puzzle.

    python benchmarks/novelty_rgd.py RUN_PLANNER PUZZLES -o results.jsonl

RUN_PLANNER is their binary, and PUZZLES the `benchmark/puzzles` folder of their repository. Both sides
are timed from the file's name to the plan. Run the command again to resume it. The rows are those of
`gym-puzzles bench`.
"""

import argparse
import json
import math
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

import agents
import gym_puzzles

OURS, THEIRS = "novelty-rgd", "authors' C++"
# Below this, the peer's time is mostly that of starting a process.
MIN_PEER_SECONDS = 0.1

Row = dict[str, Any]


def run_ours(path: Path, time_limit: float) -> Row:
    began = time.perf_counter()
    result = agents.make(OURS).solve(gym_puzzles.load(path)[0], time_limit=time_limit)
    seconds = time.perf_counter() - began
    row = {"status": result.status, "plan": result.plan, "length": result.length, "nodes": result.nodes}
    return {**row, "seconds": seconds}


def run_theirs(binary: Path, path: Path, time_limit: float) -> Row:
    unsolved = {"plan": None, "length": None, "nodes": 0}
    command = [binary.resolve(), "N+RGD", path]
    began = time.perf_counter()
    try:
        output = subprocess.run(command, capture_output=True, text=True, timeout=time_limit, check=True)
    except subprocess.TimeoutExpired:
        return {"status": "timeout", **unsolved, "seconds": time_limit}
    seconds, plan = time.perf_counter() - began, output.stdout.strip()
    if plan == "NO SOLUTION":
        return {"status": "unsolvable", **unsolved, "seconds": seconds}
    return {"status": "solved", "plan": plan, "length": len(plan), "nodes": 0, "seconds": seconds}


def report(rows: list[Row], time_limit: float) -> None:
    times: dict[str, dict[str, float]] = {OURS: {}, THEIRS: {}}
    for row in rows:
        if row["status"] == "solved" and row["seconds"] <= time_limit:
            times[row["solver"]][row["problem"]] = row["seconds"]
    for solver, solved in times.items():
        print(f"{solver}: {len(solved)} of {sum(row['solver'] == solver for row in rows)} solved")
    slow = {problem: seconds for problem, seconds in times[THEIRS].items() if seconds >= MIN_PEER_SECONDS}
    if slow:
        ratios = [seconds / times[OURS].get(problem, time_limit) for problem, seconds in slow.items()]
        print(
            f"{statistics.geometric_mean(ratios):.1f} times as fast (geometric mean) on the {len(slow)} that "
            f"the peer solves in {MIN_PEER_SECONDS} s or more; {len(slow.keys() - times[OURS].keys())} of "
            "them are unsolved here, and count at the limit"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("binary", type=Path, metavar="RUN_PLANNER")
    parser.add_argument("folder", type=Path, metavar="PUZZLES")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each puzzle")
    parser.add_argument("--minutes", type=float, default=math.inf, help="pause after about this long")
    options = parser.parse_args()
    paths = sorted(options.folder.glob("level[1-4]/*.pwp"))
    if not paths:
        parser.error(f"{options.folder} has no level1/*.pwp")

    deadline = time.monotonic() + 60 * options.minutes
    run_ours(paths[0], options.time_limit)  # load the compiled code
    with options.output.open("a+", buffering=1) as file:
        file.seek(0)
        rows = [json.loads(line) for line in file]
        done = {row["problem"] for row in rows}
        for path in paths:
            problem = f"pushworld/{path.parent.name}/{path.stem}"
            if problem in done or time.monotonic() > deadline:
                continue
            task = {"problem": problem, "time_limit": options.time_limit}
            rows.append({"solver": THEIRS, **task, **run_theirs(options.binary, path, options.time_limit)})
            rows.append({"solver": OURS, **task, **run_ours(path, options.time_limit)})
            file.write("".join(f"{json.dumps(row)}\n" for row in rows[-2:]))
    report(rows, options.time_limit)


if __name__ == "__main__":
    main()
