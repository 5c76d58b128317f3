"""Running a study: start or resume it, and save each fit as it arrives."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from tsbm_cli.config.study import StudyConfig
from tsbm_cli.engine.samplers.methods import check_method
from tsbm_cli.errors import InputError
from tsbm_cli.runs.folder import remove_derived
from tsbm_cli.runs.lock import locked
from tsbm_cli.studies.changes import describe_changes
from tsbm_cli.studies.executors import Executor, executor
from tsbm_cli.studies.folder import (
    Study,
    is_study,
    load_outcome,
    load_study,
    read_config,
    save_outcome,
    start_study,
    write_results,
)
from tsbm_cli.studies.results import Results
from tsbm_cli.studies.tasks import Task, list_tasks
from tsbm_cli.studies.work import STUDY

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
    if "ladder" in (*config.models, *config.grid.generators):
        raise InputError(
            "A study measures how well blocks are recovered, and a ladder has none. Leave it out, "
            "or draw one network without --grid: tsbm simulate --generator ladder"
        )
    if config.terms and (config.models, config.prior.spacing) != (("sst",), "free"):
        raise InputError(
            "Of a study's models, only free tiers take draws, an advantage or a covariate. Add "
            "--model sst --set prior.spacing=free --set volume=conditioned"
        )
    for model in config.models if scheduler is None else ():
        check_method(config.spec(model), config.sampler.to_settings())
    folder = config.output_path
    _check_folder(folder, config, overwrite)
    if not overwrite and (study := _finished(folder)):
        tell(f"{folder} is already finished. Add --overwrite to run it again.")
        return study
    with ExitStack() as stack:
        execute = stack.enter_context(executor(STUDY, jobs, scheduler, tell))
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


def require_empty(folder: Path, kind: str) -> None:
    try:
        taken = any(not entry.name.startswith(".") for entry in folder.iterdir())
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Choose another folder with --out.") from None
    if taken:
        raise InputError(
            f"{folder} is not a {kind} and is not empty, so it is left alone. "
            "Choose another folder with --out."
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
    execute: Executor,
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
    remove_derived(folder)
    progress(0, len(missing))
    refreshed = time.monotonic()
    try:
        with closing(execute(missing)) as outcomes:
            for done, (task, outcome) in enumerate(outcomes, 1):
                save_outcome(folder, task, outcome)
                results.add(task, outcome)
                progress(done, len(missing))
                if outcome.failed:
                    tell(f"{task.name} failed: {outcome.row['error']}")
                if time.monotonic() > refreshed + _REFRESH_SECONDS:
                    write_results(folder, results.rows())
                    refreshed = time.monotonic()
    finally:
        write_results(folder, results.rows())
