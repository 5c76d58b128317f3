"""A study's ``report.html``, ``figures/`` and ``tables/``."""

from pathlib import Path

import yaml

from tsbm_cli.runs.outputs import Report
from tsbm_cli.simulation.aggregates import group_rows
from tsbm_cli.simulation.folder import Study
from tsbm_cli.simulation.outcome import Row
from tsbm_cli.views.figures.recovery import MEASURES, recovery_figure
from tsbm_cli.views.figures.style import render
from tsbm_cli.views.report.page import Caution, Listing, Part, Picture, Section, render_page
from tsbm_cli.views.study_tables import density_table, failure_table, overall_table, scenario_table
from tsbm_cli.views.tables import Table

_CAPTION = "A dot is a fit, and a box spans the middle half of a scenario's replicates."


def write_study_report(study: Study, subtitle: str, warnings: list[str]) -> Path:
    """Returns the page's path."""
    settings = study.config.model_dump(mode="json", exclude={"output"}, exclude_none=True)
    report, titles = Report({"settings": settings, "n_fits": len(study.rows)}), study.config.titles
    opening: list[Part] = [Caution(" ".join(warning.splitlines())) for warning in warnings]
    if study.rows:
        opening.append(_saved(overall_table(study.rows, titles), report, "overall"))
        opening.append(_saved(density_table(study.rows, titles), report, "vi-by-volume"))
    sections = [
        _generator_section(rows, report, titles)
        for rows in group_rows(study.rows, ["generator"]).values()
    ]
    if study.failures:
        sections.append(Section("Failures", [failure_table(study.failures, titles)]))
    listing = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)
    sections.append(Section("Config", [Listing(listing)]))
    report.page = render_page(study.config.name, subtitle, opening, sections)
    return report.write(study.path)


def _generator_section(rows: list[Row], report: Report, titles: dict[str, str]) -> Section:
    generator = rows[0]["generator"]
    parts: list[Part] = []
    for measure, title in MEASURES.items():
        name = f"{measure}-{generator}"
        rendered = render(recovery_figure(rows, measure, titles))
        report.add_figure(name, rendered._asdict())
        parts.append(Picture(name, rendered.png, title, _CAPTION))
    parts.append(_saved(scenario_table(rows, titles), report, f"scenarios-{generator}"))
    return Section(f"Networks from {generator}", parts)


def _saved(table: Table, report: Report, name: str) -> Table:
    forms = {"csv": table.to_csv(), "tex": table.to_latex(), "md": table.to_markdown()}
    for suffix, text in forms.items():
        report.add_table(f"{name}.{suffix}", text)
    return table
