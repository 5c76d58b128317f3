"""The rows of the tables on the six real networks."""

from tsbm_cli.answers.comparing import kfold_comparison
from tsbm_cli.answers.comparison import Comparison
from tsbm_cli.engine.summaries.agony import least_agony
from tsbm_cli.engine.summaries.cycles import cycle_diagnostics
from tsbm_cli.reproduce.fits import Fits
from tsbm_cli.reproduce.published import beside, published
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.simulation.aggregates import group_rows
from tsbm_cli.simulation.outcome import Row


def datasets(fits: Fits) -> list[Row]:
    """Table 3, with the sizes counted in the files."""
    described = {row["dataset"]: row for row in published("table3")}
    rows = []
    for name in fits.recipe.config.datasets:
        counts = fits.network(name).counts
        sizes = {
            "n_nodes": counts.n_nodes,
            "n_interactions": counts.n_interactions,
            "share_met": len(counts.met.a) / counts.n_observed_dyads,
        }
        rows.append(described[name] | sizes)
    return rows


def model_comparison(fits: Fits) -> list[Row]:
    """Table 4."""
    ours = [
        row | {"dataset": name}
        for name, run in fits.dataset_runs().items()
        for row in fit_rows(run, fits.comparison(run))
    ]
    return beside(ours, published("table4"), ["dataset", "model"])


def fit_rows(run: StoredRun, comparison: Comparison) -> list[Row]:
    """A row for each of a run's models, best first."""
    rows = []
    for entry in comparison.entries:
        summary, score = run.summary(entry.model), entry.score
        rows.append(
            {
                "model": entry.model,
                "n_tiers": int(run.tier(entry.model).max()) + 1,
                **{
                    f"n_blocks_{key}": summary["n_blocks"][key]
                    for key in ("mean", "lower", "upper")
                },
                "looic": score.looic,
                "elpd_diff": score.elpd_diff,
                "se_diff": None if entry is comparison.best else score.se_diff,
                "looic_diff": 2 * abs(score.elpd_diff),
                "looic_diff_se": 2 * score.se_diff,
                "high_k_share": (entry.pointwise.n_high_k or 0) / len(comparison.sample),
                "violation_rate": summary["violation"]["rate"],
                "backward": summary["violation"]["backward"],
                "cross": summary["violation"]["cross"],
                "converged": summary["converged"],
            }
        )
    return rows


def best_models(fits: Fits) -> list[Row]:
    """Each dataset's ranking: by PSIS, by K-fold where ``tsbm loo`` has stored it, as published."""
    ours = []
    for name, run in fits.dataset_runs().items():
        for comparison in filter(None, (fits.comparison(run), kfold_comparison(run))):
            folds = comparison.method.folds
            method = {
                "method": f"{folds}-fold" if folds else "PSIS",
                "reliable": comparison.reliable,
            }
            ours.append(_ranking(name, fit_rows(run, comparison)) | method)
    theirs = [
        _ranking(name, rows) | {"source": "published", "method": "PSIS"}
        for (name,), rows in group_rows(published("table4"), ["dataset"]).items()
    ]
    return beside(ours, theirs, ["dataset"])


def _ranking(dataset: str, rows: list[Row]) -> Row:
    best, second, _ = rows
    lead, se = -second["elpd_diff"], second["se_diff"]
    return {
        "dataset": dataset,
        "best": best["model"],
        "second": second["model"],
        "lead": lead,
        "lead_se": se,
        "clear": lead >= 2 * se,
    }


def cycles(fits: Fits) -> list[Row]:
    ours = []
    for name, run in fits.dataset_runs().items():
        counts = run.network.counts
        estimates = {"agony": least_agony(counts).level} | {m: run.tier(m) for m in run.models}
        for model, tier in estimates.items():
            found = cycle_diagnostics(counts.between_blocks(tier))
            ours.append({"dataset": name, "model": model, **found._asdict()})
    return beside(ours, published("cycles"), ["dataset", "model"])
