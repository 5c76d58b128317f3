"""``tsbm check``."""

from pathlib import Path
from typing import Annotated

import typer

from tsbm_cli.commands import options


def check(
    source: Annotated[
        Path,
        typer.Argument(metavar="CONFIG_OR_DATAFILE", help="A YAML config, a data file, or a run."),
    ],
    settings: options.Settings = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Show how the data were read. Fits nothing."""
    from tsbm_cli.runs.sources import open_source
    from tsbm_cli.views import console
    from tsbm_cli.views.reading import reading_json, show_reading

    _, network = open_source(source, settings or (), {})
    if as_json:
        options.print_json(reading_json(network))
    else:
        show_reading(network, brief=quiet)
    for warning in network.warnings:
        console.warn(warning)
