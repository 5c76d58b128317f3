"""Drawing the report of ``tsbm rank`` in a second process.

Loading Matplotlib takes as long as a small fit does. So that process loads it while this one starts
and samples, and draws the traces and the order while this one works out the answer.
"""

from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from tsbm_cli.parallel.process import do_without_pandas
from tsbm_cli.parallel.workers import Worker, result_of

if TYPE_CHECKING:
    from tsbm_cli.ranking.answer import Answer
    from tsbm_cli.ranking.result import Ranking
    from tsbm_cli.runs.outputs import Report
    from tsbm_cli.runs.run import StoredRun

Drawn = dict[str, dict[str, bytes]]  # by figure, then by suffix


class ReportAside:
    """With one job, or if the process is lost, the report is simply drawn here."""

    def __init__(self, jobs: int) -> None:
        self._worker, self._calls = Worker(), ThreadPoolExecutor(1)
        if jobs < 2:
            self._worker.close()
        self._drawn = [self._submit(_warm_up, None)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._worker.close()
        self._calls.shutdown(cancel_futures=True)

    def begin(self, run: "StoredRun") -> None:
        """Draw what needs no answer."""
        self._drawn.append(self._submit(_draw_ahead, run.path))

    def draw_order(self, ranking: "Ranking") -> None:
        """From an answer that is not yet whole. The other process reads the run for itself."""
        self._drawn.append(self._submit(_draw_order, (ranking.path, ranking.answer)))

    def finish(self, ranking: "Ranking") -> "Report":
        try:
            drawn = {name: x for part in self._drawn for name, x in result_of(part).items()}
            return result_of(self._submit(_draw, (ranking, drawn)))
        except ChildProcessError:
            return _draw((ranking, {}))

    def _submit(self, function: Any, argument: Any) -> Future[Any]:
        return self._calls.submit(self._worker.call, function, argument)


def _warm_up(_: None) -> Drawn:
    """The first figure is the slow one, since it loads the fonts and both formats."""
    do_without_pandas()
    import tsbm_cli.views.ranking.report  # noqa: F401
    from tsbm_cli.views.figures.style import new_figure, render
    from tsbm_cli.views.report.page import page_template

    figure = new_figure(1, 1)
    figure.text(0, 0, "1")
    render(figure)
    page_template()
    return {}


def _draw_ahead(folder: Path) -> Drawn:
    from tsbm_cli.runs.run import load_run
    from tsbm_cli.views.figures.style import render
    from tsbm_cli.views.ranking.report import traces_plan

    name, draw = traces_plan(load_run(folder))
    return {name: render(draw())._asdict()}


def _draw_order(task: tuple[Path, "Answer"]) -> Drawn:
    from tsbm_cli.ranking.result import Ranking
    from tsbm_cli.runs.run import load_run
    from tsbm_cli.views.figures.style import render
    from tsbm_cli.views.ranking.report import order_plans

    plans = order_plans(Ranking(load_run(task[0]), task[1]))
    return {name: render(draw())._asdict() for name, draw in plans}


def _draw(task: tuple["Ranking", Drawn]) -> "Report":
    from tsbm_cli.views.ranking.report import rank_report

    return rank_report(*task)
