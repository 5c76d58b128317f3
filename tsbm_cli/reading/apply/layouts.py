"""Where the names and results stand in each layout that allows three or more to an event."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats, Ints, hashed
from tsbm_cli.reading.apply.names import pieces, split_mark
from tsbm_cli.reading.apply.places import read_results
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import BLANK, folded
from tsbm_cli.reading.headings import tokens
from tsbm_cli.reading.tables.labels import SPREADSHEET_ERROR
from tsbm_cli.reading.tables.numbers import EMPTY
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import listed, some

NO_TEAM = "none"
_OTHER_ROLES = ("count", "ignore", "date", "time", "event", "entrant", "best", "worst")
_NO_NAME = f"{EMPTY}|{SPREADSHEET_ERROR}"


class Listed(NamedTuple):
    """One item for each cell that names an entrant."""

    row: Ints
    event: Ints  # any numbers, like the next
    side: Ints | None  # None if each name is a side of its own
    name: Ints  # among the grid's words
    result: Floats


Found = tuple[ListTable, Listed, str]  # The last says how it was read.


def _find(table: ListTable, data: DataConfig, key: str, log: Log) -> list[int]:
    if not (given := getattr(data, key)):
        raise log.refusal(f"layout: {data.layout} needs data.{key}.")
    names = [given] if isinstance(given, str) else given
    return [table.find(name, f"data.{key}", log) for name in names]


def _own_columns(table: ListTable, data: DataConfig, log: Log) -> list[int]:
    """``data.columns``, or else every column to which no other key gives a role."""
    if data.columns:
        return _find(table, data, "columns", log)
    given = [key for key in _OTHER_ROLES if getattr(data, key) not in (None, "row")]
    taken = [at for key in given for at in _find(table, data, key, log)]
    return [at for at in range(table.body.width) if at not in taken]


def _filled(table: ListTable, columns: list[int], what: str, log: Log) -> Ints:
    cells = table.body.cells[:, columns]
    if (blank := table.body.matches(cells, f"|{SPREADSHEET_ERROR}")).any():
        row, at = np.argwhere(blank)[0]
        key, odd = table.key(columns[at]), table.body.texts(np.unique(cells[blank[:, at], at]))
        raise log.question(
            f"the {what} is missing.",
            [{"fill_down": [key]}] * (what != "name") + [{"drop": {key: odd}}],
            table.body.place(row, columns[at]),
        )
    return hashed(*cells.T) if len(columns) > 1 else cells[:, 0]


def event_ids(table: ListTable, data: DataConfig, log: Log) -> Ints:
    """A number for each row."""
    return _filled(table, _find(table, data, "event", log), "event", log)


def line_ups(table: ListTable, data: DataConfig, event: Ints, log: Log) -> Listed:
    """A row for each entrant, as yet with no result."""
    name = _filled(table, _find(table, data, "entrant", log), "name", log)
    side = name if data.split else None
    if data.team and data.team != NO_TEAM:
        side = _filled(table, _find(table, data, "team", log), "team", log)
    return Listed(np.arange(len(name)), event, side, name, np.zeros(len(name)))


def _results(table: ListTable, data: DataConfig, log: Log) -> tuple[Floats, str]:
    columns = _find(table, data, "scores" if data.scores else "place", log)
    results = read_results(table.body.part(columns=columns), bool(data.scores), data, log)
    best = "highest" if bool(data.scores) != (data.edge == "loses-to") else "lowest"
    return results, f"the {best} {some(map(table.name, columns))} is best"


def _entries(table: ListTable, data: DataConfig, log: Log) -> Found:
    results, best = _results(table, data, log)
    cells = line_ups(table, data, event_ids(table, data, log), log)._replace(result=results[:, 0])
    event, entrant = (map(table.name, _find(table, data, x, log)) for x in ("event", "entrant"))
    teams = f", on the sides in {data.team}" if data.team not in (None, NO_TEAM) else ""
    return (
        table,
        cells,
        f"A row for each {next(entrant)} in each {listed([*event])}{teams}, where {best}.",
    )


def rows_of_names(table: ListTable, columns: list[int]) -> Listed:
    """A row for each event. Each name's result is the position of its column."""
    cells = table.body.cells[:, columns]
    is_blank = cells == BLANK if table.body.nodes else table.body.matches(cells, _NO_NAME)
    row, at = np.nonzero(~is_blank)
    return Listed(row, row, None, cells[row, at], at.astype(float))


def _orders(table: ListTable, data: DataConfig, log: Log) -> Found:
    columns = _own_columns(table, data, log)
    cells, named = rows_of_names(table, columns), some(map(table.name, columns))
    if not len(cells.row):
        raise log.refusal("no row names anyone.")
    if data.best or data.worst:
        table, cells = _picked(table, columns, cells, data, log)
        ends = [f"{x} the {key}" for key in ("best", "worst") if (x := getattr(data, key))]
        return table, cells, f"A row for each event among {named}, with {listed(ends)}."
    if not (data.scores or data.place):
        is_reversed = data.edge == "loses-to"
        cells = cells._replace(result=-cells.result) if is_reversed else cells
        first = "worst" if is_reversed else "best"
        return table, cells, f"A row for each order, with the {first} first, in columns {named}."
    results, best = _results(table, data, log)
    if results.shape[1] != len(columns):
        raise log.refusal("each column of names in data.columns needs one column of results.")
    cells = cells._replace(result=results[cells.row, cells.result.astype(int)])
    return table, cells, f"A row for each event among {named}, where {best}."


def _picked(
    table: ListTable, columns: list[int], cells: Listed, data: DataConfig, log: Log
) -> tuple[ListTable, Listed]:
    """The best or worst is a name, or the letter or number in the heading of its column."""
    body, row, name, at = table.body, cells.row, cells.name, cells.result.astype(int)
    if mark := split_mark(data):
        shown = [pieces(text, mark) for text in body.texts(name)]
        row, at = (np.repeat(x, [*map(len, shown)]) for x in (row, at))
        body, name = body.with_words([x for own in shown for x in own])
    headed = [{folded(x), *tokens(x)[-1:]} for x in (table.headings[own] for own in columns)]
    result = np.zeros(len(row))
    for key, place in (("best", -1), ("worst", 1)):
        if not getattr(data, key):
            continue
        (column,) = _find(table, data, key, log)
        pick = body.cells[:, column]
        is_picked = name == pick[row]
        if not is_picked.any():
            words, position = body.distinct(pick)
            by_heading = np.array([[folded(x) in own for own in headed] for x in words.to_pylist()])
            is_picked = by_heading[position[row], at]
        if (n_picked := np.bincount(row, is_picked, body.height) != 1).any():
            odd = body.texts(np.unique(pick[n_picked]))
            raise log.question(
                f"the {key}, {some([body.text(int(n_picked.argmax()), column)]) or 'a blank'}, is "
                "not one of those in its row.",
                [{"drop": {table.key(column): odd}}] if BLANK in pick[n_picked] else [],
                body.place(int(n_picked.argmax()), column),
            )
        result[is_picked] += place
    return replace(table, body=body), Listed(row, row, None, name, result)


def _places(table: ListTable, data: DataConfig, log: Log) -> Found:
    columns = _own_columns(table, data, log)
    if not data.cells:
        raise log.refusal(
            "layout: places needs data.cells, to say whether they are places or scores."
        )
    results = read_results(table.body.part(columns=columns), data.cells == "scores", data, log)
    names = [table.headings[at] or str(number) for number, at in enumerate(columns, 1)]
    body, name = table.body.with_words(names)
    row, at = np.divmod(np.arange(results.size), len(columns))
    ways = ("column", "row") if body.is_turned else ("row", "column")
    best = "highest" if (data.cells == "scores") != (data.edge == "loses-to") else "lowest"
    summary = (
        f"A {ways[0]} for each event and a {ways[1]} for each entrant, where the {best} is best."
    )
    return replace(table, body=body), Listed(row, row, None, name[at], results.ravel()), summary


def turned(table: ListTable, data: DataConfig, log: Log) -> tuple[ListTable, DataConfig]:
    """From a row for each entrant and a column for each event, to the other way round."""
    body, columns = table.body, _own_columns(table, data, log)
    names = body.texts(_filled(table, _find(table, data, "entrant", log), "name", log))
    rows, numbers = body.columns[columns], body.rows
    body = replace(body, cells=body.cells[:, columns].T, rows=rows, columns=numbers, is_turned=True)
    return ListTable(body, names), data.model_copy(update={"columns": tuple(names)})


READERS: dict[str, Callable[[ListTable, DataConfig, Log], Found]] = {
    "entries": _entries,
    "orders": _orders,
    "places": _places,
}
