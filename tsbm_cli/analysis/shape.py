"""Tiers or a ladder? Whether either clearly predicts dyads that were left out."""

from collections.abc import Callable
from typing import Any

from tsbm_cli.analysis.comparing import compare_runs, kfold_comparison, psis_comparison
from tsbm_cli.analysis.comparison import Comparison
from tsbm_cli.analysis.verdict import decide
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.runs.run import Run

_DYADS = 5_000
_FOLDS = 5
_REFIT_MICROSECONDS = 1.2e7  # estimated from counts, so that the answer depends on no clock


def find_shape(run: Run, jobs: int, progress: Callable[[int, int], None]) -> dict[str, Any]:
    """Stored K-fold scores decide, or else PSIS. A gap that only unreliable PSIS shows is checked
    by refitting if that is quick, and otherwise left ``unchecked``."""
    comparison = kfold_comparison(run) or psis_comparison(run, _DYADS)
    assert comparison is not None  # a hierarchy was found, so some dyads met
    if _needs_refits(comparison) and _refit_cost(run) < _REFIT_MICROSECONDS:
        comparison = compare_runs([run], folds=_FOLDS, jobs=jobs, progress=progress)
    scores = {entry.model: entry.pointwise.elpd for entry in comparison.entries}
    lead = comparison.sample.total(scores["ladder"] - scores["sst"])
    return {
        "better": decide(comparison).shape,
        "unchecked": _needs_refits(comparison),
        "method": comparison.method.name,
        "folds": comparison.method.folds,
        "reliable": comparison.reliable,
        "ladder_lead": lead.value,
        "se": lead.se,
    }


def _needs_refits(comparison: Comparison) -> bool:
    gap = any(not entry.score.ties_best for entry in comparison.entries)
    return gap and comparison.method.folds is None and not comparison.reliable


def _refit_cost(run: Run) -> float:
    settings = run.config.sampler.to_settings()
    return _FOLDS * sum(
        load_method(run.network.counts, run.spec(model), settings).sweep_cost
        * run.summary(model)["iterations"]
        * settings.chains
        for model in run.models
    )
