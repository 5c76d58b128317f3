"""Worker processes. Each answers pickled calls from stdin with pickled results on stdout.

The process pools of loky and the standard library do not serve: one lost worker fails them all,
and their workers outlive a killed parent.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, LifoQueue, SimpleQueue
from threading import Lock
from typing import Any, BinaryIO, NamedTuple, Self, TypeVar

from tsbm_cli.parallel.process import ONE_THREAD, collect_less

POLL_SECONDS = 0.2  # between looks for Ctrl-C, which a wait on Windows does not see

Result = TypeVar("Result")


class Worker:
    """A process that starts on its first call, and again after it is lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._lock = Lock()

    def call(self, function: Callable[[Any], Any], argument: Any) -> Any:
        process = self._running()
        assert process.stdin and process.stdout
        try:
            pickle.dump((function, argument), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError) as error:
            with self._lock:  # Two threads that close one pipe at once can break it.
                _end(process)
            raise ChildProcessError(
                f"The worker process ended with status {process.returncode}. "
                "If it ran out of memory, lower --jobs."
            ) from error

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._process:
                _end(self._process)

    def _running(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise ChildProcessError("The study was stopped.")
            if self._process is None or self._process.returncode is not None:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "tsbm_cli.parallel.workers"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
                    # Ctrl-C is for the parent, which ends its workers. Windows has no sessions.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            return self._process


class Background:
    """Calls that one worker answers in turn, while this process goes on. Leaving it ends them."""

    def __init__(self) -> None:
        self._worker, self._calls = Worker(), ThreadPoolExecutor(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def submit(self, function: Callable[[Any], Result], argument: Any) -> Future[Result]:
        return self._calls.submit(self._worker.call, function, argument)

    def close(self) -> None:
        """Any later call fails with ChildProcessError."""
        self._worker.close()


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # in case it comes all the same
    collect_less()
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A stray print must not join the answers.
    # On Windows, loading NumPy or SciPy hangs while another thread waits on standard input.
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    # Calls run on a thread, so that this one sees at once when the parent has gone.
    calls = ThreadPoolExecutor(max_workers=1)
    while True:
        try:
            request = pickle.load(requests)
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)
        calls.submit(_answer, request, answers)


def _answer(request: tuple[Any, Any], answers: BinaryIO) -> None:
    function, argument = request
    try:
        pickle.dump(function(argument), answers)
        answers.flush()
    except BaseException:
        os._exit(1)  # The parent is waiting, and takes the exit as its answer.


def as_they_finish(futures: Iterable[Future[Result]]) -> Iterator[Future[Result]]:
    finished: SimpleQueue[Future[Result]] = SimpleQueue()
    left = 0
    for future in futures:
        future.add_done_callback(finished.put)
        left += 1
    while left:
        with suppress(Empty):
            future, left = finished.get(timeout=POLL_SECONDS), left - 1
            yield future


def result_of(future: Future[Result]) -> Result:
    return next(as_they_finish([future])).result()


class Failure(NamedTuple):
    """In place of the result of a task."""

    cause: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(f"{type(error).__name__}: {error}")


def run_locally(
    function: Callable[[Any], Any],
    tasks: Iterable[Any],
    jobs: int,
    prepare: Callable[[Callable[[Any, Any], Any]], None] = lambda call: None,
) -> Generator[tuple[Any, Any]]:
    """Each task with its result, as it finishes. Closing the generator ends the workers. First,
    ``prepare`` may call functions in one of them."""
    workers = [Worker() for _ in range(jobs)]
    idle: LifoQueue[Worker] = LifoQueue()
    for worker in workers:
        idle.put(worker)

    def run(task: Any) -> tuple[Any, Any]:
        worker = idle.get()
        try:
            return task, worker.call(function, task)
        except ChildProcessError as error:
            return task, Failure(str(error))
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(jobs)
    try:
        with suppress(ChildProcessError):  # Each task will then say why.
            prepare(lambda *call: result_of(threads.submit(workers[-1].call, *call)))
        for future in as_they_finish(threads.submit(run, task) for task in tasks):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
        threads.shutdown()


if __name__ == "__main__":
    serve()
