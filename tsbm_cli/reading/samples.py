"""A user's table of samples: a row for each, with a node's name and perhaps a date."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.errors import InputError
from tsbm_cli.reading.apply import circumstances, selection
from tsbm_cli.reading.assembly import Log, Question
from tsbm_cli.reading.fixtures import open_rows
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.propose import roles
from tsbm_cli.reading.questions import changed
from tsbm_cli.reading.tables.columns import columns_of
from tsbm_cli.reading.tables.dates import DAY_ZERO
from tsbm_cli.reading.tables.node_tables import find_node_table
from tsbm_cli.reading.tables.table import ListTable


@dataclass(frozen=True)
class Samples:
    table: pa.Table  # its own columns
    names: list[str]
    node: Ints  # -1 for a name that the network lacks
    time: Floats  # NaN where there is none
    warnings: list[str]


def load_samples(source: Any, network: Network, data: DataConfig, timed: bool) -> Samples:
    """``data.traits.node`` may name the column of names."""
    grid, log = open_rows(source, data, "samples")
    grid = replace(grid, day_zero=DAY_ZERO[data.epoch]) if data.epoch else grid
    aliases = {
        **network.settings.get("aliases", {}),
        **(data.aliases if isinstance(data.aliases, dict) else {}),
    }
    number = {label: node for node, label in enumerate(network.labels)}
    table, key = find_node_table(
        grid, [*number, *aliases], (data.traits and data.traits.node) or None, log
    )
    body = table.body
    names = body.texts(body.cells[:, key])
    node = np.array([number.get(aliases.get(name, name), -1) for name in names])
    try:
        time = _times(table, key, data, network, log) if timed else np.full(len(node), np.nan)
    except Question as question:
        raise InputError(str(question)) from None
    headings = [
        heading or f"column {at}" for heading, at in zip(table.headings, body.columns, strict=True)
    ]
    own = pa.table([body.words.take(cells) for cells in body.cells.T], headings)
    if not isinstance(source, str | os.PathLike) and len(source) == len(own):
        own = pa.table(source)  # which keeps the types of its columns
    return Samples(own, names, node, time, log.warnings)


def _times(table: ListTable, key: int, data: DataConfig, network: Network, log: Log) -> Floats:
    if not network.dated:
        name = data.time or network.settings["time"]
        return circumstances.times(table, table.body.rows, "time" if name == "row" else name, log)
    rest = [column for column in columns_of(table) if column.at != key]
    data = data if data.date else changed(data, roles.date(rest, True, log))
    if data.date:
        order = network.settings.get("date_order")
        return selection.dates_of(table, table.body, data, log, order).middle
    raise log.refusal(
        "the ranks of this run change with time, so each sample needs a date. If a column holds "
        "them, name it with --set data.date=COLUMN."
    )
