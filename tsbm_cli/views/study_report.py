"""A study's ``report.html``, ``figures/`` and ``tables/``."""

from functools import partial
from pathlib import Path

import yaml

from tsbm_cli.simulation.aggregates import group_rows
from tsbm_cli.simulation.folder import Study
from tsbm_cli.simulation.outcome import Row
from tsbm_cli.views.figures.recovery import MEASURES, recovery_figure
from tsbm_cli.views.report.page import build_report
from tsbm_cli.views.report.parts import Drawing, Listing, Part, Section, caution, saved
from tsbm_cli.views.study_tables import density_table, failure_table, overall_table, scenario_table
from tsbm_cli.views.tables import Table

_CAPTION = "A dot is a fit, and a box spans the middle half of a scenario's replicates."


def write_study_report(study: Study, subtitle: str, warnings: list[str]) -> Path:
    """Returns the page's path."""
    settings = study.config.model_dump(mode="json", exclude={"output"}, exclude_none=True)
    titles = study.config.titles
    opening: list[Part] = [*map(caution, warnings)]
    if study.rows:
        opening += _shown_and_saved("overall", overall_table(study.rows, titles))
        opening += _shown_and_saved("vi-by-volume", density_table(study.rows, titles))
    sections = [Section("", opening)]
    for rows in group_rows(study.rows, ["generator"]).values():
        sections.append(_generator_section(rows, titles))
    if study.failures:
        sections.append(Section("Failures", [failure_table(study.failures, titles)]))
    listing = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)
    sections.append(Section("Config", [Listing(listing)]))
    source = {"settings": settings, "n_fits": len(study.rows)}
    return build_report(source, study.config.name, subtitle, sections).write(study.path)


def _generator_section(rows: list[Row], titles: dict[str, str]) -> Section:
    generator = rows[0]["generator"]
    parts: list[Part] = []
    for measure, title in MEASURES.items():
        draw = partial(recovery_figure, rows, measure, titles)
        parts.append(Drawing(f"{measure}-{generator}", draw, title, _CAPTION))
    parts += _shown_and_saved(f"scenarios-{generator}", scenario_table(rows, titles))
    return Section(f"Networks from {generator}", parts)


def _shown_and_saved(name: str, table: Table) -> list[Part]:
    return [table, *saved(name, table, "csv", "tex", "md")]
