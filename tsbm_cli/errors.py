"""The error that users see."""

import os
import re
import shlex
import sys


class InputError(ValueError):
    """Bad input or usage. The message says what is wrong, where, and what to type next."""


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
