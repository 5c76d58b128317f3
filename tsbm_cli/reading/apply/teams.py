"""Lists of pairs whose sides are teams, or whose rows are parts of one event."""

from dataclasses import replace

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Ints, hashed, runs
from tsbm_cli.engine.counts import Counts
from tsbm_cli.reading.apply.entries import is_repeat, refuse_too_many
from tsbm_cli.reading.apply.layouts import event_ids
from tsbm_cli.reading.assembly import Circumstances, Log
from tsbm_cli.reading.events import Events
from tsbm_cli.text.wording import plural, some


def with_sides(data: DataConfig) -> DataConfig:
    """``repaired`` has joined each side's members in one column, which is then a contestant."""
    if not data.members or data.contestants or (data.winner and data.loser):
        return data
    return data.model_copy(update={"contestants": data.members.joined})


def as_teams(events: Events, data: DataConfig, log: Log) -> Events:
    if not events.are_orders:
        return events
    if data.covariates:
        raise log.refusal("covariates need contests of one against one. Remove data.covariates.")
    is_faulty = np.bincount(events.event, is_repeat(events.event, events.node)) > 0
    rows = events.table.body.rows[np.unique(events.row[is_faulty])]
    log.leave_out(len(rows), "that name one player twice", f" ({some(f'row {x}' for x in rows)})")
    events = events.take(~is_faulty).among_their_own_nodes()
    refuse_too_many(events, log)
    around = events.circumstances
    return replace(events, circumstances=Circumstances(time=around.time, dated=around.dated))


def joined(events: Events, data: DataConfig, log: Log) -> Events:
    """The rows of each ``data.event`` as one order. Pairs that share no one stay apart."""
    if len(events.event) > 2 * len(events.row):
        raise log.refusal("data.event joins the rows of single nodes, so it cannot go with teams.")
    events = events.take((events.node[::2] != events.node[1::2]) & (events.times > 0))
    key = event_ids(events.table, data, log)[events.row][events.event]
    _, first, entry = np.unique(hashed(key, events.node), True, True)
    a, b, lead = entry[::2], entry[1::2], events.place[1::2] - events.place[::2]
    size = len(first)
    event = Counts.build(size, a, b, np.ones(len(a))).component

    # Each pair's verdict is that of most of its rows.
    pair, row = np.unique(np.minimum(a, b) * size + np.maximum(a, b), return_inverse=True)
    verdict = np.sign(np.bincount(row, np.where(a < b, lead, -lead) * events.times))
    low, high = np.divmod(pair, size)
    upper, lower = np.where(verdict < 0, high, low), np.where(verdict < 0, low, high)
    is_won, field = verdict != 0, np.bincount(event)
    place = np.bincount(lower, is_won, size) - np.bincount(upper, is_won, size)

    is_partial = (np.bincount(event[low]) < field * (field - 1) // 2)[event]
    if is_partial.any():
        partial = is_partial[upper]
        depth, is_open = _depths(upper[partial], lower[partial], is_won[partial], event)
        if (is_open := is_open & is_partial).any():
            raise log.refusal(
                "the pairs of this event do not settle one order. Give each entrant a row with its "
                "place, or remove data.event if the pairs met apart.",
                f"row {events.table.body.rows[events.row[events.event[first[is_open].min()]]]}",
            )
        place = np.where(is_partial, depth, place)
    drew = np.bincount(np.r_[upper, lower], np.tile(~is_won, 2), size) > 0

    order = np.lexsort((first, event))
    opening = events.event[first[order[np.cumsum(field) - field]]]
    log.notes.append(
        f"By data.event, {plural(len(events.row), 'row')} are {plural(len(field), 'event')}, in "
        "each of which those who won more of their pairs are ahead."
    )
    return replace(
        events,
        event=event[order],
        side=runs(field)[1],
        node=events.node[first[order]],
        place=place[order].astype(np.int64),
        unplaced=(is_partial & ~drew)[order],
        row=events.row[opening],
        times=np.ones(len(field), np.int64),
        circumstances=_shared(events, event[a], opening),
    )


def _depths(upper: Ints, lower: Ints, is_won: Bools, event: Ints) -> tuple[Ints, Bools]:
    """The longest chain of wins above each entry, and whether that claims more than was seen."""
    depth, won = np.zeros(len(event), np.int64), (upper[is_won], lower[is_won])
    for _ in range(np.bincount(event[upper]).max()):
        if (depth[won[1]] > depth[won[0]]).all():
            break
        np.maximum.at(depth, won[1], depth[won[0]] + 1)
    # Each must have lost to all those at the depth before its own.
    level, width = event * (depth.max() + 1) + depth, depth.max() + 1
    n_before = np.bincount(level, minlength=(event.max() + 1) * width)[level - 1] * (depth > 0)
    is_next = depth[lower] - depth[upper] == 1
    is_open = np.bincount(lower, is_won & is_next, len(event)) != n_before
    is_open[lower[(depth[lower] > depth[upper]) != is_won]] = True
    return depth, is_open


def _shared(events: Events, event: Ints, opening: Ints) -> Circumstances:
    """Those of each event's first row, but for a host that its rows do not agree on."""
    around = events.circumstances.take(opening)
    if (host := events.circumstances.host) is None:
        return around
    hosting = np.where(host == 0, -1, np.where(host > 0, events.node[::2], events.node[1::2]))
    return replace(
        around, host=host[opening] * (np.bincount(event, hosting != hosting[opening][event]) == 0)
    )
