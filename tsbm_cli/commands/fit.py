"""``tsbm fit``."""

from pathlib import Path
from typing import Annotated

import typer

from tsbm_cli.commands import options
from tsbm_cli.text.wording import quoted


def fit(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="CONFIG_OR_DATAFILE", help="A YAML config, a data file, or a run to go on with."
        ),
    ],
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
    """Fit the paper's models, or others, and print their tiers."""
    with options.resumable():
        from tsbm_cli.analysis.hierarchy import fit_json
        from tsbm_cli.runs.fitting import fit_run
        from tsbm_cli.runs.sources import open_source, open_traits
        from tsbm_cli.views import console
        from tsbm_cli.views.progress import chain_progress, tell_reading
        from tsbm_cli.views.summary import show_run, warn_if_unconverged

        overrides = options.flag_overrides(out, model, seed, edge)
        config, network = open_source(source, settings or (), overrides)
        traits = open_traits(config, network, source, overwrite)
        tell_reading(network, traits, config.terms, quiet)
        with chain_progress(quiet) as progress:
            run = fit_run(
                config,
                network,
                jobs=options.count_jobs(jobs),
                overwrite=overwrite,
                progress=progress,
                extend=extend,
                traits=traits,
            )
    warn_if_unconverged(run)
    if as_json:
        options.print_json(fit_json(run))
        return
    if not quiet:
        console.note("")
    show_run(run)
    if not quiet:
        folder = quoted(run.path)
        console.note(f"\nSaved in {folder}.")
        if extend:
            console.note("Any comparison and report of the shorter run are gone.")
        if len(run.models) > 1:
            console.note(f"Compare the models: tsbm loo {folder}")
        console.note(f"Draw the figures:   tsbm report {folder}")
