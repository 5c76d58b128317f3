"""Which rows count: by their values, and by their dates."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.validation import suggest
from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.reading.assembly import Log, Question
from tsbm_cli.reading.formats.grid import BLANK, Grid, clean
from tsbm_cli.reading.tables.columns import listing, plain, tabulate
from tsbm_cli.reading.tables.dates import (
    NO_DATE,
    Dates,
    Span,
    day_text,
    read_dates,
    spans_by_order,
    unix_times_as_days,
)
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import some


class Division(NamedTuple):
    """How the caller will divide the rows. Those that it cannot place are left out."""

    by: str | None = None
    dated: bool = False
    timed: bool = False  # by date, unless the config names another time
    wave: str | None = None  # a column, in place of dates

    @property
    def columns(self) -> dict[str, str]:
        """By the flag that names each."""
        return {flag: x for flag, x in (("--by", self.by), ("--period", self.wave)) if x}

    def needs_dates(self, data: DataConfig) -> bool:
        return bool(self.dated or (self.timed and not data.time) or data.since or data.until)


def leave_out(body: Grid, rows: Bools, reason: str, log: Log, detail: str = "") -> Grid:
    if not rows.any():
        return body
    log.leave_out(int(rows.sum()), reason, detail)
    if rows.all():
        raise log.refusal(f"no row is left. {' '.join(n for n in log.notes if 'Left out' in n)}")
    return body.part(~rows)


def by_values(table: ListTable, data: DataConfig, log: Log) -> Grid:
    """The rows that ``data.keep`` and ``data.drop`` leave."""
    body = table.body
    for key in ("keep", "drop"):
        for column, wanted in _filters(table, data, key, log):
            cells = body.cells[:, column]
            out = wanted[cells] != (key == "keep")
            shown = f": {table.name(column)} is {listing(tabulate(body, cells[out]), 8)}"
            body = leave_out(body, out, f"by data.{key}", log, shown)
    return body


def divisible(
    table: ListTable, body: Grid, data: DataConfig, division: Division, log: Log
) -> tuple[Grid, Dates | None]:
    """The rows that can be placed in a part and in the range of dates, and their dates."""
    for flag, name in division.columns.items():
        column = table.find(name, flag, log)
        blank = body.matches(body.cells[:, column], "|#?n/a")
        body = leave_out(body, blank, f"with no {table.name(column)}", log)
    if division.needs_dates(data):
        return by_dates(table, body, data, log)
    return body, unneeded_dates(table, body, data, log)


def rows_named(table: ListTable, body: Grid, data: DataConfig, key: str, log: Log) -> Bools:
    """Those that ``data.reverse`` or ``data.mutual`` names."""
    named = np.zeros(body.height, dtype=bool)
    for column, wanted in _filters(table, data, key, log):
        rows = wanted[body.cells[:, column]]
        named |= rows
        shown = listing(tabulate(body, body.cells[rows, column])) or "in no row that is left"
        log.notes.append(f"By data.{key}: {table.name(column)} is {shown}.")
    return named


def _filters(table: ListTable, data: DataConfig, key: str, log: Log) -> list[tuple[int, Bools]]:
    """Each column that a filter names, and which of the grid's words it lists."""
    found = []
    for name, values in (getattr(data, key) or {}).items():
        column = table.find(name, f"data.{key}", log)
        found.append((column, _listed(table, column, values, key, data, log)))
    return found


def _listed(
    table: ListTable, column: int, values: tuple[str, ...], key: str, data: DataConfig, log: Log
) -> Bools:
    """In any case and spelling of a number, unless the column holds labels that differ so."""
    body, name = table.body, table.name(column)
    present = np.flatnonzero(np.bincount(body.cells[:, column]))
    exact = dict(zip(body.texts(present), present.tolist(), strict=True))
    loose: dict[str, list[str]] = {}
    for text in exact if len(exact) < 10_000 or {*map(clean, values)} - {*exact} else ():
        loose.setdefault(plain(text), []).append(text)
    wanted = np.zeros(len(body.words), dtype=bool)
    for value in map(clean, values):
        found = [value] if value in exact else loose.get(plain(value), [])
        if not found:
            raise log.refusal(
                f"data.{key}: no row has {some([value]) or 'a blank'} in column {name}."
                f"{suggest(value, list(exact)[:1000])} "
                f"Its values are {listing(tabulate(body, body.cells[:, column]), 30)}."
            )
        wanted[[exact[text] for text in found]] = True
    alike = [t for value in values for t in loose.get(plain(value), []) if not wanted[exact[t]]]
    if data.guess and (alike := [text for text in alike if text not in (data.names or ())]):
        raise log.question(
            f"column {name} also has {some(alike)}, which data.{key} spells in another way.",
            [{key: {table.key(column): [*values, *alike]}}, {"names": alike}],
        )
    return wanted


def is_written_once(cells: Ints) -> bool:
    """Whether many cells are blank, and none repeats the last that was written."""
    written = cells[cells != BLANK]
    many_blanks = 1 < len(cells) - len(written) >= len(cells) / 4
    return bool(many_blanks and cells[0] != BLANK and np.diff(written).all())


def dates_of(
    table: ListTable, body: Grid, data: DataConfig, log: Log, usual: str | None = None
) -> Dates:
    """Those of ``data.date``. ``usual`` is the order of day and month, if they do not show it."""
    column = table.find(str(data.date), "data.date", log)
    cells, key = body.part(columns=[column]), table.key(column)
    if is_written_once(cells.cells[:, 0]):
        raise log.question(
            f"column {table.name(column)} is blank in many rows. Each date may be written only "
            "once, and data.fill_down gives it to the rows below.",
            [{"fill_down": [key]}, {"drop": {key: [""]}}],
        )
    try:
        dates = read_dates(cells, data.date_order, log)
    except Question:
        if body.height < table.body.height:  # Rows that were left out may show which is the day.
            with suppress(Question):
                usual = read_dates(table.body.part(columns=[column]), None, log).order or usual
        dates = read_dates(cells, data.date_order, log, usual)
    log.settings |= {"date_order": dates.order} if dates.order else {}
    if (spans := dates.spans[dates.spans[:, 0] > 0]).size:
        row = int((dates.spans[:, 0] > 0)[dates.position].argmax())
        typed, read = some([cells.text(row, 0)]), day_text(dates.spans[dates.position[row], 0])
        log.notes.append(
            f"Dates are in column {table.name(column)}, from "
            f"{day_text(spans.min())} to {day_text(spans.max())}"
            + ("." if read.startswith(typed[:10]) else f": {typed} is {read}.")
        )
    return dates


def unneeded_dates(
    table: ListTable, body: Grid, data: DataConfig, log: Log, usual: str | None = None
) -> Dates | None:
    """Nothing rests on them, so if they are unclear they are left unread."""
    if not data.date or data.time:
        return None
    try:
        dates = dates_of(table, body, data, log, usual)
    except Question as doubt:
        log.notes.append(f"The dates were not read ({str(doubt).removeprefix(log.source)[2:]})")
        return None
    return dates if dates.spans.any() else None


def by_dates(table: ListTable, body: Grid, data: DataConfig, log: Log) -> tuple[Grid, Dates]:
    """The dated rows from ``data.since`` to ``data.until``, and their dates."""
    if not data.date:
        raise log.refusal(
            "no column seems to hold dates. Name one in data.date. Without dates, data.time can "
            "name a column of rounds, or be row."
        )
    dates = dates_of(table, body, data, log)
    order = data.date_order or dates.order
    since, until = (_bound(getattr(data, key), key, order, log) for key in ("since", "until"))
    start, end = since[0] if since else 1, until[1] if until else 10**7
    if start > end:
        raise log.refusal(f"data.since, {data.since}, is after data.until, {data.until}.")
    first, last = dates.first, dates.last
    if (astride := (first < start) & (last >= start) | (first <= end) & (last > end)).any():
        cell = int(astride.argmax()), table.find(data.date, "data.date", log)
        raise log.refusal(
            f"{body.text(*cell)} is only partly between data.since and data.until. Give "
            "full dates, or a range of whole months or years.",
            body.place(*cell),
        )
    kept = np.ones(body.height, dtype=bool)
    for rows, reason in (
        (first == NO_DATE[0], "with no date"),
        (last < start, f"before {data.since}"),
        (first > end, f"after {data.until}"),
    ):
        body = leave_out(body, rows[kept], reason, log)
        kept &= ~rows
    return body, Dates(dates.spans, dates.position[kept], order)


def _bound(text: str | None, key: str, order: str | None, log: Log) -> Span | None:
    if text is None:
        return None
    day = unix_times_as_days(pa.array([text]))[0].as_py()
    spans = set((spans_by_order(day, order) or spans_by_order(day)).values()) - {NO_DATE}
    if len(spans) != 1:
        cause = "may have the day or the month first" if spans else "is not a date"
        raise log.refusal(f"data.{key}: {text} {cause}. Write it as 2024-03-31, 2024-03 or 2024.")
    return spans.pop()
