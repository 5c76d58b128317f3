"""The report of a fit: which figures and tables it has, and what the terminal says of it."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tsbm_cli.analysis.comparison import Comparison
from tsbm_cli.analysis.findings import Findings
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.outputs import Report
from tsbm_cli.views.comparison import comparison_table, show_comparison
from tsbm_cli.views.console import out, warn
from tsbm_cli.views.figures.chains import n_blocks_figure, traces_figure
from tsbm_cli.views.figures.prediction import ParetoK, checks_figure, comparison_figure
from tsbm_cli.views.report import tables
from tsbm_cli.views.report.checks import STATISTICS, applicable, checks_summary
from tsbm_cli.views.report.drawing import Plan, save_figures
from tsbm_cli.views.report.opening import NO_COMPARISON, comparison_doubts
from tsbm_cli.views.report.sections import report_page
from tsbm_cli.views.report.stories import story_of
from tsbm_cli.views.summary import show_run, warn_if_unconverged


def write_report(findings: Findings, jobs: int = 1) -> Path:
    """Returns the page's path."""
    with locked(findings.run.path):
        report = Report(findings.run.provenance())
        images = save_figures(report, figure_plans(findings), jobs)
        _add_tables(findings, report)
        report.page = report_page(findings, images)
        return report.write(findings.run.path)


def _add_tables(findings: Findings, report: Report) -> None:
    featured = findings.featured
    models = [featured, *(model for model in findings.models if model is not featured)]
    report.add_table("nodes.csv", tables.node_table(findings, models).to_csv())
    report.add_table("win-probabilities.csv", tables.win_probability_table(findings).to_csv())
    for_print = {"cycles": tables.order_table(findings)}
    if findings.comparison:
        for_print["comparison"] = comparison_table(findings.comparison)
    for name, table in for_print.items():
        report.add_table(f"{name}.csv", table.to_csv())
        report.add_table(f"{name}.tex", table.to_latex())
    tiered = next((model for model in models if model in findings.tiered), None)
    if tiered and findings.hierarchy.found:
        report.add_table("tiers.tex", tables.tiers_table(findings, tiered).to_latex())


def figure_plans(findings: Findings) -> Iterator[Plan]:
    """The comparison comes last, so that other figures are drawn while it is computed."""
    for name in findings.run.models:
        for kind, draw in story_of(findings, findings.model(name)).plans():
            yield f"{name}-{kind}", draw
    titles = findings.run.config.titles
    traces = {model.title: model.traces for model in findings.models}
    if n_blocks := {model.name: model.traces.values["n_blocks"] for model in findings.tiered}:
        yield "n-blocks", partial(n_blocks_figure, n_blocks, titles)
    yield "traces", partial(traces_figure, traces)
    if checks := applicable(findings):
        titled = {STATISTICS[name].title: by_model for name, by_model in checks.items()}
        shares = {statistic.title: statistic.is_share for statistic in STATISTICS.values()}
        yield "checks", partial(checks_figure, titled, shares, titles)
    yield from _comparison_plans(findings.comparison, titles)
    yield from story_of(findings, findings.featured).featured_plans()


def _comparison_plans(comparison: Comparison | None, titles: dict[str, str]) -> Iterator[Plan]:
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
        yield "comparison", partial(comparison_figure, scores, pareto_k, titles)


def show_findings(findings: Findings) -> None:
    show_run(findings.run)
    out.print()
    if findings.comparison:
        show_comparison(findings.comparison)
    else:
        out.print(NO_COMPARISON)
    out.print()
    for sentence in dict.fromkeys(map(checks_summary, findings.models)):
        out.print(sentence)


def warn_of_doubts(findings: Findings) -> None:
    warn_if_unconverged(findings.run)
    for message in comparison_doubts(findings):
        warn(message)
