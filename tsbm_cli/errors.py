"""The error that users see."""

import os
import shlex


class InputError(ValueError):
    """Bad input or usage. The message says what is wrong, where, and what to type next."""


def quoted(path: os.PathLike[str]) -> str:
    """A path as it must be typed in a command that a message suggests."""
    text = os.fspath(path)
    if os.name == "nt":
        return f'"{text}"' if " " in text else text
    return shlex.quote(f"./{text}" if text.startswith("-") else text)
