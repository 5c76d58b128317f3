"""Numbers and lists as words in a message."""

from collections.abc import Iterable
from itertools import islice


class Notice(str):
    """A warning with a kind, by which a view can tell that it has said as much already."""

    kind: str

    def __new__(cls, text: str, kind: str = "") -> "Notice":
        notice = super().__new__(cls, text)
        notice.kind = kind
        return notice


def kind_of(warning: str) -> str:
    return getattr(warning, "kind", "")


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(items: Iterable[str], limit: int = 3) -> str:
    """The first few items, for a message."""
    first = [item if len(item) <= 60 else item[:57] + "..." for item in islice(items, limit + 1)]
    return ", ".join(first[:limit]) + (" and others" if len(first) > limit else "")
