"""``tsbm predict``: the chance that one node beats another, and forecasts of fixtures."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tsbm_cli.commands import options
from tsbm_cli.errors import InputError

if TYPE_CHECKING:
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
    on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="For a run with drift: on this date, not the last."),
    ] = None,
    out: options.Out = None,
    models: options.Models = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Give the chance that A beats B, or forecast a list of contests."""
    if contests is not None and (every_pair or a is not None):
        raise InputError("--contests names the pairs itself: tsbm predict RUN --contests FILE")
    if every_pair and a is not None:
        raise InputError("Give two nodes or --all, not both: tsbm predict RUN --all")
    if not every_pair and contests is None and b is None:
        raise InputError("Name two nodes, as in tsbm predict RUN A B, or give --all or --contests.")
    if out is not None and a is not None:
        raise InputError("--out is the folder for the table of --all or --contests. Leave it out.")
    if contests is not None and len(set(models or ())) > 1:
        raise InputError("--contests forecasts by one model. Give --model once.")

    from tsbm_cli.runs.run import load_run
    from tsbm_cli.views.console import warn

    run = load_run(folder)
    if contests is not None:
        doubts = _fixtures(run, contests, models[0] if models else None, on, out, as_json)
    elif a is not None and b is not None:
        doubts = _one_pair(run, a, b, models, on, as_json)
    else:
        doubts = _every_pair(run, models, on, out, as_json)
    for doubt in doubts:
        warn(doubt)


def _one_pair(
    run: "StoredRun", a: str, b: str, models: list[str] | None, on: str | None, as_json: bool
) -> list[str]:
    from tsbm_cli.analysis import predicting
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
    return [apart] * (not prediction["connected"]) + predicting.unconverged_warnings(run, models)


def _every_pair(
    run: "StoredRun", models: list[str] | None, on: str | None, out: Path | None, as_json: bool
) -> list[str]:
    from tsbm_cli.analysis import predicting
    from tsbm_cli.runs.lock import locked
    from tsbm_cli.runs.outputs import Outputs
    from tsbm_cli.views.console import printable
    from tsbm_cli.views.prediction import write_predictions

    # With --out the run is only read, so it may be read-only.
    with nullcontext() if out else locked(run.path):
        table = predicting.predict_all(run, models, on)
        path = (out or run.path / "tables") / "predictions.csv"
        if not out:
            Outputs(run.path).claim("tables/predictions.csv")
        write_predictions(path, table)
    if as_json:
        options.print_json({"run": str(run.path), "path": str(path), "n_rows": len(table)})
    else:
        print(printable(f"Wrote {len(table):,} rows, one for each model and dyad, to {path}"))
    apart = "Some groups never met. Where connected is False, the data cannot say who wins."
    return [apart] * bool(run.rows.component.any()) + predicting.unconverged_warnings(run, models)


def _fixtures(
    run: "StoredRun",
    contests: Path,
    model: str | None,
    on: str | None,
    out: Path | None,
    as_json: bool,
) -> list[str]:
    from tsbm_cli.analysis.forecasting import make_forecast
    from tsbm_cli.views.prediction import show_forecast, write_predictions

    found, path = make_forecast(run, contests, model, on), out and out / "forecast.csv"
    if path and path.resolve() == contests.resolve():
        raise InputError(f"{path}: the forecast would replace these contests. Give another --out.")
    if path:
        write_predictions(path, found.table)
    if as_json:
        options.print_json({"contests": found.table.to_pylist()})
    else:
        show_forecast(found, run, path)
    return found.warnings
