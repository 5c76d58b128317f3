"""Draws to and from their Parquet tables. In the files, everything counts from 1."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.special import expit

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.draws import Draws, LadderDraws, ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.runs.files import read_table, reading, write_table, writing
from tsbm_cli.runs.network_tables import label_array

DRAWS, NODE_DRAWS, BLOCK_DRAWS = DRAW_FILES = (
    "draws.parquet",
    "node_draws.parquet",
    "block_draws.parquet",
)
_GROUP_ROWS = 1_000_000

Kind = TypeVar("Kind", bound=ModelDraws)


def draw_files(spec: ModelSpec) -> tuple[str, ...]:
    return DRAW_FILES if spec.has_blocks else (DRAWS, NODE_DRAWS)


def write_draws(folder: Path, draws: ModelDraws, labels: Sequence[str], spec: ModelSpec) -> None:
    number = np.arange(len(draws)) - np.searchsorted(draws.chain, draws.chain) + 1
    keys = {"chain": (draws.chain + 1).astype(np.int32), "draw": number.astype(np.int32)}
    write_table(folder / DRAWS, pa.table(keys | _scalar_columns(draws, spec)))
    names = label_array(labels)
    node_groups = (_node_rows(*part, names) for part in _parts(draws, keys, len(labels)))
    _write_groups(folder / NODE_DRAWS, node_groups)
    if isinstance(draws, Draws):
        parts = _parts(draws, keys, int(draws.n_blocks.max()) ** 2)
        _write_groups(folder / BLOCK_DRAWS, (_block_rows(*part) for part in parts))


def _scalar_columns(draws: ModelDraws, spec: ModelSpec) -> dict[str, Any]:
    """A fixed rho or tau0 is stored too. Columns of format version 1 keep their places."""
    drawn, size = draws.scalars, len(draws)
    repeats = drawn["repeats"] if spec.learns_repeats else np.full(size, float(spec.repeats))
    columns: dict[str, Any] = {"log_likelihood": draws.log_likelihood}
    if isinstance(draws, LadderDraws):
        effects = () if draws.effect is None else draws.effect.T
        columns |= {"spread": draws.spread, "repeats": repeats, "sweep": draws.sweep}
        return columns | {f"effect_{number}": x for number, x in enumerate(effects, 1)}
    tau0 = drawn.get("tau0")
    if spec.name == "sst" and not spec.learns_tau0:
        tau0 = np.full(size, spec.prior.tau0)
    later: dict[str, Any] = {
        "sweep": draws.sweep,
        "repeats": repeats,
        "tau0": _or_nulls(tau0, size),
    }
    return {"n_blocks": drawn["n_blocks"]} | columns | later


def _parts(
    draws: Kind, keys: dict[str, Any], rows_a_draw: int
) -> Iterator[tuple[Kind, dict[str, Any]]]:
    step = max(_GROUP_ROWS // rows_a_draw, 1)
    for start in range(0, len(draws), step):
        index = np.arange(start, min(start + step, len(draws)))
        yield draws.take(index), {name: column[index] for name, column in keys.items()}


def _node_rows(draws: ModelDraws, keys: dict[str, Ints], names: pa.Array) -> pa.Table:
    columns: dict[str, Any] = {name: np.repeat(key, len(names)) for name, key in keys.items()}
    columns["node"] = names.take(np.tile(np.arange(len(names)), len(draws)))
    if isinstance(draws, Draws):
        columns["block"] = draws.block.ravel().astype(np.int32) + 1
        columns["eta"] = _or_nulls(draws.eta, draws.block.size)
    else:
        columns["score"] = -draws.position.ravel()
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


def read_draws(folder: Path, n_nodes: int, spec: ModelSpec) -> ModelDraws:
    table = read_table(folder / DRAWS)
    names = ["sweep", *spec.traces, *["repeats"] * spec.has_repeats]
    with reading(folder / DRAWS):
        columns = {name: table[name].to_numpy() for name in names}
        columns["chain"] = table["chain"].to_numpy().astype(np.int64) - 1
        if spec.traits is not None:
            numbers = range(1, spec.traits.shape[1] + 1)
            columns["effect"] = np.column_stack([table[f"effect_{k}"] for k in numbers])
    shape = (len(table), n_nodes)
    if not spec.has_blocks:
        return LadderDraws(**columns, score=_read_column(folder / NODE_DRAWS, "score", shape))
    cells = (int((columns["n_blocks"] ** 2).sum()),)
    return Draws(
        **columns,
        block=_read_column(folder / NODE_DRAWS, "block", shape).astype(np.int16) - 1,
        eta=_read_column(folder / NODE_DRAWS, "eta", shape) if spec.has_volume else None,
        kappa=_read_column(folder / BLOCK_DRAWS, "kappa", cells) if spec.has_volume else None,
        psi=_read_column(folder / BLOCK_DRAWS, "psi", cells),
    )


def _read_column(path: Path, name: str, shape: tuple[int, ...]) -> Any:
    with reading(path):
        return read_table(path, [name])[name].to_numpy().reshape(shape)
