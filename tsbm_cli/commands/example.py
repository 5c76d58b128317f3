"""``tsbm example``: files to start from."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tsbm_cli.text.wording import quoted


class Kind(StrEnum):
    FIGHTS = "fights"
    CLASS = "class"
    CITATIONS = "citations"
    RACES = "races"


def example(
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="Where to write.")] = Path(),
    kind: Annotated[
        Kind,
        typer.Option(help="A log of fights, a class with friendship groups, journals, or races."),
    ] = Kind.FIGHTS,
) -> None:
    """Write simulated data to try tsbm on."""
    from tsbm_cli.simulation import example as data
    from tsbm_cli.views.console import out, printable

    write, names = {
        Kind.FIGHTS: (data.write_example, [data.FIGHTS, data.TRAITS]),
        Kind.CLASS: (data.write_class, [data.FRIENDS, data.PUPILS]),
        Kind.CITATIONS: (data.write_citations, [data.CITATIONS]),
        Kind.RACES: (data.write_races, [data.RACES, data.NEXT_RACE]),
    }[kind]
    write(folder)
    edges, *others = paths = [quoted(folder / name) for name in names]
    flags = [
        "",
        *([" --drift"] if kind == Kind.FIGHTS else []),
        *(f" --traits {path}" for path in others if kind != Kind.RACES),
    ]
    lines = [f"Wrote {' and '.join(paths)}. The data are simulated. Try:"]
    lines += [f"  tsbm rank {edges}{flag}" for flag in flags]
    if kind == Kind.RACES:
        lines.append(f"  tsbm predict runs/races-rank --contests {others[0]}")
    out.print("\n".join(map(printable, lines)), soft_wrap=True)
