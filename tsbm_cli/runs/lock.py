"""One writer a folder. The system drops the lock when its process ends, however it ends."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import remove_scratch
from tsbm_cli.writable import check_writable

LOCK_FILE = ".lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder, check that it can be written, and hold it. A thread may nest this.

    No one else can then be writing there, so half-written files are cleared."""
    with ExitStack() as held:
        try:
            check_writable(folder)
            lock = FileLock(folder.resolve() / LOCK_FILE, timeout=0, is_singleton=True)
            held.enter_context(lock)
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
        if lock.lock_counter == 1:
            inside = (x for x in folder.glob("*/") if not os.path.lexists(x / LOCK_FILE))
            for place in (folder, *inside):
                remove_scratch(place)
        yield


def can_write(folder: Path) -> bool:
    """What is worked out from a run that may only be read is not stored."""
    try:
        check_writable(folder)
    except OSError:
        return False
    return True
