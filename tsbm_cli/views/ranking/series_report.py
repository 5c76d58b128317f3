"""The one report of a series."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from matplotlib.figure import Figure

from tsbm_cli.ranking.series.folder import Series
from tsbm_cli.runs.outputs import Report
from tsbm_cli.views.figures.style import render
from tsbm_cli.views.ranking import drift_report
from tsbm_cli.views.ranking import series as words
from tsbm_cli.views.ranking.drift_figures import paths_figure
from tsbm_cli.views.ranking.figures import Rows, answer_figure
from tsbm_cli.views.ranking.lines import terms_lines
from tsbm_cli.views.ranking.methods import references, series_paragraph
from tsbm_cli.views.ranking.series_figures import (
    MAX_NODES,
    ranks_through_time,
    shows_ranks,
    steepness_figure,
)
from tsbm_cli.views.ranking.tables import effects_table
from tsbm_cli.views.report.page import Caution, Headline, Part, Picture, Section, render_page
from tsbm_cli.views.tables import Column, Table

_MAX_FIGURES = 24  # of ranks
_MAX_OF_FILES = 6  # each of which has its own report, from tsbm report
_MAX_DOTS = 400  # parts in the figure of steepness
_THROUGH_TIME = (
    "Each panel shows one mean rank in each period, with the 95% interval. The grey field "
    "shows how many ranks the period had, so a rank can change as others come and go. An orange "
    "dot ends a clear move among those present in both periods. Periods with no order are "
    f"blank, and at most {MAX_NODES} panels are drawn: those seen in most periods."
)
_STEEPNESS = (
    "Steepness runs from 0, where all are equal, to 1, for a strict order. The dot and line are "
    "the posterior mean and the 95% credible interval. The classical figure is pulled down by "
    "unknown dyads, and so is a poor basis for comparison."
)


def series_report(series: Series) -> Report:
    parts, report = series.to_json()["parts"], Report(series.source)

    def picture(name: str, figure: Figure, title: str, caption: str) -> Picture:
        rendered = render(figure)
        report.add_figure(name, rendered._asdict())
        return Picture(name, rendered.png, title, caption)

    tables = {"parts": words.parts_table(series), "moves": words.moves_table(series)}
    for name, table in (
        tables | {"parts": words.statistics_table(series), "ranks": _ranks_table(parts)}
    ).items():
        report.add_table(f"{name}.csv", table.to_csv())
    for name, table in _through_time(series).items():
        report.add_table(f"{name}.csv", table.to_csv())
    noun, most = words.part_noun(series), _MAX_FIGURES if series.unread is None else _MAX_OF_FILES
    drawn = zip(range(1, most + 1), _rank_figures(series, parts), strict=False)
    ranks: list[Part] = [picture(f"ranks-{number}", *each) for number, each in drawn]
    ranks.append(f"The file tables/ranks.csv has all the ranks in every {noun}.")
    by_part: list[Part] = [tables["parts"], "The file tables/parts.csv has every statistic."]
    if not any(ranking.is_sought for ranking in series.runs.values()):
        steepness = steepness_figure(parts[:_MAX_DOTS])
        by_part.append(picture("steepness", steepness, f"Steepness by {noun}", _STEEPNESS))
    sections = [
        Section("Ranks", ranks),
        Section("Who moved", [tables["moves"]] if series.moves else []),
        Section(f"Each {noun}", by_part),
        Section("Draws, advantage and covariates", _terms(series)),
        Section("Traits", list(_effects(series))),
        Section("Methods", [methods := series_paragraph(series), references(methods)]),
    ]
    n_found = sum(part["hierarchy"]["found"] for part in parts)
    headline = f"There is a hierarchy in {n_found:,} of {words.count_parts(series)}."
    answer = Headline(
        headline, [words.moves_sentence(series)] if series.period else [*words.histories(series)]
    )
    opening: list[Part] = [*map(Caution, filter(None, [words.series_assumption(series)])), answer]
    opening += map(Caution, words.series_weaknesses(series))
    split = f"By {' and '.join(filter(None, (series.by, series.period)))}."
    shown = [section for section in sections if section.parts]
    report.page = render_page(f"Ranks in {series.name}", split, opening, shown)
    return report


def _rank_figures(series: Series, parts: list[dict[str, Any]]) -> Iterator[tuple[Figure, str, str]]:
    for group, members in groupby(parts, itemgetter("group")):
        own, where = list(members), f" in {group}" if group is not None else ""
        if (run := series.runs.get(own[0]["key"])) and run.answer.is_of_a_date:
            yield (
                paths_figure(run.chronicle, run.answer),
                f"Scores through time{where}",
                drift_report.CAPTION,
            )
        if not any(map(shows_ranks, own)):
            continue
        if series.period:
            yield ranks_through_time(own, series.moves), f"Ranks through time{where}", _THROUGH_TIME
        else:
            yield (
                answer_figure(Rows.of(series.runs[own[0]["key"]].answer)),
                f"Ranks{where}",
                "Mean ranks, with 95% intervals.",
            )


def _through_time(series: Series) -> dict[str, Table]:
    """With drift, the parts' own tables one under another."""
    each = {key: drift_report.csv_tables(run) for key, run in series.runs.items()}
    return {
        name: Table(
            first.title,
            [Column("part"), *first.columns],
            [(key, *row) for key, tables in each.items() for row in tables[name].rows],
        )
        for name, first in next(iter(each.values()), {}).items()
    }


def _terms(series: Series) -> list[Part]:
    runs = series.runs.items()
    said = [f"{key}: {x.text}" for key, run in runs for x in terms_lines(run) if not x.weakens]
    return [said] if said else []


def _effects(series: Series) -> Iterator[Part]:
    for key, run in series.runs.items():
        if run.answer.traits:
            table = effects_table(run)
            yield Table(f"{table.title} in {key}", table.columns, table.rows, table.note)


def _ranks_table(parts: list[dict[str, Any]]) -> Table:
    keys: tuple[str, ...] = (
        "node",
        "tier",
        "rank",
        "rank_lower",
        "rank_upper",
        "wins",
        "losses",
        "component",
    )
    keys += ("draws", "score", "score_lower", "score_upper", "rating", "p_top")
    if any(part.get("communities") for part in parts):
        keys += ("community", "p_community", "rank_in_community")
    rows = [
        (part["key"], part["group"], part["period"], part["hierarchy"]["found"], *values)
        for part in parts
        for values in (map(node.get, keys) for node in part["nodes"])
    ]
    return Table("Ranks", [*map(Column, ("part", "group", "period", "hierarchy", *keys))], rows)
