"""The answer of a series: that of each part, and who moved between periods."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, get_origin

import numpy as np

from tsbm_cli.answers.answer import RankedAnswer
from tsbm_cli.answers.ranking import Ranking, ranked
from tsbm_cli.engine.summaries.ranks import rank_changes, ranks
from tsbm_cli.errors import InputError
from tsbm_cli.runs.derived import is_current
from tsbm_cli.runs.files import reading
from tsbm_cli.runs.lock import can_write, locked
from tsbm_cli.runs.manifest import SERIES
from tsbm_cli.runs.outputs import Outputs
from tsbm_cli.runs.run import StoredRun, load_run
from tsbm_cli.runs.series import part_path, read_series, write_series


@dataclass(frozen=True, eq=False)
class Series:
    """The parts of one file, each ranked alone."""

    path: Path
    name: str
    by: str | None
    period: str | None
    parts: list[dict[str, Any]]  # key, group, period, sizes, and its folder if it has a run
    moves: list[dict[str, Any]]
    runs: dict[str, Ranking]  # by key
    unread: list[dict[str, str]] | None = None  # of a folder: each file that was not read, and why

    @property
    def source(self) -> dict[str, Any]:
        """What a report of it is drawn from."""
        return {"parts": self.parts, "runs": {key: x.source for key, x in self.runs.items()}}

    def report_json(self) -> dict[str, Any]:
        return self.to_json()

    def to_json(self) -> dict[str, Any]:
        """What ``tsbm rank --json`` prints."""
        parts = [
            {key: value for key, value in part.items() if key != "folder"}
            | (self.runs[part["key"]].to_json() if part["folder"] else _without_data())
            for part in self.parts
        ]
        split = {"by": self.by, "period": self.period}
        unread = {} if self.unread is None else {"unread": self.unread}
        return {"run": str(self.path), **split, "parts": parts, "moves": self.moves, **unread}


def load_series(
    folder: Path, times: Mapping[str, float] = {}, found: dict[str, Any] | None = None
) -> Series:
    """``times`` says when each part that drifts is ranked. ``found`` replaces what is stored of the
    parts, and is stored in turn with the moves between them."""
    settings, stored = read_series(folder)
    if (found := found or stored) is None:
        raise InputError(f"{folder}: this series is unfinished. Run its tsbm rank command again.")
    with reading(folder / SERIES.name):
        parts, split = found["parts"], (settings["by"], settings["period"])
        keys = [part["key"] for part in parts if part["folder"]]
    runs = {key: ranked(load_run(part_path(folder, key)), on=times.get(key)) for key in keys}
    if "moves" not in found or not is_current(SERIES.read(folder)):
        found = found | {"moves": list(_moves(parts, runs))}
        if (found != stored or not is_current(SERIES.read(folder))) and can_write(folder):
            with locked(folder):
                Outputs(folder).remove_all()
                write_series(folder, settings, found)
    return Series(folder, found["name"], *split, parts, found["moves"], runs, found.get("unread"))


def _moves(parts: list[dict[str, Any]], runs: dict[str, Ranking]) -> Iterator[dict[str, Any]]:
    """A period whose ranks are not shown has no order to move from or to."""
    ordered = {key for key, run in runs.items() if run.answer.hierarchy.ordered}
    for before, after in pairwise(parts):
        first, second = before["key"], after["key"]
        if before["period"] and before["group"] == after["group"] and {first, second} <= ordered:
            for move in find_moves(runs[first].run, runs[second].run):
                yield {"node": move["node"], "from": first, "to": second} | move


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


def _without_data() -> dict[str, Any]:
    hierarchy = {"found": False, "finding": "too_few_data", "evidence": None, "p_value": None}
    hierarchy |= {"ordered": False, "one_sided_p": None}
    lists: dict[str, Any] = {
        key: [] if get_origin(field.annotation) in (list, tuple) else None
        for key, field in RankedAnswer.model_fields.items()
    }
    return {"run": None, **lists, "hierarchy": hierarchy} | {
        key: {} for key in ("statistics", "checks", "models")
    }
