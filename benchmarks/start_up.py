"""How long a user waits: importing, opening Boxoban, solving a small level cold and warm, and Ctrl-C."""

import os
import signal
import subprocess
import sys
import tempfile
import time

SOLVE = ["-m", "gym_puzzles_cli", "solve"]
OPEN_BOXOBAN = ["-c", "import gymnasium, gym_puzzles; gymnasium.make('gym_puzzles/Boxoban-v0').reset()"]


def run(arguments: list[str], cache: str, interrupt_after: float | None = None) -> str:
    """The whole process's seconds, from its start or from the interrupt, and its peak memory."""
    environment = {**os.environ, "GYM_PUZZLES_CACHE": cache}
    process = subprocess.Popen([sys.executable, *arguments], env=environment, stdout=subprocess.DEVNULL)
    if interrupt_after is not None:
        time.sleep(interrupt_after)
        process.send_signal(signal.SIGINT)
    began = time.perf_counter()
    _, status, usage = os.wait4(process.pid, 0)
    if status and interrupt_after is None:
        sys.exit(f"{' '.join(arguments)} failed")
    return f"{time.perf_counter() - began:5.2f} s {usage.ru_maxrss // 1024:4} MB"


def main() -> None:
    jobs = {
        "import gym_puzzles": ["-c", "import gym_puzzles"],
        "make and reset Boxoban-v0": OPEN_BOXOBAN,
        **{
            f"solve {name}": [*SOLVE, name]
            for name in ("starter/pushworld:1", "starter/sokoban:1", "xsokoban:1")
        },
    }
    for label, arguments in jobs.items():
        with tempfile.TemporaryDirectory() as cache:
            print(f"{label:28} first: {run(arguments, cache)}   again: {run(arguments, cache)}", flush=True)
            if "solve starter/pushworld" in label:
                endless = [*SOLVE, "pushworld/level4"]
                print(f"{'Ctrl-C in a search':28}        {run(endless, cache, interrupt_after=5)}")


if __name__ == "__main__":
    main()
