"""``tsbm report``: a page to show a colleague."""

from pathlib import Path
from typing import Annotated

import typer

from tsbm_cli.commands import options


def report(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A finished run, or a study.")],
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Print a run's summary, and write report.html with its figures and tables."""
    from tsbm_cli.studies.folder import is_study
    from tsbm_cli.views.console import note

    if is_study(folder):
        page = _report_study(folder, as_json)
    else:
        page = _report_run(folder, options.count_jobs(jobs), as_json)
    if not quiet:
        note(f"Wrote {page}, with figures/ and tables/ beside it.")


def _report_study(folder: Path, as_json: bool) -> Path:
    from tsbm_cli.studies.folder import load_study
    from tsbm_cli.views.study import report_study

    study = load_study(folder)
    page = report_study(study, show=not as_json)
    if as_json:
        options.print_json(study.to_json() | {"report": str(page)})
    return page


def _report_run(folder: Path, jobs: int, as_json: bool) -> Path:
    from tsbm_cli.runs.findings import Findings
    from tsbm_cli.runs.lock import locked
    from tsbm_cli.runs.run import load_run
    from tsbm_cli.views.report.terminal import show_findings, warn_of_doubts
    from tsbm_cli.views.report.writing import write_report

    findings = Findings(load_run(folder))
    with locked(folder):
        page = write_report(findings, jobs)
    if as_json:
        options.print_json(findings.to_json() | {"report": str(page)})
    else:
        show_findings(findings)
    warn_of_doubts(findings)
    return page
