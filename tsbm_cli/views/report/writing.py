"""Writing a run's report: ``report.html``, ``figures/`` and ``tables/``."""

from pathlib import Path

from tsbm_cli.runs.files import write_text
from tsbm_cli.runs.findings import Findings
from tsbm_cli.views.comparison import comparison_table
from tsbm_cli.views.report import tables
from tsbm_cli.views.report.drawing import draw_all
from tsbm_cli.views.report.plans import figure_plans
from tsbm_cli.views.report.sections import report_page


def write_report(findings: Findings, jobs: int = 1) -> Path:
    """Returns the page's path. The caller holds the run's lock."""
    folder = findings.run.path
    figures = draw_all(figure_plans(findings), jobs)
    for name, rendered in figures.items():
        rendered.save(folder / "figures" / name)
    _write_tables(findings, folder / "tables")
    page = folder / "report.html"
    write_text(page, report_page(findings, {name: each.png for name, each in figures.items()}))
    return page


def _write_tables(findings: Findings, folder: Path) -> None:
    featured = findings.featured
    models = [featured, *(model for model in findings.models if model is not featured)]
    write_text(folder / "nodes.csv", tables.node_table(findings, models).to_csv())
    write_text(folder / "win-probabilities.csv", tables.win_probability_table(findings).to_csv())
    for_print = {"cycles": tables.order_table(findings)}
    if findings.comparison:
        for_print["comparison"] = comparison_table(findings.comparison)
    for name, table in for_print.items():
        write_text(folder / f"{name}.csv", table.to_csv())
        write_text(folder / f"{name}.tex", table.to_latex())
    write_text(folder / "tiers.tex", tables.tiers_table(findings, featured).to_latex())
