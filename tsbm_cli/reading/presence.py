"""When each node was there: the table in ``data.presence``."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.timeline.presence import Presence
from tsbm_cli.errors import InputError
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Log, Question
from tsbm_cli.reading.formats.files import open_table
from tsbm_cli.reading.formats.grid import Grid
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.tables.dates import read_dates
from tsbm_cli.reading.tables.node_tables import find_node_table
from tsbm_cli.reading.tables.numbers import DASH, MISSING, numbers
from tsbm_cli.text.wording import plural, some

_ENDS = ({"from", "start", "first", "entry", "since"}, {"to", "end", "last", "exit", "until"})


def with_presence(network: Network, data: DataConfig) -> Network:
    """Both ends of a spell count, and a blank leaves that end open."""
    path = Path(str(data.presence))
    log = Log(path.name)
    grid = open_table(path, DataConfig(encoding=data.encoding), log)
    table, key = find_node_table(grid, network.labels, None, log)
    others = [at for at in range(table.body.width) if at != key and table.headings[at]]
    ends = [[at for at in others if end & {*headings.tokens(table.headings[at])}] for end in _ENDS]
    columns = [found[0] for found in ends] if list(map(len, ends)) == [1, 1] else others
    if len(set(columns)) != 2:
        raise log.refusal("a table of presence needs the columns node, from and to.")
    spans = table.body.part(columns=columns)
    start, end = _days(spans, data, network, log) if network.dated else _numbers(spans, log)
    if (start > end).any():
        raise log.refusal(
            "this spell ends before it starts.", f"row {spans.rows[(start > end).argmax()]}"
        )
    node_of = {label: at for at, label in enumerate(network.labels)}
    names = table.body.texts(table.body.cells[:, key])
    node = np.array([node_of.get(name, -1) for name in names])
    if lacking := [network.labels[at] for at in np.setdiff1d(range(network.n_nodes), node)]:
        log.warnings.append(
            f"{log.source} has no row for {plural(len(lacking), 'node')}: {some(lacking, 20)}."
        )
    presence = Presence(network.n_nodes, node[node >= 0], start[node >= 0], end[node >= 0])
    return replace(network, presence=presence, warnings=(*network.warnings, *log.warnings))


def with_presence_of(whole: Network, part: Network) -> Network:
    if (spells := whole.presence) is None:
        return part
    node_of = {label: at for at, label in enumerate(part.labels)}
    node = np.array([node_of.get(whole.labels[at], -1) for at in spells.node], dtype=np.int64)
    kept = node >= 0
    presence = Presence(part.n_nodes, node[kept], spells.start[kept], spells.end[kept])
    return replace(part, presence=presence)


def _days(spans: Grid, data: DataConfig, network: Network, log: Log) -> tuple[Floats, Floats]:
    try:
        dates = read_dates(spans, data.date_order, log, network.settings.get("date_order"))
    except Question as question:
        raise InputError(str(question)) from None
    start, end = dates.first[:, 0], dates.last[:, 1]
    return np.where(start > 0, start, -np.inf), np.where(end > 0, end, np.inf)


def _numbers(spans: Grid, log: Log) -> tuple[Floats, Floats]:
    values = numbers(spans, spans.cells)
    if (bad := np.isnan(values) & ~spans.matches(spans.cells, f"|{MISSING}|{DASH}")).any():
        row, column = np.argwhere(bad)[0]
        raise log.refusal(
            f"{some([spans.text(row, column)])} is not a number, as data.time is.",
            spans.place(row, column),
        )
    start, end = np.where(np.isnan(values), [-np.inf, np.inf], values).T
    return start, end
