"""Finding out whether a folder takes files."""

import os
from contextlib import suppress
from pathlib import Path


def check_writable(folder: Path) -> None:
    """Create the folder and try one file in it, or raise ``OSError``.

    ``tempfile`` does not serve: on Windows it takes a refusal for a name in use, and tries up to
    two billion more.
    """
    folder.mkdir(parents=True, exist_ok=True)
    trial = folder / f".trial.{int.from_bytes(os.urandom(8))}.tmp"  # a run overlooks such names
    trial.touch(exist_ok=False)
    with suppress(OSError):  # a virus scanner may hold it, or another tsbm have swept it up
        trial.unlink()
