"""``tsbm loo``: which model predicts best."""

import os
from pathlib import Path
from typing import Annotated

import typer

from tsbm_cli.commands import options


def loo(
    runs: Annotated[
        list[Path],
        typer.Argument(metavar="RUN...", help="A finished run, or several of the same data."),
    ],
    kfold: Annotated[
        int | None,
        typer.Option(
            "--kfold",
            metavar="N",
            min=2,
            help="Deal all the dyads into N folds, and refit with each fold hidden.",
        ),
    ] = None,
    models: options.Models = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Compare models by how well they predict dyads left out."""
    from tsbm_cli.answers.comparing import compare_runs
    from tsbm_cli.runs.run import load_run
    from tsbm_cli.views.comparison import cautions, comparison_json, show_comparison
    from tsbm_cli.views.console import counting, note, warn

    loaded = [load_run(path) for path in runs]
    try:
        with counting("Refits", quiet) as progress:
            comparison = compare_runs(
                loaded, models, kfold, seed, options.count_jobs(jobs), overwrite, progress
            )
    except KeyboardInterrupt:
        again = "Run the command without --overwrite" if overwrite else "Run the same command"
        note(f"Stopped. The models that were finished are saved. {again} to go on.")
        # A refit may be inside the compiler, which an orderly exit would wait for or break.
        os._exit(130)
    if as_json:
        options.print_json(comparison_json(comparison))
    else:
        show_comparison(comparison)
    for message in cautions(comparison):
        warn(message)
