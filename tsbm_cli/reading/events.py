"""What a list says, as entries: each is one node on one side of one event, with its place."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from tsbm_cli.engine.arrays import Bools, Ints, runs
from tsbm_cli.engine.orders import Orders
from tsbm_cli.reading.assembly import Circumstances, Interactions
from tsbm_cli.reading.tables.dates import Dates
from tsbm_cli.reading.tables.table import ListTable

UNKNOWN = -1  # how often an event took place, if it was not observed


@dataclass(frozen=True, eq=False)
class Events:
    """Entries are sorted by event, and then by side."""

    table: ListTable  # the rows that were selected
    dates: Dates | None  # of each of them
    labels: list[str]  # in natural order
    event: Ints  # of each entry, like the next three
    side: Ints
    node: Ints
    place: Ints  # 0 is first, and a draw has both sides there
    row: Ints  # of each event, like the next two
    times: Ints
    circumstances: Circumstances
    groups: Mapping[str, str] = field(default_factory=dict)  # by label, with data.group
    # Of each entry, as in ``Orders``. With None, each on one side met each on the other, apart.
    unplaced: Bools | None = None

    def take(self, chosen: Bools) -> "Events":
        kept = chosen[self.event]
        entries = {name: getattr(self, name)[kept] for name in ("side", "node", "place")}
        return replace(
            self,
            **entries,
            event=(np.cumsum(chosen, dtype=np.int32) - 1)[self.event[kept]],
            row=self.row[chosen],
            times=self.times[chosen],
            circumstances=self.circumstances.take(chosen),
            unplaced=None if self.unplaced is None else self.unplaced[kept],
        )

    def among_their_own_nodes(self) -> "Events":
        seen, node = np.unique(self.node, return_inverse=True)
        return replace(self, labels=[self.labels[at] for at in seen], node=node)

    def meetings(self) -> tuple[Ints | slice, Ints | slice]:
        """Each entry on an event's first side with each on its second, as two indexes."""
        if len(self.event) == 2 * len(self.row):
            return slice(0, None, 2), slice(1, None, 2)
        ours, theirs = (np.flatnonzero(self.side == side) for side in (0, 1))
        n_theirs = np.bincount(self.event[theirs])
        each = n_theirs[self.event[ours]]
        own, within = runs(each)
        start = (np.cumsum(n_theirs) - n_theirs)[self.event[ours]]
        return ours[own], theirs[start[own] + within]

    @property
    def are_orders(self) -> bool:
        if self.unplaced is None:
            return False
        return len(self.event) > 2 * len(self.row) or bool(self.unplaced.any())

    def interactions(self) -> Interactions:
        if not self.are_orders:
            return self._pairs()
        # An event that took place several times is so many events.
        event, _ = runs(self.times.clip(0))
        size = np.bincount(self.event)
        copy, within = runs(size[event])
        entry = (np.cumsum(size) - size)[event][copy] + within
        entries = self.side[entry], self.node[entry], self.place[entry]
        unplaced, time = np.asarray(self.unplaced)[entry], self.circumstances.take(event).time
        orders = Orders.build(len(self.labels), copy, *entries, unplaced, time)
        return Interactions.of_orders(self.labels, orders, self.circumstances.dated)

    def _pairs(self) -> Interactions:
        ours, theirs = self.meetings()
        first, second, event = self.node[ours], self.node[theirs], self.event[ours]
        times, outcome = self.times[event], np.sign(self.place[ours] - self.place[theirs]) + 1
        results = np.zeros((len(times), 3), np.int64)
        results[np.arange(len(times)), outcome] = times.clip(0)
        hidden = times == UNKNOWN
        missing = np.column_stack([first[hidden], second[hidden]])
        missing = np.where(outcome[hidden, None] == 0, missing, missing[:, ::-1])
        around = self.circumstances.take(event)
        return Interactions(self.labels, first, second, results, missing, around)
