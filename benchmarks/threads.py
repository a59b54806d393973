"""How much sooner `auto` ends with several threads, on the problems that take one thread 1 to 10 s.

A cube's search ends once its plan is proved shortest.

python benchmarks/threads.py sasquatch8 pushworld/level3
"""

import argparse
import statistics

import agents
import gym_puzzles

SHORTEST_SECONDS, LONGEST_SECONDS = 1, 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sources", nargs="+")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    single, team, pairs = agents.make("auto"), agents.make("auto", threads=options.threads), []
    for puzzle in (puzzle for source in options.sources for puzzle in gym_puzzles.load(source)):
        alone = single.solve(puzzle, time_limit=LONGEST_SECONDS)
        if alone.solved and alone.details.get("optimal", True) and alone.seconds >= SHORTEST_SECONDS:
            together = team.solve(puzzle, time_limit=2 * LONGEST_SECONDS)
            pairs.append((alone.seconds, together.seconds))
            print(f"{puzzle.name}: {alone.seconds:.2f} s, then {together.status} in {together.seconds:.2f} s")
    if pairs:
        before, after = map(sum, zip(*pairs, strict=True))
        mean = statistics.geometric_mean(one / many for one, many in pairs)
        print(
            f"{len(pairs)} problems: {before:.1f} s, then {after:.1f} s; geometric mean speed-up {mean:.2f}"
        )


if __name__ == "__main__":
    main()
