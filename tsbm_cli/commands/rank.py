"""``tsbm rank``: one answer."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tsbm_cli.commands import options
from tsbm_cli.parallel.process import do_without_pandas
from tsbm_cli.text.wording import quoted

if TYPE_CHECKING:
    from tsbm_cli.ranking.result import Ranking
    from tsbm_cli.ranking.series.folder import Series
    from tsbm_cli.views.ranking.aside import ReportAside


def rank(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="DATA_OR_CONFIG", help="A data file, a folder of them, a config or a run."
        ),
    ],
    traits: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A table with a row for each individual, to explain rank by."
        ),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN", help="Rank each value of this column, or of this trait, apart."
        ),
    ] = None,
    period: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="Rank each year, quarter or month, and say who moved."),
    ] = None,
    drift: Annotated[
        bool, typer.Option("--drift", help="Follow the ranks through time, in a log with dates.")
    ] = False,
    on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="With --drift: rank on this date, and not the last."),
    ] = None,
    communities: Annotated[
        bool | None,
        typer.Option(
            "--communities/--no-communities",
            help="Find the groups that meet most. It is on by default with --edge names.",
            show_default=False,
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="With a folder, --by or --period: fit on this Dask cluster."
        ),
    ] = None,
    edge: options.Edge = None,
    out: options.Out = None,
    model: options.Models = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    settings: options.Settings = None,
    extend: options.Extend = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Say whether there is a hierarchy, who is where, and how sure that is."""
    overrides = options.flag_overrides(out, model, seed, edge)
    if traits is not None:
        overrides["data.traits.path"] = str(traits)
    from tsbm_cli.views.ranking.aside import ReportAside

    if scheduler is None:  # Dask may want pandas
        do_without_pandas()
    cores, is_series = options.count_jobs(jobs), by is not None or period is not None
    with ReportAside(1 if is_series else cores) as report, options.resumable():
        from tsbm_cli.ranking.request import Request
        from tsbm_cli.ranking.series.folder import Series
        from tsbm_cli.ranking.steps import ranked
        from tsbm_cli.views.progress import Terminal

        request = Request(
            source,
            settings or (),
            overrides,
            cores,
            by=by,
            period=period,
            drift=drift,
            on=on,
            communities=communities,
            scheduler=scheduler,
            overwrite=overwrite,
            extend=extend,
        )
        with ranked(request, Terminal(quiet, report, says_assumption=not as_json)) as result:
            if isinstance(result, Series):
                _show_series(result, as_json, quiet)
            else:
                _show(result, report, as_json, quiet)


def _show(ranking: "Ranking", report: "ReportAside", as_json: bool, quiet: bool) -> None:
    from tsbm_cli.runs.outputs import PAGE, Outputs
    from tsbm_cli.views import console
    from tsbm_cli.views.ranking.screen import show_answer
    from tsbm_cli.views.summary import warn_if_unconverged

    if as_json:
        options.print_json(ranking.to_json())
        warn_if_unconverged(ranking.run)
    else:
        if not quiet:
            console.note("")
        show_answer(ranking)
    if not Outputs(ranking.path).has_report(ranking.source):
        report.finish(ranking).write(ranking.path)
    options.warn_of_displaced(ranking.path)
    if not quiet:
        page = Outputs(ranking.path).path(PAGE)
        console.note(f"\nThe figure, ranks and methods paragraph: {quoted(page)}")


def _show_series(series: "Series", as_json: bool, quiet: bool) -> None:
    from tsbm_cli.runs.outputs import PAGE, Outputs
    from tsbm_cli.views import console
    from tsbm_cli.views.ranking.series import series_weaknesses, show_series

    tell = (lambda message: None) if quiet else console.note
    if as_json:
        options.print_json(series.to_json())
        for point in series_weaknesses(series):
            console.warn(point)
    else:
        tell("")
        show_series(series)
    if not Outputs(series.path).has_report(series.source):
        from tsbm_cli.views.ranking.series_report import series_report

        series_report(series).write(series.path)
    options.warn_of_displaced(series.path)
    tell(f"\nThe figures, ranks and moves: {quoted(Outputs(series.path).path(PAGE))}")
