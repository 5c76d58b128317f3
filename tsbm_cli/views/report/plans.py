"""Which figures a report has. Each plan is a call that another process can make."""

from collections.abc import Iterator
from functools import partial

from tsbm_cli.analysis.comparison import Comparison
from tsbm_cli.analysis.findings import Findings
from tsbm_cli.views.figures.chains import n_blocks_figure, traces_figure
from tsbm_cli.views.figures.prediction import ParetoK, checks_figure, comparison_figure
from tsbm_cli.views.report.checks import STATISTICS, applicable
from tsbm_cli.views.report.drawing import Plan
from tsbm_cli.views.report.stories import story_of


def figure_plans(findings: Findings) -> Iterator[Plan]:
    """The comparison comes last, so that other figures are drawn while it is computed."""
    for name in findings.run.models:
        for kind, draw in story_of(findings, findings.model(name)).plans():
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
    yield from story_of(findings, findings.featured).featured_plans()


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
