"""``tsbm predict``: the chance that one node beats another."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from tsbm_cli.commands import options
from tsbm_cli.errors import InputError


def predict(
    folder: Annotated[Path, typer.Argument(metavar="RUN", help="A finished run.")],
    a: Annotated[str | None, typer.Argument(metavar="A", help="A node's name.")] = None,
    b: Annotated[str | None, typer.Argument(metavar="B", help="Its opponent's name.")] = None,
    every_pair: Annotated[
        bool,
        typer.Option("--all", help="Write every pair to predictions.csv, in RUN/tables or --out."),
    ] = False,
    out: options.Out = None,
    models: options.Models = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Give the chance that A beats B, and that A ranks above B."""
    if every_pair and a is not None:
        raise InputError("Give two nodes or --all, not both: tsbm predict RUN --all")
    if not every_pair and b is None:
        raise InputError("Name two nodes, as in tsbm predict RUN A B, or give --all.")
    if out is not None and not every_pair:
        raise InputError("--out is the folder for the table that --all writes. Leave it out.")

    from tsbm_cli.analysis import predicting
    from tsbm_cli.engine.model.spec import MODEL_TITLES
    from tsbm_cli.runs.lock import locked
    from tsbm_cli.runs.outputs import Outputs
    from tsbm_cli.runs.run import load_run
    from tsbm_cli.views.console import printable, warn
    from tsbm_cli.views.prediction import show_prediction, write_predictions

    run = load_run(folder)
    if a is not None and b is not None:
        prediction = predicting.predict(run, a, b, models)
        (options.print_json if as_json else show_prediction)(prediction)
        if not prediction["connected"]:
            warn(
                f"{a} and {b} are in groups that never met, not even through others. The data "
                "cannot say who would win, or who ranks higher."
            )
    else:
        # With --out the run is only read, so it may be read-only.
        with nullcontext() if out else locked(run.path):
            table = predicting.predict_all(run, models)
            name = "predictions.csv"
            path = out / name if out else Outputs(run.path).claim(f"tables/{name}")
            write_predictions(path, table)
        if as_json:
            options.print_json({"run": str(run.path), "path": str(path), "n_rows": len(table)})
        else:
            print(printable(f"Wrote {len(table):,} rows, one for each model and dyad, to {path}"))
        if run.network.counts.component.any():
            warn("Some groups never met. Where connected is False, the data cannot say who wins.")
    for model in run.models:
        if model in (models or run.models) and not run.summary(model)["converged"]:
            warn(f"The fit of {MODEL_TITLES[model]} did not converge, so its chances are rough.")
