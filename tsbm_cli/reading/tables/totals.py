"""Recognising a matrix's totals by their sums."""

import numpy as np

from tsbm_cli.engine.arrays import Bools, Floats
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import Grid
from tsbm_cli.reading.tables.numbers import numbers


def adds_up(totals: Floats, square: Floats) -> Bools:
    """Which totals are the sum of their row, with or without its diagonal cell."""
    sums = square.sum(axis=1)
    return np.asarray(
        np.isclose(totals, sums, 1e-12) | np.isclose(totals, sums - square.diagonal(), 1e-12)
    )


def last_adds_up(values: Floats) -> Bools:
    """``adds_up`` for the last column of a square matrix, then for its last row."""
    return np.concatenate([adds_up(side[:-1, -1], side[:-1, :-1]) for side in (values, values.T)])


def has_both_totals(values: Floats) -> bool:
    """Whether the last row and column are totals, though no label says so.

    In a small matrix sums agree by chance, so the grand total must be there too.
    """
    grand_total = values[-1, -1] == values[:-1, -1].sum()
    enough = np.count_nonzero(values[:-1, -1]) > 3
    return len(values) > 2 and bool(last_adds_up(values).all() and (grand_total or enough))


def without_one_total(grid: Grid, log: Log) -> Grid:
    """An unlabelled matrix without its last row or column, if that is the one too many."""
    if abs(grid.height - grid.width) != 1 or min(grid.height, grid.width) < 3:
        return grid
    values = np.nan_to_num(numbers(grid, grid.cells))
    wide = grid.width > grid.height
    values = values if wide else values.T
    if not adds_up(values[:, -1], values[:, :-1]).all():
        return grid
    log.notes.append(f"Dropped the totals in the last {'column' if wide else 'row'}.")
    return grid.part(slice(len(values)), slice(len(values)))
