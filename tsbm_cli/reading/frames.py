"""Data frames, Arrow tables and NetworkX graphs, read as a file is.

They are recognised by what they can do, so that none of their libraries is imported here.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa

from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading import headings
from tsbm_cli.reading.apply.selection import Division
from tsbm_cli.reading.arrays import matrix_interactions
from tsbm_cli.reading.assembly import Log, Question
from tsbm_cli.reading.formats.arrow_tables import table_grid
from tsbm_cli.reading.formats.graphs import graph_grid, undirected
from tsbm_cli.reading.formats.grid import Grid, clean
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.questions import asked
from tsbm_cli.reading.reader import interpret
from tsbm_cli.text.wording import kind_of, natural_key

_FILE_KEYS = ("sheet", "encoding", "delimiter")


def from_object(source: Any, data: DataConfig, dated: bool = False) -> Network | None:
    """The network in a data frame, an Arrow table or a directed graph. None for anything else."""
    if not (opened := open_object(source, data)):
        return None
    network = interpret(opened[0], data, opened[1], Division(timed=dated))[0]
    return replace(network, objects=node_objects(source))


def from_array(
    matrix: Any, labels: Iterable[Any] | None = None, data: DataConfig | None = None
) -> Network:
    """The network in which row i beat column j ``matrix[i, j]`` times, or as ``data.edge`` says.

    ``matrix`` is a NumPy array, a list of rows or a SciPy sparse matrix. NaN or a masked entry
    marks an unobserved dyad. Without ``labels``, nodes are called 0, 1, ... as Python counts.
    """
    data, labels = data or DataConfig(), None if labels is None else list(labels)

    def read(data: DataConfig) -> Network:
        log = Log("array")
        found = matrix_interactions(matrix, labels, log, data.weights)
        network = interpret(found, data, log)[0]
        # Whoever passes an array has read the convention, so the answer need not open with it.
        warnings = tuple(x for x in network.warnings if kind_of(x) != "edge")
        return replace(network, edge_assumed=False, warnings=warnings)

    try:
        return read(data)
    except Question as question:
        raise asked(question, data, read) from None


def node_objects(source: Any) -> dict[str, Any]:
    """A graph's nodes by their labels."""
    if isinstance(source, Network):
        return dict(source.objects)
    nodes = source.nodes if hasattr(source, "is_directed") else ()
    return {clean(_text(node)) or str(node): node for node in nodes}


def open_object(source: Any, data: DataConfig) -> tuple[Grid, Log] | None:
    is_graph = all(hasattr(source, name) for name in ("is_directed", "nodes", "edges"))
    log = Log("graph" if is_graph else "data frame")
    grid = _graph(source, log) if is_graph else frame_grid(source, log)
    if grid is None:
        return None
    if given := [key for key in _FILE_KEYS if getattr(data, key)]:
        raise log.refusal(f"only a file takes the option {given[0]}.")
    return grid, log


def frame_grid(frame: Any, log: Log, keep_index: bool = False) -> Grid | None:
    """The cells of a data frame or an Arrow table. Rows are numbered from 1."""
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        names, columns = _pandas(frame, keep_index, log)
    else:
        table = frame.to_arrow() if hasattr(frame, "to_arrow") else frame
        if hasattr(table, "__arrow_c_stream__") and hasattr(table, "schema"):
            table = pa.table(table)
        if not isinstance(table, pa.Table):
            return None
        names, columns = table.column_names, table.columns
    if not columns or not len(columns[0]):
        raise log.refusal("it is empty.")
    return table_grid(names, columns, log, first_row=1)


def _pandas(frame: Any, keep_index: bool, log: Log) -> tuple[list[str], list[pa.ChunkedArray]]:
    if frame.columns.nlevels > 1:
        raise log.refusal("its columns have several levels. Give each column one name.")
    frame = _squared(frame)
    names = [_text(name) for name in frame.columns]
    columns = [_column(frame.iloc[:, at]) for at in range(len(names))]
    index = frame.index
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    labels = ["" if name is None else _text(name) for name in index.names]
    few = index.nlevels == 1 and len(index) <= 2 * len(names) + 2
    if few and 2 * len({*map(_text, index)} & {*names}) > len(names):
        # The corner of a cross table says which side is which.
        top = frame.columns.name
        labels = [labels[0] if top is None else f"{labels[0]}\\{_text(top)}"]
    elif labels == [""] and index.dtype.kind in "iu" and not keep_index:
        return names, columns  # the index only numbers the rows
    return [*labels, *names], [*map(_column, levels), *columns]


def _squared(frame: Any) -> Any:
    """A cross table has no row for one who never won, and no column for one who never lost."""
    sides = frame.index.name, frame.columns.name
    if None in sides:
        return frame
    rows, columns = [*map(_text, frame.index)], [*map(_text, frame.columns)]
    is_unique = len({*rows}) == len(rows) and len({*columns}) == len(columns)
    has_sides = {*rows} & {*columns} or any(headings.sides([*map(str, sides)]))
    if {*rows} == {*columns} or not (rows and columns and is_unique and has_sides):
        return frame
    totals = ["All"] if rows[-1] == columns[-1] == "All" else []
    labels = [*sorted({*rows, *columns} - {*totals}, key=natural_key), *totals]
    named = frame.set_axis(rows).set_axis(columns, axis=1)
    square = named.reindex(index=labels, columns=labels, fill_value=0)
    return square.rename_axis(index=sides[0], columns=sides[1])


def _column(values: Any) -> pa.ChunkedArray:
    try:
        found = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):  # a mixture of types
        found = pa.array(
            ["" if gone else _text(v) for v, gone in zip(values, values.isna(), strict=True)]
        )
    return found if isinstance(found, pa.ChunkedArray) else pa.chunked_array([found])


def _text(value: Any) -> str:
    if isinstance(value, Real) and not isinstance(value, bool | np.bool_):
        if math.isnan(value):
            return "#N/A"
        return str(int(value)) if value % 1 == 0 else str(value)  # type: ignore[call-overload]
    return "" if value is None else str(value)


def _graph(graph: Any, log: Log) -> Grid:
    if not graph.is_directed():
        raise undirected("graph", log)

    def texts(attributes: Mapping[Any, Any]) -> dict[str, str]:
        return {str(key): _text(value) for key, value in attributes.items()}

    edges = ((source, target, texts(found)) for source, target, found in graph.edges(data=True))
    described = {node: texts(found) for node, found in graph.nodes(data=True)}
    return graph_grid({node: _text(node) for node in graph.nodes}, edges, log, described)


def graph_nodes(graph: Any) -> Mapping[str, Mapping[str, str]]:
    """Each node's attributes, by its label."""
    return _graph(graph, Log("graph")).nodes


def read_object(
    source: Any, labels: Iterable[Any] | None, data: DataConfig, dated: bool = False
) -> Network:
    """The network in a data frame, graph or matrix."""
    if not isinstance(source, Network) and (network := from_object(source, data, dated)):
        refuse_labels(labels, "a data frame or graph")
        return network
    if options := data.model_fields_set - {
        "traits",
        *(() if isinstance(source, Network) else ("edge", "weights", "na")),
    }:
        raise InputError(f"{min(options)}: only a file or a table takes this option, not a matrix.")
    if isinstance(source, Network):
        refuse_labels(labels, "a Network")
        return source
    if hasattr(source, "columns"):  # NumPy would drop its labels, and their alignment
        raise InputError("This kind of data frame is not read. Give a pandas, Polars or Arrow one.")
    return from_array(source, labels, data)


def refuse_labels(labels: Iterable[Any] | None, source: str) -> None:
    if labels is not None:
        raise InputError(f"labels: {source} has its own labels, so leave out labels=.")
