"""From an Arrow table, whatever the types of its columns, to a grid."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import TEXT, Grid, build_grid, check_shape

# It is spelt as a spreadsheet's error, so that it is refused wherever it is used.
UNREADABLE = "#TYPE!"


def table_grid(
    names: list[str], columns: list[pa.ChunkedArray], log: Log, first_row: int = 2
) -> Grid:
    check_shape(max(map(len, columns), default=0), len(columns), log)
    grid = build_grid([names], log, ".", [_as_text(column) for column in columns])
    return replace(grid, rows=grid.rows + first_row - 2, headed=True)


def unreadable(n_rows: int) -> pa.ChunkedArray:
    return pa.chunked_array([pa.repeat(UNREADABLE, n_rows)])


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    try:
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        is_number = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
        if pa.types.is_floating(column.type):
            column = pc.if_else(pc.is_nan(column), None, column)
        # Unlike NA, this spelling of a missing number cannot be taken for a name.
        return column.cast(TEXT).fill_null("#N/A" if is_number else "")
    except pa.ArrowException:
        if getattr(column.type, "tz", None):  # its zone is unknown here
            return _as_text(column.cast(pa.timestamp(column.type.unit)))
        return unreadable(len(column))
