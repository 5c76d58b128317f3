"""Where many fits run: in processes on this machine, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from tsbm_cli.studies.cluster import connected, run_on_cluster
from tsbm_cli.studies.local import run_locally
from tsbm_cli.studies.work import Work

__all__ = ["Executor", "Work", "executor"]

# Gives each task with its result, as it finishes. Closing the generator stops the rest.
Executor = Callable[[Sequence[Any]], Generator[tuple[Any, Any]]]


@contextmanager
def executor(
    work: Work, jobs: int, scheduler: str | None, tell: Callable[[str], None]
) -> Iterator[Executor]:
    """Enter it before writing anything, so that a wrong address changes nothing on disk."""
    if scheduler is None:
        yield partial(run_locally, jobs=jobs, tell=tell, work=work)
        return
    with connected(scheduler) as client:
        yield partial(run_on_cluster, client=client, tell=tell, work=work)
