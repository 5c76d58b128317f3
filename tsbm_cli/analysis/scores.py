"""A model's dyadwise scores on disk: ``<model>/loo.parquet`` and ``<model>/kfold.parquet``."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tsbm_cli.engine.predictive.dyads import DyadSample
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import read_table, reading, write_table
from tsbm_cli.runs.network_tables import contests_checksum
from tsbm_cli.runs.run import StoredRun

_METADATA = b"tsbm"
# Stored scores are keyed by this release's number, so that they outlive later ones.
_KEYED_VERSION = "0.1.0"
# Files without it were written before scores were checked and bridged, and those with 2 before
# every doubtful one was refitted.
_SCORING = 3


class Validation(NamedTuple):
    """K-fold, or PSIS when ``folds`` is None. ``seed`` picks any subsample, folds and refits."""

    folds: int | None
    seed: int

    @property
    def name(self) -> str:
        return "psis" if self.folds is None else "kfold"


def write_scores(run: StoredRun, model: str, method: Validation, scored: Pointwise) -> None:
    labels = pa.array(run.network.labels, pa.string())
    columns = {
        "node_a": labels.take(scored.dyads.a),
        "node_b": labels.take(scored.dyads.b),
        "elpd": scored.elpd,
    }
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
        "scoring": _SCORING,
    }
    table = pa.table(columns, metadata={_METADATA: json.dumps(facts)})
    write_table(_path(run, model, method.folds is not None), table)


def read_scores(
    run: StoredRun, model: str, method: Validation, sample: DyadSample
) -> Pointwise | None:
    """The stored scores, if this method made them. Any others are simply computed again."""
    path = _path(run, model, method.folds is not None)
    try:
        with reading(path):
            table = read_table(path)
            facts = json.loads(table.schema.metadata[_METADATA])
            if facts | _identity(run, method) != facts or len(table) != len(sample):
                return None
            columns = {name: np.asarray(table[name]) for name in table.column_names[2:]}
            by_psis = method.folds is None
            return Pointwise(
                sample,
                columns["elpd"],
                pareto_k=columns["pareto_k"] if by_psis else None,
                k_threshold=facts["k_threshold"] if by_psis else None,
                fold=None if by_psis else columns["fold"] - 1,
                unconverged_refits=0 if by_psis else facts["unconverged_refits"],
                monte_carlo_se=facts.get("monte_carlo_se"),
                unreliable=columns.get("unreliable"),
                n_bridged=facts.get("n_bridged", 0),
                earlier_method="scoring" not in facts,
                is_final=facts.get("scoring") != 2 or not columns["unreliable"].any(),
            )
    except InputError:
        return None


def stored_kfold_method(run: StoredRun, model: str) -> Validation | None:
    path = _path(run, model, kfold=True)
    try:
        with reading(path):
            facts = json.loads(read_table(path, []).schema.metadata[_METADATA])
            return Validation(int(facts["folds"]), int(facts["seed"]))
    except InputError:
        return None


def _identity(run: StoredRun, method: Validation) -> dict[str, object]:
    identity = {"version": _KEYED_VERSION, "checksum": run.network.checksum, **method._asdict()}
    if terms := run.config.terms:  # the first checksum sees only the wins
        identity |= {"terms": list(terms), "contests_checksum": contests_checksum(run.network)}
    return identity


def _path(run: StoredRun, model: str, kfold: bool) -> Path:
    return run.path / model / ("kfold.parquet" if kfold else "loo.parquet")
