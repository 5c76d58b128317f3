"""Drawing a report's figures on several cores."""

import pickle
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue

from tsbm_cli.parallel.workers import Worker
from tsbm_cli.views.figures.style import Rendered, render
from tsbm_cli.views.report.parts import Drawing

MAX_WORKERS = 3  # each must load Matplotlib first, so more would only idle


def draw_all(drawings: Iterable[Drawing], jobs: int) -> dict[str, Rendered]:
    """Workers draw while ``drawings`` computes what comes next. Then this process joins in."""
    workers = [Worker() for _ in range(min(jobs - 1, MAX_WORKERS))]
    if not workers:
        return {drawing.name: _draw(drawing) for drawing in drawings}
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def delegate(pickled: bytes) -> Rendered:
        worker = idle.get()
        try:
            return worker.call(_draw_pickled, pickled)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(workers))
    try:
        # Pickled here: in a thread, it would race with ``drawings`` filling cached properties.
        tasks = [(x, threads.submit(delegate, pickle.dumps(x))) for x in drawings]
        return {drawing.name: _finish(drawing, future) for drawing, future in reversed(tasks)}
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
        threads.shutdown()


def _finish(drawing: Drawing, future: Future[Rendered]) -> Rendered:
    """A worker's figure, or one drawn here if no worker has begun it or its worker was lost."""
    if not future.cancel():
        with suppress(ChildProcessError):
            return future.result()
    return _draw(drawing)


def _draw_pickled(pickled: bytes) -> Rendered:
    return _draw(pickle.loads(pickled))


def _draw(drawing: Drawing) -> Rendered:
    return render(drawing.draw())
