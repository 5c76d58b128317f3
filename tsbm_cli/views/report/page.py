"""A report's files from its sections. The page needs no other file, script or network."""

import base64
import struct
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import tee
from typing import Any

import jinja2

from tsbm_cli.runs.outputs import Report
from tsbm_cli.views.console import printable
from tsbm_cli.views.figures.style import DPI
from tsbm_cli.views.report.drawing import draw_all
from tsbm_cli.views.report.parts import Drawing, File, Section

_PIXELS_AN_INCH = 112  # so that a full-width figure fills the column


@dataclass(frozen=True)
class Picture:
    png: bytes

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


def build_report(
    source: dict[str, Any],
    title: str,
    subtitle: str,
    sections: Iterable[Section],
    jobs: int = 1,
    drawn: Mapping[str, Mapping[str, bytes]] = {},
) -> Report:
    """The first section opens the page. ``drawn`` has any figures that are ready, by suffix."""
    sections, again = tee(sections)  # Workers draw while later sections are worked out.
    parts = (part for section in again for part in section.parts)
    missing = (part for part in parts if isinstance(part, Drawing) and part.name not in drawn)
    figures = {**drawn, **{name: x._asdict() for name, x in draw_all(missing, jobs).items()}}
    report, shown = Report(source), []
    for section in sections:
        for part in section.parts:
            if isinstance(part, Drawing):
                report.add_figure(part.name, figures[part.name])
            elif isinstance(part, File):
                report.add_table(part.name, part.text)
        shown.append(Section(section.title, [x for x in section.parts if not isinstance(x, File)]))
    report.page = page_template().render(
        title=title,
        subtitle=subtitle,
        opening=shown[0].parts,
        sections=[section for section in shown[1:] if section.parts],
        pictures={name: Picture(figure["png"]) for name, figure in figures.items()},
    )
    return report


@cache
def page_template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"printable": printable, "kind": lambda part: type(part).__name__}
    page, style = ((files(__package__) / f"page.{x}").read_text("utf-8") for x in ("html", "css"))
    return environment.from_string(page, {"style": style})
