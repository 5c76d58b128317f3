"""Where many fits run: in processes on this machine, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, NamedTuple

from tsbm_cli.parallel.cluster import connected, run_on_cluster
from tsbm_cli.parallel.workers import Worker, as_they_finish, result_of

# Gives each task with its result, as it finishes. Closing the generator stops the rest.
Executor = Callable[[Sequence[Any]], Generator[tuple[Any, Any]]]


class Work(NamedTuple):
    """What is done with each task. All but ``failure`` are called in a worker."""

    run: Callable[[Any], Any]  # it raises nothing
    failure: Callable[[Any, str], Any]  # the result of a task whose worker was lost
    is_compiled: Callable[[Any], bool]
    compile: Callable[[Any], None]


@contextmanager
def executor(
    work: Work, jobs: int, scheduler: str | None, tell: Callable[[str], None]
) -> Iterator[Executor]:
    """Enter it before writing anything, so that a wrong address changes nothing on disk."""
    if scheduler is None:
        yield partial(run_locally, jobs=jobs, tell=tell, work=work)
        return
    with connected(scheduler) as client:
        yield partial(run_on_cluster, client=client, tell=tell, run=work.run, failure=work.failure)


def run_locally(
    tasks: Sequence[Any], jobs: int, tell: Callable[[str], None], work: Work
) -> Generator[tuple[Any, Any]]:
    """Each task's outcome as it finishes. Closing the generator ends the workers."""
    workers = [Worker() for _ in range(min(jobs, len(tasks)))]
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(task: Any) -> tuple[Any, Any]:
        worker = idle.get()
        try:
            return task, worker.call(work.run, task)
        except ChildProcessError as error:
            return task, work.failure(task, str(error))
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(workers))
    try:
        # One worker fills the kernels' cache before the others start, and they load it.
        with suppress(ChildProcessError):  # If it cannot, each fit will say why.
            if not result_of(threads.submit(workers[0].call, work.is_compiled, tasks[0])):
                tell("Compiling the sampler, on the first run only.")
                result_of(threads.submit(workers[0].call, work.compile, tasks[0]))
        for future in as_they_finish(threads.submit(run, task) for task in tasks):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
        threads.shutdown()
