"""``tsbm fit``."""

from pathlib import Path
from typing import Annotated

import typer

from tsbm_cli.commands import options
from tsbm_cli.parallel.process import do_without_pandas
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
    do_without_pandas()
    with options.resumable():
        from tsbm_cli.answers.result import Result
        from tsbm_cli.answers.steps import answering
        from tsbm_cli.plans.request import FIT, Request
        from tsbm_cli.views import console
        from tsbm_cli.views.progress import Terminal
        from tsbm_cli.views.showing import show

        overrides, cores = options.flag_overrides(out, model, seed, edge), options.count_jobs(jobs)
        request = Request(
            FIT, source, settings or (), overrides, cores, overwrite=overwrite, extend=extend
        )
        terminal = Terminal(quiet, as_json)
        with answering(request, terminal) as result:
            if as_json:
                options.print_json(result.to_json())
            else:
                terminal.note("")
            show(result, only_warnings=as_json)
    if quiet or as_json:
        return
    folder = quoted(result.path)
    console.note(f"\nSaved in {folder}.")
    if extend:
        console.note("Any comparison and report of the shorter run are gone.")
    if isinstance(result, Result) and len(result.run.models) > 1:
        console.note(f"Compare the models: tsbm loo {folder}")
    console.note(f"Draw the figures:   tsbm report {folder}")
