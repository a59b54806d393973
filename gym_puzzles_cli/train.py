"""`gym-puzzles train`"""

from pathlib import Path
from typing import Annotated

import typer

from agents import Budget
from agents.catalog import TRAINERS
from agents.core.registry import import_entry
from agents.core.training import PRESETS, Request
from gym_puzzles import PuzzleError
from gym_puzzles.core.settings import check_choice

from .common import RayOption, parse_settings, say, writing_to
from .status_line import StatusLine


def train(
    agent: Annotated[str, typer.Argument(metavar="AGENT", help=f"One of: {', '.join(TRAINERS)}.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The file to write. [default: AGENT.safetensors, or .json]"),
    ] = None,
    preset: Annotated[
        str,
        typer.Option(
            help="smoke takes seconds; cpu makes the shipped weights; paper has the paper's settings."
        ),
    ] = "cpu",
    seed: Annotated[int, typer.Option(min=0, max=2**32 - 1, help="Seeds the weights and the data.")] = 0,
    puzzle: Annotated[
        str | None, typer.Option(metavar="FAMILY", help="For deepcubea-g and subgoal search.")
    ] = None,
    env: Annotated[
        str | None, typer.Option(metavar="ID", help="A Gymnasium id, for ppo, dqn and the sts family.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A setting of the problems, such as size=5."),
    ] = None,
    options: Annotated[
        list[str] | None, typer.Option("--option", metavar="KEY=VALUE", help="A change to the preset.")
    ] = None,
    device: Annotated[str, typer.Option(help="Where torch runs, such as cuda.")] = "cpu",
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Shorten the schedule to end in this many seconds.")
    ] = None,
    logs: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="For TensorBoard. [default: OUTPUT.logs]")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, help="How many workers make expert data or play.")] = 1,
    ray: RayOption = None,
) -> None:
    """Learn a solver's weights, for `solve --option weights=FILE`. Run it again to resume a killed run."""
    check_choice("AGENT", agent, TRAINERS)
    check_choice("--preset", preset, PRESETS)
    Budget(time_limit)
    trainer, suffix = TRAINERS[agent]
    output, status = output or Path(agent + suffix), StatusLine()
    request = Request(
        agent,
        output,
        preset,
        seed,
        puzzle=puzzle,
        env=env,
        problems=parse_settings(settings),
        options=parse_settings(options),
        device=device,
        time_limit=time_limit,
        logs=logs,
        jobs=jobs,
        ray=ray,
        report=status.show,
    )
    with writing_to(output):
        output.parent.mkdir(parents=True, exist_ok=True)
        if output.is_dir():  # say so before the training, not after it
            raise PuzzleError(f"{output}: cannot be written: it is a folder")
        try:
            import_entry(trainer)(request)
        finally:
            status.clear()
    say(f"wrote {output}")
