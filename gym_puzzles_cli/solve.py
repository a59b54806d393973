"""`gym-puzzles solve` solves puzzles, and prints their plans."""

import json
from collections.abc import Generator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import agents
from agents import Budget, Result, Solver
from agents.core.runner import Job, in_order, run_jobs
from agents.shortening import Shortened
from gym_puzzles import Puzzle
from gym_puzzles.text import printable

from .common import (
    EncodingOption,
    GoalOption,
    JobsOption,
    PuzzleOption,
    SeedOption,
    Selection,
    SetOption,
    SourcesArgument,
    parse_settings,
    say,
    writing_to,
)
from .status_line import StatusLine


def solve(
    sources: SourcesArgument,
    agent: Annotated[str, typer.Option(metavar="NAME", help="The solver; see `list`.")] = "auto",
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds for each problem.")] = None,
    node_limit: Annotated[int | None, typer.Option(metavar="N", help="Nodes for each problem.")] = None,
    memory_limit: Annotated[
        int | None, typer.Option(metavar="MB", min=1, help="For each problem. [default: half the machine's]")
    ] = None,
    jobs: JobsOption = 1,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON object for each problem.")] = False,
    gif: Annotated[Path | None, typer.Option(metavar="FILE", help="Animate the plan of one problem.")] = None,
    options: Annotated[
        list[str] | None, typer.Option("--option", metavar="KEY=VALUE", help="A setting of the solver.")
    ] = None,
    seed: SeedOption = 0,
    settings: SetOption = None,
    goal: GoalOption = None,
    strip: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Picture the subgoals of one plan, or else each step.")
    ] = None,
    family: PuzzleOption = None,
    encoding: EncodingOption = None,
    shorten: Annotated[
        float | None, typer.Option(metavar="S", help="Spend up to this many seconds on shortening each plan.")
    ] = None,
    threads: Annotated[
        int,
        typer.Option(metavar="N", min=1, help="Cores for one problem, in Sokoban, PushWorld and the cube."),
    ] = 1,
) -> None:
    """Solve puzzles, and print plans that have been checked against the rules."""
    chosen = parse_settings(options) | ({} if goal is None else {"goal": goal})
    chosen |= {} if threads == 1 else {"threads": threads}
    solver = agents.make("deepcubea-g" if goal is not None and agent == "auto" else agent, **chosen)
    solver = solver if shorten is None else Shortened(solver, shorten)
    limits: dict[str, Any] = {"time_limit": time_limit, "node_limit": node_limit}
    limits["memory_limit"] = memory_limit and memory_limit * 2**20
    puzzles = Selection(sources, seed, settings, family, encoding)
    animated = puzzles.only("--gif" if gif else "--strip") if gif or strip else None
    for levels in puzzles.sets:  # refuse the wrong solver before any time is spent
        for puzzle in levels.representatives():
            solver.prepare(puzzle)

    solved = 0
    with closing(_results(solver, puzzles, limits, jobs)) as results:
        for result in results:
            solved += result.solved
            print(json.dumps(result.summary()) if as_json else _describe(result), flush=True)
            if "error" in result.details:
                say(f"{result.problem}: {result.agent} {result.details['error']}")
    if animated and result.solved:
        _draw(animated, result, gif, strip)
    if len(puzzles) > 1:
        say(f"solved {solved} of {len(puzzles)}")
    puzzles.finish(solved == len(puzzles))


def _results(
    solver: Solver, puzzles: Selection, limits: dict[str, Any], jobs: int
) -> Generator[Result, None, None]:
    if jobs > 1 and len(puzzles) > 1:
        yield from in_order(run_jobs((Job(solver, puzzle, limits) for puzzle in puzzles), jobs))
        return
    status = StatusLine()

    def show_progress(puzzle: Puzzle, budget: Budget) -> None:
        status.show(f"{printable(puzzle.name)}: {budget.seconds:.1f} s, {budget.nodes:,} nodes")

    for puzzle in puzzles:
        try:
            result = solver.solve(puzzle, **limits, progress=partial(show_progress, puzzle))
        finally:
            status.clear()
        yield result


def _draw(puzzle: Puzzle, result: Result, gif: Path | None, strip: Path | None) -> None:
    from gym_puzzles.drawing.pictures import save_animation, save_strip

    if gif:
        with writing_to(gif):
            save_animation(puzzle, result.actions, gif)
    if strip:
        with writing_to(strip):
            save_strip(
                puzzle,
                result.actions,
                result.details.get("subgoals", range(1, len(result.actions) + 1)),
                strip,
            )


def _describe(result: Result) -> str:
    outcome = f"solved, length {result.length}" if result.solved else result.status
    line = f"{printable(result.problem)}: {outcome} ({result.nodes:,} nodes, {result.seconds:.2f} s)"
    return f"{line}\n{result.plan}" if result.plan else line
