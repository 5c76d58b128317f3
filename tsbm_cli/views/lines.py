"""One thing that an answer says, and which kind of answer can say it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from tsbm_cli.answers.result import Result

Said = TypeVar("Said")
# A kind of result, and a function that yields something to say of one.
Source = tuple[type, Callable[[Any], Iterable[Said]]]


class Line(NamedTuple):
    """Any sentence that says what to type comes last, and is left out of a report."""

    kind: str
    text: str
    weakens: bool = False  # if so it is listed among the reasons for doubt
    points: tuple[str, ...] = ()  # a list that the text opens; a report has a table for it


def said_of(result: Result, sources: Iterable[Source[Said]]) -> list[Said]:
    return [x for kind, source in sources if isinstance(result, kind) for x in source(result)]
