"""Recognising a matrix, and separating its labels from its cells."""

import re
from dataclasses import dataclass, replace

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.grid import BLANK, Grid
from tsbm_cli.networks.labels import are_positions, match_headings
from tsbm_cli.networks.numbers import is_value, numbers
from tsbm_cli.networks.tables import TOP, count_titles, named_header, skip_titles
from tsbm_cli.networks.totals import has_both_totals, without_one_total


@dataclass(frozen=True)
class Frame:
    body: Grid
    row_labels: list[str]
    column_labels: list[str]
    column_wins: str = ""  # a caption that says that the column beats the row


def find_matrix(grid: Grid, comment: list[str], data: DataConfig, log: Log) -> Frame | None:
    """The matrix in a grid, or None if it holds a list."""
    asked = data.layout == "matrix"
    if grid.width < 2 or grid.height < 2 or (grid.height > 2 * grid.width + TOP and not asked):
        if asked:
            raise _not_square(grid, log)
        return None
    header = None if asked else named_header(grid, data)
    if data.header is not False:
        last = header if header is not None and _is_full(grid, header) else TOP
        last_first = grid.part(columns=np.roll(np.arange(grid.width), 1))
        for row in range(min(last, grid.height - 1)):
            corners = [(grid, column) for column in range(min(4, grid.width - 1))]
            for turned, column in [*corners, (last_first, 0)]:
                if frame := _labelled_at(turned, row, column):
                    skip_titles(grid, row, log)
                    return frame
    if header is not None or (headings.sides(comment) and not asked):
        return None
    attempt = Log(log.source)
    frame = _partly_labelled(skip_titles(grid, count_titles(grid), attempt), comment, data, attempt)
    if frame:
        log.notes += attempt.notes
        log.warnings += attempt.warnings
    return frame


def _is_full(grid: Grid, row: int) -> bool:
    return np.count_nonzero(grid.cells[row]) >= grid.cells[row:].any(axis=0).sum() - (
        grid.width > 3
    )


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
    if n_matched < 2 - (not corner and row == 0):
        return None
    if 2 * n_matched < max(len(list(filter(None, names))), len(list(filter(None, labels))) - 2):
        return None
    if is_value(grid, body.cells[:TOP, list(matched)]).mean() < 0.7:
        return None
    above = grid.texts(grid.cells[max(0, row - 1) : row, column + 1 :])
    left = grid.texts(grid.cells[row:, :column])
    return Frame(body, labels, names, _reversed_caption(corner, above, left))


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


def _reversed_caption(corner: str, above: list[str], left: list[str]) -> str:
    roles = [word for word in headings.tokens(corner) if word in headings.WINNERS | headings.LOSERS]
    if roles and roles[0] in headings.LOSERS:
        return corner
    for texts, words in ((above, headings.WINNERS), (left, headings.LOSERS)):
        filled = list(dict.fromkeys(filter(None, texts)))
        if len(filled) == 1 and headings.having(filled, words):
            return filled[0]
    return ""


def _partly_labelled(grid: Grid, comment: list[str], data: DataConfig, log: Log) -> Frame | None:
    """A matrix with labels on one side, on none, or on both with no label in common."""
    asked = data.layout == "matrix"
    value = is_value(grid, grid.cells[: grid.width + 2])
    if min(grid.width, grid.height) < 2 or (value[1:, 1:].mean() < 0.8 and not asked):
        return None
    if value.all() and data.header is not True:
        grid = without_one_total(grid, log)
    elif grid.width == grid.height and not grid.cells[0, -1] and not value[0, :-1].any():
        grid = _with_corner(grid)
    worded_top, worded_side = (~value[0, 1:]).mean() > 0.5, (~value[1:, 0]).mean() > 0.5
    extra_rows = grid.height - grid.width
    has_top = worded_top or (extra_rows == 1 and _may_be_labels(grid.cells[0]))
    has_top = has_top if data.header == "auto" else data.header
    has_side = worded_side or (
        extra_rows == has_top - 1 and _may_be_labels(grid.cells[int(has_top) :, 0])
    )
    body = grid.part(slice(int(has_top), None), slice(int(has_side), None))
    if not (has_top or has_side):
        body = _with_blank_edges(body, log)
    if body.height != body.width:
        has_corner = worded_top and worded_side and grid.cells[0, 0] == BLANK
        if asked or has_corner or (body.width > 4 and abs(extra_rows) < body.width):
            raise _not_square(body, log)
        return None
    top = grid.texts(grid.cells[0, int(has_side) :]) if has_top else []
    side = grid.texts(grid.cells[int(has_top) :, 0]) if has_side else []
    if not top and len(comment) >= body.width:
        # NumPy writes a header as a comment.
        names = comment[-body.width :]
        if match_headings(names, side) if side else len(comment) == body.width > 4:
            top = names
    if not (top or side) and data.header == "auto":
        _check_corner(body, log)
    if not asked and not _is_surely_matrix(body, labelled=has_top or has_side, log=log):
        return None
    if top and side and not any(map(are_positions, (top, side))):
        if not asked or match_headings(top, side):
            return Frame(body, side, top)
        log.warnings.append("No column has a row's label, so they are matched by position.")
    labels = top if top and (not side or (are_positions(side) and not are_positions(top))) else side
    if not labels:
        log.notes.append("It has no labels, so its nodes are numbered from 1.")
        labels = [str(node + 1) for node in range(body.width)]
    return Frame(body, labels, labels)


def _check_corner(body: Grid, log: Log) -> None:
    top, side = body.cells[0], body.cells[:, 0]
    symmetric = np.array_equal(body.cells, body.cells.T)
    if body.width > 3 and _may_be_labels(top) and np.array_equal(top, side) and not symmetric:
        raise log.refusal(
            "the first row and column may be labels or counts. If they are labels, empty the "
            "corner cell; if counts, use --set data.header=false.",
            body.place(0, 0),
        )


def _with_corner(grid: Grid) -> Grid:
    """The grid with its short header moved one cell to the right."""
    return replace(grid, cells=np.vstack([np.roll(grid.cells[0], 1), grid.cells[1:]]))


def _may_be_labels(cells: Ints) -> bool:
    return BLANK not in cells and len(np.unique(cells)) == len(cells)


def _is_surely_matrix(body: Grid, labelled: bool, log: Log) -> bool:
    """A few rows of numbers may as well be a list of numbered nodes."""
    values = np.nan_to_num(numbers(body, body.cells))
    if (
        body.width > 4
        or not values.diagonal().any()
        or (body.width > 3 and has_both_totals(values))
    ):
        return True
    if labelled:
        return False
    raise log.refusal(
        f"{body.height} rows of {body.width} numbers may be a matrix or a list. Add labels or "
        "headings, or use --set data.layout=matrix, edges or events."
    )


def _with_blank_edges(body: Grid, log: Log) -> Grid:
    """Put back the rows and columns that were trimmed because a node never won or never lost."""
    square = body.height == body.width
    if body.cells.all() or (square and not np.nansum(numbers(body, body.cells.diagonal()))):
        return body
    size = int(max(body.rows[-1], body.columns[-1]))
    if size > 2 * max(body.height, body.width) or (body.width < 4 and body.cells[:, :2].all()):
        return body
    cells = np.zeros((size, size), dtype=body.cells.dtype)
    cells[np.ix_(body.rows - 1, body.columns - 1)] = body.cells
    starts_at_corner = (body.rows[0] == 1 or body.columns[0] == 1) and not log.notes
    if starts_at_corner and not np.nansum(numbers(body, cells.diagonal())):
        return replace(body, cells=cells, rows=np.arange(size) + 1, columns=np.arange(size) + 1)
    if square and size > body.width:
        raise log.refusal(
            "with blank cells and no labels, it is unclear where the diagonal lies. "
            "Add labels, or write zeros."
        )
    return body


def _not_square(body: Grid, log: Log) -> Exception:
    return log.refusal(
        f"the matrix is not square: it has {body.height:,} rows and {body.width:,} columns. "
        "If it is a list, use --set data.winner=COLUMN --set data.loser=COLUMN."
    )
