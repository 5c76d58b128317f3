"""Fits on this machine, in long-lived worker processes."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from tsbm_cli.studies.fitting import compile_kernels, kernels_are_cached
from tsbm_cli.studies.process import Worker
from tsbm_cli.studies.work import STUDY, Work
from tsbm_cli.waiting import as_they_finish, result_of


def run_locally(
    tasks: Sequence[Any], jobs: int, tell: Callable[[str], None], work: Work = STUDY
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
            if not result_of(threads.submit(workers[0].call, kernels_are_cached, tasks[0].config)):
                tell("Compiling the sampler, on the first run only.")
                result_of(threads.submit(workers[0].call, compile_kernels, tasks[0].config))
        for future in as_they_finish(threads.submit(run, task) for task in tasks):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
        threads.shutdown()
