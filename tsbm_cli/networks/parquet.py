"""From a Parquet file to a grid."""

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.grid import TEXT, Grid, build_grid, check_shape
from tsbm_cli.networks.limits import MAX_BYTES


def read_parquet(raw: bytes, log: Log) -> Grid:
    try:
        file = pq.ParquetFile(pa.BufferReader(raw))
        about = file.metadata
        check_shape(about.num_rows, about.num_columns, log)
        if sum(about.row_group(g).total_byte_size for g in range(about.num_row_groups)) > MAX_BYTES:
            raise log.refusal(f"unpacked, it is larger than the limit of {MAX_BYTES:,} bytes.")
        table = file.read()
        # pandas writes a matrix's row labels last.
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
        names = table.column_names
        order = sorted(range(len(names)), key=lambda column: names[column] not in index)
        columns = [_as_text(table.column(column)) for column in order]
    except (pa.ArrowException, OSError) as error:
        raise log.refusal(f"not a Parquet file that can be read ({error}).") from None
    headings = ["" if names[c].startswith("__index_level_") else names[c] for c in order]
    return build_grid([headings], log, ".", columns)


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_nested(column.type):
        return pa.chunked_array([pa.repeat("", len(column))])
    is_number = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
    # Unlike NA, this spelling of a missing number cannot be taken for a name.
    missing = pa.scalar("#N/A" if is_number else "", TEXT)
    return pc.if_else(pc.is_null(column, nan_is_null=True), missing, column.cast(TEXT))
