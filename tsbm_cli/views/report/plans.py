"""Which figures a report has. Each plan is a call that another process can make."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from tsbm_cli.analysis.comparison import Comparison
from tsbm_cli.analysis.findings import Findings, ModelFindings, TierFindings
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.between_groups import MAX_SINGLE_NODES
from tsbm_cli.views.figures.chains import n_blocks_figure, traces_figure
from tsbm_cli.views.figures.matrices import matrices_figure
from tsbm_cli.views.figures.network import network_figure
from tsbm_cli.views.figures.prediction import ParetoK, checks_figure, comparison_figure
from tsbm_cli.views.figures.ranks import rank_figure, scores_figure
from tsbm_cli.views.figures.tier_pairs import forward_share_figure, win_probability_figure
from tsbm_cli.views.report.checks import STATISTICS, applicable
from tsbm_cli.views.report.tables import SCORE_TITLES

Plan = tuple[str, Callable[[], Figure]]  # the file's stem, and what draws it


def figure_plans(findings: Findings) -> Iterator[Plan]:
    """The comparison comes last, so that other figures are drawn while it is computed."""
    for name in findings.run.models:
        for kind, draw in _model_plans(findings, findings.model(name)):
            yield f"{name}-{kind}", draw
    traces = {model.name: model.traces for model in findings.models}
    if n_blocks := {model.name: model.traces.values["n_blocks"] for model in findings.tiered}:
        yield "n-blocks", partial(n_blocks_figure, n_blocks)
    yield "traces", partial(traces_figure, traces)
    if checks := applicable(findings):
        titled = {STATISTICS[name].title: by_model for name, by_model in checks.items()}
        shares = {statistic.title: statistic.is_share for statistic in STATISTICS.values()}
        yield "checks", partial(checks_figure, titled, shares)
    yield from _comparison_plans(findings.comparison)
    if isinstance(findings.featured, TierFindings):
        yield "scores", _scores_plan(findings, findings.featured)


def _model_plans(findings: Findings, model: ModelFindings) -> Iterator[Plan]:
    labels, title = findings.run.network.labels, model.title
    if not isinstance(model, TierFindings):
        top = model.order[:MAX_SINGLE_NODES]
        yield "ranks", partial(rank_figure, model.ranks[top], [labels[i] for i in top], None, title)
        return
    yield "tiers", partial(network_figure, findings.counts, labels, {title: model.tier})
    if model.n_tiers > 1:
        yield "forward-share", partial(forward_share_figure, {title: model.between})
        yield "win-probability", partial(win_probability_figure, model.chances, title)
    if findings.by_tier:
        tier: Ints = np.arange(model.n_tiers)
        names = [f"Tier {level + 1}" for level in tier]
        wins, together = model.between.astype(float), model.together
        ranks = model.tier_ranks
    else:
        tier, names = model.tier[model.order], [labels[node] for node in model.order]
        cells = np.ix_(model.order, model.order)
        wins, together = _adjacency(findings.counts)[cells], model.together[cells]
        ranks = model.ranks[model.order]
    yield "matrices", partial(matrices_figure, wins, together, names, tier, title)
    yield "ranks", partial(rank_figure, ranks, names, tier, title)


def _adjacency(counts: Counts) -> Floats:
    wins = np.zeros((counts.n_nodes, counts.n_nodes))
    wins[counts.winner, counts.loser] = counts.count
    a, b = counts.unobserved.T
    wins[a, b] = wins[b, a] = np.nan
    return wins


def _comparison_plans(comparison: Comparison | None) -> Iterator[Plan]:
    if comparison is None:
        return
    scores = {entry.model: entry.score for entry in comparison.entries}
    by_model = {
        entry.model: entry.pointwise.pareto_k
        for entry in comparison.entries
        if entry.pointwise.pareto_k is not None
    }
    limits = [entry.pointwise.k_threshold or 0.0 for entry in comparison.entries]
    pareto_k = ParetoK(by_model, min(limits)) if by_model else None
    if pareto_k or len(scores) > 1:
        yield "comparison", partial(comparison_figure, scores, pareto_k)


def _scores_plan(findings: Findings, model: TierFindings) -> Callable[[], Figure]:
    scores = {}
    for name, agreement in findings.agreement(model).items():
        suffix = f" (agreement {agreement:.2f})" if np.isfinite(agreement) else ""
        scores[SCORE_TITLES[name] + suffix] = findings.scores[name]
    return partial(scores_figure, scores, model.tier, f"Tier under {model.title}")
