"""Waiting in short spells: on Windows, Ctrl-C cannot end a wait that has no limit."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

SPELL = 0.2  # seconds

Result = TypeVar("Result")


def as_they_finish(futures: Iterable[Future[Result]]) -> Iterator[Future[Result]]:
    finished: SimpleQueue[Future[Result]] = SimpleQueue()
    left = 0
    for future in futures:
        future.add_done_callback(finished.put)
        left += 1
    while left:
        with suppress(Empty):
            future, left = finished.get(timeout=SPELL), left - 1
            yield future


def result_of(future: Future[Result]) -> Result:
    return next(as_they_finish([future])).result()
