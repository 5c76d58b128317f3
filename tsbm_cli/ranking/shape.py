"""Tiers or a ladder? With free tiers a Bayes factor decides. Evenly spaced ones do not have the
ladder as their limit, so there it is whether either clearly predicts dyads that were left out."""

from collections.abc import Callable, Mapping
from typing import Any

from tsbm_cli.analysis.comparing import compare_runs, kfold_comparison, psis_comparison
from tsbm_cli.analysis.comparison import Comparison
from tsbm_cli.analysis.verdict import decide
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.engine.summaries.cut import EVEN_ODDS, FOR_REAL_TIERS
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.shape_evidence import stored_evidence, weigh_shape

_DYADS = 5_000
_FEWER_DYADS = 500  # where the verdict does not rest on them
_FOLDS = 5
_REFIT_MICROSECONDS = 1.2e7  # estimated from counts, so that the answer depends on no clock


def find_verdict(run: StoredRun, jobs: int, progress: Callable[[int, int], None]) -> dict[str, Any]:
    """The fields of a ``Shape`` that the tiers depend on. ``with_lead`` completes them."""
    if run.config.prior.spacing == "even":
        return _by_prediction(run, jobs, progress)
    fits, seed = [run.draws("ladder"), run.draws("sst")], run.config.sampler.seed
    evidence = stored_evidence(run.path / "sst")
    evidence = evidence or weigh_shape(run.network.contests, run.spec("sst"), fits, seed, jobs)
    return {
        "better": evidence and evidence.verdict,
        "unchecked": False,
        "reliable": evidence is not None and evidence.is_settled,
        "log10_bayes_factor": evidence and round(evidence.value, 3),
        "log10_bayes_factor_se": evidence and round(evidence.error, 3),
    }


def with_lead(run: StoredRun, verdict: dict[str, Any]) -> dict[str, Any]:
    """Refits change the ladder's lead in prediction, and no Bayes factor."""
    if run.config.prior.spacing == "even":
        return verdict
    return verdict | _ladder_lead(_comparison(run, _FEWER_DYADS))


def cut_threshold(verdict: Mapping[str, Any]) -> float:
    is_real = verdict.get("better") == "tiers" and verdict.get("log10_bayes_factor") is not None
    return FOR_REAL_TIERS if is_real else EVEN_ODDS


def _by_prediction(
    run: StoredRun, jobs: int, progress: Callable[[int, int], None]
) -> dict[str, Any]:
    """A gap that only unreliable PSIS shows is checked by refitting if that is quick, and otherwise
    left ``unchecked``."""
    comparison = _comparison(run, _DYADS)
    if _needs_refits(comparison) and _refit_cost(run) < _REFIT_MICROSECONDS:
        comparison = compare_runs([run], folds=_FOLDS, jobs=jobs, progress=progress)
    verdict = {"better": decide(comparison).shape, "unchecked": _needs_refits(comparison)}
    return verdict | {"reliable": comparison.reliable} | _ladder_lead(comparison)


def _comparison(run: StoredRun, n_dyads: int) -> Comparison:
    """By stored K-fold scores, or else by PSIS."""
    comparison = kfold_comparison(run) or psis_comparison(run, n_dyads)
    assert comparison is not None  # a hierarchy was found, so some dyads met
    return comparison


def _ladder_lead(comparison: Comparison) -> dict[str, Any]:
    scores = {entry.model: entry.pointwise.elpd for entry in comparison.entries}
    lead, method = comparison.sample.total(scores["ladder"] - scores["sst"]), comparison.method
    return {"method": method.name, "folds": method.folds, "ladder_lead": lead.value, "se": lead.se}


def _needs_refits(comparison: Comparison) -> bool:
    gap = any(not entry.score.ties_best for entry in comparison.entries)
    return gap and comparison.method.folds is None and not comparison.reliable


def _refit_cost(run: StoredRun) -> float:
    settings = run.config.sampler.to_settings()
    return _FOLDS * sum(
        load_method(run.network.counts, run.spec(model), settings).sweep_cost
        * run.summary(model)["iterations"]
        * settings.chains
        for model in run.models
    )
