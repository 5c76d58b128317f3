"""Drawing a report's figures on several cores."""

import pickle
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue

from matplotlib.figure import Figure

from tsbm_cli.parallel.workers import Worker
from tsbm_cli.runs.outputs import Report
from tsbm_cli.views.figures.style import Rendered, render

MAX_WORKERS = 3  # each must load Matplotlib first, so more would only idle

Draw = Callable[[], Figure]
Plan = tuple[str, Draw]  # the file's stem, and what draws it


def save_figures(report: Report, plans: Iterable[Plan], jobs: int = 1) -> dict[str, bytes]:
    """Add each figure's files. Returns its PNG, for the page."""
    figures = draw_all(plans, jobs)
    for name, rendered in figures.items():
        report.add_figure(name, rendered._asdict())
    return {name: rendered.png for name, rendered in figures.items()}


def draw_all(plans: Iterable[Plan], jobs: int) -> dict[str, Rendered]:
    """Workers draw while ``plans`` computes what comes next. Then this process joins in."""
    workers = [Worker() for _ in range(min(jobs - 1, MAX_WORKERS))]
    if not workers:
        return {name: _draw(draw) for name, draw in plans}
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
        # Pickled here: in a thread, it would race with ``plans`` filling cached properties.
        tasks = [(name, draw, threads.submit(delegate, pickle.dumps(draw))) for name, draw in plans]
        return {name: _finish(draw, future) for name, draw, future in reversed(tasks)}
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
        threads.shutdown()


def _finish(draw: Draw, future: Future[Rendered]) -> Rendered:
    """A worker's figure, or one drawn here if no worker has begun it or its worker was lost."""
    if not future.cancel():
        with suppress(ChildProcessError):
            return future.result()
    return _draw(draw)


def _draw_pickled(pickled: bytes) -> Rendered:
    return _draw(pickle.loads(pickled))


def _draw(draw: Draw) -> Rendered:
    return render(draw())
