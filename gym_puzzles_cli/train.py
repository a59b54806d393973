"""`gym-puzzles train`"""

from pathlib import Path
from typing import Annotated

import typer

from agents.catalog import TRAINERS
from agents.core.registry import import_entry
from gym_puzzles import PuzzleError
from gym_puzzles.core.settings import check_choice

from .common import say, writing_to
from .status_line import StatusLine

PRESETS = ("smoke", "cpu", "paper")


def train(
    agent: Annotated[str, typer.Argument(metavar="AGENT", help=f"One of: {', '.join(TRAINERS)}.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file to write. [default: AGENT.json]")
    ] = None,
    preset: Annotated[
        str,
        typer.Option(
            help="smoke takes seconds; cpu makes the shipped weights; paper has the paper's settings."
        ),
    ] = "cpu",
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same weights.")] = 0,
) -> None:
    """Learn a solver's weights, for `solve --option weights=FILE`."""
    check_choice("AGENT", agent, TRAINERS)
    check_choice("--preset", preset, PRESETS)
    output, status = output or Path(f"{agent}.json"), StatusLine()
    with writing_to(output):
        output.parent.mkdir(parents=True, exist_ok=True)
        if output.is_dir():  # say so before the training, not after it
            raise PuzzleError(f"{output}: cannot be written: it is a folder")
        try:
            import_entry(TRAINERS[agent])(preset, seed, output, status.show)
        finally:
            status.clear()
    say(f"wrote {output}")
