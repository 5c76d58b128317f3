"""Means over the fits of a study."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tsbm_cli.simulation.outcome import Row

SCENARIO = ("generator", "true_n_blocks", "kappa", "psi")

_AVERAGED = (
    "n_blocks_mean",
    "n_blocks_lower",
    "n_blocks_upper",
    "p_true_n_blocks",
    "n_tiers",
    "vi",
    "normalised_vi",
    "ari",
    "looic",
    "looic_diff",
    "n_high_k",
    "violation_rate",
)


def group_rows(rows: Iterable[Row], keys: Sequence[str]) -> dict[tuple[Any, ...], list[Row]]:
    """The rows that share each combination of these columns, in order of appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return groups


def average_rows(rows: Iterable[Row], keys: Sequence[str]) -> list[Row]:
    """For each group: its keys, its counts of fits, and each measure's mean and ``_sd``.

    ``n_best`` counts the networks on which the model had the lowest LOOIC.
    """
    averages = []
    for values, group in group_rows(rows, keys).items():
        average = dict(zip(keys, values, strict=True))
        average["n_fits"] = len(group)
        average["n_converged"] = sum(row["converged"] for row in group)
        compared = [row["looic_diff"] for row in group if row["looic_diff"] is not None]
        average["n_best"] = compared.count(0) if compared else None
        for measure in _AVERAGED:
            known = [row[measure] for row in group if row[measure] is not None]
            average[measure] = float(np.mean(known)) if known else None
            average[f"{measure}_sd"] = float(np.std(known, ddof=1)) if len(known) > 1 else None
        averages.append(average)
    return averages
