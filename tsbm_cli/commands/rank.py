"""``tsbm rank``: one answer."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tsbm_cli.commands import options
from tsbm_cli.errors import InputError
from tsbm_cli.parallel.process import do_without_pandas
from tsbm_cli.text.wording import quoted

if TYPE_CHECKING:
    from tsbm_cli.answers.result import Result
    from tsbm_cli.answers.series import Series
    from tsbm_cli.views.report.second_process import ReportProcess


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
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="Rank each value of this column, or of this trait, apart."
        ),
    ] = None,
    period: Annotated[
        list[str] | None,
        typer.Option(
            metavar="UNIT",
            help="Rank each year, quarter or month, or each wave in a column, and say who moved.",
        ),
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
    from tsbm_cli.views.report.second_process import ReportProcess

    if scheduler is None:  # Dask may want pandas
        do_without_pandas()
    cores, is_series = options.count_jobs(jobs), bool(by or period)
    with ReportProcess(1 if is_series else cores) as report, options.resumable():
        from tsbm_cli.answers.result import Result
        from tsbm_cli.answers.steps import answering
        from tsbm_cli.plans.request import RANK, Request
        from tsbm_cli.views.progress import Terminal
        from tsbm_cli.views.showing import show

        request = Request(
            RANK,
            source,
            settings or (),
            overrides,
            cores,
            by=_only(by, "--by"),
            period=_only(period, "--period"),
            drift=drift,
            on=on,
            communities=communities,
            scheduler=scheduler,
            overwrite=overwrite,
            extend=extend,
        )
        terminal = Terminal(quiet, as_json, report)
        with answering(request, terminal) as result:
            if as_json:
                options.print_json(
                    result.document() if isinstance(result, Result) else result.to_json()
                )
            else:
                terminal.note("")
            show(result, only_warnings=as_json)
            with terminal.counting("Drawing the report"):
                page = _write_report(result, report)
        options.warn_of_displaced(result.path)
        terminal.note(f"\nThe figures, ranks and methods paragraph: {quoted(page)}")


def _only(given: list[str] | None, flag: str) -> str | None:
    if given and len(given) > 1:
        raise InputError(
            f"{flag} was given {len(given)} times, and takes one value. To rank each group in each "
            "wave, give the groups in --by and the waves in --period."
        )
    return given[0] if given else None


def _write_report(result: "Result | Series", report: "ReportProcess") -> Path:
    """Unless it is there already."""
    from tsbm_cli.answers.series import Series
    from tsbm_cli.runs.outputs import PAGE, Outputs

    if (outputs := Outputs(result.path)).has_report(result.source):
        return outputs.path(PAGE)
    if isinstance(result, Series):
        from tsbm_cli.views.report.series import series_report

        return series_report(result).write(result.path)
    return report.finish(result).write(result.path)
