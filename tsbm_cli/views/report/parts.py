"""What a report is made of."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from tsbm_cli.views.console import without_commands
from tsbm_cli.views.tables import Table

_FORMS = {"csv": Table.to_csv, "tex": Table.to_latex, "md": Table.to_markdown}


@dataclass(frozen=True)
class Drawing:
    """A figure for the page, and for ``figures/``. It may be drawn in another process."""

    name: str
    draw: Callable[[], Figure]
    title: str
    caption: str


@dataclass(frozen=True)
class File:
    """For ``tables/``. The page does not show it."""

    name: str
    text: str


@dataclass(frozen=True)
class Caution:
    text: str


@dataclass(frozen=True)
class Subheading:
    text: str


@dataclass(frozen=True)
class Listing:
    text: str


@dataclass(frozen=True)
class Headline:
    headline: str
    sentences: Sequence[str]


# A string is a paragraph, and a list of strings a list of points.
Part = str | list[str] | Headline | Subheading | Caution | Listing | Drawing | Table | File


@dataclass(frozen=True)
class Section:
    title: str  # the opening has none
    parts: Sequence[Part]


def caution(message: str) -> Caution:
    return Caution(without_commands(message))


def saved(name: str, table: Table, *suffixes: str) -> Iterator[File]:
    return (File(f"{name}.{suffix}", _FORMS[suffix](table)) for suffix in suffixes)
