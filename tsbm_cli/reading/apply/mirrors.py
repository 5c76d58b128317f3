"""Lists that give each contest twice: once from each side's view."""

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Ints, hashed
from tsbm_cli.reading.apply.layouts import event_ids
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.events import Events


def second_views(
    events: Events, score_columns: list[int], data: DataConfig, log: Log
) -> tuple[Bools, Bools]:
    """The events that repeat another with the sides swapped, and those that repeat one exactly.
    Two views have the same sides, result, date and id, and any scores and host."""
    start = np.searchsorted(events.event, np.arange(len(events.row)))
    end = np.append(start[1:], len(events.event)) - 1
    is_rising = events.node[start] < events.node[end]
    pairs = [(x[start], x[end]) for x in (events.node, events.place)]
    if len(score_columns) == 2:
        pairs.append(tuple(events.table.body.cells[events.row][:, score_columns].T))
    if events.circumstances.roles and (host := events.circumstances.host) is not None:
        pairs.append((host + 1, 1 - host))
    facts = [np.where(is_rising, *x) for pair in pairs for x in (pair, pair[::-1])]
    days = [events.dates.first[events.row]] if events.dates else []
    if data.event:
        days.append(event_ids(events.table, data, log)[events.row])
    _, earliest, contest = np.unique(hashed(*facts, events.times, *days), True, True)
    is_swapped = is_rising != is_rising[earliest[contest]]
    view = 2 * contest + is_swapped
    n_unswapped, occurrence = np.bincount(view)[2 * contest], _occurrence(view)
    return is_swapped & (occurrence < n_unswapped), occurrence % 2 == 1


def _occurrence(key: Ints) -> Ints:
    """How many earlier rows have each row's key."""
    order = np.argsort(key, kind="stable")
    return (np.arange(len(key)) - np.searchsorted(key[order], key[order]))[np.argsort(order)]
