"""The report of any run or series, for the command line and for Python."""

from pathlib import Path
from typing import Any

from tsbm_cli.answers.result import Result
from tsbm_cli.answers.series import Series, load_series
from tsbm_cli.answers.steps import result_of
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import SERIES
from tsbm_cli.runs.run import load_run
from tsbm_cli.runs.timeline import read_time
from tsbm_cli.views.report.sections import report_of
from tsbm_cli.views.report.series import series_report


def report_folder(folder: Path, jobs: int, on: Any = None) -> tuple[Path, Result | Series]:
    """Returns the page's path, and what it shows. ``on`` is a date for a run with drift."""
    if SERIES.marks(folder):
        with locked(folder):
            return series_report(series := load_series(folder)).write(folder), series
    run = load_run(folder)
    with locked(folder):
        result = result_of(run, jobs, None if on is None else read_time(run.network, on))
        return report_of(result, jobs).write(run.path), result
