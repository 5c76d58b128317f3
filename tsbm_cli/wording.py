"""Numbers and lists as words in a message."""

from collections.abc import Iterable
from itertools import islice


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(items: Iterable[str], limit: int = 3) -> str:
    """The first few items, for a message."""
    first = [item if len(item) <= 60 else item[:57] + "..." for item in islice(items, limit + 1)]
    return ", ".join(first[:limit]) + (" and others" if len(first) > limit else "")
