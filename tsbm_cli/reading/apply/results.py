"""What each row adds: wins of its first side, draws, and wins of its second."""

import re
from typing import NamedTuple

import numpy as np

from tsbm_cli.config.data import DataConfig, Outcomes
from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.reading.events import UNKNOWN
from tsbm_cli.reading.formats.grid import BLANK, Grid
from tsbm_cli.reading.tables import shapes
from tsbm_cli.reading.tables.columns import fits, plain
from tsbm_cli.reading.tables.numbers import (
    EMPTY,
    MISSING,
    SAMPLE,
    exact_numbers,
    numbers,
    read_counts,
    unobserved_cells,
)
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import some

FIRST, DRAW, SECOND, NO_RESULT, UNREAD = range(5)  # what a row says
_MARGIN = r"[-+−]?\d*[.,]?\d+"  # by which the first side won


class Tally(NamedTuple):
    times: Ints  # a row for each of theirs, by FIRST, DRAW and SECOND
    played: Bools


def sides_of(table: ListTable, data: DataConfig, log: Log) -> list[int]:
    if data.contestants:
        return [table.find(name, "data.contestants", log) for name in data.contestants]
    if not (data.winner and data.loser):
        raise log.refusal("name the two sides, in data.contestants or data.winner and data.loser.")
    return [table.find(getattr(data, key), f"data.{key}", log) for key in ("winner", "loser")]


def deciding(table: ListTable, data: DataConfig, log: Log) -> list[int]:
    """The columns that say which side won. With none, the first did."""
    if len(data.count or ()) == 2:
        return [table.find(name, "data.count", log) for name in data.count or ()]
    if data.scores:
        return [table.find(name, "data.scores", log) for name in data.scores]
    key = "winner" if data.winner else "loser"
    name = getattr(data, key)
    return [table.find(name, f"data.{key}", log)] if name and data.contestants else []


def tally(table: ListTable, data: DataConfig, log: Log) -> Tally:
    body, counts = table.body, [table.find(x, "data.count", log) for x in data.count or ()]
    times, played = np.zeros((body.height, 3), np.int64), np.ones(body.height, bool)
    if len(counts) == 2:
        found = read_counts(body.part(columns=counts), log, facing=np.fliplr, weights=data.weights)
        unknown = unobserved_cells(found.blank, found.na, data, log)
        times[:, [FIRST, SECOND]] = np.where(unknown, UNKNOWN, found.whole)
        times[:, DRAW] = found.half[:, 0]
    else:
        verdict = verdicts(table, data, log)
        if data.draws and not counts:
            marks = body.cells[:, table.find(data.draws, "data.draws", log)]
            verdict[body.matches(marks, f"{shapes.YES}|x|{shapes.DRAW}")] = DRAW
        each, backward = _counts(table, counts[0], data, log) if counts else (1, False)
        played = verdict != NO_RESULT
        verdict = np.where(backward, SECOND - verdict, verdict).clip(FIRST, SECOND)
        times[np.arange(body.height), verdict] = each
    if data.draws and counts:
        times[:, DRAW] += _counted_draws(table, data, log)
    return Tally(times, played)


def verdicts(table: ListTable, data: DataConfig, log: Log) -> Ints:
    body, columns = table.body, deciding(table, data, log)
    if not columns:
        return np.full(body.height, FIRST, np.int8)
    if data.scores:
        first, second = scores(table, columns, log).T
        return np.select(
            [np.isnan(first), first > second, first < second], [NO_RESULT, FIRST, SECOND], DRAW
        )
    outcomes = data.outcomes or Outcomes.model_construct()
    words, position = body.distinct(body.cells[:, columns[0]])
    texts, is_coded = words.to_pylist(), bool(outcomes.first or outcomes.second)
    lists = {FIRST: outcomes.first, SECOND: outcomes.second, DRAW: outcomes.draw}
    listed = {text: verdict for verdict, given in lists.items() for text in given}
    listed = {plain(text): verdict for text, verdict in listed.items()} | listed
    code = [listed.get(x, listed.get(plain(x), _undecided(x, is_coded))) for x in texts]
    verdict: Ints = np.array(code, np.int8)[position]
    if not is_coded:
        verdict = _by_name(table, columns[0], verdict, data, log)
    if (unread := verdict == UNREAD).any():
        raise _unread(table, columns[0], unread, data, log)
    return verdict


def _undecided(text: str, is_coded: bool) -> int:
    if fits(shapes.DRAW, text) or not (text or is_coded):
        return DRAW
    return NO_RESULT if fits(f"|{MISSING}|{shapes.VOID}", text) else UNREAD


def _by_name(table: ListTable, column: int, otherwise: Ints, data: DataConfig, log: Log) -> Ints:
    """The column repeats the name of one side, alone or as in "Ada won by 5 runs" and "Tied (Ada
    won the play-off)"."""
    body, aliases = table.body, data.aliases if isinstance(data.aliases, dict) else {}
    named, first, second = body.cells[:, [column, *sides_of(table, data, log)]].T
    if ((named != first) & (named != second) & (otherwise == UNREAD)).any():
        words, position = body.distinct(np.stack([named, first, second]))
        names = [
            re.sub(r"^.*\((.*) won .*\)$|^(.*) won( by .*)?$", r"\1\2", text)
            for text in words.to_pylist()
        ]
        same = np.unique([aliases.get(name, name) for name in names], return_inverse=True)[1]
        named, first, second = same[position]
        if ((named != first) & (named != second) & (otherwise == UNREAD)).any():
            alike = np.unique(np.char.lower(np.array(names)), return_inverse=True)[1][position]
            named = np.select([alike[0] == alike[1], alike[0] == alike[2]], [first, second], named)
    ways = [FIRST, SECOND] if data.winner else [SECOND, FIRST]
    is_name = body.cells[:, column] != BLANK
    return np.select([(named == first) & is_name, (named == second) & is_name], ways, otherwise)


def _unread(table: ListTable, column: int, rows: Bools, data: DataConfig, log: Log) -> Exception:
    body, row = table.body, int(rows.argmax())
    text, odd = some([body.text(row, column)]), body.texts(np.unique(body.cells[rows, column]))
    outcomes = data.outcomes.model_dump(exclude_defaults=True) if data.outcomes else {}
    first, second = (some([body.text(row, at)]) for at in sides_of(table, data, log))
    cause = f"cannot tell whether {text} is a win, a draw or no contest."
    if not outcomes.keys() - {"draw"}:
        cause = f"{text} is neither {first} nor {second}."
    options: list[Settings] = [{"drop": {table.key(column): odd}}]
    options.append({"outcomes": outcomes | {"draw": [*outcomes.get("draw", ()), *odd]}})
    return log.question(cause, options if rows.mean() < 0.5 else [], body.place(row, column))


def scores(table: ListTable, columns: list[int], log: Log) -> Floats:
    """Each side's, or NaN for both if the contest was not played."""
    cells = table.body.part(columns=columns)
    if len(columns) == 1:
        words, position = cells.distinct(cells.cells[:, 0])
        texts = words.to_pylist()
        are_margins = any(re.fullmatch(_MARGIN, x) and x[0] in "-−" for x in texts)
        found = np.array([_points(text, are_margins) for text in texts])[position]
    elif _are_marks(cells):
        found = cells.matches(cells.cells, f"{shapes.WIN}|{shapes.YES}").astype(float)
        found[np.all(cells.matches(cells.cells, EMPTY), axis=1), :] = np.nan
    else:
        value, position = exact_numbers(cells, log)
        found = value[position]
    unplayed = np.asarray(cells.matches(cells.cells, f"{EMPTY}|{shapes.VOID}").all(axis=1))
    if (bad := np.isnan(found) & ~unplayed[:, None]).any():
        row, at = divmod(int(bad.argmax()), 2)
        at = min(at, cells.width - 1)
        text, odd = cells.text(row, at), cells.texts(np.unique(cells.cells[bad[:, at], at]))
        cause = f"{some([text]) or 'a blank'} is not a score."
        if re.fullmatch(rf"\d\d?-[a-zA-Z]{{3}}|{shapes.DATE}", text):
            cause += " A spreadsheet may have turned the score into a date."
        options = [{"drop": {table.key(columns[at]): odd}}] if bad.mean() < 0.5 else []
        raise log.question(cause, options, cells.place(row, at))
    return found


def _are_marks(cells: Grid) -> bool:
    """Or words. A few cells that are no numbers are mistyped scores."""
    sample = cells.cells[:SAMPLE].ravel()
    filled = sample[~cells.matches(sample, EMPTY)]
    return bool(2 * np.isfinite(numbers(cells, filled)).sum() < len(filled))


def _points(text: str, are_margins: bool) -> list[float]:
    if are_margins and re.fullmatch(_MARGIN, text):
        return [float(plain(text)), 0.0]
    if not (parts := re.fullmatch(shapes.SCORE, text, re.IGNORECASE)):
        return [np.nan, np.nan]
    return [float(re.sub(",5|½|1/2", ".5", part)) for part in parts.groups()]


def _counts(table: ListTable, column: int, data: DataConfig, log: Log) -> tuple[Ints, Bools]:
    """How often each row counts, and whether it runs backward."""
    cells = table.body.part(columns=[column])
    found = read_counts(cells, log, None, [{"count": None, "layout": "events"}], None, data.weights)
    if found.blank.any() and "blank" not in data.model_fields_set:
        raise log.question(
            "the count is blank.",
            [{"blank": "zero"}, {"blank": "unobserved"}],
            cells.place(int(found.blank.argmax()), 0),
        )
    unknown = unobserved_cells(found.blank, found.na, data, log)[:, 0]
    return np.where(unknown, UNKNOWN, abs(found.whole[:, 0])), found.whole[:, 0] < 0


def _counted_draws(table: ListTable, data: DataConfig, log: Log) -> Ints:
    """If each pair has a row each way, and both give the same draws, those are told twice."""
    body = table.body
    column = table.find(str(data.draws), "data.draws", log)
    count = read_counts(body.part(columns=[column]), log).whole[:, 0]
    a, b = body.cells[:, sides_of(table, data, log)].astype(np.int64).T
    there, back = a << 32 | b, b << 32 | a
    if deciding(table, data, log) or len(np.unique(there)) < len(there):
        return count
    order = np.argsort(there)
    other = order[np.searchsorted(there, back, sorter=order).clip(max=len(a) - 1)]
    twice = (there[other] == back) & (a != b)
    if count[twice].any() and (count[twice] == count[other[twice]]).all():
        log.notes.append("Both rows of a pair give the same draws, which were counted once.")
        return np.where(twice & (a > b), 0, count)
    return count
