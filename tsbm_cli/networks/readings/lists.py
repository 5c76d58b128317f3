"""Reading a list: choose the reading, select the rows, and tally them."""

from dataclasses import dataclass, replace

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Circumstances, Log
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.network import OTHER_COLUMNS
from tsbm_cli.networks.readings import cautions, names, score_cell, selection, venues
from tsbm_cli.networks.readings.choice import choose
from tsbm_cli.networks.readings.reading import EXAMPLES, Reading, Sides, Tally, in_words
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.networks.readings.tallied import Tallied
from tsbm_cli.networks.tables.dates import Dates
from tsbm_cli.networks.tables.lists import without_footer
from tsbm_cli.networks.tables.shapes import DRAW, YES
from tsbm_cli.networks.tables.table import ListTable
from tsbm_cli.wording import some


@dataclass(frozen=True)
class Division:
    """How the caller will divide the rows. Those that it cannot place are left out."""

    by: str | None = None
    dated: bool = False


def read_list(table: ListTable, data: DataConfig, division: Division, log: Log) -> Tallied:
    if not table.body.headed:
        table = replace(table, body=without_footer(table.body, log))
    survey = Survey(table, data, log, division.by)
    sides, reading = choose(survey, log)
    _describe(survey, sides, reading, log)
    body = selection.by_values(survey, table.body, log)
    body = names.with_names(survey, body, sides, reading, log)
    for column in survey.named["by"]:
        blank = body.matches(body.cells[:, column], "|#?n/a")
        body = selection.leave_out(body, blank, f"with no {table.name(column)}", log)
    used = (*sides.pair, *reading.columns)
    dates: Dates | None
    if division.dated or data.since or data.until:
        body, dates = selection.by_dates(survey, body, used, log)
    else:
        dates = selection.evident_dates(survey, body, used, log)
    nameless = names.drawn_in_place_of_names(body, sides)
    tally = _tally(survey, body, reading, nameless, log)
    rows = np.flatnonzero(~(tally.unplayed | nameless))
    if not rows.size:
        raise log.refusal("no row has a winner.")
    if rows.size < body.height:
        body, tally = body.part(rows), tally.take(rows)
        dates = dates and replace(dates, position=dates.position[rows])
    labels, nodes, row = names.read_names(body.part(columns=list(sides.pair)), data.split, log)
    host, roles = venues.hosts(survey, body, sides, reading)
    around = Circumstances(host, roles, dates.middle if dates else None, bool(dates))
    if len(row) > body.height:
        tally, around = tally.take(row), around.take(row)
    contests = Tallied(replace(table, body=body), labels, nodes, row, tally, dates, around)
    cautions.check(survey, sides, reading, contests, log)
    log.examples += _examples(contests, reading, data.transpose)
    return contests


def _describe(survey: Survey, sides: Sides, reading: Reading, log: Log) -> None:
    used = {*sides.pair, *reading.columns}
    unused = some((survey.table.name(c.at) for c in survey.columns if c.at not in used), 8)
    log.notes.insert(0, f"{reading.summary}." + (f"{OTHER_COLUMNS}{unused}." if unused else ""))
    log.settings |= reading.settings


def _tally(survey: Survey, body: Grid, reading: Reading, drawn: Bools, log: Log) -> Tally:
    wins, draws, unknown, unplayed = reading.tally(body, log)
    drawn = drawn | _flagged_draws(survey, body, reading)
    draws[drawn] += wins[drawn].sum(axis=1) + unplayed[drawn]
    wins[drawn], unknown[drawn], unplayed[drawn] = 0, False, False
    turned = selection.reversed_rows(survey, body, log)
    wins[turned], unknown[turned] = wins[turned, ::-1], unknown[turned, ::-1]
    log.leave_out(int(unplayed.sum()), "with no result")
    log.count_draws(int(draws.sum()))
    return Tally(wins, draws, unknown, unplayed)


def _flagged_draws(survey: Survey, body: Grid, reading: Reading) -> Bools:
    """Rows that another column calls a draw."""
    drawn = np.zeros(body.height, dtype=bool)
    titles = survey.table.headings
    # Beside counts, such a column counts draws and does not mark the row as one.
    for column in [] if "count" in reading.settings else headings.draw_columns(titles):
        if not (survey[column].numbers > 1).any():
            drawn |= body.matches(body.cells[:, column], rf"{YES}|x|1([.,]0+)?|{DRAW}")
    for column in headings.having(titles, headings.OUTCOMES):
        if column not in reading.columns:
            drawn |= body.matches(body.cells[:, column], DRAW)
    return drawn


def _examples(contests: Tallied, reading: Reading, transpose: bool) -> list[str]:
    body, tally = contests.table.body, contests.tally
    told = (tally.wins.any(axis=1) | (tally.draws > 0)) & np.not_equal(*contests.nodes.T)
    chosen = np.flatnonzero(told)[:EXAMPLES]
    # A draw shows nothing of the direction, so at least one example has a winner.
    won = np.flatnonzero(told & tally.wins.any(axis=1))[:1]
    lines = []
    for at in np.union1d(chosen, won):
        row, wins = contests.row[at], tally.wins[at, :: -1 if transpose else 1].tolist()
        first, second = (contests.labels[node] for node in contests.nodes[at])
        line = f"row {body.rows[row]}: {in_words(first, second, wins, int(tally.draws[at]))}"
        if reading.kind == "scores":
            cells = [body.text(row, column) for column in reading.columns]
            line += f", {_score(cells[: len(reading.settings['scores'])], wins[1] > 0)}"
        lines.append(line)
    return lines


def _score(cells: list[str], second_won: bool) -> str:
    """The score with the winner's first."""
    parts = cells if len(cells) == 2 else score_cell.parts(cells[0])
    return some(["-".join(parts[::-1] if second_won else parts)])
