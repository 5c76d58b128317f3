"""Ranking a series: fit the parts that are new or changed, here or on a cluster, and save them."""

import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from tsbm_cli.answers.ranking import ranked
from tsbm_cli.answers.series import Series, load_series
from tsbm_cli.answers.watcher import Watcher
from tsbm_cli.errors import InputError
from tsbm_cli.parallel.workers import Failure
from tsbm_cli.plans.request import Request
from tsbm_cli.plans.series import SeriesPlan
from tsbm_cli.reading.parts import Part
from tsbm_cli.runs.batch import Runner, runner
from tsbm_cli.runs.files import replacing
from tsbm_cli.runs.fitting import begin_run, changes_from, fit_run
from tsbm_cli.runs.folder import remove_fits, remove_run
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import MANIFEST, write_manifest
from tsbm_cli.runs.outputs import Outputs
from tsbm_cli.runs.plan import Plan
from tsbm_cli.runs.run import load_run
from tsbm_cli.runs.series import check_series, refuse_another_source, stored_parts, write_series
from tsbm_cli.runs.timeline import time_to_rank_on
from tsbm_cli.text.wording import plural, some

Files = dict[str, bytes]  # by their place in the run


def rank_series(series: SeriesPlan, request: Request, watcher: Watcher, held: ExitStack) -> Series:
    """The folder's lock is added to ``held``."""
    folder, plans = series.config.output_path, series.plans
    times = _times(series, request.on, watcher) if series.config.drift else {}
    check_series(folder, series.settings, request.overwrite)
    with runner(request.jobs, request.scheduler, watcher.note) as run:
        held.enter_context(locked(folder))
        stored = stored_parts(folder)
        unchanged = {x.folder for x in plans.values() if not request.overwrite and _is_saved(x)}
        if not request.overwrite:
            refuse_another_source(folder, stored, unchanged, series.config.data)
        if missing := {key: plan for key, plan in plans.items() if plan.folder not in unchanged}:
            write_series(folder, series.settings, None)
            Outputs(folder).remove_all()
            if request.overwrite:  # or a resume would take the old runs for new
                for plan in missing.values():
                    remove_run(plan.folder)
            if unchanged:
                watcher.note(f"{len(unchanged):,} of the {len(plans):,} rankings are unchanged.")
            _fit_all(missing, run, watcher)
    wanted = {plan.folder for plan in plans.values()}
    if gone := [part for part in stored if part.path not in wanted]:
        for part in gone:
            remove_run(part.path)
        watcher.warn(
            f"Removed {plural(len(gone), 'stored ranking')} that the data no longer have: "
            f"{', '.join(part.key for part in gone)}."
        )
    parts = [_described(part, plans.get(part.key)) for part in series.split.parts]
    found: dict[str, Any] = {"name": series.config.name, "parts": parts}
    if series.split.are_files:
        found["unread"] = [{"file": x.file, "error": x.error} for x in series.split.unread]
    return load_series(folder, times, found)


def _times(series: SeriesPlan, on: Any, watcher: Watcher) -> dict[str, float]:
    """When each part is ranked: on the date if it then had two nodes, and else on its last."""
    times, absent = {}, []
    if on is not None:
        time_to_rank_on(series.split.whole, on)
    for key, plan in series.plans.items():
        try:
            times[key] = time_to_rank_on(plan.network, on)
        except InputError:
            times[key] = time_to_rank_on(plan.network, None)
            absent.append(key)
    if absent:
        watcher.note(f"With no one to rank on {on}, these keep their last date: {some(absent, 8)}.")
    return times


def _is_saved(plan: Plan) -> bool:
    try:
        return not changes_from(load_run(plan.folder).manifest, plan)
    except InputError:
        return False


def _fit_all(plans: dict[str, Plan], run: Runner, watcher: Watcher) -> None:
    failures, key_of = [], {plan: key for key, plan in plans.items()}
    with watcher.counting("Ranking") as progress:
        for plan, result in run(_fit_part, list(key_of), progress):
            if isinstance(result, Failure):
                failures.append(f"{key_of[plan]}: {result.cause}")
            else:
                _save_part(plan, result)
    if failures:
        raise InputError(
            f"{len(failures):,} of the parts could not be fitted. The others are saved, so the "
            "same command tries only these again.\n" + "\n".join(failures[:5])
        )


def _fit_part(plan: Plan) -> Files:
    with tempfile.TemporaryDirectory(prefix="tsbm-") as folder:
        ranked(fit_run(plan.changed(output=folder)))
        paths = (path for path in Path(folder).rglob("[!.]*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _save_part(plan: Plan, files: Files) -> None:
    """The manifest calls it finished last, so that a kill in between only costs this part."""
    manifest = begin_run(plan)
    remove_fits(plan.folder)
    for name, content in files.items():
        if name != MANIFEST:
            with replacing(plan.folder / name) as scratch:
                scratch.write_bytes(content)
    write_manifest(plan.folder, replace(manifest, status="finished"))


def _described(part: Part, plan: Plan | None) -> dict[str, Any]:
    network = part.network
    return {
        "key": part.key,
        "group": part.group,
        "period": part.period,
        "n_nodes": network.n_nodes if network else 0,
        "n_interactions": network.n_interactions if network else 0,
        "folder": plan.folder.name if plan else None,
    }
