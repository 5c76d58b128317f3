"""Run steps on threads while the calling thread stays free for signals and progress."""

import threading
from collections import deque
from collections.abc import Callable, Sequence


class Stopped(Exception):
    """The caller asked for the sampling to end."""


def take_turns(
    steps: Sequence[Callable[[], bool]],
    jobs: int,
    tick: Callable[[], None],
    stop: threading.Event | None = None,
) -> None:
    """Call each step until it returns False, in rotation, and ``tick`` ten times a second."""
    waiting = deque(steps)
    halt = threading.Event()
    failures: list[BaseException] = []

    def work() -> None:
        try:
            while not halt.is_set() and (step := _next(waiting)):
                if step():
                    waiting.append(step)
        except BaseException as error:
            failures.append(error)
            halt.set()

    # Daemons, because a step that is compiling cannot be interrupted.
    workers = [threading.Thread(target=work, daemon=True) for _ in steps[:jobs]]
    try:
        for worker in workers:
            worker.start()
        for worker in workers:
            while worker.is_alive():
                worker.join(0.1)
                if stop is not None and stop.is_set():
                    raise Stopped
                tick()
    except RuntimeError as error:
        # Ctrl-C while a thread starts can break a lock inside ``start``, which then says only that.
        if isinstance(error.__context__, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise
    finally:
        halt.set()
        for worker in workers:
            if worker.is_alive():
                worker.join(0.15)
    if failures:
        raise failures[0]


def _next(waiting: deque[Callable[[], bool]]) -> Callable[[], bool] | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
