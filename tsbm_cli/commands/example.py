"""``tsbm example``: files to start from."""

from pathlib import Path
from typing import Annotated

import typer

from tsbm_cli.text.wording import quoted


def example(
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="Where to write.")] = Path(),
) -> None:
    """Write a simulated log of fights, and the animals' traits, to try tsbm on."""
    from tsbm_cli.simulation.example import FIGHTS, TRAITS, write_example
    from tsbm_cli.views.console import out, printable

    write_example(folder)
    fights, traits = quoted(folder / FIGHTS), quoted(folder / TRAITS)
    lines = [
        f"Wrote {fights} and {traits}. The data are simulated. Try:",
        f"  tsbm rank {fights}",
        f"  tsbm rank {fights} --drift",
        f"  tsbm rank {fights} --traits {traits}",
    ]
    out.print("\n".join(map(printable, lines)), soft_wrap=True)
