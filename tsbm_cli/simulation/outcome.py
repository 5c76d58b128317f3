"""What one fit of a study gives: a row of ``results.parquet``, and its dyads' scores."""

from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.simulation.tasks import Task
from tsbm_cli.version import __version__

Row = dict[str, Any]

SCHEMA = pa.schema(
    {
        "generator": pa.string(),
        "n_nodes": pa.int64(),
        "true_n_blocks": pa.int64(),
        "kappa": pa.float64(),
        "psi": pa.float64(),
        "replicate": pa.int64(),
        "model": pa.string(),
        "n_interactions": pa.int64(),
        "n_blocks_mean": pa.float64(),
        "n_blocks_lower": pa.int64(),
        "n_blocks_upper": pa.int64(),
        "n_blocks_posterior": pa.list_(pa.float64()),  # P(K = 1), P(K = 2), ...
        "p_true_n_blocks": pa.float64(),
        "n_tiers": pa.int64(),
        "vi": pa.float64(),
        "normalised_vi": pa.float64(),
        "ari": pa.float64(),
        "looic": pa.float64(),
        "looic_se": pa.float64(),
        "looic_diff": pa.float64(),
        "looic_diff_se": pa.float64(),
        "n_dyads": pa.int64(),
        "n_high_k": pa.int64(),
        "violation_rate": pa.float64(),
        "converged": pa.bool_(),
        "rhat": pa.float64(),
        "ess": pa.float64(),
        "iterations": pa.int64(),
        "sampling_seconds": pa.float64(),
        "tsbm_version": pa.string(),
        "error": pa.string(),
    }
)


@dataclass(frozen=True, eq=False)
class Outcome:
    row: Row
    scores: Pointwise | None = None  # the paired differences are made from these

    @classmethod
    def of(cls, task: Task, measures: Row, scores: Pointwise | None = None) -> "Outcome":
        case = task.case
        settings = {
            "generator": case.generator,
            "n_nodes": case.n_nodes,
            "true_n_blocks": case.n_blocks,
            "kappa": case.kappa,
            "psi": case.psi,
            "replicate": case.replicate,
            "model": task.model,
            "tsbm_version": __version__,
        }
        return cls(dict.fromkeys(SCHEMA.names) | settings | measures, scores)

    @classmethod
    def failure(cls, task: Task, error: str) -> "Outcome":
        return cls.of(task, {"error": error})

    @property
    def failed(self) -> bool:
        return self.row["error"] is not None
