"""Finding the table among the comments, titles and margins of a grid."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import BLANK, TEXT, Grid, folded
from tsbm_cli.reading.tables.labels import SPREADSHEET_ERROR, are_positions
from tsbm_cli.reading.tables.numbers import SAMPLE, is_value, mostly_numbers, numbers
from tsbm_cli.reading.tables.shapes import DATE, RESULT_WORD, SCORE, TOTALS
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import plural, some

TOP = 50  # rows in which a header is looked for
_COMMENT = r"(#|%|//|```).*"
_COMMENT_INITIALS = pa.array(list("#%/`"), TEXT)
_TAG = r"[#%][^\s#%].*"  # a label such as #12, or a comment with no space
_UNITS = r"|\(.*\)|\[.*\]"
_RULE = r"|:?[-=_]{3,}:?"


def without_comments(grid: Grid, log: Log) -> tuple[Grid, list[str]]:
    """The trimmed grid, and the cells of the last comment above it, which may be its header."""
    grid = grid.trimmed()
    if not grid.height:
        raise log.refusal("the file is empty.")
    if grid.headed:
        return grid, []
    first = grid.cells[:, 0]
    # Initials are few, though the cells may be millions of different dates.
    initials = pc.utf8_slice_codeunits(grid.words, 0, 1)
    comment: Bools = pc.is_in(initials, _COMMENT_INITIALS).to_numpy(zero_copy_only=False)[first]
    comment[comment] = grid.matches(first[comment], _COMMENT)
    if comment.any():
        comment &= ~grid.matches(first, SPREADSHEET_ERROR)
        # A label such as #7 starts a row that is as full as the others, and shares their names.
        tagged = comment & grid.matches(first, _TAG)
        filled, others = np.count_nonzero(grid.cells, axis=1), grid.cells[~comment]
        is_known = np.isin(grid.cells[tagged, 1:], others[others != BLANK]).any(axis=1)
        comment[tagged] = (
            ~(is_known & (filled[tagged] >= np.median(filled[~comment][:SAMPLE])))
            if len(others)
            else True
        )
        # A lone # heads a column of row numbers, or is a matrix's corner.
        if grid.text(0, 0) == "#" and grid.cells[0].all() and not comment[1:].all():
            comment[0] = grid.width > 1 and not grid.cells[~comment, -1].any()
    comment[:TOP] |= grid.matches(grid.cells[:TOP], _RULE).all(axis=1) & (grid.width > 1)
    if comment.all():
        raise log.refusal("the file has only comments.")
    above = int(comment.argmin())
    if within := int(comment[above:].sum()):
        log.notes.append(f"Skipped {plural(within, 'comment line')}.")
    last = [cell.lstrip("#%/ ") for cell in grid.row(above - 1)] if above else []
    return (grid.part(~comment).trimmed() if comment.any() else grid), list(filter(None, last))


def skip_titles(grid: Grid, n_titles: int, log: Log) -> Grid:
    if not n_titles:
        return grid
    log.notes.append(f"Skipped {plural(n_titles, 'row')} above the table: {quote(grid, 0)}")
    return grid.part(slice(n_titles, None)).trimmed()


def quote(grid: Grid, row: int) -> str:
    return '"' + some([" ".join(filter(None, grid.row(row)))]) + '"'


def count_titles(grid: Grid) -> int:
    """Rows of text above a table that has no telling header."""
    top = grid.cells[: 4 * TOP]
    filled = np.count_nonzero(top, axis=1)
    usual = np.median(filled[len(filled) // 2 :])
    worded = np.asarray(~is_value(grid, top[:TOP]).all(axis=1))
    titles = 0
    for row in range(min(TOP, grid.height - 1)):
        recurs = np.isin(top[row][~is_value(grid, top[row])], top[row + 1 :])
        if not worded[row] or recurs.any():
            break
        alone = filled[row] == 1 < usual and titles == row
        labelled = any(cell.endswith(":") for cell in grid.row(row)) and titles == row
        # Split at spaces, a title has any number of cells.
        gap = grid.rows[row + 1] > grid.rows[row] + 1
        above_numbers = is_value(grid, top[row + 1 :]).all() and not is_value(grid, top[row, :1])[0]
        room = top[row + 1 :].any(axis=0).sum() + (not gap and not above_numbers)
        # A column of remarks may be empty until far down.
        odd = filled[row] > room and filled[row] > grid.cells[row + 1 :].any(axis=0).sum()
        set_off = gap and filled[row] < usual - (row == 0)
        if alone or labelled or set_off or (odd and top[row + 1 :, 0].all()):
            titles = row + 1
    return titles


def named_header(grid: Grid, data: DataConfig) -> int | None:
    """The first row whose headings name the two sides."""
    if data.header is False:
        return None
    named = _named_columns(data)
    found = []
    for row in range(1 if grid.headed else min(TOP, grid.height)):
        cells = grid.row(row)
        present = set(map(folded, cells))
        if named and all(name in present or {*name.split("+")} <= present for name in named):
            return row
        if _names_sides(cells, grid.cells[row : row + SAMPLE]):
            found.append(row)
    # Of a title such as "from 1990 to 1995" and a header, the header is nearer the data.
    fitting = [row for row in found if _fits(grid, row)]
    best = next(iter(fitting or found), None)
    if best is not None and best + 1 in found:
        # Of two rows of headings, the upper only groups the columns.
        below = grid.cells[best + 1 : best + SAMPLE]
        return best + (not np.isin(below[0, below[0] != BLANK], below[1:]).any())
    return best


def _named_columns(data: DataConfig) -> set[str]:
    given = [data.winner, data.loser, *(data.contestants or ()), *(data.count or ())]
    given += [*(data.scores or ()), *(data.keep or ()), *(data.drop or ()), *(data.reverse or ())]
    given += [*(data.event or ()), *(data.place or ()), data.entrant, data.best, data.worst]
    given += [*data.members.first, *data.members.second] if data.members else []
    return {folded(name) for name in (*given, data.date) if name and not name.isdigit()}


def _names_sides(cells: list[str], rows: Ints | None = None) -> bool:
    """``rows`` start with this one. Headings are not among the names below them."""
    for sides in headings.sides(cells):
        first = cells[sides.first]
        # Without another word, A and B, or Red and Blue, are likelier to be names.
        is_bare = len(headings.words(first)) == 1 and (len(first) < 2 or sides.role == "red")
        if is_bare and not (any(map(headings.says_result, cells)) or first == "u"):
            continue
        pair = None if rows is None else rows[:, sides.pair]
        if pair is None or not np.isin(pair[0], pair[(pair != pair[0]).any(axis=1)]).all():
            return not any(cell.isdigit() for cell in cells) or not is_bare
    return False


def _fits(grid: Grid, row: int) -> bool:
    below = grid.cells[row + 1 : row + TOP]
    has_numbers = np.isfinite(numbers(grid, grid.cells[row])).any()
    return not has_numbers and np.count_nonzero(grid.cells[row]) <= below.any(axis=0).sum()


def find_list(grid: Grid, comment: list[str], data: DataConfig, log: Log) -> ListTable:
    row = 0 if grid.headed and data.header is not False else named_header(grid, data)
    if row is None and data.header is not False and len(comment) == grid.width:
        given = _named_columns(data).intersection(map(folded, comment))
        if _names_sides(comment) or given or all(map(headings.is_known, comment)):
            return ListTable(without_footer(grid, log), comment)
    grid = skip_titles(grid, count_titles(grid) if row is None else row, log)
    if row is None and not (_has_header(grid, log) if data.header == "auto" else data.header):
        if grid.height == 1 and grid.width > 2 and not is_value(grid, grid.cells).any():
            raise log.refusal("there are no rows below the header.")
        log.settings["header"] = False
        return ListTable(without_footer(grid, log), [""] * grid.width)
    names, body = grid.row(0), grid.part(slice(1, None))
    if are_positions(list(filter(None, names))):
        names = [""] * grid.width
    repeated = np.asarray(body.cells[:, 0] == grid.cells[0, 0])
    repeated[repeated] = (body.cells[repeated] == grid.cells[0]).all(axis=1)
    repeated[:1] |= body.matches(body.cells[:1], _UNITS).all(axis=1)
    if repeated.any():
        log.notes.append(f"Skipped {plural(int(repeated.sum()), 'further row')} of headings.")
        body = body.part(~repeated)
    if not body.height:
        raise log.refusal("there are no rows below the header.")
    is_short = grid.cells[0, 0] and not grid.cells[0, -1] and body.cells[:, -1].all()
    if is_short and _labels_rows(body):
        names = ["", *names[:-1]]
        log.notes.append("The header is one cell short, so column 1 holds the rows' labels.")
    log.settings["header"] = True
    return ListTable(body if grid.headed else without_footer(body, log), names)


def _labels_rows(body: Grid) -> bool:
    first = body.cells[:SAMPLE, 0]
    is_table_of_numbers = body.width > 4 and mostly_numbers(body, body.cells[:TOP, 1:].ravel())
    are_labels = is_table_of_numbers or body.matches(first, r"\d+").all()
    return len(np.unique(first)) == len(first) and bool(are_labels)


def _has_header(grid: Grid, log: Log) -> bool:
    """Whether a first row with no heading for the two sides is a header all the same."""
    first, body = grid.cells[0], grid.cells[1:]
    if are_positions(list(filter(None, grid.row(0)))) and min(grid.cells.shape) > 1:
        # R's V1, V2 or pandas' 0, 1, unless the nodes have such names.
        named = not mostly_numbers(grid, body[:SAMPLE, 1]) or not is_value(grid, first).all()
        return named and not np.isin(first[first > 0], body[:, 1])[:2].any()
    worded = ~is_value(grid, first) & ~grid.matches(first, r"[\d\W]+")
    if not worded.any() or grid.height == 1 or np.isfinite(numbers(grid, first)).any():
        return False
    is_result = [headings.is_role(headings.words(x), "won", "result") for x in grid.row(0)]
    if _is_cited_below(grid) or (~np.isin(first[is_result], body[:SAMPLE])).any():
        return True
    numeric = [mostly_numbers(grid, body[:SAMPLE, column]) for column in range(grid.width)]
    recurs = np.isin(first, body) & worded
    if recurs.any():
        if (worded & numeric).sum() > 2:  # as where the judges rank each other
            return True
        # A heading such as Error may be a value too, but no name stands above two sets of numbers.
        return bool((worded & numeric & ~recurs).sum() > max(1, recurs.sum()))
    shape = f"{DATE}|{SCORE}|{RESULT_WORD}"
    shaped = grid.matches(grid.cells[:TOP], shape)
    if (shaped[0] & shaped[1:].any(axis=0)).any():
        return False
    numeric = list(np.array(numeric) | (shaped[1:].mean(axis=0) > 0.8))
    if (worded & numeric).any() or any(
        headings.is_known(text) or headings.says_result(text) for text in grid.row(0)
    ):
        return True
    shapes = {
        re.sub(r"\d+", "0", text) for text in grid.texts(body[:TOP]) if re.search(r"\d", text)
    }
    if any(re.sub(r"\d+", "0", text) in shapes for text in grid.row(0)):
        return False
    if any(headings.words(text) & headings.IDLE for text in grid.row(0)[1:]):
        return True
    # Where names recur, two that appear only in the first row may be headings.
    _, times = np.unique(body[:SAMPLE, :2], return_counts=True)
    if (times > 1).mean() > 0.5 or grid.text(0, 0)[:1].islower() != grid.text(1, 0)[:1].islower():
        raise log.question(
            f"cannot tell whether the first row, {quote(grid, 0)}, holds headings or names.",
            [{"header": True}, {"header": False}],
        )
    return False


def _is_cited_below(grid: Grid) -> bool:
    """Whether one column holds the headings of two others, as left and right under winner."""
    first, body = grid.cells[0, :TOP], grid.cells[1:SAMPLE, :TOP]
    seen = np.array([np.isin(first, column) & (first != BLANK) for column in body.T])
    citing = np.flatnonzero(seen.any(axis=1))
    if len(citing) != 1 or seen[citing[0], citing[0]] or seen.sum() != 2:
        return False
    a, b = np.flatnonzero(seen[citing[0]])
    return bool(np.isin(body[:, a], body[:, b]).any())


def without_footer(body: Grid, log: Log) -> Grid:
    """Without the notes and totals below the data."""
    end = body.height
    while end > max(1, body.height - TOP) and (kind := _footer(body.part(slice(end)))):
        end -= 1
        log.notes.append(f"Skipped {kind} in row {body.rows[end]}: {quote(body, end)}")
    return body.part(slice(end))


def _footer(body: Grid) -> str | None:
    last, above = body.cells[-1], body.cells[:-1]
    filled = last != BLANK
    values = numbers(body, last)
    words = last[filled & np.isnan(values)]
    if np.isin(words, above[-SAMPLE:]).any() or np.isin(words, above).any():
        return None
    is_total = body.matches(words, TOTALS).any()
    if is_total or not (words.size or filled[:2].all()):
        sums = (
            np.nansum(numbers(body, above[:, c])) == values[c] for c in np.flatnonzero(values > 0)
        )
        if any(sums) or (is_total and filled.sum() < np.count_nonzero(above[-1])):
            return "the totals"
    set_off = body.rows[-1] > body.rows[-2] + 1
    if filled.sum() == words.size == 1 and (set_off or " " in body.texts(words)[0]):
        return "a note"
    return None
