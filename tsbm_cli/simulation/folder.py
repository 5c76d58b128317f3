"""The study folder.

study.json        format version, tsbm version, resolved config
fits/*.parquet    each fit as it finished: its row, and its dyads' scores
results.parquet   a row a fit, put together from fits/
"""

import json
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from tsbm_cli.config.loading import validate
from tsbm_cli.config.study import StudyConfig
from tsbm_cli.engine.counts import Dyads
from tsbm_cli.engine.predictive.dyads import DyadSample
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import open_table, read_table, reading, remove, write_table
from tsbm_cli.runs.manifest import STUDY
from tsbm_cli.runs.outputs import Outputs
from tsbm_cli.simulation.aggregates import SCENARIO, average_rows
from tsbm_cli.simulation.outcome import SCHEMA, Outcome, Row
from tsbm_cli.simulation.tasks import Task, list_tasks

RESULTS = "results.parquet"
FITS = "fits"


@dataclass(frozen=True, eq=False)
class Study:
    """A study, finished or not. ``results`` has a row for each fit tried, failures included."""

    path: Path
    config: StudyConfig
    results: pa.Table

    @cached_property
    def rows(self) -> list[Row]:
        """The fits that succeeded."""
        return [row for row in self.results.to_pylist() if row["error"] is None]

    @cached_property
    def failures(self) -> list[Row]:
        return [row for row in self.results.to_pylist() if row["error"] is not None]

    @cached_property
    def n_planned(self) -> int:
        return len(list_tasks(self.config))

    @property
    def finished(self) -> bool:
        return len(self.rows) == self.n_planned

    def to_json(self) -> dict[str, Any]:
        failure_keys = (*SCENARIO, "replicate", "model", "error")
        return {
            "study": str(self.path),
            "finished": self.finished,
            "n_planned": self.n_planned,
            "n_fits": len(self.rows),
            "failures": [{key: row[key] for key in failure_keys} for row in self.failures],
            "overall": average_rows(self.rows, ["generator", "model"]),
            "scenarios": average_rows(self.rows, [*SCENARIO, "model"]),
        }


def is_study(path: str | Path) -> bool:
    """A damaged manifest still marks a study, if its fits lie beside it."""
    folder = Path(path)
    return STUDY.marks(folder) or (
        os.path.isfile(folder / STUDY.name) and any(folder.glob(f"{FITS}/*-r*.parquet"))  # noqa: PTH113
    )


def load_study(path: str | Path) -> Study:
    """Open a folder that ``tsbm simulate --grid`` wrote."""
    folder = Path(path)
    config = read_config(folder)
    try:
        results = read_table(folder / RESULTS)
        with reading(folder / RESULTS):
            return Study(folder, config, results.select(SCHEMA.names))
    except InputError as error:
        raise InputError(
            f"{error} Run the study's `tsbm simulate --grid` command again to rebuild it."
        ) from error


def read_config(folder: Path) -> StudyConfig:
    if not is_study(folder):
        raise InputError(f"{folder}: this is not a study. Make one with: tsbm simulate --grid")
    with reading(path := folder / STUDY.name):
        return validate(StudyConfig, STUDY.read(folder)["config"], str(path))


def start_study(folder: Path, config: StudyConfig) -> None:
    """Make the folder an empty study, removing what an earlier study wrote and nothing else."""
    Outputs(folder).remove_all()
    for path in [folder / RESULTS, *filter(_is_fit, folder.glob(f"{FITS}/*.parquet"))]:
        remove(path)
    STUDY.write(folder, {"config": config.model_dump(mode="json", exclude_none=True)})


def write_results(folder: Path, rows: list[Row]) -> None:
    write_table(folder / RESULTS, pa.Table.from_pylist(rows, SCHEMA))


def save_outcome(folder: Path, task: Task, outcome: Outcome) -> None:
    columns: dict[str, Any] = {}
    if scores := outcome.scores:
        columns = scores.dyads._asdict() | {"weight": scores.sample.weight, "elpd": scores.elpd}
    table = pa.table(columns, metadata={"row": json.dumps(outcome.row)})
    write_table(_fit_path(folder, task), table)


def load_outcome(folder: Path, task: Task) -> Outcome | None:
    """A saved fit. None if it is still to do: missing, damaged or failed."""
    try:
        table = read_table(_fit_path(folder, task))
        row = json.loads(table.schema.metadata[b"row"])
        *dyads, weight, elpd = (table[key].to_numpy() for key in (*Dyads._fields, "weight", "elpd"))
    except (ValueError, KeyError, TypeError):
        return None
    return Outcome(row, Pointwise(DyadSample(Dyads(*dyads), weight), elpd))


def _is_fit(path: Path) -> bool:
    """Each carries its row. A damaged one counts as missing, and is written again."""
    try:
        with open_table(path) as table:
            return b"row" in (table.schema_arrow.metadata or {})
    except InputError:
        return False


def _fit_path(folder: Path, task: Task) -> Path:
    return folder / FITS / f"{task.name}.parquet"
