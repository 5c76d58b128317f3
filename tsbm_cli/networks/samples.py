"""A user's table of samples: a row for each, with a node's name and perhaps a date."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.errors import InputError
from tsbm_cli.networks.assembly import Log, Question
from tsbm_cli.networks.fixtures import open_rows
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.readings import measures, selection
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.networks.tables.dates import DAY_ZERO
from tsbm_cli.networks.tables.node_tables import find_node_table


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
        time = (
            _times(Survey(table, data, log), key, network, log)
            if timed
            else np.full(len(node), np.nan)
        )
    except Question as question:
        raise InputError(str(question)) from None
    headings = [
        heading or f"column {at}" for heading, at in zip(table.headings, body.columns, strict=True)
    ]
    own = pa.table([body.words.take(cells) for cells in body.cells.T], headings)
    if not isinstance(source, str | os.PathLike) and len(source) == len(own):
        own = pa.table(source)  # which keeps the types of its columns
    return Samples(own, names, node, time, log.warnings)


def _times(survey: Survey, key: int, network: Network, log: Log) -> Floats:
    if not network.dated:
        name = survey.data.time or network.settings.get("time")
        named = survey.data.model_copy(update={"time": "time" if name == "row" else name})
        return measures.times(Survey(survey.table, named, log), survey.body, log)
    order = network.settings.get("date_order")
    if dates := selection.evident_dates(survey, survey.body, (key,), log, order, insist=True):
        return dates.middle
    raise log.refusal(
        "the ranks of this run change with time, so each sample needs a date. If a column holds "
        "them, name it with --set data.date=COLUMN."
    )
