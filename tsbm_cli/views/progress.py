"""Progress of a fit: a bar for each chain on a terminal, and plain lines in a log."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import compress

from rich.progress import (
    BarColumn,
    Progress,
    TaskID,
    TextColumn,
    TimeElapsedColumn,
)

from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.watcher import Watcher
from tsbm_cli.engine.model.spec import Terms
from tsbm_cli.engine.samplers.driver import Sampling
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.traits import Traits
from tsbm_cli.runs.batch import Count
from tsbm_cli.runs.network_tables import EDGES
from tsbm_cli.runs.outputs import DRAWN_FROM
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.traits import TraitDesign
from tsbm_cli.text.wording import kind_of, plural
from tsbm_cli.views.console import counting, err, note, signs_of_life, warn
from tsbm_cli.views.reading import one_line
from tsbm_cli.views.report.second_process import ReportProcess

_LOG_SECONDS, _PACING_SECONDS = 15, 2
_BULKY = 5_000_000  # bytes of stored edges, of which a second process would hold its own copy
_TRACES_SHOWN = {"n_blocks": "K = {:.0f}"}


class Terminal(Watcher):
    def __init__(self, quiet: bool, as_json: bool, report: ReportProcess | None = None) -> None:
        self._quiet, self._as_json, self._report = quiet, as_json, report

    def reading(self, network: Network, traits: TraitDesign | Traits | None, terms: Terms) -> None:
        used = list(compress(("ties", "advantage", "covariates"), terms))
        for line in (one_line(network, used), *(traits.notes if traits else ())):
            self.note(line)
        for warning in (*network.warnings, *(traits.warnings if traits else ())):
            if self._as_json or kind_of(warning) != "edge":  # The screen opens with that one.
                warn(warning)

    def note(self, message: str) -> None:
        if not self._quiet:
            note(message)

    def warn(self, message: str) -> None:
        warn(message)

    def fitted(self, run: StoredRun) -> None:
        if self._report and (run.path / EDGES).stat().st_size > _BULKY:
            self._report.close()
        elif self._report and not (run.path / DRAWN_FROM).exists():
            self._report.begin(run)

    def ordered(self, ranking: Ranking) -> None:
        if self._report:
            self._report.draw_order(ranking)

    def sampling(self) -> AbstractContextManager[Callable[[Sampling | str], None] | None]:
        return chain_progress(self._quiet)

    def counting(self, title: str) -> AbstractContextManager[Count]:
        return counting(title, self._quiet)


@contextmanager
def chain_progress(quiet: bool) -> Iterator[Callable[[Sampling | str], None] | None]:
    if quiet:
        yield None
        return
    columns = (
        TextColumn("{task.description}"),
        BarColumn(bar_width=20),
        TextColumn("{task.fields[done]}", justify="right"),
        TimeElapsedColumn(),
        TextColumn("{task.fields[blocks]}"),
    )
    bars = Progress(*columns, console=err, transient=True, disable=not err.is_interactive)
    with bars, signs_of_life("Preparing the data", quiet) as retitle:
        yield _Chains(bars, retitle).update


class _Chains:
    def __init__(self, bars: Progress, retitle: Callable[[str], None]) -> None:
        self._bars, self._retitle = bars, retitle
        self._tasks: list[TaskID] = []
        self._model = ""
        self._compiling = self._told_of_compiling = False
        self._next_line = 0.0
        self._logged: list[int] = []
        self._began: tuple[float, int] | None = None  # a time, and the sweeps done by then
        self._first_length = 0

    def update(self, work: Sampling | str) -> None:
        if isinstance(work, str):
            self._model = ""
            self._replace_bars([work])
            self._retitle(work)
        else:
            self._show(work)

    def _show(self, sampling: Sampling) -> None:
        title, total = sampling.spec.title, sampling.schedule.iterations
        shown = _TRACES_SHOWN.get(sampling.spec.traces[0], "")
        if sampling.spec.name != self._model:
            self._begin(sampling, title)
        left = self._time_left(sampling)
        for task, history in zip(self._tasks, sampling.histories, strict=True):
            blocks = shown.format(history.traces[-1][-1, 0]) if history.traces else ""
            blocks = "compiling" if self._compiling and not history.sweeps else blocks
            blocks = "warming up" if history.seconds and not history.sweeps else blocks
            notes = "  ".join(filter(None, (blocks, left if task == self._tasks[0] else "")))
            done = f"{history.sweeps}/{total} sweeps"
            self._bars.update(task, completed=history.sweeps, total=total, done=done, blocks=notes)
        if not err.is_interactive:
            is_compiling = self._compiling and not any(x.seconds for x in sampling.histories)
            doing = "sampling" if any(_sweeps(sampling)) else "warming up"
            self._retitle(f"{title}: {'compiling' if is_compiling else doing}")
            self._log(title, sampling, left)

    def _time_left(self, sampling: Sampling) -> str:
        """At the pace since every chain began. Until the first check of convergence, no one knows
        whether the chains will have to go on."""
        sweeps, now = _sweeps(sampling), time.monotonic()
        if self._began is None or not all(sweeps):
            self._began = (now, sum(sweeps)) if all(sweeps) else None
            return ""
        since, done = now - self._began[0], sum(sweeps) - self._began[1]
        if since < _PACING_SECONDS or done <= 0:
            return ""
        seconds = (sampling.likely_iterations * len(sweeps) - sum(sweeps)) * since / done
        amount = f"{seconds / 60:.0f} min" if seconds > 100 else f"{5 * math.ceil(seconds / 5)} s"
        is_floor = (
            sampling.schedule.automatic and sampling.schedule.iterations == self._first_length
        )
        return f"{'at least' if is_floor else 'about'} {amount} left" if seconds >= 1 else ""

    def _log(self, title: str, sampling: Sampling, left: str) -> None:
        """A line now and then."""
        if time.monotonic() < self._next_line:
            return
        self._next_line = time.monotonic() + _LOG_SECONDS
        sweeps, total = _sweeps(sampling), sampling.schedule.iterations
        if sweeps != self._logged:
            done = f"{title}: chains at {', '.join(map(str, sweeps))} of {total} sweeps"
            note(f"{done}, {left}" if left else done)
        self._logged = sweeps

    def _begin(self, sampling: Sampling, title: str) -> None:
        self._compiling = not sampling.method.is_compiled()
        if self._compiling and not self._told_of_compiling:
            self._told_of_compiling = True
            note("Compiling the sampler, on the first run only.")
        self._began, self._first_length = None, sampling.schedule.iterations
        self._model, self._logged = sampling.spec.name, _sweeps(sampling)
        self._next_line = time.monotonic() + _LOG_SECONDS
        if any(self._logged):
            note(f"{title}: resuming from sweep {max(self._logged)}.")
        elif not err.is_interactive:
            note(f"{title}: sampling {plural(len(self._logged), 'chain')}.")
        self._replace_bars([f"{title} chain {at + 1}" for at in range(len(sampling.histories))])

    def _replace_bars(self, titles: list[str]) -> None:
        for task in self._tasks:
            self._bars.remove_task(task)
        self._tasks = [self._bars.add_task(x, total=None, done="", blocks="") for x in titles]


def _sweeps(sampling: Sampling) -> list[int]:
    return [history.sweeps for history in sampling.histories]
