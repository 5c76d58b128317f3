"""A list's events: select the rows, tally them, and name their sides."""

import re
from dataclasses import replace

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.reading.apply import circumstances, nominations, results, selection
from tsbm_cli.reading.apply.mirrors import second_views
from tsbm_cli.reading.apply.names import read_names
from tsbm_cli.reading.apply.results import DRAW, FIRST, SECOND
from tsbm_cli.reading.apply.teams import as_teams
from tsbm_cli.reading.assembly import Circumstances, Log
from tsbm_cli.reading.events import Events
from tsbm_cli.reading.formats.grid import BLANK, JOINED, Grid
from tsbm_cli.reading.meaning import EXAMPLES, clause, in_words
from tsbm_cli.reading.tables import shapes
from tsbm_cli.reading.tables.dates import Dates
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.verbs import first_on_top
from tsbm_cli.text.wording import some

_PLACES = np.array([[0, 1], [0, 0], [1, 0]], np.int8)  # of the two sides, by what a row says


def apply(table: ListTable, data: DataConfig, division: selection.Division, log: Log) -> Events:
    if data.layout == "nominations":
        table = nominations.unfolded(table, data, log)
        data = data.model_copy(update={"contestants": nominations.SIDES})
    all_rows, pair = table.body.rows, results.sides_of(table, data, log)
    body, dates = _selected(table, pair, data, division, log)
    times, played = results.tally(replace(table, body=body), data, log)
    turned = selection.rows_named(table, body, data, "reverse", log) == first_on_top(log.verb)
    mutual = selection.rows_named(table, body, data, "mutual", log)
    times[mutual, SECOND] = times[mutual, FIRST]
    times[turned] = times[turned, ::-1]
    if not played.all():
        if not played.any():
            raise log.refusal("no row has a winner.")
        log.leave_out(int((~played).sum()), "with no result")
        body, times = body.part(played), times[played]
        dates = dates and replace(dates, position=dates.position[played])
    table = replace(table, body=body)
    named = read_names(table, pair, data, log)
    happened = times != 0
    happened[:, FIRST] |= ~happened.any(axis=1)  # A row of zeros still names its nodes.
    row, outcome = np.nonzero(happened)
    cell, node = named.entries(row)
    event, side = cell >> 1, (cell & 1).astype(np.int8)
    around = _circumstances(table, all_rows, pair, dates, data, log).take(row)
    entries = event, side, node, _PLACES[outcome[event], side]
    events = Events(table, dates, named.labels, *entries, row, times[row, outcome], around)
    if data.members:
        events = as_teams(replace(events, unplaced=np.zeros(len(event), bool)), data, log)
    log.notes.insert(0, _summary(table, pair, data, log))
    log.examples += _examples(table, pair, times, data, log)
    return _counted_once(events, data, log) if data.mirrored else events


def _selected(
    table: ListTable, pair: list[int], data: DataConfig, division: selection.Division, log: Log
) -> tuple[Grid, Dates | None]:
    body = selection.by_values(table, data, log)
    used = body.cells[:, [*pair, *results.deciding(table, data, log)]]
    body = selection.leave_out(body, (used == BLANK).all(axis=1), "with no names", log)
    first, second = body.cells[:, pair].T
    nameless = first == second
    nameless[nameless] = body.matches(first[nameless], shapes.DRAW)
    body = selection.leave_out(body, nameless, "with draw in place of both names", log)
    return selection.divisible(table, body, data, division, log)


def _circumstances(
    table: ListTable,
    all_rows: Ints,
    pair: list[int],
    dates: Dates | None,
    data: DataConfig,
    log: Log,
) -> Circumstances:
    # A winner is no host, but a side that was given before the result may be.
    has_sides = data.venue or data.reverse or results.deciding(table, data, log)
    if data.neutral and not has_sides:
        raise log.refusal(
            "data.neutral needs a home side, but this list has only a winner and a loser. "
            "Name the column that says who hosted in data.venue."
        )
    host = circumstances.hosts(table, pair, data, log) if has_sides else None
    covariates = circumstances.covariates(table, data, log)
    if idle := [name for name, values in covariates.items() if not values.any()]:
        raise log.refusal(
            f"the covariate {idle[0]} never differs between the sides, so it can have no effect. "
            "Remove it from data.covariates."
        )
    when = circumstances.when(table, all_rows, dates, data, log)
    return replace(when, host=host, roles=data.roles, covariates=covariates)


def _counted_once(events: Events, data: DataConfig, log: Log) -> Events:
    deciding = results.deciding(events.table, data, log)
    swapped, repeated = second_views(events, deciding if data.scores else [], data, log)
    second = swapped if swapped.any() or (deciding and not (data.roles or data.event)) else repeated
    if not second.any():
        raise log.refusal(
            "no row has a second with the same sides and result. Remove data.mirrored."
        )
    log.leave_out(len(np.unique(events.row[second])), "that repeat a contest from the other side")
    return events.take(~second)


def _summary(table: ListTable, pair: list[int], data: DataConfig, log: Log) -> str:
    first, second = map(table.name, pair)
    if data.layout == "nominations":
        return f"A table in which {clause(log.verb, first, second)}."
    decided = " and ".join(map(table.name, results.deciding(table, data, log)))
    if not decided:
        summary = f"A list in which {clause(log.verb, f'column {first}', f'column {second}')}"
    else:
        way = f"with the wins of each in {decided}"
        if len(data.count or ()) < 2:
            way = f"in which {'the higher score in' if data.scores else 'column'} {decided} "
            way += "wins" if data.scores else "says who won" if data.winner else "says who lost"
        summary = f"A list of {first} against {second}, {way}"
        summary += "" if first_on_top(log.verb) else ", with each result turned round"
    if len(data.count or ()) == 1:
        column = table.find((data.count or ())[0], "data.count", log)
        summary += f", with counts in column {table.name(column)}"
    return f"{summary}."


def _examples(
    table: ListTable, pair: list[int], times: Ints, data: DataConfig, log: Log
) -> list[str]:
    body = table.body
    is_apart = np.not_equal(*body.cells[:, pair].T)
    is_won = ((times[:, FIRST] > 0) | (times[:, SECOND] > 0)) & is_apart
    # A draw shows nothing of the direction, so at least one example has a winner.
    told = np.flatnonzero(is_won | (times[:, DRAW] > 0) & is_apart)[:EXAMPLES]
    lines, aliases = [], data.aliases if isinstance(data.aliases, dict) else {}
    for row in np.union1d(told, np.flatnonzero(is_won)[:1]):
        first, second = (
            " with ".join(some([aliases.get(x, x)]) for x in text.split(JOINED))
            for text in body.texts(body.cells[row, pair])
        )
        line = f"row {body.rows[row]}: {in_words(log.verb, first, second, times[row].clip(0))}"
        cells = [body.text(row, at) for at in results.deciding(table, data, log) if data.scores]
        if parts := re.fullmatch(shapes.SCORE, "-".join(cells), re.IGNORECASE):
            line += f", {'-'.join(parts.groups()[:: -1 if times[row, SECOND] else 1])}"
        lines.append(line)
    return lines
