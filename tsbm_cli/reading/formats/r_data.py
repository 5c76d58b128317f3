"""R's ``.RData`` and ``.rds``: matrices, tables, data frames and graphs."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyarrow as pa

from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.arrow_tables import table_grid
from tsbm_cli.reading.formats.containers import check_slow_size, choose_object
from tsbm_cli.reading.formats.grid import Grid, check_shape
from tsbm_cli.reading.formats.r_graphs import GRAPHS
from tsbm_cli.reading.formats.r_objects import attributes, column, pairlist, parse, resolved, texts

_DEEPEST = 3  # lists within lists that are searched


def read_r(raw: bytes, data: DataConfig, log: Log) -> Grid:
    check_slow_size(len(raw), log)
    root = parse(raw, log)
    named = pairlist(root) if raw.startswith(b"RD") else {"": root}
    found = dict(table for name, x in named.items() for table in _tables(name, x))
    wanted = "matrix, data frame or graph"
    table = choose_object(found, wanted, data, log)
    try:
        about = attributes(table)
        graph = next((GRAPHS[x] for x in texts(about.get("class")) if x in GRAPHS), None)
        return (graph or (_matrix if "dim" in about else _frame))(table, log)
    except InputError:
        raise
    except (pa.ArrowException, IndexError, TypeError, KeyError, ValueError) as error:
        raise log.refusal(f"its table cannot be read ({error}). Save it as CSV.") from None


def _tables(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    about = attributes(value)
    classes = texts(about.get("class"))
    if {"data.frame", *GRAPHS} & {*classes} or ("dim" in about and len(about["dim"].value) == 2):
        yield name, value
    elif value.info.type.name == "VEC" and depth < _DEEPEST:
        names = texts(about.get("names"))
        for at, item in enumerate(value.value):
            own = names[at] if names and names[at] else str(at + 1)
            yield from _tables(f"{name}.{own}".lstrip("."), resolved(item), depth + 1)


def _frame(frame: Any, log: Log) -> Grid:
    about, names = attributes(frame), []
    columns: list[pa.ChunkedArray] = []
    for name, vector in zip(texts(about["names"]), map(resolved, frame.value), strict=True):
        inner = attributes(vector)
        if "data.frame" in texts(inner.get("class")):  # as in BradleyTerry2
            names += [f"{name}.{own}" for own in texts(inner["names"])]
            columns += map(column, vector.value)
        elif "dim" not in inner:
            names.append(name)
            columns.append(column(vector))
    labels = texts(about.get("row.names"))
    if not all(re.fullmatch(r"[\d.]+", label) for label in labels) or {*labels} & {*names}:
        names, columns = ["", *names], [pa.chunked_array([labels]), *columns]
    return table_grid(names, columns, log, first_row=1)


def _matrix(matrix: Any, log: Log) -> Grid:
    about = attributes(matrix)
    height, width = map(int, about["dim"].value)
    check_shape(height, width, log)
    cells = column(matrix)
    columns = [cells.slice(at * height, height) for at in range(width)]
    side, top = map(texts, about["dimnames"].value) if "dimnames" in about else ([], [])
    if height != width and not side:  # an edge list
        grid = table_grid(top or [""] * width, columns, log, first_row=1)
        return grid if top else replace(grid.part(slice(1, None)), headed=False)
    side = side or top or [str(node + 1) for node in range(height)]
    roles = texts(attributes(about["dimnames"]).get("names")) if "dimnames" in about else []
    corner = "\\".join(roles) if any(roles) else ""
    return table_grid([corner, *(top or side)], [pa.chunked_array([side]), *columns], log, 1)
