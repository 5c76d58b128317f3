"""Fits on a Dask cluster. Tasks and outcomes cross the network; workers touch no study file."""

import logging
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from tsbm_cli.errors import InputError
from tsbm_cli.parallel.workers import POLL_SECONDS, Failure

CONNECT_SECONDS = 10


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at ``address``."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask. Install it with: pip install 'dask[distributed]'"
        ) from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler` "
            "and give the address that it prints, or leave out --scheduler to run here."
        ) from error
    # The client logs a lost scheduler with a traceback. Our own error says it better.
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with client:
            yield client
    finally:
        logger.setLevel(level)


def run_on_cluster(
    run: Callable[[Any], Any], tasks: Sequence[Any], client: Any, tell: Callable[[str], None]
) -> Generator[tuple[Any, Any]]:
    """Each task's outcome as it finishes. Dask gives a lost worker's tasks to the others."""
    from distributed import as_completed

    if not client.nthreads():
        tell("The cluster has no workers yet. The fits start when one joins.")
    # Not pure: an outcome that the cluster still holds, a failure perhaps, is not reused.
    waiting = dict(zip(client.map(run, tasks, pure=False), tasks, strict=True))
    finished = as_completed(waiting, loop=client.loop)
    while waiting:
        if not finished.has_ready():
            time.sleep(POLL_SECONDS / 4)
            continue
        future = next(finished)
        task = waiting.pop(future)
        try:
            outcome = future.result()
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or client.status != "running":
                raise InputError(
                    "The Dask scheduler has gone, or has cancelled the fits. Those that finished "
                    "are saved: run the command again, with or without --scheduler."
                ) from error
            # Such as a task on which one worker after another died.
            outcome = Failure.of(error)
        future.release()
        yield task, outcome
