"""``tsbm report``: a page to show a colleague."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tsbm_cli.commands import options

if TYPE_CHECKING:
    from tsbm_cli.runs.run import StoredRun


def report(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A finished run, series or study.")],
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Print a run's summary, and write report.html with its figures and tables."""
    from tsbm_cli.runs.manifest import SERIES
    from tsbm_cli.simulation.folder import is_study
    from tsbm_cli.views.console import note

    if is_study(folder):
        page = _report_study(folder, as_json)
    elif SERIES.marks(folder):
        page = _report_series(folder, as_json)
    else:
        page = _report_run(folder, options.count_jobs(jobs), as_json)
    if not quiet:
        note(f"Wrote {page}, with figures/ and tables/ beside it.")


def _report_study(folder: Path, as_json: bool) -> Path:
    from tsbm_cli.simulation.folder import load_study
    from tsbm_cli.views.study import report_study

    study = load_study(folder)
    page = report_study(study, show=not as_json)
    if as_json:
        options.print_json(study.to_json() | {"report": str(page)})
    return page


def _report_series(folder: Path, as_json: bool) -> Path:
    from tsbm_cli.ranking.series.folder import load_series
    from tsbm_cli.runs.lock import locked
    from tsbm_cli.views.ranking.series import show_series
    from tsbm_cli.views.ranking.series_report import series_report

    with locked(folder):
        series = load_series(folder)
        page = series_report(series).write(folder)
    if as_json:
        options.print_json(series.to_json() | {"report": str(page)})
    else:
        show_series(series)
    return page


def _report_answer(run: "StoredRun", jobs: int, as_json: bool) -> Path:
    from tsbm_cli.ranking.result import answered
    from tsbm_cli.runs.lock import locked
    from tsbm_cli.views.ranking.report import rank_report
    from tsbm_cli.views.ranking.screen import show_answer

    with locked(run.path):
        ranked = answered(run, jobs)
        page = rank_report(ranked).write(run.path)
    if as_json:
        options.print_json(ranked.to_json() | {"report": str(page)})
    else:
        show_answer(ranked)
    return page


def _report_run(folder: Path, jobs: int, as_json: bool) -> Path:
    from tsbm_cli.analysis.findings import Findings
    from tsbm_cli.runs.run import load_run
    from tsbm_cli.views.report.writing import show_findings, warn_of_doubts, write_report

    run = load_run(folder)
    if run.command == "rank":
        return _report_answer(run, jobs, as_json)
    findings = Findings(run)
    page = write_report(findings, jobs)
    if as_json:
        options.print_json(findings.to_json() | {"report": str(page)})
    else:
        show_findings(findings)
    warn_of_doubts(findings)
    return page
