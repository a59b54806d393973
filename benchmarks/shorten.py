"""Shorten the plans in a file of results, and compare their lengths before and after.

    gym-puzzles bench benchmarks/push_rgd.toml
    python benchmarks/shorten.py results/push_rgd.jsonl

PushWorld's plans are also compared with the human ones that come with the puzzles.
"""

import argparse
import json
import statistics
from pathlib import Path

import gym_puzzles
from agents.shortening import shorten
from gym_puzzles.sources.download import fetch
from gym_puzzles.sources.published import PUSHWORLD


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("results", type=Path, help="from bench, for one solver on one published set")
    parser.add_argument("--time-limit", type=float, default=5, help="seconds to shorten each plan")
    options = parser.parse_args()
    rows = [json.loads(line) for line in options.results.read_text().splitlines()]
    puzzles, lengths = {puzzle.name: puzzle for puzzle in gym_puzzles.load(rows[0]["source"])}, []
    for row in rows:
        if row["status"] == "solved":
            puzzle = puzzles[row["problem"]]
            after = shorten(puzzle, row["plan"], time_limit=options.time_limit).length
            human = human_length(puzzle) if puzzle.name.startswith("pushworld/") else None
            lengths.append((row["length"], after, human))
            note = f", human {human}" if human else ""
            print(f"{puzzle.name}: from {row['length']} to {after}{note}", flush=True)
    before, after, human = zip(*lengths, strict=True)
    print(f"{len(lengths)} of {len(puzzles)} problems: {sum(before):,} moves in all, then {sum(after):,}")
    print(f"after / before, geometric mean: {ratio(after, before):.3f}")
    if all(human):
        print(f"against the human plans: {ratio(before, human):.3f} before, {ratio(after, human):.3f} after")


def human_length(puzzle: gym_puzzles.Puzzle) -> int:
    path = fetch(PUSHWORLD) / f"benchmark/solutions/{puzzle.name.removeprefix('pushworld/')}.yaml"
    return len(puzzle.parse_plan(path.read_text()))


def ratio(lengths: tuple[int, ...], others: tuple[int, ...]) -> float:
    return statistics.geometric_mean(length / other for length, other in zip(lengths, others, strict=True))


if __name__ == "__main__":
    main()
