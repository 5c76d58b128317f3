"""Draws to and from their Parquet tables. In the files, everything counts from 1."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.kinds import Parameter
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.runs.files import open_table, read_table, reading, write_table, writing
from tsbm_cli.runs.network_tables import label_array

# A table for each dimension. Parameters over any other have numbered columns in the first.
DRAW_FILES = {
    "draw": "draws.parquet",
    "node": "node_draws.parquet",
    "cell": "block_draws.parquet",
    "state": "state_draws.parquet",
}
_GROUP_ROWS = 1_000_000


def draw_files(spec: ModelSpec) -> list[str]:
    dimensions = {parameter.over for parameter in spec.parameters}
    return [name for over, name in DRAW_FILES.items() if over in dimensions]


def write_draws(folder: Path, draws: ModelDraws, labels: Sequence[str], spec: ModelSpec) -> None:
    number = np.arange(len(draws)) - np.searchsorted(draws.chain, draws.chain) + 1
    keys = {"chain": (draws.chain + 1).astype(np.int32), "draw": number.astype(np.int32)}
    write_table(folder / DRAW_FILES["draw"], pa.table(keys | _draw_columns(draws, spec)))
    for over in {parameter.over for parameter in spec.parameters} & DRAW_FILES.keys() - {"draw"}:
        groups = _long_rows(draws, spec, over, keys, label_array(labels))
        _write_groups(folder / DRAW_FILES[over], groups)


def _draw_columns(draws: ModelDraws, spec: ModelSpec) -> dict[str, Any]:
    """A fixed rho or tau0 is stored too."""
    columns: dict[str, Any] = {}
    for parameter in spec.kind.parameters:
        name, fixed = parameter.name, parameter.fixed(spec)
        if fixed is not None:
            columns[name] = np.full(len(draws), fixed)
        elif parameter.over == "draw":
            columns |= _column(draws, spec, parameter, len(draws))
        elif parameter.over not in DRAW_FILES and parameter.when(spec):
            columns |= {f"{name}_{k}": x for k, x in enumerate(getattr(draws, name).T, 1)}
    return columns


def _long_rows(
    draws: ModelDraws, spec: ModelSpec, over: str, keys: dict[str, Any], labels: pa.Array
) -> Iterator[pa.Table]:
    """A row for each draw and place, some draws at a time."""
    size = next(getattr(draws, p.name).size for p in spec.parameters if p.over == over)
    width = size // len(draws)
    step = max(_GROUP_ROWS // width, 1)
    for start in range(0, len(draws), step):
        part = draws.take(np.arange(start, min(start + step, len(draws))))
        draw, places = part.places(over, width)
        columns = {name: key[start + draw] for name, key in keys.items()}
        for name, place in places.items():
            columns[name] = labels.take(place) if name == "node" else _from_one(place)
        for parameter in spec.kind.parameters:
            if parameter.over == over:
                columns |= _column(part, spec, parameter, len(draw))
        yield pa.table(columns)


def _column(draws: ModelDraws, spec: ModelSpec, parameter: Parameter, size: int) -> dict[str, Any]:
    if not parameter.when(spec):
        return {parameter.name: pa.nulls(size, pa.float64())} if parameter.keeps_column else {}
    values = getattr(draws, parameter.name).ravel()
    return {parameter.name: _from_one(values) if parameter.is_label else values}


def _from_one(index: Ints) -> Ints:
    return index.astype(np.int32) + 1


def _write_groups(path: Path, groups: Iterable[pa.Table]) -> None:
    tables = iter(groups)
    first = next(tables)
    repeating = [field.name for field in first.schema if not pa.types.is_floating(field.type)]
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
    path = folder / DRAW_FILES["draw"]
    table = read_table(path)
    with reading(path):
        columns = {"chain": table["chain"].to_numpy().astype(np.int64) - 1}
        for parameter in spec.parameters:
            name, over = parameter.name, parameter.over
            if over == "draw":
                columns[name] = table[name].to_numpy()
            elif over not in DRAW_FILES:
                numbered = (x for x in table.column_names if x.rpartition("_")[0] == name)
                columns[name] = np.column_stack([table[x] for x in numbered])
            elif not parameter.is_derived:
                shape: tuple[int, ...] = len(table), n_nodes if over == "node" else -1
                if over == "cell":
                    shape = (int((columns["n_blocks"] ** 2).sum()),)
                values = _read_column(folder / DRAW_FILES[over], name, shape)
                columns[name] = values.astype(np.int16) - 1 if parameter.is_label else values
    return spec.kind.draws.from_columns(columns)


def _read_column(path: Path, name: str, shape: tuple[int, ...]) -> Any:
    with reading(path):
        return read_table(path, [name])[name].to_numpy().reshape(shape)


def store_scores_of_step(folder: Path, step: int, last: int, scores: Callable[[], Floats]) -> None:
    """With drift, make the nodes' table hold the scores of this step. It begins with the last."""
    path = folder / DRAW_FILES["node"]
    with open_table(path) as file:
        if int((file.schema_arrow.metadata or {}).get(b"step", last + 1)) == step + 1:
            return
        table = file.read()
    table = table.set_column(table.column_names.index("score"), "score", [scores().ravel()])
    _write_groups(path, [table.replace_schema_metadata({"step": str(step + 1)})])
