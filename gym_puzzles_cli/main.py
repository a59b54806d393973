"""The entry point: registers the subcommands, and turns errors into exit statuses."""

import io
import sys

import typer

from gym_puzzles import PuzzleError

from . import bench, data, export, generate, listing, play, show, solve, train, verify
from .common import BAD_INPUT, INTERRUPTED, report_error

app = typer.Typer(
    help="Puzzle environments and solvers. Exit status: 0 all solved or valid, 1 not, 2 bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("list")(listing.list_all)
app.command()(show.show)
app.command()(play.play)
app.command()(solve.solve)
app.command()(verify.verify)
app.command()(export.export)
app.command()(generate.generate)
app.command()(train.train)
app.command()(bench.bench)
app.command()(data.data)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a title must not crash a narrow terminal
    try:
        app(prog_name="gym-puzzles")
    except PuzzleError as error:
        report_error(error)
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
