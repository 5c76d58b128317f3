"""From a request to its answer, for the command line and for Python: plan, run, answer."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from tsbm_cli.answers.findings import Findings
from tsbm_cli.answers.ranking import ranked
from tsbm_cli.answers.result import Result
from tsbm_cli.answers.series import Series, load_series
from tsbm_cli.answers.watcher import Watcher
from tsbm_cli.plans.planner import make_plan
from tsbm_cli.plans.request import Request
from tsbm_cli.runs.fitting import fitted
from tsbm_cli.runs.lock import can_write, locked
from tsbm_cli.runs.manifest import SERIES
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.summaries import renew_summaries
from tsbm_cli.runs.timeline import slow_steps, time_to_rank_on
from tsbm_cli.text.wording import plural


@contextmanager
def answering(request: Request, watcher: Watcher) -> Iterator[Result | Series]:
    """The result, with its folder still locked, so that a report can be drawn from it."""
    with ExitStack() as held:
        if request.is_series:
            yield _of_parts(request, watcher, held)
        elif _only_names_a_series(request):
            held.enter_context(locked(request.data))
            yield load_series(request.data)
        else:
            yield _of_one_run(request, watcher, held)


def result_of(
    run: StoredRun, jobs: int = 1, on: float | None = None, watcher: Watcher | None = None
) -> Result:
    """With drift, ``on`` is the time to answer for."""
    if run.manifest.aim == "order":
        return ranked(run, jobs, on, (watcher or Watcher()).ordered)
    renew_summaries(run, jobs, can_write(run.path))
    return Findings(run)


def _only_names_a_series(request: Request) -> bool:
    flags = request.settings, request.overrides, request.overwrite, request.extend, request.drift
    is_plain = request.defaults.reuses and not any(flags) and request.on is None
    return is_plain and request.names_folder and SERIES.marks(request.data)


def _of_one_run(request: Request, watcher: Watcher, held: ExitStack) -> Result:
    with watcher.counting("Reading the data"):
        plan = make_plan(request)
    if warning := slow_steps(plan.config, plan.network):
        watcher.warn(warning)
    follows_dates = plan.config.drift and plan.aim == "order"
    time = time_to_rank_on(plan.network, request.on) if follows_dates else None
    watcher.reading(plan.network, plan.design, plan.config.terms)
    with watcher.sampling() as progress:
        how = request.jobs, request.overwrite, request.defaults.reuses, request.extend
        run = held.enter_context(fitted(plan, *how, progress))
    watcher.fitted(run)
    with watcher.counting("Working out the answer"):
        return result_of(run, request.jobs, time, watcher)


def _of_parts(request: Request, watcher: Watcher, held: ExitStack) -> Series:
    from tsbm_cli.answers.series_steps import rank_series  # which one run need not load
    from tsbm_cli.plans.series import make_series_plan

    series = make_series_plan(request, watcher.warn)
    if series.split.are_files:
        watcher.note(f"Read {plural(len(series.split.parts), 'file')} in {request.path}.")
    else:
        watcher.reading(series.split.whole, series.traits, series.config.terms)
    return rank_series(series, request, watcher, held)
