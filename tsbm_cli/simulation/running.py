"""Running a study: start or resume it, and save each fit as it arrives."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from tsbm_cli.config.study import StudyConfig
from tsbm_cli.engine.model.generators import RACES
from tsbm_cli.engine.predictive.comparison import compare
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.engine.samplers.methods import check_method
from tsbm_cli.errors import InputError
from tsbm_cli.parallel.workers import Failure
from tsbm_cli.runs.batch import Runner, runner
from tsbm_cli.runs.folder import require_empty
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.outputs import Outputs
from tsbm_cli.simulation.changes import describe_changes
from tsbm_cli.simulation.fitting import run_task
from tsbm_cli.simulation.folder import (
    Study,
    is_study,
    load_outcome,
    load_study,
    read_config,
    save_outcome,
    start_study,
    write_results,
)
from tsbm_cli.simulation.outcome import Outcome, Row
from tsbm_cli.simulation.tasks import Case, Task, list_tasks

_REFRESH_SECONDS = 5


def run_study(
    config: StudyConfig,
    jobs: int = 1,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
    tell: Callable[[str], None] = lambda message: None,
) -> Study:
    """Run the fits that ``config.output_path`` lacks. A finished study is returned at once.

    ``progress`` gets (done, total) over the fits of this call, and ``tell`` gets notes for
    the user. Fits that fail raise nothing: they are in the study's ``failures``.
    """
    if {*RACES} & {*config.grid.generators}:
        raise InputError(
            "A study compares the models of pairs. Draw one set of races without --grid: "
            "tsbm simulate --generator races"
        )
    if {"ladder", "communities"} & {*config.models, *config.grid.generators}:
        raise InputError(
            "A study measures how well blocks are recovered, and a ladder has none. Leave it out, "
            "or draw one network without --grid: tsbm simulate --generator ladder"
        )
    if config.terms and (config.models, config.prior.spacing) != (("sst",), "free"):
        raise InputError(
            "Of a study's models, only free tiers take draws, an advantage or a covariate. Add "
            "--model sst --set prior.spacing=free --set volume=conditioned"
        )
    for part in config.parts if scheduler is None else ():
        check_method(part, config.sampler.to_settings())
    folder = config.output_path
    _check_folder(folder, config, overwrite)
    if not overwrite and (study := _finished(folder)):
        tell(f"{folder} is already finished. Add --overwrite to run it again.")
        return study
    with ExitStack() as stack:
        execute = stack.enter_context(runner(jobs, scheduler, tell))
        stack.enter_context(locked(folder))
        _check_folder(folder, config, overwrite)  # Another command may have got in between.
        if overwrite or not is_study(folder):
            start_study(folder, config)
        # The stored config may list the same values in another order.
        _run_missing(folder, list_tasks(read_config(folder)), execute, progress, tell)
        return load_study(folder)


def _check_folder(folder: Path, config: StudyConfig, overwrite: bool) -> None:
    if not is_study(folder):
        require_empty(folder, "study")
    elif not overwrite and (changes := describe_changes(read_config(folder), config)):
        raise InputError(
            f"{folder} holds a study with other settings:\n"
            + "".join(f"  {change}\n" for change in changes)
            + "Restore them to resume it, choose another folder with --out, "
            "or start again with --overwrite."
        )


def _finished(folder: Path) -> Study | None:
    with suppress(InputError):  # Lost or damaged results are rebuilt from the fits.
        study = load_study(folder)
        if study.finished:
            return study
    return None


def _run_missing(
    folder: Path,
    tasks: list[Task],
    execute: Runner,
    progress: Callable[[int, int], None],
    tell: Callable[[str], None],
) -> None:
    results, missing = Results(tasks), []
    for task in tasks:
        if outcome := load_outcome(folder, task):
            results.add(task, outcome)
        else:
            missing.append(task)
    write_results(folder, results.rows())
    if not missing:
        return
    if len(missing) < len(tasks):
        tell(f"Resuming {folder}: {len(tasks) - len(missing):,} of {len(tasks):,} fits are saved.")
    Outputs(folder).remove_all()
    refreshed = time.monotonic()
    try:
        for task, result in execute(run_task, missing, progress):
            outcome = Outcome.failure(task, result.cause) if isinstance(result, Failure) else result
            save_outcome(folder, task, outcome)
            results.add(task, outcome)
            if outcome.failed:
                tell(f"{task.name} failed: {outcome.row['error']}")
            if time.monotonic() > refreshed + _REFRESH_SECONDS:
                write_results(folder, results.rows())
                refreshed = time.monotonic()
    finally:
        write_results(folder, results.rows())


class Results:
    """Takes outcomes in any order, and compares a network's models once all of them are in."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self._rows: dict[tuple[Case, str], Row] = {(task.case, task.model): {} for task in tasks}
        self._unpaired: dict[Case, dict[str, Pointwise]] = {}

    def add(self, task: Task, outcome: Outcome) -> None:
        self._rows[task.case, task.model] = dict(outcome.row)
        if outcome.scores is None:
            return
        scores = self._unpaired.setdefault(task.case, {})
        scores[task.model] = outcome.scores
        if len(scores) == len(task.config.models):
            self._pair(task.case)

    def rows(self) -> list[Row]:
        """In the order of the tasks, with null in place of NaN."""
        return [
            {key: _known(value) for key, value in row.items()} for row in self._rows.values() if row
        ]

    def _pair(self, case: Case) -> None:
        scores = self._unpaired.pop(case)
        # Workers whose NumPy versions draw different networks leave nothing to pair.
        with suppress(ValueError):
            for model, score in compare(dict(sorted(scores.items()))).items():
                self._rows[case, model].update(
                    looic_diff=2 * abs(score.elpd_diff), looic_diff_se=2 * score.se_diff
                )


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value
