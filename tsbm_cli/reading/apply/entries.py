"""The events of a table whose layout is ``entries``, ``orders`` or ``places``."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Floats, Ints, hashed, runs
from tsbm_cli.reading.apply import circumstances, layouts, selection
from tsbm_cli.reading.apply.layouts import Listed
from tsbm_cli.reading.apply.names import named_cells
from tsbm_cli.reading.apply.places import ABSENT, UNFINISHED
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.events import Events
from tsbm_cli.reading.limits import MAX_ROWS
from tsbm_cli.reading.meaning import EXAMPLES
from tsbm_cli.reading.network import DROPPED
from tsbm_cli.reading.tables.numbers import read_counts
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import listed, plural, some

_SHOWN = 4  # places of an example
_EVEN = 3.0  # standard deviations of chance, within which all are listed equally often
_OFTEN = 10  # times each, from which that can be told


class _Entries(NamedTuple):
    event: Ints
    side: Ints
    node: Ints
    result: Floats  # as ``read_results`` gives it
    row: Ints

    def take(self, index: Ints | Bools) -> "_Entries":
        return _Entries(*(values[index] for values in self))  # type: ignore[arg-type]


def apply(table: ListTable, data: DataConfig, division: selection.Division, log: Log) -> Events:
    if data.layout == "places" and data.entrant:
        table, data = layouts.turned(table, data, log)
    all_rows, body = table.body.rows, selection.by_values(table, data, log)
    body, dates = selection.divisible(table, body, data, division, log)
    table, cells, summary = layouts.READERS[data.layout](replace(table, body=body), data, log)
    if data.layout == "entries":  # A column that divides the rows divides the events too.
        parts = [body.cells[:, table.find(x, flag, log)] for flag, x in division.columns.items()]
        cells = cells._replace(event=hashed(cells.event, *parts))

    labels, found = named_entries(table, cells, data, log)
    if data.layout == "entries":
        found = _one_result_each(found, table, log)
    elif data.layout == "orders" and (again := is_repeat(found.event, found.node)).any():
        rows = some(f"row {x}" for x in body.rows[np.unique(found.row[again])])
        log.notes.append(
            f"{DROPPED}{plural(int(again.sum()), 'second mention')} of a name ({rows})."
        )
        found = found.take(~again)
    refuse_repeats(found, labels, table, log)
    found = _with_the_unlisted(found.take(found.result != ABSENT), labels, table, data, log)
    found = found.take(np.lexsort((found.side, found.result, found.event)))
    found = _contested(found, table, log)

    opens = np.diff(found.event, prepend=-1) != 0
    event, row = np.cumsum(opens) - 1, found.row[opens]
    place, side = (_numbered_within(event, x) for x in (found.result, found.side))
    unplaced = (found.result == UNFINISHED) | _only_picks_the_ends(event, side, place, data)
    seen, node = np.unique(found.node, return_inverse=True)
    around = circumstances.when(table, all_rows, dates, data, log).take(row)
    entries = [labels[at] for at in seen], event, side, node, place
    events = Events(
        table, dates, *entries, row, _times(table, data, log)[row], around, {}, unplaced
    )
    refuse_too_many(events, log)
    log.notes.insert(0, summary)
    log.examples += [_example(events, number) for number in range(min(EXAMPLES, len(row)))]
    return events


def named_entries(
    table: ListTable, cells: Listed, data: DataConfig, log: Log
) -> tuple[list[str], _Entries]:
    """Events are numbered as they come in the file."""
    named = named_cells(*table.body.distinct(cells.name), data, log)
    cell, node = named.entries(np.arange(len(cells.name)))
    _, first, event = np.unique(cells.event, return_index=True, return_inverse=True)
    event = np.argsort(np.argsort(first))[event]
    side = node if cells.side is None else cells.side[cell]
    return named.labels, _Entries(event[cell], side, node, cells.result[cell], cells.row[cell])


def _one_result_each(found: _Entries, table: ListTable, log: Log) -> _Entries:
    """One that has several rows in an event gets their mean, and a team must agree on its own."""
    _, first, entry = np.unique(hashed(found.event, found.side, found.node), True, True)
    if len(first) < len(entry):
        counts = np.isfinite(found.result)
        total, number = (np.bincount(entry, x) for x in (np.where(counts, found.result, 0), counts))
        otherwise = np.full(len(first), np.nan)
        np.fmax.at(otherwise, entry, found.result)
        # Rounded, so that equal means tie in whatever order they were added up.
        mean = (total / np.maximum(number, 1)).astype(np.float32)
        found = found.take(first)._replace(result=np.where(number > 0, mean, otherwise))
        log.notes.append(
            f"In {plural(int(np.sum(np.bincount(entry) > 1)), 'case')}, an entrant has several "
            "rows in one event, and gets the mean of their results."
        )
    _, first, side = np.unique(hashed(found.event, found.side), True, True)
    result = np.nan_to_num(found.result)
    if (differs := result != result[first][side]).any():
        raise log.refusal(
            "the members of one team have different results. If each competed alone, set data.team "
            "to none.",
            f"row {table.body.rows[found.row[differs].min()]}",
        )
    return found


def is_repeat(event: Ints, node: Ints) -> Bools:
    """Whether an earlier entry has the same node in the same event."""
    found = np.ones(len(node), bool)
    found[np.unique(hashed(event, node), return_index=True)[1]] = False
    return found


def refuse_repeats(found: _Entries, labels: Sequence[str], table: ListTable, log: Log) -> None:
    if len(again := np.flatnonzero(is_repeat(found.event, found.node))):
        raise log.refusal(
            f"{some([labels[found.node[again[0]]]])} is named twice in one event.",
            f"row {table.body.rows[found.row[again[0]]]}",
        )


def refuse_too_many(events: Events, log: Log) -> None:
    if (n_entries := int(events.times.clip(0)[events.event].sum())) > MAX_ROWS:
        raise log.refusal(f"{n_entries:,} entries are more than the limit of {MAX_ROWS:,}.")


def _with_the_unlisted(
    found: _Entries, labels: list[str], table: ListTable, data: DataConfig, log: Log
) -> _Entries:
    """Those with a blank result, and in a plain order, all who are not in it."""
    is_blank, n_events = np.isnan(found.result), int(found.event.max(initial=0)) + 1
    is_plain = data.layout == "orders" and not (
        data.best or data.worst or data.scores or data.place
    )
    if is_plain:
        labels += sorted({*table.body.nodes} - {*labels} - {*(data.aliases or ())})
    n_unlisted = n_events * len(labels) - len(is_blank) if is_plain else int(is_blank.sum())
    if not n_unlisted:
        return found
    if (
        data.guess
        and not data.unlisted
        and not _are_dealt_evenly(found.take(~is_blank), labels, data)
    ):
        raise log.question(
            f"{'its orders leave some out' if is_plain else 'some results are blank'}. Those may "
            "have been absent, or have come below all the others, as in a list of the top three.",
            [{"unlisted": "absent"}, {"unlisted": "below"}],
        )
    log.settings["unlisted"] = data.unlisted or "absent"
    where = "below all the others" if data.unlisted == "below" else "absent"
    log.notes.append(f"Those who have no result in an event are taken to be {where}.")
    if data.unlisted != "below":
        return found.take(~is_blank)
    if not is_plain:
        return found._replace(result=np.where(is_blank, UNFINISHED, found.result))
    if n_events * len(labels) > MAX_ROWS:
        raise log.refusal(f"with the unlisted, it has more than the limit of {MAX_ROWS:,} entries.")
    event, node = runs(np.full(n_events, len(labels)))
    result, row = np.full(len(node), UNFINISHED), np.zeros(n_events, np.int64)
    result[found.event * len(labels) + found.node], row[found.event] = found.result, found.row
    return _Entries(event, node, node, result, row[event])


def _are_dealt_evenly(found: _Entries, labels: list[str], data: DataConfig) -> bool:
    """As when each judge is shown a few at random. The best of them would be listed more often, if
    the rest were below."""
    times, n_nodes = np.bincount(found.node, minlength=len(labels)), len(labels)
    if data.layout == "entries" or np.ptp(np.bincount(found.event)) or times.mean() < _OFTEN:
        return False
    share = times.mean() / (found.event.max() + 1)
    excess = np.sum((times - times.mean()) ** 2) / (times.mean() * (1 - share)) - n_nodes
    return bool(excess < _EVEN * np.sqrt(2 * n_nodes))


def _contested(found: _Entries, table: ListTable, log: Log) -> _Entries:
    """Without the events in which no two sides can be compared. The entries must be sorted."""
    opens = (np.diff(found.event, prepend=-1) != 0) | (np.diff(found.side, prepend=-1) != 0)
    n_sides, n_finished = (np.bincount(found.event, x) for x in (opens, np.isfinite(found.result)))
    is_kept = ((n_sides > 1) & (n_finished > 0))[found.event]
    if not is_kept.any():
        raise log.refusal("no event has two sides and a result. Check data.event.")
    log.leave_out(len(np.unique(found.row[~is_kept])), "of an event with one side, or no finisher")
    return found.take(is_kept)


def _numbered_within(event: Ints, values: Ints | Floats) -> Ints:
    """From 0 in each event, and one more wherever the value changes."""
    number = np.cumsum(np.r_[False, values[1:] != values[:-1]])
    return number - number[np.searchsorted(event, event)]


def _only_picks_the_ends(event: Ints, side: Ints, place: Ints, data: DataConfig) -> Bools:
    """If every event has just a winner, or just a best and a worst, then the others did not tie."""
    n_places, opens = (
        np.bincount(event, np.diff(place, prepend=0) > 0) + 1,
        np.diff(side, prepend=-1) != 0,
    )
    n_sides, is_last = np.bincount(event, opens), place == n_places[event] - 1
    n_first, n_last = (np.bincount(event, opens & x) for x in (place == 0, is_last))
    picks = (n_first == 1) & ((n_places == 2) | ((n_places == 3) & (n_last == 1)))
    is_picked = data.best or data.worst or (picks.all() and np.mean(n_sides > n_places) > 0.5)
    return np.full(len(event), bool(is_picked))


def _times(table: ListTable, data: DataConfig, log: Log) -> Ints:
    if not data.count:
        return np.ones(table.body.height, np.int64)
    cells = table.body.part(columns=[table.find(data.count[0], "data.count", log)])
    found = read_counts(cells, log)
    if (unknown := (found.blank | found.na)[:, 0]).any():
        raise log.refusal("the count is missing.", cells.place(int(unknown.argmax()), 0))
    return found.whole[:, 0]


def _example(events: Events, number: int) -> str:
    own, places = range(*np.searchsorted(events.event, [number, number + 1])), []
    for _, level in groupby(own, events.place.__getitem__):
        sides = [
            " with ".join(some([events.labels[events.node[at]]]) for at in side)
            for _, side in groupby(level, events.side.__getitem__)
        ]
        places.append(listed(sides) if len(sides) <= 3 else f"{some(sides, 2)}")
    shown = places if len(places) <= _SHOWN + 1 else [*places[:_SHOWN], "the rest"]
    times = f" ({events.times[number]:,} times)" if events.times[number] != 1 else ""
    where = "column" if events.table.body.is_turned else "row"
    order = ", then ".join(shown) if len(shown) > 1 else f"{shown[0]} tied"
    return f"{where} {events.table.body.rows[events.row[number]]}: {order}{times}"
