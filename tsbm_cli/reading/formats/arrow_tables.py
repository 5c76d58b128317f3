"""From an Arrow table, whatever the types of its columns, to a grid."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import TEXT, Grid, build_grid, check_shape

# It is spelt as a spreadsheet's error, so that it is refused wherever it is used.
UNREADABLE = "#TYPE!"
PERIOD = "pandas.period"
# For each frequency, NumPy's unit, how many of those a period has, and one in period 0.
_PERIODS = {"A": ("Y", 1, 0), "Q": ("M", 3, 1), "W": ("D", 7, -7), "min": ("m", 1, 0)}
_PERIODS |= {"h": ("m", 60, 0)} | {unit: (unit, 1, 0) for unit in ("Y", "M", "D", "s")}


def table_grid(
    names: list[str], columns: list[pa.ChunkedArray], log: Log, first_row: int = 2
) -> Grid:
    check_shape(max(map(len, columns), default=0), len(columns), log)
    grid = build_grid([names], log, ".", [_as_text(column) for column in columns])
    return replace(grid, rows=grid.rows + first_row - 2, headed=True)


def unreadable(n_rows: int) -> pa.ChunkedArray:
    return pa.chunked_array([pa.repeat(UNREADABLE, n_rows)])


def from_periods(column: pa.ChunkedArray, about: bytes) -> pa.ChunkedArray:
    """A column of pandas' Periods, which are numbers of periods since 1970, as dates."""
    freq = re.search(rb'"freq": *"(\w+)(-DEC|-SUN)?"', about)
    if not freq or freq[1].decode() not in _PERIODS:
        return unreadable(len(column))
    unit, step, start = _PERIODS[freq[1].decode()]
    number = pa.chunked_array([getattr(c, "storage", c) for c in column.chunks], pa.int64())
    dates = (number.fill_null(0).to_numpy() * step + start).astype(f"datetime64[{unit}]")
    return pc.if_else(number.is_null(), "", pa.chunked_array([dates.astype(str)]))


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    try:
        if getattr(column.type, "extension_name", "") == PERIOD:
            column = from_periods(column, column.type.__arrow_ext_serialize__())
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        is_number = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
        if pa.types.is_floating(column.type):
            column = _floats_as_text(column)
        # Unlike NA, this spelling of a missing number cannot be taken for a name.
        return column.cast(TEXT).fill_null("#N/A" if is_number else "")
    except pa.ArrowException:
        if getattr(column.type, "tz", None):  # its zone is unknown here
            return _as_text(column.cast(pa.timestamp(column.type.unit)))
        return unreadable(len(column))


def _floats_as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Whole numbers are written out, so that a long id is the same as in a column of integers."""
    value = column.cast(pa.float64())
    whole = pc.and_(pc.equal(pc.floor(value), value), pc.less(pc.abs(value), 2.0**63))
    written = pc.if_else(whole, value, None).cast(pa.int64(), safe=False).cast(TEXT)
    return pc.coalesce(written, pc.if_else(pc.is_nan(value), None, column.cast(TEXT)))
