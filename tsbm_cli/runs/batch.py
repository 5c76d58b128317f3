"""Many fits, for a series or a study: in processes on this machine, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import Any

from tsbm_cli.parallel.cluster import connected, run_on_cluster
from tsbm_cli.parallel.workers import Failure, run_locally
from tsbm_cli.runs.compiling import compile_kernels, kernels_are_cached
from tsbm_cli.version import __version__

Count = Callable[[int, int], None]  # called with what is done, and the total
# Calls a function with each task, and gives each task with its result or Failure as it finishes.
# A task has a ``config``. The function may see none of the caller's disks.
Runner = Callable[[Callable[[Any], Any], Sequence[Any], Count], Generator[tuple[Any, Any]]]


@contextmanager
def runner(jobs: int, scheduler: str | None, tell: Callable[[str], None]) -> Iterator[Runner]:
    """Enter it before writing anything, so that a wrong address changes nothing on disk. Leaving
    it stops the fits that are still going."""
    with ExitStack() as stack:
        client = scheduler and stack.enter_context(connected(scheduler))

        def run(
            function: Callable[[Any], Any], tasks: Sequence[Any], progress: Count
        ) -> Generator[tuple[Any, Any]]:
            guarded = partial(_guarded, function, __version__)
            if client:
                results = run_on_cluster(guarded, tasks, client, tell)
            else:
                results = run_locally(guarded, tasks, jobs, partial(_compile, tasks[0], tell))
            progress(0, len(tasks))
            for done, result in enumerate(stack.enter_context(closing(results)), 1):
                yield result
                progress(done, len(tasks))

        yield run


def _guarded(function: Callable[[Any], Any], version: str, task: Any) -> Any:
    """Whatever goes wrong is the task's result, so that the others go on."""
    if version != __version__:
        return Failure(f"The worker has tsbm {__version__}. Install {version} there.")
    try:
        return function(task)
    except Exception as error:
        return Failure.of(error)


def _compile(task: Any, tell: Callable[[str], None], call: Callable[[Any, Any], Any]) -> None:
    """One worker fills the kernels' cache before the others start, and they load it."""
    if not call(kernels_are_cached, task.config):
        tell("Compiling the sampler, on the first run only.")
        call(compile_kernels, task.config)
