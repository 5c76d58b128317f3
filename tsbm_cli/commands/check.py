"""``tsbm check``."""

from pathlib import Path
from typing import Annotated

import typer

from tsbm_cli.commands import options


def check(
    source: Annotated[
        Path, typer.Argument(metavar="CONFIG_OR_DATAFILE", help="A YAML config or a data file.")
    ],
    edge: options.Edge = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Show how the data were read. Fits nothing."""
    from tsbm_cli.config.loading import load_fit_config
    from tsbm_cli.reading.reader import load_network
    from tsbm_cli.views import console
    from tsbm_cli.views.reading import reading_json, show_reading

    network = load_network(
        load_fit_config(source, settings, options.flag_overrides(None, None, None, edge)).data
    )
    if as_json:
        options.print_json(reading_json(network))
    else:
        show_reading(network, brief=quiet)
    for warning in network.warnings:
        console.warn(warning)
