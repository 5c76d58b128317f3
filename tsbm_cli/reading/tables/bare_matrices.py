"""Recognising a matrix by its shape, when it has no matching labels to show what it is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.reading.assembly import TWO_MODES, Log
from tsbm_cli.reading.formats.grid import BLANK, Grid
from tsbm_cli.reading.tables.labels import are_positions, match_headings
from tsbm_cli.reading.tables.numbers import is_value, numbers
from tsbm_cli.reading.tables.other_kinds import are_places, is_rankings, other_kind
from tsbm_cli.reading.tables.table import Frame
from tsbm_cli.reading.tables.totals import has_both_totals, without_one_total

_WIDEST_LIST = 4  # of numbers alone: two nodes, a count and a time


def bare_matrix(grid: Grid, comment: list[str], data: DataConfig, log: Log) -> Frame | None:
    """A matrix with labels on one side, on none, or on both with no label in common."""
    asked = data.layout == "matrix"
    value = is_value(grid, grid.cells)
    if value.all() and data.header is not True:
        grid = without_one_total(grid, log)
    elif grid.width == grid.height and not grid.cells[0, -1] and not value[0, :-1].any():
        # A header that is one cell short.
        grid = replace(grid, cells=np.vstack([np.roll(grid.cells[0], 1), grid.cells[1:]]))
    has_top, has_side = _find_labels(grid, data)
    body = grid.part(slice(has_top, None), slice(has_side, None))
    if not asked and (not body.cells.size or is_value(body, body.cells).mean() < 0.8):
        return None
    if body.cells.size and not (has_top and has_side):
        origin = (grid.rows[0] * has_top, grid.columns[0] * has_side)
        body = _with_blank_lines(body, origin, log)
    if body.height != body.width and has_top and has_side:
        top, side = grid.texts(grid.cells[0, 1:]), grid.texts(grid.cells[1:, 0])
        is_named = _are_distinct(grid.cells[1:, 0]) and not is_value(grid, grid.cells[1:, 0]).any()
        if is_named and len(match_headings(top, side)) > 1:
            return Frame(body, side, top)
    if body.height != body.width:
        values = numbers(body, body.cells)
        if not asked and (are_places(values) or are_places(values.T)):
            return None
        has_corner = has_top and has_side and grid.cells[0, 0] == BLANK
        if asked or has_corner or _WIDEST_LIST < body.width > body.height / 2:
            raise not_square(body, log, grid.row(0) if has_top else ())
        return None
    top = grid.texts(grid.cells[0, has_side:]) if has_top else []
    side = grid.texts(grid.cells[has_top:, 0]) if has_side else []
    # NumPy writes a header as a comment.
    if not top and (match_headings(comment, side) or len(comment) == body.width > _WIDEST_LIST):
        top = comment[-body.width :] if len(comment) >= body.width else []
    if not (top or side) and data.header == "auto":
        _check_corner(body, log)
    if not asked and not (top and side) and body.width > 3 and is_rankings(body):
        return None
    if not asked and not _is_surely_matrix(body, labelled=bool(top or side), log=log):
        return None
    return _frame(body, top, side, asked, log)


def not_square(body: Grid, log: Log, titles: Sequence[str] = ()) -> Exception:
    cause = f"the matrix is not square: it has {body.height:,} rows and {body.width:,} columns."
    if kind := other_kind(body, titles):
        return log.refusal(cause + kind)
    return log.question(
        f"{cause} If it is a list, name its columns in data.winner and data.loser. {TWO_MODES} It "
        "may have each entrant's result in each event.",
        [{"layout": "places"}],
    )


def _find_labels(grid: Grid, data: DataConfig) -> tuple[int, int]:
    """How many rows, and how many columns, are labels: none or one."""
    # Blank lines are gone, so where there are blanks the shape says less.
    has_blanks = not grid.cells.all()

    def are_labels(cells: Ints, one_too_many: bool) -> bool:
        if len(cells) > 1 and 2 * np.count_nonzero(~is_value(grid, cells[1:])) >= len(cells) - 1:
            return True
        in_order = has_blanks and len(cells) > 2 and are_positions(grid.texts(cells))
        return _are_distinct(cells) and (one_too_many or in_order)

    extra_rows = grid.height - grid.width
    has_top = are_labels(grid.cells[0], extra_rows == 1) if data.header == "auto" else data.header
    side = grid.cells[int(has_top) :, 0]
    return int(has_top), int(are_labels(side, extra_rows == has_top - 1))


def _are_distinct(cells: Ints) -> bool:
    return BLANK not in cells and len(np.unique(cells)) == len(cells)


def _has_empty_diagonal(grid: Grid) -> bool:
    return not np.nansum(numbers(grid, grid.cells.diagonal()))


def _with_blank_lines(body: Grid, origin: tuple[int, int], log: Log) -> Grid:
    """Put back the rows and columns that were trimmed because a node never won or never lost.

    ``origin`` has the numbers of the row and column of labels, or 0 where there is none.
    """
    square = body.height == body.width
    rows, columns = body.rows - origin[0] - 1, body.columns - origin[1] - 1
    if origin[0]:
        columns, size = np.arange(body.width), body.width
    elif origin[1]:
        rows, size = np.arange(body.height), body.height
    else:
        size = int(max(rows[-1], columns[-1])) + 1
    is_list = body.width <= _WIDEST_LIST and body.cells[:, :2].all() and not origin[1]
    if is_list or size > 3 * max(body.cells.shape) or (square and _has_empty_diagonal(body)):
        return body
    if max(rows[-1], columns[-1]) < size and (origin[0] or not log.notes):
        cells = np.full((size, size), BLANK, dtype=body.cells.dtype)
        cells[np.ix_(rows, columns)] = body.cells
        numbered = np.arange(size) + 1
        whole = replace(body, cells=cells, rows=numbered + origin[0], columns=numbered + origin[1])
        if _has_empty_diagonal(whole) and not body.cells.all():
            return whole
    if square and size > body.width and not body.cells.all():
        raise log.refusal(
            "with blank cells and no labels, it is unclear where the diagonal lies. "
            "Add labels, or write zeros."
        )
    return body


def _check_corner(body: Grid, log: Log) -> None:
    top, side = body.cells[0], body.cells[:, 0]
    symmetric = np.array_equal(body.cells, body.cells.T)
    if body.width > 3 and _are_distinct(top) and np.array_equal(top, side) and not symmetric:
        raise log.question(
            "the first row and column may be labels or counts. If they are labels, empty the "
            "corner cell.",
            [{"header": False}],
            body.place(0, 0),
        )


def _is_surely_matrix(body: Grid, labelled: bool, log: Log) -> bool:
    """A few rows of numbers may as well be a list of numbered nodes."""
    if body.width > _WIDEST_LIST or _has_empty_diagonal(body):
        return True
    if body.width > 3 and has_both_totals(np.nan_to_num(numbers(body, body.cells))):
        return True
    if labelled or np.isnan(numbers(body, body.cells[:, :2])).any():
        return False
    raise log.question(
        f"{body.height} rows of {body.width} numbers may be a matrix or a list.",
        [{"layout": layout} for layout in ("matrix", "edges", "events")],
    )


def _frame(body: Grid, top: list[str], side: list[str], asked: bool, log: Log) -> Frame:
    if top and side and not (are_positions(top) or are_positions(side)):
        if not asked or match_headings(top, side):
            return Frame(body, side, top)
        log.notes.append("No column has a row's label, so they are matched by position.")
    labels = top if not side or (top and are_positions(side) and not are_positions(top)) else side
    if not labels:
        log.notes.append("It has no labels, so its nodes are numbered from 1.")
        labels = [str(node + 1) for node in range(body.width)]
    return Frame(body, labels, labels)
