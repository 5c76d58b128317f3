"""Drawing the report of a ranking in a second process.

Loading Matplotlib takes as long as a small fit does. So that process loads it while this one starts
and samples, and draws the traces and the order while this one works out the answer.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from tsbm_cli.parallel.process import do_without_pandas
from tsbm_cli.parallel.workers import Background, result_of

if TYPE_CHECKING:
    from tsbm_cli.answers.answer import RankedAnswer
    from tsbm_cli.answers.ranking import Ranking
    from tsbm_cli.answers.result import Result
    from tsbm_cli.runs.outputs import Report
    from tsbm_cli.runs.run import StoredRun

Drawn = dict[str, dict[str, bytes]]  # by figure, then by suffix


class ReportProcess(Background):
    """With one job, or if the process is lost, the report is simply drawn here."""

    def __init__(self, jobs: int) -> None:
        super().__init__()
        if jobs < 2:
            self.close()
        self._drawn = [self.submit(_warm_up, None)]

    def begin(self, run: "StoredRun") -> None:
        """Draw what needs no answer."""
        self._drawn.append(self.submit(_draw_ahead, run.path))

    def draw_order(self, ranking: "Ranking") -> None:
        """From an answer that is not yet whole. The other process reads the run for itself."""
        self._drawn.append(self.submit(_draw_order, (ranking.path, ranking.answer)))

    def finish(self, result: "Result") -> "Report":
        try:
            drawn = {name: x for part in self._drawn for name, x in result_of(part).items()}
            return result_of(self.submit(_draw, (result, drawn)))
        except ChildProcessError:
            return _draw((result, {}))


def _warm_up(_: None) -> Drawn:
    """The first figure is the slow one, since it loads the fonts and both formats."""
    do_without_pandas()
    import tsbm_cli.views.report.sections  # noqa: F401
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
    from tsbm_cli.views.report.sections import traces_drawing

    drawing = traces_drawing(load_run(folder))
    return {drawing.name: render(drawing.draw())._asdict()}


def _draw_order(task: tuple[Path, "RankedAnswer"]) -> Drawn:
    from tsbm_cli.answers.ranking import Ranking
    from tsbm_cli.runs.run import load_run
    from tsbm_cli.views.figures.style import render
    from tsbm_cli.views.report.of_ranks import order_drawings

    drawings = order_drawings(Ranking(load_run(task[0]), task[1]))
    return {drawing.name: render(drawing.draw())._asdict() for drawing in drawings}


def _draw(task: tuple["Result", Drawn]) -> "Report":
    from tsbm_cli.views.report.sections import report_of

    return report_of(task[0], drawn=task[1])
