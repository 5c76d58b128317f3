"""``tsbm predict``: the chance that one node beats another, and forecasts of fixtures."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tsbm_cli.commands import options
from tsbm_cli.errors import InputError

if TYPE_CHECKING:
    from tsbm_cli.config.data import DataConfig
    from tsbm_cli.runs.run import StoredRun


def predict(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A finished run.")],
    a: Annotated[str | None, typer.Argument(metavar="A", help="A node's name.")] = None,
    b: Annotated[str | None, typer.Argument(metavar="B", help="Its opponent's name.")] = None,
    every_pair: Annotated[
        bool,
        typer.Option("--all", help="Write every pair to predictions.csv, in RUN/tables or --out."),
    ] = False,
    contests: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Forecast the contests in this file, a row for each."),
    ] = None,
    samples: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Join ranks and scores to this table of your own."),
    ] = None,
    draws: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="With --samples: also write N imputed copies."),
    ] = None,
    on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="For a run with drift: on this date, not the last."),
    ] = None,
    out: options.Out = None,
    models: options.Models = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Give the chance that A beats B, forecast contests, or add ranks to your samples."""
    if samples is not None and (every_pair or a or contests or on or models):
        raise InputError(
            "--samples takes only --draws, --set and --out: tsbm predict RUN --samples FILE"
        )
    if draws and samples is None:
        raise InputError("--draws makes copies of a table of samples. Add --samples FILE.")
    if settings and samples is None and contests is None:
        raise InputError("--set says how to read the file of --contests or --samples. Give one.")
    if contests is not None and (every_pair or a is not None):
        raise InputError("--contests names the pairs itself: tsbm predict RUN --contests FILE")
    if every_pair and a is not None:
        raise InputError("Give two names or --all, not both: tsbm predict RUN --all")
    if not every_pair and contests is None and samples is None and b is None:
        raise InputError("Give two names, as in tsbm predict RUN A B, or give --all or --contests.")
    if out is not None and a is not None:
        raise InputError("--out is the folder for the table of --all or --contests. Leave it out.")
    if contests is not None and len(set(models or ())) > 1:
        raise InputError("--contests forecasts by one model. Give --model once.")

    from tsbm_cli.runs.run import load_run
    from tsbm_cli.views.console import warn

    run = load_run(folder)
    if samples is not None:
        doubts = _samples(run, samples, _reading(settings), draws or 0, out, as_json)
    elif contests is not None:
        model = models[0] if models else None
        doubts = _fixtures(run, contests, _reading(settings), model, on, out, as_json)
    elif a is not None and b is not None:
        doubts = _one_pair(run, a, b, models, on, as_json)
    else:
        doubts = _every_pair(run, models, on, out, as_json)
    for doubt in doubts:
        warn(doubt)


def _one_pair(
    run: "StoredRun", a: str, b: str, models: list[str] | None, on: str | None, as_json: bool
) -> list[str]:
    from tsbm_cli.answers import predicting
    from tsbm_cli.views.prediction import show_prediction

    prediction = predicting.predict(run, a, b, models, on)
    if as_json:
        options.print_json(prediction)
    else:
        show_prediction(prediction, run)
    apart = (
        f"{a} and {b} are in groups that never met, not even through others. The data "
        "cannot say who would win, or who ranks higher."
    )
    return ([apart] if not prediction["connected"] else []) + predicting.unconverged_warnings(
        run, models
    )


def _every_pair(
    run: "StoredRun", models: list[str] | None, on: str | None, out: Path | None, as_json: bool
) -> list[str]:
    from tsbm_cli.answers import predicting
    from tsbm_cli.views.console import printable

    table = predicting.predict_all(run, models, on)
    path = _write(run, out, {"predictions.csv": table}) / "predictions.csv"
    if as_json:
        options.print_json({"run": str(run.path), "path": str(path), "n_rows": len(table)})
    else:
        print(printable(f"Wrote {len(table):,} rows, one for each model and dyad, to {path}"))
    apart = "Some groups never met. Where connected is False, the data cannot say who wins."
    return ([apart] if run.rows.component.any() else []) + predicting.unconverged_warnings(
        run, models
    )


def _fixtures(
    run: "StoredRun",
    contests: Path,
    data: "DataConfig",
    model: str | None,
    on: str | None,
    out: Path | None,
    as_json: bool,
) -> list[str]:
    from tsbm_cli.answers.forecasting import make_forecast
    from tsbm_cli.views.prediction import show_forecast

    found, path = make_forecast(run, contests, model, on, data), out and out / "forecast.csv"
    if path and path.resolve() == contests.resolve():
        raise InputError(f"{path}: the forecast would replace these contests. Give another --out.")
    if path:
        _write(run, out, {path.name: found.table})
    if as_json:
        options.print_json({"contests": found.table.to_pylist()})
    else:
        show_forecast(found, run, path)
    return found.warnings


def _reading(settings: list[str] | None) -> "DataConfig":
    from tsbm_cli.config.loading import load_config
    from tsbm_cli.config.models import FitConfig

    if other := [setting for setting in settings or () if not setting.strip().startswith("data.")]:
        raise InputError(
            f"--set {other[0]}: the run is fitted, so only keys under data apply here."
        )
    return load_config(FitConfig, None, settings).data


def _samples(
    run: "StoredRun",
    source: Path,
    data: "DataConfig",
    n_copies: int,
    out: Path | None,
    as_json: bool,
) -> list[str]:
    from tsbm_cli.answers.samples import rank_samples
    from tsbm_cli.views.console import printable

    found, folder = rank_samples(run, source, data, n_copies), out or run.path / "tables"
    tables = {
        "samples.csv": found.table,
        **({"sample_draws.csv": found.copies} if n_copies else {}),
    }
    if source.resolve() in [(folder / name).resolve() for name in tables]:
        raise InputError(f"{source}: the result would replace this file. Give another --out.")
    # Copies of an earlier table would no longer agree with this one.
    _write(run, out, tables, outdated=["sample_draws.csv"])
    if as_json:
        paths = {
            "path": str(folder / "samples.csv"),
            "draws_path": (n_copies and str(folder / "sample_draws.csv")) or None,
        }
        options.print_json({"run": str(run.path), **paths, "samples": found.table.to_pylist()})
    else:
        for name, table in tables.items():
            print(printable(f"Wrote {len(table):,} rows to {folder / name}"))
    return found.warnings


def _write(
    run: "StoredRun", out: Path | None, tables: dict[str, Any], outdated: Sequence[str] = ()
) -> Path:
    """Returns their folder. With ``out`` the run is only read, so it may be read-only."""
    from tsbm_cli.runs.lock import locked
    from tsbm_cli.runs.outputs import Outputs
    from tsbm_cli.views.prediction import write_predictions

    within = "" if out else "tables/"
    with nullcontext() if out else locked(run.path):
        outputs = Outputs(out or run.path)
        outputs.remove(within + name for name in outdated)
        for name, table in tables.items():
            with outputs.writing(within + name) as scratch:
                write_predictions(scratch, table)
    return out or run.path / "tables"
