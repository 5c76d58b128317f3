"""A matrix's counts, with each row as the first side."""

import re
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import TWO_MODES, Interactions, Log, Settings
from tsbm_cli.reading.formats.grid import BLANK, check_shape
from tsbm_cli.reading.limits import MAX_ROWS
from tsbm_cli.reading.meaning import EXAMPLES, in_words
from tsbm_cli.reading.tables.labels import match_headings
from tsbm_cli.reading.tables.numbers import (
    SAMPLE,
    mostly_numbers,
    numbers,
    read_counts,
    unobserved_cells,
)
from tsbm_cli.reading.tables.shapes import TOTALS
from tsbm_cli.reading.tables.table import Frame
from tsbm_cli.reading.tables.totals import adds_up, has_both_totals, last_adds_up
from tsbm_cli.text.verbs import first_on_top
from tsbm_cli.text.wording import some


def apply(frame: Frame, data: DataConfig, log: Log) -> Interactions:
    frame = _as_told(frame, data)
    if data.pad:
        frame = _padded(frame, log)
    _check_distinct(frame, log)
    row_of = match_headings(frame.column_labels, frame.row_labels)
    columns = sorted(row_of, key=row_of.__getitem__)
    rows = [row_of[column] for column in columns]
    values = np.nan_to_num(numbers(frame.body, frame.body.cells), copy=False)
    if np.count_nonzero(values) > MAX_ROWS:
        raise log.refusal(f"more cells are not zero than the limit of {MAX_ROWS:,}.")
    if rows and re.fullmatch(TOTALS, frame.row_labels[rows[0]], re.IGNORECASE):
        rows, columns = rows[1:] + rows[:1], columns[1:] + columns[:1]
    if _ends_in_totals(frame, rows, values[np.ix_(rows, columns)], log):
        log.notes.append("Dropped the row and column of totals.")
        rows, columns = rows[:-1], columns[:-1]
    _check_unmatched(frame, set(row_of.values()), rows, columns, values, "row", log)
    _check_unmatched(frame, set(row_of), columns, rows, values.T, "column", log)
    if columns != sorted(columns):
        log.notes.append(
            "Its columns are in another order than its rows, and were matched by label."
        )
    diagonal = np.eye(len(rows), dtype=bool)
    cells = frame.body.part(rows, columns)
    if _are_shares(values[np.ix_(rows[:SAMPLE], columns[:SAMPLE])]):
        raise log.refusal(
            "each pair adds up to a whole, so these are shares of the wins. tsbm needs the counts, "
            "since 60% of five contests says far less than 60% of 500."
        )
    count, blank, na, half = read_counts(
        cells, log, free=diagonal, facing=np.transpose, weights=data.weights or "counts"
    )
    count = count.clip(0) - count.clip(max=0).T
    missing = unobserved_cells(blank & ~diagonal, na & ~diagonal, data, log)
    labels = [frame.row_labels[row] for row in rows]
    ties = np.triu(half)
    first, second = at = np.nonzero(count + ties)
    results = np.column_stack([count[at], ties[at], np.zeros_like(first)])
    return Interactions(labels, first, second, results, np.argwhere(missing))


def _as_told(frame: Frame, data: DataConfig) -> Frame:
    """Without the columns in ``data.ignore``. A row or column that has no match of its own takes
    its name from ``data.aliases``."""
    aliases = data.aliases if isinstance(data.aliases, dict) else {}
    kept = [at for at, x in enumerate(frame.column_labels) if x not in (data.ignore or ())]
    both = {*frame.row_labels} & {*frame.column_labels}
    rows, columns = (
        [x if x in both else aliases.get(x, x) for x in labels]
        for labels in (frame.row_labels, [frame.column_labels[at] for at in kept])
    )
    body = frame.body if len(kept) == frame.body.width else frame.body.part(columns=kept)
    return replace(frame, body=body, row_labels=rows, column_labels=columns)


def _are_shares(values: Floats) -> bool:
    totals = (values + values.T)[~np.eye(len(values), dtype=bool)]
    is_whole = np.isclose(totals, 1) | np.isclose(totals, 100) | (totals == 0)
    return bool((values * 2 % 1 > 0).any() and is_whole.all())


def examples(read: Interactions, frame: Frame | None, verb: str) -> list[str]:
    lines = []
    for at in np.flatnonzero((read.n_wins > 0) & (read.first != read.second))[:EXAMPLES]:
        row, column = (read.labels[side[at]] for side in (read.first, read.second))
        times = read.results[at] if first_on_top(verb) else read.results[at, ::-1]
        is_listed = frame and row in frame.row_labels
        number = (
            frame.body.rows[frame.row_labels.index(row)] if frame and is_listed else some([row])
        )
        lines.append(f"row {number}: {in_words(verb, some([row]), some([column]), times)}")
    return lines


def _padded(frame: Frame, log: Log) -> Frame:
    """With a row or column of zeros for each label that lacks one."""
    row_of = match_headings(frame.column_labels, frame.row_labels)

    def lacking(labels: list[str], matched: set[int]) -> list[str]:
        unmatched = (label for at, label in enumerate(labels) if label and at not in matched)
        return [x for x in unmatched if not re.fullmatch(TOTALS, x, re.IGNORECASE)]

    rows, columns = (
        lacking(frame.column_labels, {*row_of}),
        lacking(frame.row_labels, {*row_of.values()}),
    )
    body, (zero,) = frame.body.with_words(["0"])
    check_shape(body.height + len(rows), body.width + len(columns), log)
    body = replace(
        body,
        cells=np.pad(body.cells, [(0, len(rows)), (0, len(columns))], constant_values=zero),
        rows=np.r_[body.rows, body.rows[-1] + 1 + np.arange(len(rows))],
        columns=np.r_[body.columns, body.columns[-1] + 1 + np.arange(len(columns))],
    )
    if rows or columns:
        log.notes.append(f"Added a row or column of zeros for {some([*rows, *columns], 8)}.")
    labels = [*frame.row_labels, *rows], [*frame.column_labels, *columns]
    return Frame(body, *labels, frame.column_wins, frame.verb)


def _check_distinct(frame: Frame, log: Log) -> None:
    body = frame.body
    for kind, labels, numbered in (
        ("row", frame.row_labels, body.rows),
        ("column", frame.column_labels, body.columns),
    ):
        first: dict[str, int] = {}
        for label, number in zip(labels, numbered.tolist(), strict=True):
            if label and first.setdefault(label, number) != number:
                raise log.refusal(
                    f"the label {some([label])} is repeated: {kind} {first[label]} has it too. "
                    "Give each node one row and one column.",
                    f"{kind} {number}",
                )


def _ends_in_totals(frame: Frame, rows: list[int], square: Floats, log: Log) -> bool:
    """Whether the last label, which both a row and a column have, is that of the totals."""
    if len(rows) < 3:
        return False
    label = frame.row_labels[rows[-1]]
    if not re.fullmatch(TOTALS, label, re.IGNORECASE):
        return has_both_totals(square)
    right = last_adds_up(square)
    if not right.all() and (right.mean() >= 0.5 or square[-1, -1]):
        side, node = divmod(int(right.argmin()), len(rows) - 1)
        raise log.refusal(
            f"the {'column' if side else 'row'} of {some([frame.row_labels[rows[node]]])} does not "
            f"add up to its {label}. Correct the counts, or remove the totals."
        )
    if not right.all():
        log.notes.append(f"{label} does not hold the sums of the others, and was read as a node.")
    return bool(right.all())


def _check_unmatched(
    frame: Frame,
    matched: set[int],
    own: list[int],
    across: list[int],
    values: Floats,
    kind: str,
    log: Log,
) -> None:
    """A row with no column, or the reverse, must be totals or notes."""
    body, is_row = frame.body, kind == "row"
    labels, numbered = (
        (frame.row_labels, body.rows) if is_row else (frame.column_labels, body.columns)
    )
    other = "column" if is_row else "row"
    square = values[np.ix_(own, across)].T
    for line in sorted(set(range(len(labels))) - matched):
        cells = (body.cells if is_row else body.cells.T)[line, across]
        label, place = some([labels[line]]), f"{kind} {numbered[line]}"
        outside = not own or not min(own) < line < max(own)
        empty = (cells == BLANK).all()
        # A lone name with no counts is a node that never won, and not a note.
        is_note = (
            outside and (" " in label or ":" in label or not label)
            if empty
            else not mostly_numbers(body, cells)
        )
        if own and not empty and adds_up(values[line, across], square).all():
            log.notes.append(f"Dropped the totals in {place}.")
        elif is_note or (empty and not label):
            if label or not empty:
                log.notes.append(f"Skipped {place}, which has no counts: {label or 'no label'}.")
        else:
            if not own:
                raise log.refusal(f"no row has the label of any column. {TWO_MODES}")
            raise log.question(
                f"the matrix is not square: {label or 'this ' + kind} has no {other} of that name, "
                f"and does not hold the sums of the {other}s. Check its spelling, add its {other}, "
                f"or remove it. Its {other} may have been left out for being all zero.",
                _ways_to_square(frame, labels[line], is_row),
                place,
            )


def _ways_to_square(frame: Frame, label: str, is_row: bool) -> list[Settings]:
    rows, columns = {*frame.row_labels}, {*frame.column_labels}
    spare = sorted(columns - rows if is_row else rows - columns)
    if close := get_close_matches(label, spare, 1, 0.8):
        return [{"aliases": {label: close[0]}}]
    if is_row:
        return [{"pad": True}]
    ways: list[Settings] = [{"ignore": [x for x in frame.column_labels if x and x not in rows]}]
    return ways if headings.is_known(label) else [{"pad": True}, *ways]
