"""From a Parquet file to a grid."""

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.arrow_tables import PERIOD, from_periods, table_grid, unreadable
from tsbm_cli.reading.formats.grid import Grid, check_shape
from tsbm_cli.reading.limits import MAX_BYTES


def read_parquet(raw: bytes, log: Log) -> Grid:
    try:
        plain = pq.ParquetFile(pa.BufferReader(raw))
        about, schema = plain.metadata, plain.schema_arrow
        check_shape(about.num_rows, len(schema), log)
        # Lists and records, such as whole conversations, are never needed, and never unpacked.
        flat = [field.name for field in schema if not pa.types.is_nested(field.type)]
        groups = [about.row_group(group) for group in range(about.num_row_groups)]
        chunks = (group.column(at) for group in groups for at in range(group.num_columns))
        _check_bytes(
            sum(c.total_uncompressed_size for c in chunks if c.path_in_schema in flat), log
        )
        # Arrow cannot read a column in a delta encoding as a dictionary.
        chunks = (group.column(at) for group in groups for at in range(group.num_columns))
        deltas = {c.path_in_schema for c in chunks if any("DELTA" in x for x in c.encodings)}
        coded = [name for name in flat if name not in deltas]
        table = pq.ParquetFile(pa.BufferReader(raw), read_dictionary=coded).read(flat)
        _check_bytes(sum(map(_spelt_out, table.columns)), log)
        index = (schema.pandas_metadata or {}).get("index_columns", [])
    except (pa.ArrowException, OSError, KeyError) as error:
        raise log.refusal(f"not a Parquet file that can be read ({error}).") from None
    found = list(zip(table.column_names, table.columns, strict=True))
    for at, name in enumerate(schema.names):
        # Where pandas is not loaded, its types are known only by these notes.
        notes = schema.field(at).metadata or {}
        if notes.get(b"ARROW:extension:name") == PERIOD.encode():
            found[at] = name, from_periods(found[at][1], notes[b"ARROW:extension:metadata"])
        elif name not in flat:
            found.insert(at, (name, unreadable(about.num_rows)))
    # pandas writes a matrix's row labels last.
    found.sort(key=lambda column: column[0] not in index)
    names = ["" if name.startswith("__index_level_") else name for name, _ in found]
    return table_grid(names, [column for _, column in found], log)


def _check_bytes(size: int, log: Log) -> None:
    if size > MAX_BYTES:
        raise log.refusal(f"unpacked, it is larger than the limit of {MAX_BYTES:,} bytes.")


def _spelt_out(column: pa.ChunkedArray) -> int:
    """The size of a column in which each text is stored once, however often it comes."""
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return 0
    sizes = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(lengths).as_py() or 0 for lengths in sizes)
