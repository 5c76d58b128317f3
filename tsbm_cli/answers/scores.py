"""A model's dyadwise scores on disk: ``<model>/loo.parquet`` and ``<model>/kfold.parquet``."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from tsbm_cli.engine.predictive.dyads import DyadSample, EventSample
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.errors import InputError
from tsbm_cli.runs.derived import DERIVED_BY, STAMP, is_current, keep_if_outdated
from tsbm_cli.runs.files import read_table, reading, write_table
from tsbm_cli.runs.network_tables import contests_checksum
from tsbm_cli.runs.run import StoredRun

_METADATA = b"tsbm"


class Validation(NamedTuple):
    """K-fold, or PSIS when ``folds`` is None. ``seed`` picks any subsample, folds and refits."""

    folds: int | None
    seed: int

    @property
    def name(self) -> str:
        return "psis" if self.folds is None else "kfold"


def write_scores(run: StoredRun, model: str, method: Validation, scored: Pointwise) -> None:
    labels = pa.array(run.network.labels, pa.string())
    columns: dict[str, Any] = {"event": np.arange(len(scored.elpd)) + 1}
    if isinstance(scored.sample, DyadSample):
        columns = {"node_a": labels.take(scored.dyads.a), "node_b": labels.take(scored.dyads.b)}
    columns["elpd"] = scored.elpd
    if scored.fold is None:
        columns["pareto_k"] = scored.pareto_k
    else:
        columns["fold"] = scored.fold + 1
    if scored.unreliable is not None:
        columns["unreliable"] = scored.unreliable
    if scored.sample.is_subsample:
        columns["weight"] = scored.sample.weight
    facts = _identity(run, method) | {
        "k_threshold": scored.k_threshold,
        "unconverged_refits": scored.unconverged_refits,
        "monte_carlo_se": scored.monte_carlo_se,
        "n_bridged": scored.n_bridged,
    }
    table = pa.table(columns, metadata={_METADATA: json.dumps(facts)})
    path = _path(run, model, method.folds is not None)
    keep_if_outdated(path, {DERIVED_BY: run.version} | _facts(path))
    write_table(path, table)


def read_scores(
    run: StoredRun, model: str, method: Validation, sample: DyadSample | EventSample
) -> Pointwise | None:
    """The stored scores, if this method and version made them. Others are computed again."""
    path = _path(run, model, method.folds is not None)
    try:
        with reading(path):
            table = read_table(path)
            facts = json.loads(table.schema.metadata[_METADATA])
            if facts | _identity(run, method) != facts or len(table) != len(sample):
                return None
            columns = {
                name: np.asarray(table[name]) for name in table.column_names if name[:4] != "node"
            }
            by_psis = method.folds is None
            return Pointwise(
                sample,
                columns["elpd"],
                pareto_k=columns["pareto_k"] if by_psis else None,
                k_threshold=facts["k_threshold"] if by_psis else None,
                fold=None if by_psis else columns["fold"] - 1,
                unconverged_refits=0 if by_psis else facts["unconverged_refits"],
                monte_carlo_se=facts["monte_carlo_se"],
                unreliable=columns["unreliable"],
                n_bridged=facts["n_bridged"],
            )
    except InputError:
        return None


def stored_kfold_method(run: StoredRun, model: str) -> Validation | None:
    facts = _facts(_path(run, model, kfold=True))
    return Validation(facts["folds"], facts["seed"]) if is_current(facts) else None


def _facts(path: Path) -> dict[str, Any]:
    """Empty if the file is missing or damaged."""
    try:
        with reading(path):
            return dict(json.loads(read_table(path, []).schema.metadata[_METADATA]))
    except InputError:
        return {}


def _identity(run: StoredRun, method: Validation) -> dict[str, object]:
    identity = {**STAMP, "checksum": run.network.checksum, **method._asdict()}
    if terms := run.config.terms:  # the first checksum sees only the wins
        identity |= {"terms": list(terms), "contests_checksum": contests_checksum(run.network)}
    return identity


def _path(run: StoredRun, model: str, kfold: bool) -> Path:
    return run.path / model / ("kfold.parquet" if kfold else "loo.parquet")
