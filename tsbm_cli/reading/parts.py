"""One file as several networks: one for each group, each period, or both."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.engine.contests import FIRST_WINS, SECOND_WINS
from tsbm_cli.errors import InputError
from tsbm_cli.reading.apply.selection import Division
from tsbm_cli.reading.assembly import Circumstances, Interactions, Log, NoSuchColumn, assemble
from tsbm_cli.reading.closed_groups import as_text, with_groups
from tsbm_cli.reading.events import Events
from tsbm_cli.reading.frames import open_object
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.presence import with_presence_of
from tsbm_cli.reading.reader import interpret, load_network, open_data
from tsbm_cli.reading.tables.dates import read_dates
from tsbm_cli.reading.tables.shapes import DATE
from tsbm_cli.text.wording import natural_key, plural

UNITS = ("year", "quarter", "month")  # any other period is a column


@dataclass(frozen=True)
class Part:
    group: str | None
    period: str | None  # such as 2017, 2017-Q2 or 2017-04
    network: Network | None  # None if no one in it beat anyone else

    @property
    def key(self) -> str:
        return " / ".join(name for name in (self.group, self.period) if name is not None)


class Unread(NamedTuple):
    key: str  # that its part would have
    file: str
    error: str


@dataclass(frozen=True)
class Parts:
    whole: Network  # with the notes and warnings about the reading
    parts: tuple[Part, ...]  # by group, then by time
    # Of a folder: each file that could not be read, and why. ``whole`` is then its first file.
    unread: tuple[Unread, ...] = ()
    are_files: bool = False


def load_parts(
    data: DataConfig, by: str | None, period: str | None, source: Any = None, dated: bool = False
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
    division = Division(by, period in UNITS, dated, None if period in UNITS else period)
    try:
        whole, contests = interpret(content, data, log, division)
    except NoSuchColumn as refusal:
        if "--period:" not in str(refusal):
            raise
        raise InputError(f"{refusal} The period can also be year, quarter or month.") from None
    if contests is None or not (by or period):
        return Parts(whole, (Part(None, None, whole),))
    groups, group = _groups(contests, by, log)
    periods, time = (
        _waves(contests, division.wave, log) if division.wave else _periods(contests, period, log)
    )
    code = (group.astype(np.int64) * len(periods) + time)[contests.row]
    parts = []
    for own in np.unique(code):
        at, when = divmod(int(own), len(periods))
        name = f"{whole.source}, {Part(groups[at], periods[when], None).key}"
        read = contests.take(code == own).among_their_own_nodes().interactions()
        has_wins = read.contests().counts.n_interactions
        network = _within(whole, assemble(read, _log_of_part(whole, name))) if has_wins else None
        parts.append(Part(groups[at], periods[when], network))
    return Parts(whole, tuple(parts))


def load_folder(folder: Path, data: DataConfig, dated: bool = False) -> Parts:
    """A part for each file, named after it."""
    try:
        paths = [x for x in folder.iterdir() if x.is_file() and not x.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}.") from None
    stems, parts, unread = Counter(path.stem for path in paths), [], []
    questions = defaultdict(list)
    for path in sorted(paths, key=lambda path: natural_key(path.name)):
        key = path.stem if stems[path.stem] == 1 else path.name
        try:
            network = load_network(data.model_copy(update={"path": str(path)}), dated)
            parts.append(Part(key, None, network))
        except InputError as error:
            unread.append(Unread(key, path.name, str(error)))
            questions[tuple(x.flags for x in error.candidates)].append(error)
    # A question that most of the files ask is put once, and its answer serves for them all.
    commonest = max((found for flags, found in questions.items() if flags), key=len, default=[])
    if len(commonest) > len(parts):
        cause = f"{commonest[0].cause} That goes for {plural(len(commonest), 'file')} in {folder}."
        raise InputError(cause, commonest[0].candidates)
    if not (first := parts and parts[0].network):
        causes = "".join(f"\n{each.error}" for each in unread[:3])
        raise InputError(
            f"{folder}: this folder is not a run, and holds no data file that can be read.{causes}"
        )
    return Parts(first, tuple(parts), tuple(unread), are_files=True)


def _groups(contests: Events, by: str | None, log: Log) -> tuple[list[str | None], Ints]:
    """The groups in order, and each row's position among them."""
    body = contests.table.body
    if not by:
        return [None], np.zeros(body.height, dtype=int)
    words, position = body.distinct(body.cells[:, contests.table.find(by, "--by", log)])
    texts = words.to_pylist()
    order = sorted(range(len(texts)), key=lambda at: natural_key(texts[at]))
    return [texts[at] for at in order], np.argsort(order)[position]


def _periods(contests: Events, period: str | None, log: Log) -> tuple[list[str | None], Ints]:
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


def _waves(contests: Events, name: str, log: Log) -> tuple[list[str | None], Ints]:
    """In order of time if they are dates, or numbered alike. Otherwise as they come in the file,
    since "post" follows "pre"."""
    cells = contests.table.body.part(columns=[contests.table.find(name, "--period", log)])
    words, position = cells.distinct(cells.cells[:, 0])
    texts, first_row = words.to_pylist(), np.unique(position, return_index=True)[1]
    order = np.argsort(first_row).tolist()
    if all(re.fullmatch(DATE, text) for text in texts):
        order = np.argsort(read_dates(cells, None, log).first[first_row], kind="stable").tolist()
    elif len({re.sub(r"\d+", "0", text) for text in texts}) == 1:
        order.sort(key=lambda at: natural_key(texts[at]))
    return [texts[at] for at in order], np.argsort(order)[position]


def _name(day: int, period: str) -> str:
    date = datetime.date.fromordinal(day)
    within = {"year": "", "quarter": f"-Q{(date.month + 2) // 3}", "month": f"-{date.month:02}"}
    return f"{date.year:04}{within[period]}"


def _log_of_part(whole: Network, name: str) -> Log:
    meaning = whole.edge, whole.edge_assumed
    return Log(name, [whole.reading], [], [], dict(whole.settings), {}, *meaning)


def _within(whole: Network, part: Network) -> Network:
    """With what the whole knows of its nodes."""
    if whole.attributes or whole.groups:
        row = {label: node for node, label in enumerate(whole.labels)}
        known = {k: [x[row[label]] for label in part.labels] for k, x in whole.attributes.items()}
        part = replace(part, attributes=known)
    if whole.groups:
        name = whole.settings.get("group", "group")
        part = with_groups(part, name, [whole.groups[row[label]] for label in part.labels])
    return with_presence_of(whole, part)


def with_whole(split: Parts, whole: Network) -> Parts:
    """In place of its own, once the traits have given it closed groups."""
    if whole is split.whole:
        return split
    parts = (replace(x, network=x.network and _within(whole, x.network)) for x in split.parts)
    return replace(split, whole=whole, parts=tuple(parts))


def divided_by_trait(split: Parts, name: str, values: Sequence[Any]) -> Parts:
    """Each part divided again, by a value of each node. Edges between groups are left out."""
    texts = [*map(as_text, values)]
    level_of, parts = dict(zip(split.whole.labels, texts, strict=True)), []
    for level in sorted({*filter(None, texts)}, key=natural_key):
        for part in split.parts:
            labels = part.network.labels if part.network else ()
            inside, own = (
                np.array([level_of[x] == level for x in labels]),
                Part(level, part.period, None),
            )
            log = _log_of_part(split.whole, f"{split.whole.source}, {own.key}")
            network = part.network and _among(part.network, inside, log)
            parts.append(replace(own, network=network and _within(split.whole, network)))
    whole = split.whole
    lost = whole.n_interactions - sum(x.network.n_interactions for x in parts if x.network)
    left_out = plural(lost, "pair" if whole.contests.orders else whole.words.edge)
    warning = f"Left out {left_out} whose two sides are not of one {name}."
    return Parts(replace(whole, warnings=(*whole.warnings, *[warning] * (lost > 0))), tuple(parts))


def _among(network: Network, inside: Bools, log: Log) -> Network | None:
    rows, number = network.contests, np.cumsum(inside) - 1
    if orders := rows.orders:
        orders = orders.only(np.bincount(orders.side, ~inside[orders.node]) == 0)
        if not orders.place.any():
            return None
        labels = list(compress(network.labels, inside))
        orders = orders.renumbered(number, len(labels))
        return assemble(Interactions.of_orders(labels, orders, network.dated), log)
    rows = rows.take(np.flatnonzero(inside[rows.first] & inside[rows.second]))
    if not rows.results[:, [FIRST_WINS, SECOND_WINS]].any():
        return None
    hidden = number[rows.unobserved[inside[rows.unobserved].all(axis=1)]]
    covariates = dict(zip(network.covariates, rows.covariates.T, strict=True))
    around = Circumstances(
        rows.at_home.astype(int), network.roles, rows.time, network.dated, covariates
    )
    sides = (
        number[rows.first],
        number[rows.second],
        rows.results,
        np.vstack([hidden, hidden[:, ::-1]]),
    )
    return assemble(Interactions(list(compress(network.labels, inside)), *sides, around), log)
