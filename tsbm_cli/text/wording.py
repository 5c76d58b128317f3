"""Numbers, lists and paths as words in a message."""

import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from itertools import islice

NUMBER = re.compile(r"0*([0-9]+)")


class Notice(str):
    """A warning with a kind, by which a view can tell that it has said as much already."""

    kind: str

    def __new__(cls, text: str, kind: str = "") -> "Notice":
        notice = super().__new__(cls, text)
        notice.kind = kind
        return notice


def kind_of(warning: str) -> str:
    return getattr(warning, "kind", "")


def natural_key(label: str) -> tuple[str, str]:
    """Sorts n2 before n10: each number is preceded by its length."""
    padded = NUMBER.sub(lambda number: f"0{len(number[1]):04}{number[1]}", label)
    return padded.casefold(), label


def plural(number: int, noun: str) -> str:
    if number != 1 and not noun.endswith("species"):
        noun = re.sub(r"(?<=ch)$", "e", re.sub(r"(?<=[^aeiou])y$", "ie", noun)) + "s"
    return f"{number:,} {noun}"


def some(items: Iterable[str], limit: int = 3) -> str:
    """The first few items, for a message."""
    first = [item if len(item) <= 60 else item[:57] + "..." for item in islice(items, limit + 1)]
    return ", ".join(first[:limit]) + (" and others" if len(first) > limit else "")


def listed(names: Sequence[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def quoted(path: os.PathLike[str]) -> str:
    """A path as it must be typed in a command that a message suggests."""
    text = os.fspath(path)
    return shell_word(f"./{text}" if text.startswith("-") else text)


def shell_word(text: str) -> str:
    """Text as one argument in the user's shell."""
    if sys.platform != "win32" or "MSYSTEM" in os.environ:  # which Git Bash sets
        return shlex.quote(text)
    if re.fullmatch(r"[\w.:/\\=+-]+", text):
        return text
    # Only cmd sets PROMPT. PowerShell would expand these two between double quotes.
    if "PROMPT" not in os.environ and re.search(r"[$`]", text):
        return "'" + text.replace("'", "''") + "'"
    return '"' + re.sub(r"\\+$", r"\g<0>\g<0>", text).replace('"', '""') + '"'
