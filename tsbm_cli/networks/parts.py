"""One file as several networks: one for each group, each period, or both."""

import datetime
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.networks.assembly import Log, assemble
from tsbm_cli.networks.frames import open_object
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.presence import with_presence_of
from tsbm_cli.networks.reader import interpret, open_data
from tsbm_cli.networks.readings.lists import Division
from tsbm_cli.networks.readings.tallied import Tallied
from tsbm_cli.networks.tables.labels import natural_key

Period = Literal["year", "quarter", "month"]


@dataclass(frozen=True)
class Part:
    group: str | None
    period: str | None  # such as 2017, 2017-Q2 or 2017-04
    network: Network | None  # None if no one in it beat anyone else

    @property
    def key(self) -> str:
        return " / ".join(name for name in (self.group, self.period) if name is not None)


@dataclass(frozen=True)
class Parts:
    whole: Network  # with the notes and warnings about the reading
    parts: tuple[Part, ...]  # by group, then by time


def load_parts(
    data: DataConfig, by: str | None, period: Period | None, source: Any = None, dated: bool = False
) -> Parts:
    """The parts of the file in ``data``, or of the data frame ``source``.

    A part has only the nodes of its own rows, so other rows never change its checksum.
    """
    if source is None:
        content, data, log = open_data(data)
    elif opened := open_object(source, data):
        content, log = opened
    else:
        raise Log("data").refusal("only a file or a data frame can be divided by group or period.")
    whole, contests = interpret(content, data, log, Division(by, period is not None, dated))
    if contests is None or not (by or period):
        return Parts(whole, (Part(None, None, whole),))
    groups, group = _groups(contests, by, log)
    periods, time = _periods(contests, period, log)
    code = (group.astype(np.int64) * len(periods) + time)[contests.row]
    order = np.argsort(code, kind="stable")
    parts = []
    for chosen in np.split(order, np.flatnonzero(np.diff(code[order])) + 1):
        at, when = divmod(int(code[chosen[0]]), len(periods))
        source_name = f"{whole.source}, {Part(groups[at], periods[when], None).key}"
        network = _network(
            contests,
            chosen,
            Log(source_name, [whole.reading], settings=dict(whole.settings)),
            data.transpose,
        )
        parts.append(Part(groups[at], periods[when], network and with_presence_of(whole, network)))
    return Parts(whole, tuple(parts))


def _groups(contests: Tallied, by: str | None, log: Log) -> tuple[list[str | None], Ints]:
    """The groups in order, and each row's position among them."""
    body = contests.table.body
    if not by:
        return [None], np.zeros(body.height, dtype=int)
    words, position = body.distinct(body.cells[:, contests.table.find(by, "--by", log)])
    texts = words.to_pylist()
    order = sorted(range(len(texts)), key=lambda at: natural_key(texts[at]))
    return [texts[at] for at in order], np.argsort(order)[position]


def _periods(contests: Tallied, period: Period | None, log: Log) -> tuple[list[str | None], Ints]:
    body, dates = contests.table.body, contests.dates
    if period is None or dates is None:
        return [None], np.zeros(body.height, dtype=int)
    used, position = np.unique(dates.position, return_inverse=True)
    first, last = ([_name(day, period) for day in days] for days in dates.spans[used].T)
    if first != last:
        row = int(np.not_equal(first, last)[position].argmax())
        raise log.refusal(
            f"the date does not say which {period} it is in. Give full dates, or a longer period.",
            f"row {body.rows[row]}",
        )
    names, time = np.unique(first, return_inverse=True)
    return names.tolist(), time[position]


def _name(day: int, period: Period) -> str:
    date = datetime.date.fromordinal(day)
    within = {"year": "", "quarter": f"-Q{(date.month + 2) // 3}", "month": f"-{date.month:02}"}
    return f"{date.year:04}{within[period]}"


def _network(contests: Tallied, chosen: Ints, log: Log, transpose: bool) -> Network | None:
    read = contests.interactions(chosen)
    if not read.contests().counts.n_interactions:
        return None
    return assemble(read, log, transpose)
