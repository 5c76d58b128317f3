"""Which rows count: by their values, and by their dates."""

from contextlib import suppress

import numpy as np
import pyarrow as pa

from tsbm_cli.config.validation import suggest
from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, Question
from tsbm_cli.networks.formats.grid import BLANK, Grid, clean
from tsbm_cli.networks.readings.codes import plain
from tsbm_cli.networks.readings.survey import Survey, listing, tabulate
from tsbm_cli.networks.tables.dates import (
    NO_DATE,
    Dates,
    Span,
    day_text,
    read_dates,
    spans_by_order,
    unix_times_as_days,
)
from tsbm_cli.networks.tables.shapes import CLOCK
from tsbm_cli.text.wording import plural, some

_FAR_DAYS = (3 * 365, 50 * 365)  # the gap that is doubted: twice the span, within these bounds


def leave_out(body: Grid, rows: Bools, reason: str, log: Log, detail: str = "") -> Grid:
    if not rows.any():
        return body
    log.leave_out(int(rows.sum()), reason, detail)
    if rows.all():
        raise log.refusal(f"no row is left. {' '.join(n for n in log.notes if 'Left out' in n)}")
    return body.part(~rows)


def by_values(survey: Survey, body: Grid, log: Log) -> Grid:
    """The rows that ``data.keep`` and ``data.drop`` leave."""
    for key in ("keep", "drop"):
        for column, wanted in _filters(survey, key, log):
            cells = body.cells[:, column]
            out = wanted[cells] != (key == "keep")
            shown = f": {survey.table.name(column)} is {listing(tabulate(body, cells[out]), 8)}"
            body = leave_out(body, out, f"by data.{key}", log, shown)
    return body


def reversed_rows(survey: Survey, body: Grid, log: Log) -> Bools:
    """The rows in which ``data.reverse`` gives the win to the other side."""
    turned = np.zeros(body.height, dtype=bool)
    for column, wanted in _filters(survey, "reverse", log):
        rows = wanted[body.cells[:, column]]
        turned |= rows
        name = survey.table.name(column)
        if rows.any():
            shown = listing(tabulate(body, body.cells[rows, column]))
            log.notes.append(f"Reversed {plural(int(rows.sum()), 'row')}: {name} is {shown}.")
        else:
            log.warnings.append(f"Every row that data.reverse.{name} names was left out.")
    return turned


def _filters(survey: Survey, key: str, log: Log) -> list[tuple[int, Bools]]:
    """Each column that a filter names, and which of the grid's words it lists."""
    filters = (getattr(survey.data, key) or {}).values()
    return [
        (column, _listed(survey, column, values, f"data.{key}", log))
        for column, values in zip(survey.named[key], filters, strict=True)
    ]


def _listed(survey: Survey, column: int, values: tuple[str, ...], key: str, log: Log) -> Bools:
    body, name = survey.body, survey.table.name(column)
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
                f"{key}: no row has {some([value]) or 'a blank'} in column {name}."
                f"{suggest(value, list(exact)[:1000])} "
                f"Its values are {listing(tabulate(body, body.cells[:, column]), 30)}."
            )
        wanted[[exact[text] for text in found]] = True
    alike = [t for value in values for t in loose.get(plain(value), []) if not wanted[exact[t]]]
    if alike:
        log.warnings.append(
            f"Column {name} also has {some(alike)}, which {key} spells in another way, and so "
            "does not name."
        )
    return wanted


def _date_columns(survey: Survey, used: tuple[int, ...]) -> list[int]:
    """The column in ``data.date``, or those that seem to hold the contests' dates."""
    if survey.named["date"]:
        return [survey.named["date"][0]]
    rest = [c for c in survey.others(*used) if c.filled.size and c.share(CLOCK) < 0.5]
    found = (
        [c for c in rest if c.is_date]
        or [c for c in rest if c.words & headings.DATES - {"day", "time", "year"}]
        or [c for c in rest if c.words == {"year"}]
    )
    plainest = [c for c in found if c.words - headings.FINAL == {"date"}]
    return [column.at for column in plainest or found]


def _date_column(survey: Survey, used: tuple[int, ...], log: Log) -> int:
    if len(found := _date_columns(survey, used)) != 1:
        rest = [column.at for column in survey.others(*used)]
        names = some(map(survey.table.name, found or rest), 12) or "none"
        raise log.question(
            f"{'several columns hold' if found else 'no column seems to hold'} dates. Name one in "
            f"data.date. The {'candidates' if found else 'other columns'} are: {names}."
            + " Without dates, data.time can name a column of rounds, or be row."
            * (not found),
            [{"date": survey.table.key(column)} for column in found[:4]],
        )
    return found[0]


def evident_dates(
    survey: Survey,
    body: Grid,
    used: tuple[int, ...],
    log: Log,
    usual: str | None = None,
    insist: bool = False,
) -> Dates | None:
    """Dates that no one asked for, so that a doubt about them is only noted."""
    if not _date_columns(survey, used):
        return None
    try:
        column = _date_column(survey, used, log)
        dates = _dates(survey, body, column, log, usual)
    except Question as doubt:
        if insist:
            raise
        log.notes.append(f"The dates were not read ({str(doubt).removeprefix(log.source)[2:]})")
        return None
    if not dates.spans.any():
        return None
    _tell_dates(survey, body, column, dates, log)
    return dates


def _tell_dates(survey: Survey, body: Grid, column: int, dates: Dates, log: Log) -> None:
    log.settings["date"] = survey.table.key(column)
    log.settings |= {"date_order": dates.order} if dates.order else {}
    spans = dates.spans[dates.spans[:, 0] > 0]
    if spans.size:
        row = int((dates.spans[:, 0] > 0)[dates.position].argmax())
        typed, read = some([body.text(row, column)]), day_text(dates.spans[dates.position[row], 0])
        log.notes.append(
            f"Dates are in column {survey.table.name(column)}, from "
            f"{day_text(spans.min())} to {day_text(spans.max())}"
            + ("." if read.startswith(typed[:10]) else f": {typed} is {read}.")
        )


def is_written_once(cells: Ints) -> bool:
    """Whether many cells are blank, and none repeats the last that was written."""
    written = cells[cells != BLANK]
    many_blanks = 1 < len(cells) - len(written) >= len(cells) / 4
    return bool(many_blanks and cells[0] != BLANK and np.diff(written).all())


def _dates(survey: Survey, body: Grid, column: int, log: Log, usual: str | None = None) -> Dates:
    cells = body.part(columns=[column])
    if is_written_once(cells.cells[:, 0]):
        key = survey.table.key(column)
        raise log.question(
            f"column {survey.table.name(column)} is blank in many rows. Each date may be written "
            "only once, and data.fill_down gives it to the rows below.",
            [{"fill_down": [*(survey.data.fill_down or ()), key]}, {"drop": {key: [""]}}],
        )
    try:
        return read_dates(cells, survey.data.date_order, log, usual)
    except Question:
        # Rows that were filtered out may be those that show which number is the day.
        with suppress(Question):
            usual = read_dates(survey.body.part(columns=[column]), None, log).order
            return read_dates(cells, survey.data.date_order, log, usual)
        raise


def by_dates(survey: Survey, body: Grid, used: tuple[int, ...], log: Log) -> tuple[Grid, Dates]:
    """The dated rows from ``data.since`` to ``data.until``, and their dates."""
    data, column = survey.data, _date_column(survey, used, log)
    dates = _dates(survey, body, column, log)
    order = data.date_order or dates.order
    since, until = (_bound(getattr(data, key), key, order, log) for key in ("since", "until"))
    start, end = since[0] if since else 1, until[1] if until else 10**7
    if start > end:
        raise log.refusal(f"data.since, {data.since}, is after data.until, {data.until}.")
    first, last = dates.first, dates.last
    _tell_dates(survey, body, column, dates, log)
    if (astride := (first < start) & (last >= start) | (first <= end) & (last > end)).any():
        row = int(astride.argmax())
        raise log.refusal(
            f"{body.text(row, column)} is only partly between data.since and data.until. Give "
            "full dates, or a range of whole months or years.",
            body.place(row, column),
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


def ask_about_stray_dates(survey: Survey, body: Grid, dates: Dates, log: Log) -> None:
    """A few rows that lie far from all the others have most likely a mistyped year."""
    days = np.sort(dates.first)
    few = max(2, len(days) // 200)
    if len(days) < 5 * few:
        return
    far = np.clip(2 * (days[-few - 1] - days[few]), _FAR_DAYS[0], _FAR_DAYS[1])
    for at in np.flatnonzero(np.diff(days) > far):
        is_late = at >= len(days) - few - 1
        key, stray, usual = ("until", at + 1, at) if is_late else ("since", at, at + 1)
        if (is_late or at < few) and not getattr(survey.data, key):
            row = int(np.argmax(dates.first == days[stray]))
            ends = days[usual], dates.last.max() if is_late else days[0]
            raise log.question(
                f"the date {day_text(days[stray])} is {(days[at + 1] - days[at]) / 365.25:,.0f} "
                f"years from the nearest other, {day_text(days[usual])}, so its year may be "
                "mistyped. Correct it, or say which dates belong.",
                [{key: day_text(day)} for day in ends],
                f"row {body.rows[row]}",
            )
