"""From a row for each respondent, with those whom it names, to a row for each nomination."""

from dataclasses import replace

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.reading.apply.groups import group_column
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import BLANK, Grid
from tsbm_cli.reading.tables.labels import SPREADSHEET_ERROR
from tsbm_cli.reading.tables.numbers import EMPTY
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import some

SIDES = ("the first of each row", "the rest")
_NO_ONE = rf"{EMPTY}|0(\.0)?|-\d+(\.0)?|nobody|no ?one"
_CODES = r"9[89]+|8+"  # for no one, if a row has one twice


def unfolded(table: ListTable, data: DataConfig, log: Log) -> ListTable:
    """Its last two columns are the sides, and the others are as they were."""
    body = table.body
    given = [table.find(name, "data.columns", log) for name in data.columns or ()]
    own, *choices = given or range(body.width)
    askers, cells = body.cells[:, own], body.cells[:, choices]
    named = is_named(body, askers, cells)
    if not named.any():
        raise log.refusal("no row names anyone.")
    if (
        nameless := body.matches(askers, f"|{SPREADSHEET_ERROR}") & named.any(axis=1)
    ).any() and table.key(own) not in (data.drop or ()):
        raise log.question(
            "the one who names the others has no name. Fill it in, or leave the row out.",
            [{"drop": {table.key(own): body.texts(np.unique(askers[nameless]))}}],
            body.place(int(nameless.argmax()), own),
        )
    if (codes := np.setdiff1d(cells[~named], [BLANK])).size:
        log.notes.append(f"Took {some(body.texts(codes))} to mean no one.")
    if (strangers := np.setdiff1d(cells[named], askers)).size:
        log.notes.append(
            f"Of those named, {len(strangers):,} had no row, and are ranked too: "
            f"{some(body.texts(strangers), 8)}."
        )
    row, place = np.nonzero(named)
    kept = [at for at in range(body.width) if at not in choices]
    listed = replace(
        body,
        cells=np.column_stack([body.cells[:, kept][row], askers[row], cells[row, place]]),
        rows=body.rows[row],
        columns=np.append(body.columns[kept], body.columns.max() + np.array([1, 2])),
    )
    names = [*(table.headings[at] for at in kept), *SIDES]
    groups = (
        body.texts(body.cells[:, group_column(table, data, log)]) if table.has(data.group) else ()
    )
    return ListTable(listed, names, nodes=tuple(body.texts(askers)), their_groups=tuple(groups))


def is_named(body: Grid, askers: Ints, cells: Ints) -> Bools:
    """A code for no one, such as 0, is a name only where it has a row."""
    named = ~body.matches(cells, _NO_ONE) | (np.isin(cells, askers) & (cells != BLANK))
    ordered = np.sort(cells, axis=1)
    fillers = np.setdiff1d(ordered[:, 1:][np.diff(ordered, axis=1) == 0], askers)
    return named & ~np.isin(cells, fillers[body.matches(fillers, _CODES)])
