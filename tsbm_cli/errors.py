"""The error that users see."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from tsbm_cli.text.wording import shell_word


class Candidate(NamedTuple):
    """One way to read a file that could mean several things."""

    settings: dict[str, Any]  # keys of the config's data section, and so options in Python
    arguments: list[str]  # the same, for the command line
    rows: tuple[str, ...]  # the first ones, in words
    size: str

    @property
    def flags(self) -> str:
        """As they must be typed in a shell."""
        return " ".join(map(_quoted, self.arguments))

    @property
    def gives(self) -> str:
        return f"{'; '.join(self.rows[:2])} ({self.size})" if self.rows else self.size


class InputError(ValueError):
    """Bad input or usage. The message says what is wrong, where, and what to type next.

    If the data could mean several things, ``candidates`` has each way to read them.
    """

    def __init__(self, cause: str, candidates: Sequence[Candidate] = ()) -> None:
        super().__init__(cause, tuple(candidates))
        self.cause, self.candidates = cause, tuple(candidates)

    def __str__(self) -> str:
        lines = [self.cause]
        if self.candidates:
            lines.append("Use the one that is right:" if len(self.candidates) > 1 else "If so:")
        for candidate in self.candidates:
            lines += [f"  {candidate.flags}", f"      gives {candidate.gives}"]
        return "\n".join(lines)


def _quoted(argument: str) -> str:
    """Double quotes work in every shell, unless the text has one of a few marks."""
    if re.fullmatch(r"[\w.=-]+", argument):
        return argument
    return shell_word(argument) if re.search(r'["$`!\\]', argument) else f'"{argument}"'
