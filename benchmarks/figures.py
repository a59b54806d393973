"""Draw the manual's two plots, and count PushWorld by level, from the results of the other benchmarks."""

import argparse
import json
from collections import Counter
from pathlib import Path

from agents.bench.report import plot
from agents.bench.results import Row

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
PUSHWORLD_RUNS = ("push_rgd", "push_rgd_one_search", "novelty_rgd", "rgd")


def read(path: Path, source: str) -> list[Row]:
    """Rows whose only difference, to the plot, is the solver's label. A run not made has none."""
    rows = map(json.loads, path.read_text().splitlines() if path.exists() else [])
    return [
        {**row, "source": source, "node_limit": None, "limit": row["time_limit"], "time_limit": None}
        for row in rows
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, nargs="?", default=Path("results"))
    folder = parser.parse_args().results
    if rows := read(folder / "forward_backward_features.jsonl", "xsokoban"):
        plot(rows, IMAGES / "forward-backward.png", "nodes")
    rows = [row for name in PUSHWORLD_RUNS for row in read(folder / f"{name}.jsonl", "pushworld")]
    if rows:
        plot(rows, IMAGES / "pushworld-planners.png")
    for solver, limit in dict.fromkeys((row["solver"], row["limit"]) for row in rows):
        solved = [row for row in rows if row["solver"] == solver and row["status"] == "solved"]
        for seconds in sorted({1, 10, limit}):
            levels = Counter(row["problem"].split("/")[1] for row in solved if row["seconds"] <= seconds)
            print(
                f"{solver}, {seconds:g} s: {levels.total()}",
                *(levels[f"level{number}"] for number in range(1, 5)),
            )


if __name__ == "__main__":
    main()
