"""``tsbm rank``: one answer."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tsbm_cli.commands import options
from tsbm_cli.errors import InputError, quoted

if TYPE_CHECKING:
    from tsbm_cli.analysis.ranking import RankedRun


def rank(
    source: Annotated[
        Path,
        typer.Argument(metavar="DATA_OR_CONFIG", help="A data file, a YAML config, or a run."),
    ],
    traits: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table with a row for each node, to explain rank by."),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Rank each value of this column apart.")
    ] = None,
    period: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="Rank each year, quarter or month, and say who moved."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="With --by or --period: fit on this Dask cluster."),
    ] = None,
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
    if scheduler is not None and by is None and period is None:
        raise InputError("--scheduler runs the parts of a series. Add --by or --period.")
    overrides = options.flag_overrides(out, model, seed)
    if traits is not None:
        overrides["data.traits.path"] = str(traits)
    request = source, settings or [], overrides, options.count_jobs(jobs), overwrite, extend, quiet
    with options.resumable():
        if by is None and period is None:
            _show(_rank_one(*request), as_json, quiet)
        else:
            _rank_series(*request, by, period, scheduler, as_json)


def _rank_one(
    source: Path,
    settings: list[str],
    overrides: dict[str, Any],
    jobs: int,
    overwrite: bool,
    extend: int | None,
    quiet: bool,
) -> "RankedRun":
    from tsbm_cli.analysis.ranking import answered, open_to_rank
    from tsbm_cli.runs.fitting import fit_run
    from tsbm_cli.runs.sources import open_traits
    from tsbm_cli.views import console
    from tsbm_cli.views.progress import chain_progress, tell_reading

    config, network = open_to_rank(source, settings, overrides)
    traits = open_traits(config, network, source)
    tell_reading(network, traits, quiet, brief=True)
    with chain_progress(quiet) as progress:
        how = progress, True, extend, traits, "rank", _load_the_rest
        run = fit_run(config, network, jobs, overwrite, *how)
    with console.counting("Working out the answer", quiet) as progress_of_refits:
        return answered(run, jobs, progress_of_refits)


def _load_the_rest() -> None:
    for module in ("analysis.answer", "views.report.ranking"):
        import_module(f"tsbm_cli.{module}")


def _show(run: "RankedRun", as_json: bool, quiet: bool) -> None:
    from tsbm_cli.runs.outputs import PAGE
    from tsbm_cli.views import console
    from tsbm_cli.views.answer_screen import show_answer
    from tsbm_cli.views.summary import warn_if_unconverged

    if as_json:
        options.print_json(run.to_json())
        warn_if_unconverged(run)
    else:
        if not quiet:
            console.note("")
        show_answer(run)
    if run.is_new or not (run.path / PAGE).exists():
        from tsbm_cli.views.report.ranking import write_rank_report

        write_rank_report(run)
    if not quiet:
        console.note(f"\nThe figure, ranks and methods paragraph: {quoted(run.path / PAGE)}")


def _rank_series(
    source: Path,
    settings: list[str],
    overrides: dict[str, Any],
    jobs: int,
    overwrite: bool,
    extend: int | None,
    quiet: bool,
    by: str | None,
    period: str | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    from tsbm_cli.analysis.ranking import rank_config
    from tsbm_cli.networks.parts import load_parts
    from tsbm_cli.networks.traits import load_traits
    from tsbm_cli.runs.outputs import PAGE
    from tsbm_cli.studies.series.running import check_series, rank_series, series_suffix
    from tsbm_cli.views import console
    from tsbm_cli.views.progress import tell_reading
    from tsbm_cli.views.series import series_weaknesses, show_series

    unit = check_series(period, extend)
    config = rank_config(source, settings, overrides, series_suffix(by, unit))
    split = load_parts(config.data, by, unit)
    traits = load_traits(config.data, split.whole.labels) if config.data.traits else None
    tell_reading(split.whole, traits, quiet, brief=True)
    tell = (lambda message: None) if quiet else console.note
    with console.counting("Parts", quiet) as progress:
        series = rank_series(
            config, split, by, unit, traits, jobs, scheduler, overwrite, progress, tell
        )
    if as_json:
        options.print_json(series.to_json())
        for point in series_weaknesses(series):
            console.warn(point)
    else:
        tell("")
        show_series(series)
    if not (series.path / PAGE).exists():
        from tsbm_cli.views.report.series import write_series_report

        write_series_report(series)
    tell(f"\nThe figures, ranks and moves: {quoted(series.path / PAGE)}")
