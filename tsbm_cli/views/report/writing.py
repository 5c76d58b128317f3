"""Writing a run's report: ``report.html``, ``figures/`` and ``tables/``."""

from pathlib import Path

from tsbm_cli.analysis.findings import Findings
from tsbm_cli.runs.outputs import Outputs, writing_outputs
from tsbm_cli.views.comparison import comparison_table
from tsbm_cli.views.report import tables
from tsbm_cli.views.report.drawing import save_figures
from tsbm_cli.views.report.plans import figure_plans
from tsbm_cli.views.report.sections import report_page


def write_report(findings: Findings, jobs: int = 1) -> Path:
    """Returns the page's path."""
    with writing_outputs(findings.run.path) as outputs:
        images = save_figures(outputs, figure_plans(findings), jobs)
        _write_tables(findings, outputs)
        return outputs.add_page(report_page(findings, images))


def _write_tables(findings: Findings, outputs: Outputs) -> None:
    featured = findings.featured
    models = [featured, *(model for model in findings.models if model is not featured)]
    outputs.add_table("nodes.csv", tables.node_table(findings, models).to_csv())
    outputs.add_table("win-probabilities.csv", tables.win_probability_table(findings).to_csv())
    for_print = {"cycles": tables.order_table(findings)}
    if findings.comparison:
        for_print["comparison"] = comparison_table(findings.comparison)
    for name, table in for_print.items():
        outputs.add_table(f"{name}.csv", table.to_csv())
        outputs.add_table(f"{name}.tex", table.to_latex())
    if tiered := next((model for model in models if model in findings.tiered), None):
        outputs.add_table("tiers.tex", tables.tiers_table(findings, tiered).to_latex())
