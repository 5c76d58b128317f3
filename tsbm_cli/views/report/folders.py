"""The report of any run or series, for the command line and for Python."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from tsbm_cli.analysis.findings import Findings
from tsbm_cli.ranking.result import answered
from tsbm_cli.ranking.series.folder import load_series
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import SERIES
from tsbm_cli.runs.run import load_run
from tsbm_cli.runs.timeline import read_time
from tsbm_cli.views.ranking.report import rank_report
from tsbm_cli.views.ranking.screen import show_answer
from tsbm_cli.views.ranking.series import show_series
from tsbm_cli.views.ranking.series_report import series_report
from tsbm_cli.views.report.writing import show_findings, warn_of_doubts, write_report


def report_folder(
    folder: Path, jobs: int, shows: bool = False, warns: bool = False, on: Any = None
) -> tuple[Path, Callable[[], dict[str, Any]]]:
    """Returns the page's path, and what gives its JSON. ``on`` is a date for a run with drift."""
    if SERIES.marks(folder):
        with locked(folder):
            page = series_report(series := load_series(folder)).write(folder)
        if shows:
            show_series(series)
        return page, series.to_json
    if (run := load_run(folder)).command == "rank":
        with locked(folder):
            ranking = answered(run, jobs, on=None if on is None else read_time(run.network, on))
            page = rank_report(ranking).write(run.path)
        if shows:
            show_answer(ranking)
        return page, ranking.to_json
    page = write_report(findings := Findings(run), jobs)
    if shows:
        show_findings(findings)
    if warns:
        warn_of_doubts(findings)
    return page, findings.to_json
