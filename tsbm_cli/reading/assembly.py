"""The last step of every reader: from interactions to a Network that can be fitted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.contests import FIRST_WINS, SECOND_WINS, Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.orders import Orders
from tsbm_cli.errors import InputError
from tsbm_cli.reading.limits import MAX_COUNT, MAX_NODES
from tsbm_cli.reading.meaning import assumption
from tsbm_cli.reading.network import DROPPED, Network
from tsbm_cli.text.verbs import BEATS, VERBS, Relation
from tsbm_cli.text.wording import Notice, plural, some

Settings = dict[str, Any]  # keys of the data section

TWO_MODES = (
    "Edges between two kinds of node, such as people and events, show no order within either kind."
)
_FEWEST_IN_ORDER, _SAMPLED = 6, 20_000  # edges


class Question(InputError):
    """A refusal that one of ``options`` may settle. They are tried before any is shown."""

    def __init__(self, message: str, options: Iterable[Settings] = ()) -> None:
        super().__init__(message)
        self.options = list(options)


class NoSuchColumn(InputError):
    """The data lack a column that was named, which the traits may have."""


@dataclass
class Log:
    """What a reader understood, and what it doubts."""

    source: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    examples: list[str] = field(default_factory=list)
    settings: Settings = field(default_factory=dict)
    left_out: dict[str, int] = field(default_factory=dict)
    verb: str = BEATS  # from the first side to the second
    assumed: bool = False  # by the convention for a matrix
    others: str = ""  # a sentence on the columns that were not used

    @property
    def relation(self) -> Relation:
        return VERBS[self.verb]

    def refusal(self, message: str, place: str = "") -> InputError:
        return InputError(f"{self.source}{place and ', '}{place}: {message}")

    def question(self, message: str, options: Iterable[Settings], place: str = "") -> Question:
        return Question(str(self.refusal(message, place)), options)

    def count_halves(self, n_pairs: int) -> None:
        if n_pairs:
            self.notes.append(
                f"In {plural(n_pairs, 'pair')}, half a win for each side was read as one draw. Two "
                "draws look like a win each, so list the pairs with a column of draws if you can."
            )

    def leave_out(self, n_rows: int, reason: str, detail: str = "") -> None:
        if n_rows:
            self.left_out[reason] = self.left_out.get(reason, 0) + n_rows
            self.notes.append(f"Left out {plural(n_rows, 'row')} {reason}{detail}.")


@dataclass(frozen=True)
class Circumstances:
    """Where and when each row took place, as far as a list says."""

    host: Ints | None = None  # 1 for the first side, -1 for the second, 0 for neither
    roles: tuple[str, str] | None = None  # as in Network, like the fields below
    time: Floats | None = None
    dated: bool = False
    covariates: Mapping[str, Floats] = field(default_factory=dict)

    def take(self, rows: Ints | Bools) -> "Circumstances":
        return replace(
            self,
            host=None if self.host is None else self.host[rows],
            time=None if self.time is None else self.time[rows],
            covariates={name: values[rows] for name, values in self.covariates.items()},
        )


@dataclass(frozen=True)
class Interactions:
    """Rows as read, before repeats are added up. Nodes are positions in ``labels``."""

    labels: Sequence[str]
    first: Ints
    second: Ints
    results: Ints  # as in Contests
    missing: Ints  # a row (winner, loser) for each count that is unknown
    circumstances: Circumstances = field(default_factory=Circumstances)
    orders: Orders | None = None  # in place of any rows

    @classmethod
    def of_orders(cls, labels: Sequence[str], orders: Orders, dated: bool) -> "Interactions":
        none = np.empty((0, 3), np.int64)
        return cls(
            labels, none[:, 0], none[:, 1], none, none[:, :2], Circumstances(dated=dated), orders
        )

    @property
    def n_wins(self) -> Ints:
        return self.results[:, FIRST_WINS] + self.results[:, SECOND_WINS]

    def relabelled(self, names: Sequence[str], labels: Sequence[str]) -> "Interactions":
        """With each node called as in ``names``, and numbered as in ``labels``."""
        place = {label: at for at, label in enumerate(labels)}
        moved = np.array([place[name] for name in names], dtype=np.int64)
        first, second, missing = (moved[at] for at in (self.first, self.second, self.missing))
        read = replace(self, labels=labels, first=first, second=second, missing=missing)
        return replace(read, orders=self.orders and self.orders.renumbered(moved, len(labels)))

    def turned(self) -> "Interactions":
        return replace(self, results=self.results[:, ::-1])

    def contests(self) -> Contests:
        if self.orders:
            return Contests.of_orders(self.orders)
        around, first, second, results = self.circumstances, self.first, self.second, self.results
        x = np.column_stack([np.empty((len(first), 0)), *around.covariates.values()])
        if around.host is not None and (away := around.host < 0).any():
            first, second = np.where(away, second, first), np.where(away, first, second)
            results = np.where(away[:, None], results[:, ::-1], results)
            x = np.where(away[:, None], -x, x)
        at_home = None if around.host is None else around.host != 0
        n_nodes = len(self.labels)
        return Contests.build(
            n_nodes, first, second, results, self.missing, at_home, around.time, x
        )


def check_size(n_nodes: int, log: Log) -> None:
    if n_nodes > MAX_NODES:
        raise log.refusal(f"{n_nodes:,} nodes are more than the limit of {MAX_NODES:,}.")


def assemble(read: Interactions, log: Log, apart: bool = False) -> Network:
    """``apart`` says that groups which never met are expected."""
    labels = tuple(read.labels)
    check_size(len(labels), log)
    if len(labels) < 2:
        raise log.refusal(f"found {plural(len(labels), 'node')}, and a network needs at least two.")
    rows, around = read.contests(), read.circumstances
    counts = rows.counts
    if not read.orders:
        _tell_what_was_dropped(read, counts, log)
    if rows.n_ties and not counts.n_interactions:
        raise log.refusal(
            f"every one of its {plural(rows.n_ties, 'contest')} is a draw, so nothing says who is "
            "above whom. If some were won, check how the results were read."
        )
    _check_counts(labels, counts, log)
    _warn_of_symmetry(counts, log)
    if not apart and log.relation.standing != "sought":
        _warn_of_groups(labels, rows, log)
    if rows.n_ties and rows.orders:
        log.notes.append(f"Found ties in {plural(rows.n_ties, 'event')}.")
    elif rows.n_ties:
        log.left_out["draws"] = rows.n_ties
        log.notes.append(
            f"Found {plural(rows.n_ties, 'draw')}. Draws count where ties is on, as it is by "
            "default in tsbm rank, and are otherwise left out."
        )
    if log.assumed:
        log.warnings.append(assumption(labels, counts, log.verb))
    log.notes[0] += log.others
    told = tuple(log.notes), tuple(log.warnings), tuple(log.examples)
    network = Network(labels, counts, log.source, *told, log.settings, log.left_out, rows)
    return replace(
        network,
        roles=around.roles,
        covariates=(*around.covariates,),
        dated=around.dated,
        edge=log.verb,
        edge_assumed=log.assumed,
    )


def _tell_what_was_dropped(read: Interactions, counts: Counts, log: Log) -> None:
    n_wins = read.n_wins
    with_self = int(n_wins[read.first == read.second].sum())
    if with_self:
        log.notes.append(f"{DROPPED}{plural(with_self, f'self-{log.relation.edge}')}.")
    n_nodes = counts.n_nodes
    first, second = np.asarray(read.missing, dtype=np.int64).reshape(-1, 2).T
    hidden = counts.unobserved[:, 0] * n_nodes + counts.unobserved[:, 1]
    lost = int(n_wins.sum()) - with_self - counts.n_interactions
    one_way = ~np.isin(second * n_nodes + first, first * n_nodes + second)
    if lost or one_way.any():
        keys = np.minimum(read.first, read.second) * np.int64(n_nodes)
        keys += np.maximum(read.first, read.second)
        doubtful = np.union1d(
            keys[np.isin(keys, hidden) & (n_wins > 0)],
            (np.minimum(first, second) * n_nodes + np.maximum(first, second))[one_way],
        )
        pairs = (
            f"{read.labels[key // n_nodes]} and {read.labels[key % n_nodes]}" for key in doubtful
        )
        log.notes.append(
            f"In {plural(len(doubtful), 'dyad')} only one direction or record is missing "
            f"({some(pairs)}). The whole dyad counts as unobserved, which drops "
            f"{plural(lost, 'interaction')}."
        )


def _check_counts(labels: tuple[str, ...], counts: Counts, log: Log) -> None:
    if counts.n_interactions == 0:
        hint = " If NA means none, use --set data.na=zero." if len(counts.unobserved) else ""
        raise log.refusal(f"found no interactions between different nodes.{hint}")
    edge = int(counts.count.argmax())
    if counts.count[edge] > MAX_COUNT:
        raise log.refusal(
            f"{labels[counts.winner[edge]]} beat {labels[counts.loser[edge]]} "
            f"{counts.count[edge]:,} times, more than the limit of {MAX_COUNT:,}."
        )


def _warn_of_symmetry(counts: Counts, log: Log) -> None:
    # The first test is cheap, and nearly always settles it.
    if np.array_equal(counts.wins, counts.losses) and np.array_equal(
        counts.met.a_wins, counts.met.b_wins
    ):
        log.warnings.append(
            f"The counts are symmetric: every pair has as many {log.relation.edges} one "
            "way as the other, so the data have no direction, and put neither of a pair above the "
            "other."
        )


def _warn_of_groups(labels: tuple[str, ...], rows: Contests, log: Log) -> None:
    groups = by_wins = groups_that_met(rows.counts)
    if len(by_wins) > 1 or len(by_wins[0]) < len(labels):
        groups = groups_that_met(rows)
    if len(by_wins) > len(groups):
        log.notes.append("Only draws link some groups of nodes: the wins cannot compare them.")
    if len(groups) > 1:
        shown = [
            f"{len(group):,} nodes ({some(labels[node] for node in group)})" for group in groups[:4]
        ]
        text = (
            f"The nodes fall into {len(groups):,} groups that never met: {'; '.join(shown)}"
            f"{'; ...' if len(groups) > 4 else ''}. The data cannot say how a node of one group "
            "compares with a node of another."
        )
        log.warnings.append(Notice(text, "groups"))


def groups_that_met(counts: Counts | Contests) -> list[Ints]:
    """The weakly connected components of two nodes or more, largest first."""
    size = np.bincount(counts.component)
    linked = size[size > 1]
    order: Ints = np.argsort(counts.component, kind="stable")
    return list(np.split(order, np.cumsum(linked))[: len(linked)])


def warn_if_undirected(read: Interactions, log: Log) -> None:
    """An undirected list has each pair once, in the order of the ids or of the nodes' own rows."""
    edges = (read.n_wins > 0) & (read.first != read.second)
    first, second = read.first[edges], read.second[edges]
    if (
        len(first) < _FEWEST_IN_ORDER
        or read.results[:, [FIRST_WINS, SECOND_WINS]].any(axis=0).all()
    ):
        return
    sample = np.unique(np.r_[first[:_SAMPLED], second[:_SAMPLED]])
    spelt = np.zeros(len(read.labels))
    spelt[sorted(sample, key=read.labels.__getitem__)] = np.arange(len(sample))
    places = [np.arange(len(read.labels)), spelt]
    for seen in (np.column_stack([first, second]).ravel(), first):
        places.append(np.full(len(read.labels), len(seen)))
        places[-1][seen[::-1]] = np.arange(len(seen))[::-1]
    for place in places:
        rows = slice(_SAMPLED if place is spelt else None)
        rising = place[first[rows]] < place[second[rows]]
        if rising.all() or not rising.any():
            text = (
                "No pair goes both ways, and every edge follows the order of the labels or of "
                "their first appearance. The data may be undirected, or ordered by age, and then "
                "the ranks only repeat that order."
            )
            log.warnings.append(Notice(text, "undirected"))
            return
