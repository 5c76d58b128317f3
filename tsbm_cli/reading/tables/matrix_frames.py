"""Recognising a matrix, and separating its labels from its cells."""

import re
from dataclasses import replace

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import BLANK, Grid
from tsbm_cli.reading.tables.bare_matrices import bare_matrix, not_square
from tsbm_cli.reading.tables.labels import match_headings
from tsbm_cli.reading.tables.lists import TOP, count_titles, named_header, skip_titles
from tsbm_cli.reading.tables.numbers import is_value, numbers
from tsbm_cli.reading.tables.other_kinds import is_rankings
from tsbm_cli.reading.tables.table import Frame
from tsbm_cli.text.verbs import BEATS, opposite
from tsbm_cli.text.wording import some


def find_matrix(grid: Grid, comment: list[str], data: DataConfig, log: Log) -> Frame | None:
    """The matrix in a grid, or None if it holds a list."""
    asked = data.layout == "matrix"
    if min(grid.width, grid.height) < 2 or grid.height > 2 * grid.width + TOP:
        if asked:
            raise not_square(grid, log)
        return None
    header = None if asked else named_header(grid, data)
    if data.header is not False:
        last = header + 1 if header is not None and _is_full(grid, header) else TOP
        last_first = grid.part(columns=np.roll(np.arange(grid.width), 1))
        for row in range(min(last, grid.height - 1)):
            if frame := _crosstable(grid, row):
                skip_titles(grid, row, log)
                return frame
            corners = [(grid, column) for column in range(min(4, grid.width - 1))]
            for turned, column in [*corners, (last_first, 0)]:
                if frame := _labelled_at(turned, row, column):
                    if not asked and is_rankings(frame.body):
                        return None
                    skip_titles(grid, row, log)
                    return frame
            if _holds_data(grid, row):
                break
    if header is not None or (any(headings.sides(comment)) and not asked):
        return None
    attempt = Log(log.source)
    frame = bare_matrix(skip_titles(grid, count_titles(grid), attempt), comment, data, attempt)
    if frame:
        log.notes += attempt.notes
        frame = captioned(frame, grid.text(0, 0), [], [])
    return frame


def _crosstable(grid: Grid, row: int) -> Frame | None:
    """A tournament's table, whose columns are numbered as its named rows are."""
    top, body = grid.row(row), grid.part(slice(row + 1, None))
    numbered = [str(n + 1) for n in range(body.height)]
    start = top.index("1") if "1" in top else 0
    if start < 2 or body.height < 3 or top[start : start + body.height] != numbered:
        return None
    square = body.part(columns=slice(start, start + body.height))
    for cells in body.cells[:, :start].T:
        if len({*cells}) == len(cells) and not is_value(body, cells).any():
            is_empty = not np.nansum(numbers(body, square.cells.diagonal()))
            return Frame(square, body.texts(cells), body.texts(cells)) if is_empty else None
    return None


def _holds_data(grid: Grid, row: int) -> bool:
    """Counts, or two names that recur below: unlike a title, such a row cannot be skipped."""
    first, rest = grid.cells[row, 0], grid.cells[row, 1:]
    n_numbers = np.isfinite(numbers(grid, rest)).sum()
    if is_value(grid, rest).all() and n_numbers > (first != BLANK):
        return True
    pair = grid.cells[row, :2]
    return bool(pair.all() and np.isin(pair, grid.cells[row + 1 :, :2]).all())


def _is_full(grid: Grid, row: int) -> bool:
    """Whether the row has a heading for each column, but perhaps for that of row numbers."""
    unnamed = grid.cells[row:].any(axis=0).sum() - np.count_nonzero(grid.cells[row])
    return bool(unnamed <= (grid.width > 3))


def _labelled_at(grid: Grid, row: int, column: int) -> Frame | None:
    """The matrix with its corner here, if the labels to the right match those below."""
    body = grid.part(slice(row + 1, None), slice(column + 1, None))
    labels, top = grid.texts(grid.cells[row + 1 :, column]), grid.row(row)
    corner, names = top[column], top[column + 1 :]
    if corner and match_headings([corner], labels):
        # R's write.table leaves out the corner, so the header is one cell short.
        corner, names = "", top[column:]
        if not _is_short_header(names, labels, body):
            return None
        padding = np.full((body.height, 1), BLANK, dtype=body.cells.dtype)
        columns = np.append(body.columns, body.columns[-1] + 1)
        body = replace(body, cells=np.hstack([body.cells, padding]), columns=columns)
    if re.fullmatch(r"[\d.,]+", corner):
        return None
    matched = match_headings(names, labels)
    n_matched = len(set(matched.values()))
    if is_value(grid, grid.cells[row + 1 :, column][list(matched.values())]).all():
        # Counts also match by chance, but they repeat or have gaps.
        if n_matched < 2 or _irregular(names, labels, matched) > (n_matched > 3) + n_matched // 10:
            return None
    elif n_matched < 2 and (corner or row):
        return None
    if top[column] and len(set(labels)) < 0.7 * len(list(filter(None, labels))):
        return None
    if 2 * n_matched < max(len(list(filter(None, names))), len(list(filter(None, labels))) - 2):
        return None
    cells = body.cells[:TOP, list(matched)]
    value = is_value(grid, cells)
    if value.mean() < 0.7 or np.isin(cells[~value], grid.cells[row + 1 :, column]).any():
        return None
    above = grid.texts(grid.cells[max(0, row - 1) : row, column + 1 :])
    left = grid.texts(grid.cells[row:, :column])
    return captioned(Frame(body, labels, names), corner, above, left)


def captioned(frame: Frame, corner: str, above: list[str], left: list[str]) -> Frame:
    """The corner names the rows, and perhaps then the columns. So may captions beside them."""
    rows, columns = ("".join([*dict.fromkeys(filter(None, x))][:1]) for x in (left, above))
    in_corner = re.split(r"\s*(?:[\\/|×]|\s(?:x|by|vs)\s)\s*", corner)[:2]
    of_columns = headings.verb_of(columns) if not rows else None
    said = (
        headings.verb_of(*in_corner) or headings.verb_of(rows, columns) if corner or rows else None
    )
    if not said and of_columns:
        said = of_columns[0], not of_columns[1]
    if not said:
        return frame
    verb, row_is_object = said
    if verb == BEATS and row_is_object:  # against the convention, so it must be confirmed
        return replace(frame, column_wins=some([corner or rows or columns]))
    return replace(frame, verb=opposite(verb) if row_is_object else verb)


def _irregular(names: list[str], labels: list[str], matched: dict[int, int]) -> int:
    """Repeats and blanks among the labels, up to the last that is matched."""
    sides = names[: max(matched) + 1], labels[: max(matched.values()) + 1]
    return sum(len(texts) - len(set(filter(None, texts))) for texts in sides)


def _is_short_header(names: list[str], labels: list[str], body: Grid) -> bool:
    """As opposed to the first row of a list, whose names are also found below it."""
    filled = list(filter(None, names))
    unmatched = len(filled) - len(match_headings(names, labels))
    if unmatched > min(1, len(filled) - 2) or len(filled) < body.cells.any(axis=0).sum():
        return False
    if not all(re.fullmatch(r"[\d.,]+", name) for name in filled):
        return True
    has_room = body.cells[:, len(filled) - 1 :].any() or not body.cells[:, : len(filled) - 1].all()
    return bool(has_room) and not unmatched and len(set(labels)) == len(labels)
