"""The ``tsbm`` program. Commands import what they need when they run, so that help is quick."""

import io
import os
import signal
import sys
from typing import Annotated

import typer

from tsbm_cli.commands.check import check
from tsbm_cli.commands.example import example
from tsbm_cli.commands.fit import fit
from tsbm_cli.commands.loo import loo
from tsbm_cli.commands.paper import paper
from tsbm_cli.commands.predict import predict
from tsbm_cli.commands.rank import rank
from tsbm_cli.commands.report import report
from tsbm_cli.commands.simulate import simulate
from tsbm_cli.errors import InputError
from tsbm_cli.parallel.process import FRUGAL_ARROW, ONE_THREAD, collect_less
from tsbm_cli.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(rank)
app.command()(fit)
app.command()(check)
app.command()(loo)
app.command()(predict)
app.command()(report)
app.command()(simulate)
app.command()(paper)
app.command()(example)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"tsbm {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find ordered tiers in a network of who beats, cites or names whom.

    Start with: tsbm rank my_data.csv
    """


def prepare_streams() -> None:
    # Windows gives pipes and files the ANSI code page, which lacks most of the world's names.
    is_ansi = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if is_ansi else None, errors="backslashreplace")


def main() -> None:
    collect_less()
    os.environ.update(ONE_THREAD | FRUGAL_ARROW | dict(os.environ))
    prepare_streams()
    # A scheduler's SIGTERM stops a command as cleanly as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    arguments = sys.argv[1:]
    while True:
        try:
            app(arguments, prog_name="tsbm")
        except InputError as error:
            from tsbm_cli.commands.asking import choose
            from tsbm_cli.views.console import fail

            if not (chosen := choose(error)):
                fail(str(error))
                sys.exit(2)
            arguments += chosen.arguments
