"""``tsbm report``: a page to show a colleague."""

from pathlib import Path
from typing import Annotated

import typer

from tsbm_cli.commands import options


def report(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A finished run, series or study.")],
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Print a run's summary, and write report.html with its figures and tables."""
    from tsbm_cli.simulation.folder import is_study, load_study
    from tsbm_cli.views.console import note
    from tsbm_cli.views.report.folders import report_folder
    from tsbm_cli.views.showing import show, show_comparison_and_checks
    from tsbm_cli.views.study import report_study

    if is_study(folder):
        study = load_study(folder)
        page, to_json = report_study(study, show=not as_json), study.to_json
    else:
        page, result = report_folder(folder, options.count_jobs(jobs))
        show(result, only_warnings=as_json)
        show_comparison_and_checks(result, only_warnings=as_json)
        to_json = result.report_json
    options.warn_of_displaced(folder)
    if as_json:
        options.print_json(to_json() | {"report": str(page)})
    if not quiet:
        note(f"Wrote {page}, with figures/ and tables/ beside it.")
