"""One thing that an answer says."""

from typing import NamedTuple


class Line(NamedTuple):
    kind: str
    text: str
    weakens: bool = False  # if so it is listed among the reasons for doubt
    points: tuple[str, ...] = ()  # a list that the text opens; a report has a table for it
