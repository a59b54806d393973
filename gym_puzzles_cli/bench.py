"""`gym-puzzles bench`"""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from agents.core.runner import run_jobs
from gym_puzzles.core.errors import import_extra
from gym_puzzles.core.settings import check_choice

from .common import JobsOption, print_table, writing_to
from .status_line import StatusLine


def bench(
    file: Annotated[
        Path, typer.Argument(metavar="EXPERIMENT", help="A TOML file, such as those in benchmarks/.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The results file. [default: results/EXPERIMENT.jsonl]"),
    ] = None,
    jobs: JobsOption = 1,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Plot how many were solved.")] = None,
    against: Annotated[str, typer.Option(help="The plot's axis: seconds or nodes.")] = "seconds",
) -> None:
    """Run solvers on problems at each budget, and print a table. Runs already in the results are kept."""
    from agents.bench import report
    from agents.bench.experiment import Experiment
    from agents.bench.results import ResultsFile, run_key

    check_choice("--against", against, ("seconds", "nodes"))
    if plot:
        import_extra("matplotlib", "plot")
    runs = {run_key(identity): (identity, job) for identity, job in Experiment.read(file).runs()}
    output = output or Path("results") / f"{file.stem}.jsonl"
    status = StatusLine()
    with writing_to(output):
        results = ResultsFile(output)
        missing = [run for key, run in runs.items() if key not in results.rows]
        with closing(run_jobs((job for _, job in missing), jobs)) as finished:
            for done, (place, result) in enumerate(finished, len(runs) - len(missing) + 1):
                results.append(missing[place][0], result)
                status.show(f"{done} of {len(runs)} runs")
    status.clear()
    rows = [results.rows[key] for key in runs]
    print_table(report.HEADER, report.table(rows))
    if plot:
        with writing_to(plot):
            report.plot(rows, plot, against)
