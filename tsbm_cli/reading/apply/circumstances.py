"""What else describes a row: who hosted it, its covariates, and its time if it has no date."""

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.reading.assembly import Circumstances, Log
from tsbm_cli.reading.formats.grid import Grid, folded
from tsbm_cli.reading.tables.dates import Dates
from tsbm_cli.reading.tables.numbers import EMPTY, exact_numbers
from tsbm_cli.reading.tables.shapes import AT_HOME, AWAY, NEUTRAL, NO, YES
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import plural, some

NO_COLUMN = "none"  # in data.venue, for a side that has no column
_LARGEST = 1e100  # whose square can still be summed


def hosts(table: ListTable, pair: list[int], data: DataConfig, log: Log) -> Ints:
    """For each row: 1 if the first side hosted, -1 if the second did, and 0 if neither."""
    body = table.body
    host = np.full(body.height, 0 if data.venue else 1, np.int8)
    for name, sign in zip(data.venue or (), (1, -1), strict=False):
        if name == NO_COLUMN:
            continue
        column = table.find(name, "data.venue", log)
        told = hosts_by(body, column, pair[::sign], is_alone=len(data.venue or ()) == 1)
        if told is None:
            raise log.refusal(
                f"data.venue: column {table.name(column)} should hold Home, Away or Neutral for "
                "the first side, or the name of the host."
            )
        host = np.sign(host + sign * told)
    if data.neutral:
        column = table.find(data.neutral, "data.neutral", log)
        neutral = body.matches(body.cells[:, column], rf"{YES}|x|neutral.*")
        if (odd := ~(neutral | body.matches(body.cells[:, column], f"{NO}|{EMPTY}"))).any():
            row = int(odd.argmax())
            raise log.question(
                f"{some([body.text(row, column)])} in column {table.name(column)} is neither true "
                "nor false.",
                [{"ignore": [data.neutral], "neutral": None}],
                body.place(row, column),
            )
        host[neutral] = 0
        rows = plural(int(neutral.sum()), "row")
        log.notes.append(f"Column {table.name(column)} puts {rows} on neutral ground.")
    return host


def hosts_by(body: Grid, column: int, pair: list[int], is_alone: bool = True) -> Ints | None:
    """None if the column does not say. Beside one for the other side, false says nothing."""
    cells = body.cells[:, column]

    def marked(home: str, away: str) -> tuple[Bools, Bools]:
        return body.matches(cells, home), body.matches(cells, away)

    # In a schedule, the first side is at home unless it is "at" the second.
    ways = [
        lambda: (cells == body.cells[:, pair[0]], cells == body.cells[:, pair[1]]),
        lambda: marked(r"|vs\.?", "@|at" if body.matches(cells, "@|at").any() else ".^"),
        lambda: marked(AT_HOME, AWAY),
        lambda: marked(f"{YES}|x", NO if is_alone else ".^"),
    ]
    for number, way in enumerate(ways):
        home, away = way()
        is_used = away.any() if number == 1 else (home | away).any()
        if is_used and body.matches(cells[~(home | away)], f"{NEUTRAL}|{EMPTY}|{NO}").all():
            return home.astype(np.int8) - away
    return None


def covariates(table: ListTable, data: DataConfig, log: Log) -> dict[str, Floats]:
    """Each as the first side's value less the second's."""
    found: dict[str, Floats] = {}
    for name, given in (data.covariates or {}).items():
        key = f"data.covariates.{name}"
        columns = [table.find(column, key, log) for column in given]
        found[name] = np.subtract.reduce([numbers_of(table, at, key, log) for at in columns])
        log.notes.append(f"The covariate {name} is {' less '.join(map(table.name, columns))}.")
    return found


def when(
    table: ListTable, all_rows: Ints, dates: Dates | None, data: DataConfig, log: Log
) -> Circumstances:
    if data.time:
        return Circumstances(time=times(table, all_rows, data.time, log))
    return Circumstances(time=dates.middle if dates else None, dated=bool(dates))


def times(table: ListTable, all_rows: Ints, name: str, log: Log) -> Floats:
    """What ``data.time`` names: a column, or each row's place among all the rows."""
    if folded(name) == "row" and "row" not in map(folded, table.headings):
        log.notes.append("Time is the order of the rows, counted from 1.")
        return np.searchsorted(all_rows, table.body.rows).astype(np.float64) + 1
    column = table.find(name, "data.time", log)
    log.notes.append(f"Time is the number in column {table.name(column)}.")
    return numbers_of(table, column, "data.time", log)


def numbers_of(table: ListTable, column: int, key: str, log: Log) -> Floats:
    grid = table.body.part(columns=[column])
    value, position = exact_numbers(grid, log)
    values = value[position[:, 0]]
    if np.isnan(values).all():
        values = np.select([grid.matches(grid.cells[:, 0], p) for p in (YES, NO)], [1, 0], np.nan)
    if (bad := ~(abs(values) < _LARGEST)).any():
        row, odd = int(bad.argmax()), np.unique(grid.cells[bad])
        missing = grid.matches(odd, EMPTY).all() and not bad.all()
        raise log.question(
            f"{key} needs a number in every row, but {table.name(column)} has "
            f"{some([grid.text(row, 0)]) or 'a blank'}.",
            [{"drop": {table.key(column): grid.texts(odd)}}] if missing else [],
            grid.place(row, 0),
        )
    return values
