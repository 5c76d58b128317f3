"""Draws to and from their three Parquet tables. In the files, everything counts from 1."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.special import expit

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.draws import Draws
from tsbm_cli.runs.files import read_table, reading, write_table, writing
from tsbm_cli.runs.network_tables import label_array

DRAWS, NODE_DRAWS, BLOCK_DRAWS = DRAW_FILES = (
    "draws.parquet",
    "node_draws.parquet",
    "block_draws.parquet",
)
_GROUP_ROWS = 1_000_000


def write_draws(folder: Path, draws: Draws, labels: Sequence[str]) -> None:
    keys = {
        "chain": (draws.chain + 1).astype(np.int32),
        "draw": (np.arange(len(draws)) - np.searchsorted(draws.chain, draws.chain) + 1).astype(
            np.int32
        ),
    }
    scalars = {"n_blocks": draws.n_blocks, "log_likelihood": draws.log_likelihood}
    write_table(folder / DRAWS, pa.table(keys | scalars | {"sweep": draws.sweep}))
    names = label_array(labels)
    node_groups = (_node_rows(*part, names) for part in _parts(draws, keys, len(labels)))
    _write_groups(folder / NODE_DRAWS, node_groups)
    widest = int(draws.n_blocks.max()) ** 2
    _write_groups(
        folder / BLOCK_DRAWS, (_block_rows(*part) for part in _parts(draws, keys, widest))
    )


def _parts(
    draws: Draws, keys: dict[str, Any], rows_a_draw: int
) -> Iterator[tuple[Draws, dict[str, Any]]]:
    step = max(_GROUP_ROWS // rows_a_draw, 1)
    for start in range(0, len(draws), step):
        index = np.arange(start, min(start + step, len(draws)))
        yield draws.take(index), {name: column[index] for name, column in keys.items()}


def _node_rows(draws: Draws, keys: dict[str, Ints], names: pa.Array) -> pa.Table:
    columns: dict[str, Any] = {name: np.repeat(key, len(names)) for name, key in keys.items()}
    columns["node"] = names.take(np.tile(np.arange(len(names)), len(draws)))
    columns["block"] = draws.block.ravel().astype(np.int32) + 1
    columns["eta"] = _or_nulls(draws.eta, draws.block.size)
    return pa.table(columns)


def _block_rows(draws: Draws, keys: dict[str, Ints]) -> pa.Table:
    draw, row, column = draws.cell_positions()
    columns: dict[str, Any] = {name: key[draw] for name, key in keys.items()}
    columns["block_from"] = row.astype(np.int32) + 1
    columns["block_to"] = column.astype(np.int32) + 1
    rate = None if draws.kappa is None else draws.kappa * expit(draws.psi)
    columns["rate"] = _or_nulls(rate, len(draw))
    columns["kappa"] = _or_nulls(draws.kappa, len(draw))
    columns["psi"] = draws.psi
    return pa.table(columns)


def _or_nulls(values: Floats | None, size: int) -> pa.Array:
    return pa.nulls(size, pa.float64()) if values is None else pa.array(values.ravel())


def _write_groups(path: Path, groups: Iterable[pa.Table]) -> None:
    tables = iter(groups)
    first = next(tables)
    repeating = [field.name for field in first.schema if field.type != pa.float64()]
    with (
        writing(path) as file,
        pq.ParquetWriter(
            file, first.schema, use_dictionary=repeating, write_page_checksum=True
        ) as writer,
    ):
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


def read_draws(folder: Path, n_nodes: int, has_volume: bool) -> Draws:
    table = read_table(folder / DRAWS)
    with reading(folder / DRAWS):
        names = ("chain", "sweep", "n_blocks", "log_likelihood")
        chain, sweep, n_blocks, log_likelihood = (table[name].to_numpy() for name in names)
    shape = (len(chain), n_nodes)
    cells = (int((n_blocks**2).sum()),)
    return Draws(
        chain=chain.astype(np.int64) - 1,
        sweep=sweep,
        n_blocks=n_blocks,
        log_likelihood=log_likelihood,
        block=_read_column(folder / NODE_DRAWS, "block", shape).astype(np.int16) - 1,
        eta=_read_column(folder / NODE_DRAWS, "eta", shape) if has_volume else None,
        kappa=_read_column(folder / BLOCK_DRAWS, "kappa", cells) if has_volume else None,
        psi=_read_column(folder / BLOCK_DRAWS, "psi", cells),
    )


def _read_column(path: Path, name: str, shape: tuple[int, ...]) -> Any:
    with reading(path):
        return read_table(path, [name])[name].to_numpy().reshape(shape)
