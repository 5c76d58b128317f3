"""One writer a folder. The system drops the lock when its process ends, however it ends."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from tsbm_cli.errors import InputError
from tsbm_cli.writable import check_writable

LOCK_FILE = ".lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder, check that it can be written, and hold it. A thread may nest this."""
    with ExitStack() as held:
        try:
            check_writable(folder)
            held.enter_context(FileLock(folder.resolve() / LOCK_FILE, timeout=0, is_singleton=True))
        except Timeout:
            raise InputError(
                f"{folder}: another tsbm process is writing to this folder. "
                "Wait for it to end, or choose another folder with --out."
            ) from None
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else str(error)
            raise InputError(
                f"{folder}: cannot write to this folder ({cause}). Fix that, or choose another "
                "folder with --out."
            ) from error
        yield
