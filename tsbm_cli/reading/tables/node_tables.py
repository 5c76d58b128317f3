"""Finding a table that has a row for each node."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.engine.arrays import Bools
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import BLANK, TEXT, Grid
from tsbm_cli.reading.tables.lists import TOP, skip_titles, without_comments
from tsbm_cli.reading.tables.numbers import numbers
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import some


def find_node_table(
    grid: Grid, labels: Sequence[str], node: str | None, log: Log
) -> tuple[ListTable, int]:
    """The table, and its column of labels: ``node``, or the one that matches most of them."""
    if any(label.startswith(("#", "%")) for label in labels):
        grid = grid.trimmed()
    else:
        grid, _ = without_comments(grid, log)
    is_label = pc.is_in(grid.words, pa.array(labels, TEXT)).to_numpy(zero_copy_only=False)
    if not is_label[grid.cells[1:]].any():
        raise log.refusal(
            f"no column holds the nodes' labels, such as {some(labels)}. Spell them as the data do."
        )
    table = _table(grid if grid.headed else _from_header(grid, is_label, log))
    if node:
        key = table.find(node, "data.traits.node", log)
        if not is_label[table.body.cells[:, key]].any():
            raise log.refusal(f"column {node} holds none of the labels, such as {some(labels)}.")
        return table, key
    return table, _best_match(table, is_label, log)


def _from_header(grid: Grid, is_label: Bools, log: Log) -> Grid:
    """The header is the fullest row of words above the first node."""
    matched = is_label[grid.cells]
    key = int(matched.sum(axis=0).argmax())
    above = grid.cells[: min(int(matched[:, key].argmax()), TOP)]
    # Rows of individuals that are not nodes may come first, but they repeat values or hold numbers.
    worded = np.isfinite(numbers(grid, above)).sum(axis=1) <= 0.3 * np.count_nonzero(above, axis=1)
    below = grid.cells[matched[:, key]]
    recurs = np.array([((row == below) & (row != BLANK)).any() for row in above], dtype=bool)
    filled = np.count_nonzero(above, axis=1) * (worded & ~recurs)
    if not filled.any():
        raise log.refusal("it needs a first row with the name of each trait.")
    fullest = np.flatnonzero(filled == filled.max())
    # An empty row sets a title apart.
    last_gap = np.flatnonzero(np.diff(grid.rows[: fullest[-1] + 1], prepend=-1) > 1)[-1]
    return skip_titles(grid, int(fullest[fullest >= last_gap][0]), log)


def _table(grid: Grid) -> ListTable:
    names, body = grid.row(0), grid.part(slice(1, None))
    if names[0] and not names[-1] and body.cells[:, -1].any() and not grid.headed:
        names = ["", *names[:-1]]  # R's write.table has no heading over the row names
    return ListTable(body, names)


def _best_match(table: ListTable, is_label: Bools, log: Log) -> int:
    columns = table.body.cells.T
    matches = np.array([len(np.unique(cells[is_label[cells]])) for cells in columns])
    # Where nodes are numbered, row numbers and ranks match about as well as the labels do.
    close = np.flatnonzero(matches >= 0.8 * matches.max()).tolist()
    close = [at for at in close if len(np.unique(columns[at])) > 0.9 * len(columns[at])] or close
    headed = [
        at
        for at in close
        if {*headings.tokens(table.headings[at])}
        & headings.IDLE - {"no", "nr", "code", "of", "the"}
    ]
    close = headed or close
    if any(not np.array_equal(columns[at], columns[close[0]]) for at in close):
        raise log.refusal(
            f"the columns {some(map(table.name, close), 6)} all match the nodes' labels. Name the "
            "right one in data.traits.node."
        )
    return int(close[0])
