"""A page of sections as one HTML file, which needs no other file, script or network."""

import base64
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import jinja2

from tsbm_cli.views.console import printable
from tsbm_cli.views.figures.style import DPI
from tsbm_cli.views.tables import Table

_PIXELS_AN_INCH = 112  # so that a full-width figure fills the column


@dataclass(frozen=True)
class Picture:
    name: str
    png: bytes
    title: str
    caption: str

    @property
    def source(self) -> str:
        return "data:image/png;base64," + base64.b64encode(self.png).decode()

    @property
    def size(self) -> list[int]:
        """On the page, where all figures have one scale and so one size of lettering."""
        return [
            round(side * _PIXELS_AN_INCH / DPI) for side in struct.unpack(">II", self.png[16:24])
        ]

    @property
    def least_width(self) -> int:
        """At which a point of lettering takes a pixel. On a narrower screen the figure scrolls."""
        return self.size[0] * 72 // _PIXELS_AN_INCH


@dataclass(frozen=True)
class Caution:
    text: str
    command: str = ""


@dataclass(frozen=True)
class Listing:
    text: str


@dataclass(frozen=True)
class Headline:
    headline: str
    sentences: Sequence[str]


# A string is a paragraph, and a list of strings a list of points.
Part = str | list[str] | Headline | Caution | Listing | Picture | Table


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]


def render_page(
    title: str, subtitle: str, opening: Sequence[Part], sections: Sequence[Section]
) -> str:
    return page_template().render(
        title=title, subtitle=subtitle, opening=opening, sections=sections
    )


@cache
def page_template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"printable": printable, "kind": lambda part: type(part).__name__}
    page, style = ((files(__package__) / f"page.{x}").read_text("utf-8") for x in ("html", "css"))
    return environment.from_string(page, {"style": style})
