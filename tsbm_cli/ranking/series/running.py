"""Ranking a series: fit the parts that are new or changed, then say who moved."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from tsbm_cli.config.loading import validate
from tsbm_cli.config.models import FitConfig, folder_name
from tsbm_cli.engine.summaries.ranks import rank_changes, ranks
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.parts import Part, Parts
from tsbm_cli.networks.traits import Traits
from tsbm_cli.parallel.executors import executor
from tsbm_cli.ranking.request import Request
from tsbm_cli.ranking.result import Ranking, answered
from tsbm_cli.ranking.series import folder as folders
from tsbm_cli.ranking.series.parts import WORK, PartTask, is_saved, save_part
from tsbm_cli.ranking.series.stored import (
    refuse_another_source,
    remove_others,
    stored_parts,
    with_stored_fits,
)
from tsbm_cli.ranking.watcher import Watcher
from tsbm_cli.runs.folder import remove_run, require_empty
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import SERIES, changed_keys
from tsbm_cli.runs.outputs import PARTS, Outputs
from tsbm_cli.runs.run import StoredRun, load_run
from tsbm_cli.runs.sources import pools_traits
from tsbm_cli.runs.terms import settled_for_part
from tsbm_cli.runs.timing import Timing, timing_of
from tsbm_cli.runs.traits import design_of_meetings, design_traits
from tsbm_cli.text.wording import some

PERIODS = ("year", "quarter", "month")
MAX_PARTS = 2_000


def check_series(period: str | None, extend: int | None) -> Any:
    """Returns the period as ``load_parts`` takes it."""
    if extend:
        raise InputError("--extend lengthens one run. Give it a part's folder, under parts/.")
    if period is not None and period.lower() not in PERIODS:
        raise InputError(f"The period is {period!r}, but should be year, quarter or month.")
    return period and period.lower()


def series_suffix(by: str | None, period: str | None) -> str:
    """Of the default folder, so that a series does not take that of the whole file's run."""
    return folder_name("-".join(["-rank-by", *filter(None, (by and by[:30], period))]))


def rank_series(
    config: FitConfig,
    split: Parts,
    traits: Traits | None,
    request: Request,
    watcher: Watcher,
    held: ExitStack,
) -> folders.Series:
    """The folder's lock is added to ``held``."""
    folder, overwrite = config.output_path, request.overwrite
    if len(split.parts) > MAX_PARTS:
        raise InputError(
            f"{split.whole.source}: that makes {len(split.parts):,} parts, and the limit is "
            f"{MAX_PARTS:,}. Split by another column, or by longer periods."
        )
    if split.are_files:
        whole, split = config, with_stored_fits(split, None if overwrite else folder, watcher)
    else:  # Each part has its own step of time, and its own bouts.
        unsettled = {"drift": config.drift, "bout": config.bout}
        whole = request.settle(config, split.whole).model_copy(update=unsettled)
    decided = {key: getattr(whole, key) for key in ("standing", "communities", "models")}
    by = "file" if split.are_files else request.by
    settings = _settings(config.model_copy(update=decided), by, request.period)
    tasks = list(_tasks(whole, split, traits, request))
    times = _times(timing_of(config), tasks, split.whole, request.on, watcher)
    _check_folder(folder, settings, overwrite)
    with executor(WORK, request.jobs, request.scheduler, watcher.note) as execute:
        held.enter_context(locked(folder))
        before = folders.read_series(folder)[1] if SERIES.marks(folder) else None
        stored = stored_parts(folder)
        missing = [task for task in tasks if overwrite or not is_saved(task)]
        if not overwrite:
            refuse_another_source(folder, stored, tasks, missing, config.data)
        if missing:
            folders.write_series(folder, settings, None, afresh=overwrite)
            Outputs(folder).remove_all()
            for task in missing if overwrite else ():  # or a resume would take them for new
                remove_run(task.config.output_path)
            if len(missing) < len(tasks):
                watcher.note(
                    f"{len(tasks) - len(missing):,} of the {len(tasks):,} rankings are unchanged."
                )
            with closing(execute(missing)) as results, watcher.counting("Ranking") as progress:
                _save_all(results, len(missing), progress)
    remove_others(stored, tasks, watcher)
    runs = {
        task.key: answered(load_run(task.config.output_path), on=times.get(task.key))
        for task in tasks
    }
    for ranking in runs.values():
        ranking.store_scores()
    parts = [_described(part) for part in split.parts]
    found: dict[str, Any] = {
        "name": config.name,
        "parts": parts,
        "moves": list(_moves(split.parts, runs)),
    }
    if split.are_files:
        found["unread"] = [{"file": each.file, "error": each.error} for each in split.unread]
    if missing or found != before:
        Outputs(folder).remove_all()
        folders.write_series(folder, settings, found)
    return folders.load_series(folder)


def _tasks(
    config: FitConfig, split: Parts, traits: Traits | None, request: Request
) -> Iterator[PartTask]:
    row = {label: node for node, label in enumerate(split.whole.labels)}
    pools = pools_traits(config.output_path, request.overwrite)
    for part in split.parts:
        if part.network is not None:
            name = folders.part_folder(part.key)
            own = {"name": name, "output": str(config.output_path / PARTS / name)}
            if split.are_files:
                for_part = request.settle(config, part.network).model_copy(update=own)
                yield PartTask(
                    part.key, for_part, part.network, design_of_meetings(for_part, part.network)
                )
                continue
            nodes = np.array([row[label] for label in part.network.labels])
            for_part = settled_for_part(config, part.network).model_copy(update=own)
            named = replace(part.network, source=f"The part {part.key}")
            for_part = timing_of(config).settled(for_part, named)
            design = design_traits(traits, nodes, pools) if traits else None
            design = design or design_of_meetings(for_part, part.network)
            yield PartTask(part.key, for_part, part.network, design)


def _times(
    timing: Timing, tasks: Sequence[PartTask], whole: Network, on: Any, watcher: Watcher
) -> dict[str, float | None]:
    """When each part is ranked: on the date if it then had two nodes, and else on its last."""
    times, absent = {}, []
    if on is not None:
        timing.time_to_rank_on(whole, on)
    for task in tasks:
        try:
            times[task.key] = timing.time_to_rank_on(task.network, on)
        except InputError:
            times[task.key] = timing.time_to_rank_on(task.network, None)
            absent.append(task.key)
    if absent:
        watcher.note(f"With no one to rank on {on}, these keep their last date: {some(absent, 8)}.")
    return times


def _settings(config: FitConfig, by: str | None, period: str | None) -> dict[str, Any]:
    fitted = config.model_dump(mode="json", exclude={"data", "name", "output"})
    return {"by": by, "period": period} | fitted


def _stored_settings(folder: Path) -> dict[str, Any]:
    """With the default of any key that is newer than the folder."""
    stored = folders.read_series(folder)[0]
    split = stored.pop("by", None), stored.pop("period", None)
    return _settings(validate(FitConfig, stored, str(folder / SERIES.name)), *split)


def _check_folder(folder: Path, settings: dict[str, Any], overwrite: bool) -> None:
    if not SERIES.marks(folder):
        require_empty(folder, "series")
    elif not overwrite and (changes := changed_keys(_stored_settings(folder), settings)):
        raise InputError(
            f"{folder} holds a series with other settings: {'; '.join(changes)}. "
            "Choose another folder with --out, or start again with --overwrite."
        )


def _save_all(
    results: Iterator[tuple[PartTask, Any]], total: int, progress: Callable[[int, int], None]
) -> None:
    failures = []
    progress(0, total)
    for done, (task, result) in enumerate(results, 1):
        if isinstance(result, str):
            failures.append(f"{task.key}: {result}")
        else:
            save_part(task, result)
        progress(done, total)
    if failures:
        raise InputError(
            f"{len(failures):,} of the parts could not be fitted. The others are saved, so the "
            "same command tries only these again.\n" + "\n".join(failures[:5])
        )


def _described(part: Part) -> dict[str, Any]:
    network = part.network
    return {
        "key": part.key,
        "group": part.group,
        "period": part.period,
        "n_nodes": network.n_nodes if network else 0,
        "n_interactions": network.n_interactions if network else 0,
        "folder": folders.part_folder(part.key) if network else None,
    }


def _moves(parts: Sequence[Part], runs: dict[str, Ranking]) -> Iterator[dict[str, Any]]:
    """A period whose ranks are not shown has no order to move from or to."""
    ordered = {key for key, run in runs.items() if run.answer.hierarchy.ordered}
    for before, after in pairwise(parts):
        if before.period and before.group == after.group and {before.key, after.key} <= ordered:
            for move in find_moves(runs[before.key].run, runs[after.key].run):
                yield {"node": move["node"], "from": before.key, "to": after.key} | move


def find_moves(before: StoredRun, after: StoredRun) -> list[dict[str, Any]]:
    """The changes of rank whose 95% interval excludes 0, largest rise first. A rise is negative.

    Ranks count only nodes that are in both runs, and that can be compared in both.
    """
    later = {label: node for node, label in enumerate(after.network.labels)}
    comparable, of_before, of_after = defaultdict(list), before.component, after.component
    for node, label in enumerate(before.network.labels):
        if label in later:
            groups = of_before[node], of_after[later[label]]
            comparable[groups].append((node, later[label]))
    positions = [run.draws("ladder").position.astype(float) for run in (before, after)]
    moves, rng = [], np.random.default_rng(0)
    for pairs in comparable.values():
        old, new = np.transpose(pairs)
        first, second = positions[0][:, old], positions[1][:, new]
        change, start, end = rank_changes(first, second, rng), ranks(first), ranks(second)
        moves += [
            {
                "node": before.network.labels[old[k]],
                "change": round(float(change.mean[k]), 2),
                "lower": int(change.lower[k]),
                "upper": int(change.upper[k]),
                "rank_before": round(float(start.mean[k]), 2),
                "rank_after": round(float(end.mean[k]), 2),
                "n_compared": len(pairs),
            }
            for k in np.flatnonzero((change.lower > 0) | (change.upper < 0))
        ]
    return sorted(moves, key=lambda move: move["change"])
