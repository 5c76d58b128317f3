"""The rows of a data set: who met whom, with what result, and where and when."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.counts import Counts, sorted_runs
from tsbm_cli.engine.orders import MOST_PAIRS, Orders

FIRST_WINS, TIES, SECOND_WINS = range(3)  # the columns of Contests.results


@dataclass(frozen=True, eq=False)
class Contests:
    """Make one with ``Contests.build``, which gives the same rows however a file orders them.

    Rows are distinct and sorted, by dyad and then by time. ``first`` is the host where there is
    one, and otherwise the lower number. ``unobserved`` is as in ``Counts``.
    """

    n_nodes: int
    first: Ints
    second: Ints
    results: Ints  # (rows, 3)
    unobserved: Ints
    at_home: Bools  # whether the first side has the advantage
    time: Floats | None  # a day's ordinal, or the user's own number; NaN where it is not known
    covariates: Floats  # (rows, k): the first side's value less the second's, in the user's units
    # Events of three or more, or of teams. The models then see these, and the rows are only their
    # pairs, or a sample of them, for what needs no more than who was ahead of whom and when.
    orders: Orders | None = None

    @classmethod
    def build(
        cls,
        n_nodes: int,
        first: ArrayLike,
        second: ArrayLike,
        results: ArrayLike,
        unobserved: ArrayLike = (),
        at_home: ArrayLike | None = None,
        time: ArrayLike | None = None,
        covariates: ArrayLike | None = None,
    ) -> "Contests":
        """Add up equal rows, and drop empty ones, self-loops and those of unobserved dyads."""
        a, b = np.asarray(first, np.int64), np.asarray(second, np.int64)
        tally = np.asarray(results, np.int64).reshape(-1, 3)
        home = np.zeros(len(a), bool) if at_home is None else np.asarray(at_home, bool)
        x = np.empty((len(a), 0)) if covariates is None else np.asarray(covariates, float)
        when = None if time is None else np.asarray(time, float)
        hidden = Counts.build(n_nodes, (), (), (), unobserved).unobserved
        dyad = np.minimum(a, b) * n_nodes + np.maximum(a, b)
        turned = (a > b) & ~home
        x = np.where(turned[:, None], -x, x) + 0.0  # which leaves no negative zero
        kept = (tally @ [1, 1, 1] > 0) & (a != b) & ~np.isin(dyad, hidden @ [n_nodes, 1])
        keys = [dyad, *([] if when is None else [when]), home * (1 + (a > b)), *x.T]
        order, starts = _sorted_groups([key[kept] for key in keys])
        order = np.flatnonzero(kept)[order]
        tally, row = tally.take(order, axis=0), order[starts]
        swing = (tally[:, SECOND_WINS] - tally[:, FIRST_WINS]) * turned[order]
        tally[:, FIRST_WINS] += swing
        tally[:, SECOND_WINS] -= swing
        host = np.where(turned, b, a)[row]
        sides = host, (a + b)[row] - host, _summed(tally, starts)
        return cls(n_nodes, *sides, hidden, home[row], None if when is None else when[row], x[row])

    @classmethod
    def of(cls, data: "Counts | Contests") -> "Contests":
        """A matrix is contests without sides."""
        if isinstance(data, Contests):
            return data
        a, b, a_wins, b_wins = data.met
        results = np.column_stack([a_wins, np.zeros_like(a), b_wins])
        plain = np.zeros(len(a), bool), None, np.empty((len(a), 0))
        contests = cls(data.n_nodes, a, b, results, data.unobserved, *plain)
        vars(contests)["counts"] = data
        return contests

    @classmethod
    def of_orders(cls, orders: Orders, most: float = MOST_PAIRS) -> "Contests":
        """Plain contests, if every event is of one against one."""
        upper, lower, _ = orders.pairs(most)
        pair, first, second = orders.members(upper, lower, 4 * most)
        upper, lower = upper[pair], lower[pair]
        results = np.zeros((len(pair), 3), np.int8)
        results[:, FIRST_WINS] = is_won = orders.place[upper] < orders.place[lower]
        results[:, TIES] = ~is_won & orders.is_tied[lower]
        time = None if orders.time is None else orders.time[orders.event[lower]]
        rows = cls.build(orders.n_nodes, first, second, results, time=time)
        return rows if orders.are_pairs else replace(rows, orders=orders)

    def __len__(self) -> int:
        return len(self.first)

    def changed(self, rows: Ints | Bools | slice = slice(None), **fields: Any) -> "Contests":
        """With these fields replaced, and then only these rows, merged again."""
        new = replace(self, **fields)
        time = None if new.time is None else new.time[rows]
        sides = new.first[rows], new.second[rows], new.results[rows]
        details = new.at_home[rows], time, new.covariates[rows]
        return Contests.build(new.n_nodes, *sides, new.unobserved, *details)

    def take(self, rows: Ints | slice) -> "Contests":
        """These rows as they stand, so perhaps neither sorted nor distinct."""
        names = ("first", "second", "results", "at_home", "time", "covariates")
        columns = {name: x[rows] for name in names if (x := getattr(self, name)) is not None}
        return replace(self, **columns, orders=None)

    def fixtures(self, first: Ints, second: Ints, **fields: Any) -> "Contests":
        """Contests yet to come, in this order. Unless ``fields`` say otherwise, they are undated,
        on neutral ground, and between sides whose covariates are alike."""
        blank: dict[str, Any] = {
            "results": np.zeros((len(first), 3), np.int64),
            "at_home": np.zeros(len(first), bool),
            "time": None,
            "orders": None,
            "covariates": np.zeros((len(first), self.covariates.shape[1])),
        }
        return replace(self, first=first, second=second, **(blank | fields))

    def hiding(self, dyads: ArrayLike) -> "Contests":
        """The same with these dyads unobserved too, and their rows gone."""
        more = np.asarray(dyads, np.int64).reshape(-1, 2)
        return self.changed(unobserved=np.vstack([self.unobserved, more]))

    @cached_property
    def counts(self) -> Counts:
        """The wins alone."""
        winner, loser = np.r_[self.first, self.second], np.r_[self.second, self.first]
        wins = np.r_[self.results[:, FIRST_WINS], self.results[:, SECOND_WINS]]
        return Counts.build(self.n_nodes, winner, loser, wins, self.unobserved)

    @cached_property
    def record(self) -> tuple[Ints, Ints]:
        """How often each node was ahead of another side, and how often behind one."""
        if not self.orders:
            return self.counts.wins, self.counts.losses
        wins, losses = map(self.orders.by_node, (self.orders.n_behind, self.orders.n_ahead))
        return wins.astype(np.int64), losses.astype(np.int64)

    @cached_property
    def dyad_starts(self) -> Ints:
        """Dyad d, of those with a row, has the rows ``dyad_starts[d]:dyad_starts[d + 1]``."""
        low, high = np.minimum(self.first, self.second), np.maximum(self.first, self.second)
        return np.r_[np.flatnonzero(np.diff(low * self.n_nodes + high, prepend=-1)), len(self)]

    @cached_property
    def component(self) -> Ints:
        """As ``Counts.component``, where a tie links two nodes as a win does."""
        if not self.n_ties:
            return self.counts.component
        return Counts.build(self.n_nodes, self.first, self.second, np.ones(len(self))).component

    @cached_property
    def ties(self) -> Ints:
        """Each node's."""
        if self.orders:
            return self.orders.by_node(self.orders.is_tied).astype(np.int64)
        sides, tied = np.r_[self.first, self.second], np.tile(self.results[:, TIES], 2)
        return np.bincount(sides, tied, self.n_nodes).astype(np.int64)

    @property
    def n_ties(self) -> int:
        if self.orders:
            return len(np.unique(self.orders.event[self.orders.is_tied]))
        return int(self.results[:, TIES].sum())

    @property
    def n_contests(self) -> int:
        return len(self.orders) if self.orders else int(self.results.sum())


def _summed(rows: Ints, starts: Ints) -> Ints:
    """As ``np.add.reduceat``, but quicker where few rows repeat."""
    repeats = np.delete(np.arange(len(rows)), starts)
    if 8 * len(repeats) > len(rows):
        return np.add.reduceat(rows, starts)
    totals = rows.take(starts, axis=0)
    np.add.at(totals, repeats - np.arange(len(repeats)) - 1, rows[repeats])
    return totals


def _sorted_groups(keys: list[Any]) -> tuple[Ints, Ints]:
    """The order that sorts by each key in turn, and where each run of equal rows starts in it."""
    code, size = keys[0], int(keys[0].max(initial=0)) + 1
    for key in keys[1:]:
        if not len(key) or (key == key[0]).all():
            continue
        values, digit = np.unique(key, return_inverse=True)
        if size * len(values) >= 2**63:
            code, size = np.unique(code, return_inverse=True)[1], len(code)
        code, size = code * len(values) + digit, size * len(values)
    return sorted_runs(code)
