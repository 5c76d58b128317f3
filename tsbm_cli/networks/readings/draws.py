"""Columns beside the result that mark a row as a draw, or count a pair's draws."""

import numpy as np

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.reading import Reading, Sides
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.networks.tables.numbers import read_counts
from tsbm_cli.networks.tables.shapes import DRAW, YES

_IDLE = headings.COUNTS | {"no", "of", "ij"}  # in the heading of a count of draws


def flagged(survey: Survey, body: Grid, reading: Reading) -> Bools:
    """Rows that another column calls a draw."""
    drawn = np.zeros(body.height, dtype=bool)
    titles = survey.table.headings
    # Beside counts, such a column counts draws and does not mark the row as one.
    for column in (
        ()
        if "count" in reading.settings
        else survey.named["draws"] or headings.draw_columns(titles)
    ):
        if survey.named["draws"] or not (survey[column].numbers > 1).any():
            drawn |= body.matches(body.cells[:, column], rf"{YES}|x|1([.,]0+)?|{DRAW}")
    # A tie that has a named winner was settled by a tie-break.
    by_name = reading.kind == "result" and not {"outcomes", "scores"} & {*reading.settings}
    for column in [] if by_name else headings.having(titles, headings.OUTCOMES):
        if column not in reading.columns:
            drawn |= body.matches(body.cells[:, column], DRAW)
    return drawn


def count_column(survey: Survey, used: tuple[int, ...]) -> int | None:
    """The column of draws beside columns of wins: draws, n_ties, or the t_ij beside w_ij."""
    words = headings.DRAWS | ({"t"} if "ij" in survey[used[0]].words else set())
    headed = [
        column.at
        for column in survey.others(*used)
        if column.is_numeric and column.words & words
        if column.words - _IDLE <= words or headings.draw_columns([column.heading])
        if (column.numbers[np.isfinite(column.numbers)] % 1 == 0).all()
    ]
    return next(iter([*survey.named["draws"], *headed]), None)


def counted(survey: Survey, body: Grid, sides: Sides, reading: Reading, log: Log) -> Ints:
    column = count_column(survey, reading.columns) if "count" in reading.settings else None
    if column is None or (reading.kind in ("result", "scores") and not survey.named["draws"]):
        return np.zeros(body.height, dtype=np.int64)
    log.settings["draws"] = survey.table.key(column)
    count = read_counts(body.part(columns=[column]), log).whole[:, 0]
    a, b = body.cells[:, sides.pair].astype(np.int64).T
    there, back = a << 32 | b, b << 32 | a
    if reading.kind == "first wins" and not survey.repeats(*sides.pair):
        order = np.argsort(there)
        other = order[np.searchsorted(there, back, sorter=order).clip(max=len(a) - 1)]
        twice = (there[other] == back) & (a != b)
        if count[twice].any() and (count[twice] == count[other[twice]]).all():
            log.notes.append("Both rows of a pair give the same draws, which were counted once.")
            return count * ~(twice & (a > b))
    return count
