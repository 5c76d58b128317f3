"""Events that are yet to take place, for a run on orders: who is in each, and on which side."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats, Ints, hashed
from tsbm_cli.errors import InputError
from tsbm_cli.reading import headings
from tsbm_cli.reading.apply import layouts, selection
from tsbm_cli.reading.apply.entries import named_entries, refuse_repeats
from tsbm_cli.reading.apply.layouts import Listed
from tsbm_cli.reading.apply.repairs import read_aliases, repaired
from tsbm_cli.reading.assembly import Log, Question, Settings
from tsbm_cli.reading.fixtures import open_rows, times_of
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.propose import roles
from tsbm_cli.reading.propose.teams import teams
from tsbm_cli.reading.tables.columns import columns_of
from tsbm_cli.reading.tables.lists import find_list, without_comments
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import some

_CARRIED = ("split", "aliases", "date_order")  # from the run's settings


@dataclass(frozen=True, eq=False)
class Coming:
    """Entries are sorted by event and then by side, each in the order of the file."""

    labels: list[str]
    event: Ints  # of each entry, like the next two
    side: Ints  # which counts on through the events
    node: Ints
    names: list[str]  # of each event, like the next
    time: Floats
    is_of_pairs: bool  # whether each row has a first side and a second
    warnings: list[str]


def load_line_ups(source: Any, network: Network, given: DataConfig, timed: bool) -> Coming:
    try:
        grid, log = open_rows(source, given, "entrants")
        grid, comment = without_comments(grid, log)
        is_bare = not grid.headed and {*grid.row(0)} & {*network.labels}
        table = find_list(grid, comment, DataConfig(header=not is_bare), log)
        return _read(table, network, given, timed, log)
    except Question as question:
        raise InputError(str(question)) from None


def _read(table: ListTable, network: Network, given: DataConfig, timed: bool, log: Log) -> Coming:
    pinned, own = network.settings, given.model_dump(exclude_unset=True)
    settings = {key: pinned[key] for key in _CARRIED if key in pinned}
    settings |= {key: pinned[key] for key in ("date", "time") if table.has(pinned.get(key))}
    if not {"entrant", "members", "columns"} & own.keys():
        settings |= _layout(table, network, log)
    data = DataConfig(**roles.date(columns_of(table), timed, log) | settings | own)
    data = data.model_copy(update={"aliases": read_aliases(data) or None})
    table, all_rows = repaired(table, data, log), table.body.rows
    table = replace(table, body=selection.by_values(table, data, log))

    cells, event_columns = _cells(table, data, log)
    labels, found = named_entries(table, cells, data, Log(log.source))
    refuse_repeats(found, labels, table, log)
    _, first, side = np.unique(hashed(found.event, found.side), True, True)
    found = found._replace(side=first[side])
    found = found.take(np.lexsort((found.side, found.event)))
    side = np.cumsum(np.diff(found.side, prepend=-1) != 0) - 1
    opening = np.flatnonzero(np.diff(found.event, prepend=-1))
    body, row = table.body, found.row[opening]
    if (alone := np.diff(side[opening], append=side[-1] + 1) < 2).any():
        raise log.refusal("this event has only one side.", f"row {body.rows[row[alone.argmax()]]}")
    names = [
        " ".join(body.texts(body.cells[at, event_columns])) or str(n) for n, at in enumerate(row, 1)
    ]
    time = times_of(table, all_rows, network, data, timed, log)
    time = np.full(len(row), np.nan) if time is None else time[row]
    return Coming(
        labels, found.event, side, found.node, names, time, bool(data.members), log.warnings
    )


def _layout(table: ListTable, network: Network, log: Log) -> Settings:
    """As the run's own file had it, if this one has those columns, and otherwise by its
    headings."""
    pinned, columns = network.settings, columns_of(table)
    sides = [[[table.key(at)] for at in x.pair] for x in headings.sides(table.headings)]
    named = [x for x in columns if {*table.body.texts(x.distinct)} & {*network.labels}]
    ways = [[*pinned["members"].values()]] if "members" in pinned else []
    for first, second in ways + (sides if len(named) < 3 else []):
        if all(map(table.has, [*first, *second])):
            return {"members": {"first": first, "second": second}}
    if found := teams(columns, DataConfig()):
        return found

    entrant = [
        x.key for x in columns if x.is_called(pinned.get("entrant")) or x.is_called("entrant")
    ]
    entrant = entrant or [x.key for x in columns if x.has_role("entrant") and x in named]
    if not entrant and len(own := [x for x in pinned.get("columns", ()) if table.has(x)]) > 1:
        return {"columns": own} if named else _not_found(table, log)
    if not entrant and len(named) != 1:
        return {"columns": [x.key for x in named]} if named else _not_found(table, log)
    entrant = entrant or [named[0].key]
    rest = [x for x in columns if x.key not in entrant]
    event = pinned.get("event") or [""]
    event = event if all(map(table.has, event)) else [x.key for x in rest if x.has_role("event")]
    team = [x.key for x in rest if x.is_called(pinned.get("team")) or x.is_called("team")]
    is_of_teams = network.contests.orders and network.contests.orders.has_teams
    return {
        "entrant": entrant[0],
        "event": event or None,
        "team": team[0] if team and is_of_teams else None,
    }


def _not_found(table: ListTable, log: Log) -> Settings:
    raise log.refusal(
        "no column holds a name that the run knows. Give a row for each entrant, under the "
        f"headings event and entrant, and team if there are any. It has {some(table.headings, 12)}."
    )


def _cells(table: ListTable, data: DataConfig, log: Log) -> tuple[Listed, list[int]]:
    """With the columns that name the event."""
    event = [table.find(name, "data.event", log) for name in data.event or ()]
    if data.entrant:
        ids = (
            layouts.event_ids(table, data, log) if event else np.zeros(table.body.height, np.int64)
        )
        return layouts.line_ups(table, data, ids, log), event
    names = data.members.joined if data.members else data.columns or ()
    cells = layouts.rows_of_names(table, [table.find(x, "data.columns", log) for x in names])
    return cells._replace(side=cells.result.astype(np.int64) if data.members else None), event
