"""The rows of the tables on simulated networks."""

import math
from collections.abc import Sequence

import numpy as np

from tsbm_cli.reproduce.fits import Fits
from tsbm_cli.reproduce.published import beside, published
from tsbm_cli.simulation.aggregates import SCENARIO, average_rows, group_rows
from tsbm_cli.simulation.outcome import Row

_CELL = ("scenario", "generator", "model")
_NETWORK = (*SCENARIO, "replicate")
_ROUNDING = 1e-9


def recovery(fits: Fits) -> list[Row]:
    """Table 1. As in the paper, the intervals are over replicates and not over draws."""
    rows = fits.scenario_rows()
    ours = average_rows(rows, _CELL)
    for cell, group in zip(ours, group_rows(rows, _CELL).values(), strict=True):
        for name, measure in (("n_tiers", "n_tiers"), ("n_blocks", "n_blocks_mean")):
            interval = np.quantile([row[measure] for row in group], [0.025, 0.975])
            cell[f"{name}_lower"], cell[f"{name}_upper"] = interval
    return beside(ours, published("table1"), _CELL)


def prediction(fits: Fits) -> list[Row]:
    """Table 2: each model against the one with the lowest mean LOOIC, paired by network."""
    ours = []
    for rows in group_rows(fits.scenario_rows(), ["scenario", "generator"]).values():
        cells = average_rows(rows, _CELL)
        best = min(cells, key=lambda cell: cell["looic"])["model"]
        for cell in cells:
            mean, se = _mean_and_se(_gaps(rows, "looic", cell["model"], best))
            ours.append(cell | {"looic_diff": mean, "looic_diff_se": se})
    return beside(ours, published("table2"), _CELL)


def paired_in_scenarios(fits: Fits) -> list[Row]:
    return against_dcsbm(fits.scenario_rows(), ["scenario"])


def paired_by_signal(fits: Fits) -> list[Row]:
    """Each density and strength; then each density; then the whole grid."""
    groupings: tuple[list[str], ...] = (["kappa", "psi"], ["kappa"], [])
    return [
        {"kappa": "all", "psi": "all"} | row
        for keys in groupings
        for row in against_dcsbm(fits.main_rows(), keys)
    ]


def paired_by_scenario(fits: Fits) -> list[Row]:
    return against_dcsbm(fits.main_rows(), SCENARIO)


def against_dcsbm(rows: Sequence[Row], keys: Sequence[str]) -> list[Row]:
    """Each ordered model less the DC-SBM on the same networks, in groups that share ``keys``."""
    results = []
    for values, group in group_rows(rows, keys).items():
        for model in ("sst", "wst"):
            result = dict(zip(keys, values, strict=True), model=model)
            for measure in ("vi", "looic", "n_blocks_mean"):
                gaps = np.array(_gaps(group, measure, model, "dcsbm"))
                result["n_networks"] = len(gaps)
                result[f"{measure}_diff"], result[f"{measure}_diff_se"] = _mean_and_se(
                    gaps.tolist()
                )
                result[f"{measure}_lower"] = int((gaps < -_ROUNDING).sum())
                result[f"{measure}_higher"] = int((gaps > _ROUNDING).sum())
            results.append(result)
    return results


def _gaps(rows: Sequence[Row], measure: str, model: str, baseline: str) -> list[float]:
    gaps = []
    for network in group_rows(rows, _NETWORK).values():
        values = {row["model"]: row[measure] for row in network}
        gaps.append(values[model] - values[baseline])
    return gaps


def _mean_and_se(values: list[float]) -> tuple[float, float | None]:
    se = float(np.std(values, ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else None
    return float(np.mean(values)), se


def scenarios(fits: Fits) -> list[Row]:
    return average_rows(fits.main_rows(), [*SCENARIO, "model"])


def study_convergence(fits: Fits) -> list[Row]:
    return [
        {
            "kappa": kappa,
            "model": model,
            "n_fits": len(rows),
            "n_converged": sum(row["converged"] for row in rows),
            "rhat": max((row["rhat"] for row in rows if row["rhat"] is not None), default=None),
            "ess": min((row["ess"] for row in rows if row["ess"] is not None), default=None),
            "iterations": np.median([row["iterations"] for row in rows]),
            "high_k_share": np.mean([row["n_high_k"] / row["n_dyads"] for row in rows]),
        }
        for (kappa, model), rows in group_rows(fits.main_rows(), ["kappa", "model"]).items()
    ]


def sanity(fits: Fits) -> list[Row]:
    ours = average_rows(fits.study(fits.recipe.sanity_study()), ["true_n_blocks"])
    return beside(ours, published("sanity"), ["true_n_blocks"])


def misspecified(fits: Fits) -> list[Row]:
    ours = average_rows(fits.study(fits.recipe.misspecified_study()), ["model"])
    return beside(ours, published("misspecified"), ["model"])
