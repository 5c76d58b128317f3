"""The one report of a series."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby, islice
from operator import itemgetter
from typing import Any

from matplotlib.figure import Figure

from tsbm_cli.answers.series import Series
from tsbm_cli.runs.outputs import Report
from tsbm_cli.views.answer import series as words
from tsbm_cli.views.answer.methods import series_paragraph
from tsbm_cli.views.answer.order_lines import terms_lines
from tsbm_cli.views.answer.references import references
from tsbm_cli.views.answer.tables import effects_table
from tsbm_cli.views.figures.nodes import Rows, answer_figure
from tsbm_cli.views.figures.paths import paths_figure
from tsbm_cli.views.figures.series import (
    MAX_NODES,
    ranks_through_time,
    shows_ranks,
    steepness_figure,
)
from tsbm_cli.views.report import of_drift
from tsbm_cli.views.report.page import build_report
from tsbm_cli.views.report.parts import Drawing, Headline, Part, Section, caution, saved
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
    parts = series.to_json()["parts"]
    n_found = sum(part["hierarchy"]["found"] for part in parts)
    headline = f"There is a hierarchy in {n_found:,} of {words.count_parts(series)}."
    told = [words.moves_sentence(series)] if series.period else [*words.histories(series)]
    opening: list[Part] = [*map(caution, filter(None, [words.series_assumption(series)]))]
    opening += [Headline(headline, told), *map(caution, words.series_weaknesses(series))]
    moves, methods = words.moves_table(series), series_paragraph(series)
    sections = [
        Section("", [*opening, *saved("moves", moves, "csv")]),
        Section("Ranks", [*_ranks(series, parts)]),
        Section("Who moved", [moves] if series.moves else []),
        Section(f"Each {words.part_noun(series)}", [*_each_part(series, parts)]),
        Section("Draws, advantage and covariates", _terms(series)),
        Section("Traits", [*_effects(series)]),
        Section("Methods", [methods, references(methods)]),
    ]
    split = f"By {' and '.join(filter(None, (series.by, series.period)))}."
    return build_report(series.source, f"Ranks in {series.name}", split, sections)


def _ranks(series: Series, parts: list[dict[str, Any]]) -> Iterator[Part]:
    most = _MAX_FIGURES if series.unread is None else _MAX_OF_FILES
    for number, figure in enumerate(islice(_rank_figures(series, parts), most), 1):
        yield Drawing(f"ranks-{number}", *figure)
    yield f"The file tables/ranks.csv has all the ranks in every {words.part_noun(series)}."
    for name, table in ({"ranks": _ranks_table(parts)} | _through_time(series)).items():
        yield from saved(name, table, "csv")


def _each_part(series: Series, parts: list[dict[str, Any]]) -> Iterator[Part]:
    yield words.parts_table(series)
    yield "The file tables/parts.csv has every statistic."
    yield from saved("parts", words.statistics_table(series), "csv")
    if all(ranking.answer.steepness for ranking in series.runs.values()):
        draw = partial(steepness_figure, parts[:_MAX_DOTS])
        yield Drawing("steepness", draw, f"Steepness by {words.part_noun(series)}", _STEEPNESS)


def _rank_figures(
    series: Series, parts: list[dict[str, Any]]
) -> Iterator[tuple[Callable[[], Figure], str, str]]:
    for group, members in groupby(parts, itemgetter("group")):
        own, where = list(members), f" in {group}" if group is not None else ""
        if (run := series.runs.get(own[0]["key"])) and run.answer.is_of_a_date:
            draw = partial(paths_figure, run.chronicle, run.answer)
            yield draw, f"Scores through time{where}", of_drift.CAPTION
        if not any(map(shows_ranks, own)):
            continue
        if series.period:
            draw = partial(ranks_through_time, own, series.moves)
            yield draw, f"Ranks through time{where}", _THROUGH_TIME
        else:
            draw = partial(answer_figure, Rows.of(series.runs[own[0]["key"]].answer))
            yield draw, f"Ranks{where}", "Mean ranks, with 95% intervals."


def _through_time(series: Series) -> dict[str, Table]:
    """With drift, the parts' own tables one under another."""
    each = {key: of_drift.csv_tables(run) for key, run in series.runs.items()}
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
    said = [f"{key}: {x.text}" for key, run in runs for x in terms_lines(run)]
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
