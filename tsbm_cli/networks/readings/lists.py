"""Reading a list: choose the reading, select the rows, and tally them."""

from dataclasses import dataclass, replace

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.networks.assembly import Circumstances, Log
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.network import OTHER_COLUMNS
from tsbm_cli.networks.readings import (
    audit,
    draws,
    edges,
    measures,
    names,
    score_cell,
    selection,
    venues,
)
from tsbm_cli.networks.readings.advice import changed
from tsbm_cli.networks.readings.choice import choose
from tsbm_cli.networks.readings.reading import EXAMPLES, Reading, Sides, Tally, in_words
from tsbm_cli.networks.readings.sides import find_sides
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.networks.readings.tallied import Tallied
from tsbm_cli.networks.tables.dates import Dates
from tsbm_cli.networks.tables.lists import without_footer
from tsbm_cli.networks.tables.repairs import repaired
from tsbm_cli.networks.tables.table import ListTable
from tsbm_cli.text.verbs import Relation
from tsbm_cli.text.wording import some


@dataclass(frozen=True)
class Division:
    """How the caller will divide the rows. Those that it cannot place are left out."""

    by: str | None = None
    dated: bool = False
    timed: bool = False  # by date, unless the config names another time


def read_list(table: ListTable, data: DataConfig, division: Division, log: Log) -> Tallied:
    if not (table.body.headed or table.verb):
        table = replace(table, body=without_footer(table.body, log))
    table = repaired(table, data, log)
    survey = Survey(table, data, log, division.by)
    sides = find_sides(survey, log)
    is_edges = data.relation or edges.is_edge_list(survey, sides.pair)
    if is_edges and (more := edges.further_settings(survey, sides.pair, log)):
        survey = Survey(table, changed(data, more), log, division.by)
        log.settings |= survey.data.model_dump(mode="json", include={*more})
    reading = choose(survey, sides, log)
    body = selection.by_values(survey, table.body, log)
    body = names.with_names(survey, body, sides, reading, log)
    for column in survey.named["by"]:
        blank = body.matches(body.cells[:, column], "|#?n/a")
        body = selection.leave_out(body, blank, f"with no {table.name(column)}", log)
    used = (*sides.pair, *reading.columns)
    dates: Dates | None
    if division.dated or (division.timed and not data.time) or data.since or data.until:
        body, dates = selection.by_dates(survey, body, used, log)
        if division.dated or division.timed:
            selection.ask_about_stray_dates(survey, body, dates, log)
    else:
        dates = None if data.time else selection.evident_dates(survey, body, used, log)
    tally = _tally(survey, body, sides, reading, log)
    rows = np.flatnonzero(~tally.unplayed)
    if not rows.size:
        raise log.refusal("no row has a winner.")
    if rows.size < body.height:
        body, tally = body.part(rows), tally.take(rows)
        dates = dates and replace(dates, position=dates.position[rows])
    labels, nodes, row = names.read_names(survey, body, sides.pair, log)
    around = _circumstances(survey, body, sides, reading, dates, log)
    if not (tally.wins.any(axis=0).all() or tally.draws.any()) or not (
        data.reverse or reading.kind != "first wins"
    ):
        measures.check_sides(survey, dict(around.covariates), log)
    if len(row) > body.height:
        tally, around = tally.take(row), around.take(row)
    contests = Tallied(replace(table, body=body), labels, nodes, row, tally, dates, around)
    _describe(survey, sides, reading, log)
    contests = audit.audited(survey, sides, reading, contests, log)
    log.examples += _examples(contests, reading, data.transpose, log.meaning.relation)
    return contests


def _circumstances(
    survey: Survey, body: Grid, sides: Sides, reading: Reading, dates: Dates | None, log: Log
) -> Circumstances:
    sided = bool(survey.data.reverse) or not (sides.settled or reading.kind == "first wins")
    rest = survey.others(*sides.pair, *reading.columns)
    host, roles = venues.hosts(survey, body, sides.pair, rest, sided, log)
    covariates = measures.covariates(survey, body, sides.pair, log)
    if idle := [name for name, values in covariates.items() if not values.any()]:
        raise log.refusal(
            f"the covariate {idle[0]} never differs between the sides, so it can have no effect. "
            "Remove it from data.covariates."
        )
    if survey.data.time:
        return Circumstances(host, roles, measures.times(survey, body, log), False, covariates)
    return Circumstances(host, roles, dates.middle if dates else None, bool(dates), covariates)


def _describe(survey: Survey, sides: Sides, reading: Reading, log: Log) -> None:
    pinned = [log.settings.get(key) for key in ("date", "venue", "neutral", "draws")]
    rest = survey.others(*sides.pair, *reading.columns)
    unused = some(
        (survey.table.name(c.at) for c in rest if survey.table.key(c.at) not in pinned), 8
    )
    log.notes.insert(0, f"{reading.summary}." + (f"{OTHER_COLUMNS}{unused}." if unused else ""))
    log.settings = reading.settings | log.settings


def _tally(survey: Survey, body: Grid, sides: Sides, reading: Reading, log: Log) -> Tally:
    wins, ties, unknown, unplayed = reading.tally(body, log)
    drawn = np.flatnonzero(draws.flagged(survey, body, reading))
    ties[drawn] += wins[drawn].sum(axis=1) + unplayed[drawn]
    wins[drawn], unknown[drawn], unplayed[drawn] = 0, False, False
    ties += draws.counted(survey, body, sides, reading, log) * ~unplayed
    turned = np.flatnonzero(selection.reversed_rows(survey, body, log))
    wins[turned], unknown[turned] = wins[turned, ::-1], unknown[turned, ::-1]
    log.leave_out(int(unplayed.sum()), "with no result")
    return Tally(wins, ties, unknown, unplayed)


def _examples(
    contests: Tallied, reading: Reading, transpose: bool, relation: Relation
) -> list[str]:
    body, tally = contests.table.body, contests.tally
    decided = np.add(*tally.wins.T) > 0
    told = (decided | (tally.draws > 0)) & np.not_equal(*contests.nodes.T)
    chosen = np.flatnonzero(told)[:EXAMPLES]
    # A draw shows nothing of the direction, so at least one example has a winner.
    won = np.flatnonzero(told & decided)[:1]
    lines = []
    for at in np.union1d(chosen, won):
        row, wins = contests.row[at], tally.wins[at, :: -1 if transpose else 1].tolist()
        first, second = (contests.labels[node] for node in contests.nodes[at])
        line = (
            f"row {body.rows[row]}: {in_words(relation, first, second, wins, int(tally.draws[at]))}"
        )
        if reading.kind == "scores":
            cells = [body.text(row, column) for column in reading.columns]
            line += f", {_score(cells[: len(reading.settings['scores'])], wins[1] > 0)}"
        lines.append(line)
    return lines


def _score(cells: list[str], second_won: bool) -> str:
    """The score with the winner's first."""
    parts = cells if len(cells) == 2 else score_cell.parts(cells[0])
    return some(["-".join(parts[::-1] if second_won else parts)])
