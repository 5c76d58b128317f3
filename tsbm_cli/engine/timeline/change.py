"""A quick test of whether the order changed with time, which fits no model.

If nothing changes, the days on which a pair met are exchangeable, however settled the pair is and
however many rows one bout fills. So each pair's days are shuffled whole, and among days with the
same host. The statistic is large when a node does better than usual, against all its opponents, for
a stretch of time: it is the score test for a smooth path about each node's level.

Orders have no pairs that are independent. There each whole event's surprises are turned round by a
coin instead (a wild bootstrap), which is nearly exact.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.contests import FIRST_WINS, SECOND_WINS, Contests
from tsbm_cli.engine.orders import Orders
from tsbm_cli.engine.timeline.bouts import meeting_times

LEVEL = 0.01
_BINS = 48  # of time, each with as many meetings
_MEMORIES = (0.04, 0.2)  # brief changes and slow ones, as shares of all the bins
_SHUFFLES = (199, 999)  # for a large log and a small one
_WORK = 2_000_000  # meetings shuffled in all, between those bounds
_MOST_MEETINGS = 50_000  # of a larger log, some pairs are left out at random
_FITTING_STEPS, _RIDGE = 60, 0.05
_ENOUGH = 20  # shuffles as extreme as the data, at which it stops (Besag and Clifford 1991)


class Change(NamedTuple):
    p_value: float
    n_pairs: int  # outside orders, those whose days did not all end alike.

    @property
    def changed(self) -> bool:
        return self.p_value <= LEVEL


class _Meetings(NamedTuple):
    """A pair's contests of one day and one host. Those that can be exchanged lie together."""

    group: Ints
    first: Ints
    second: Ints
    time: Floats
    surprise: Floats  # the first side's share of the day's wins, less its mean in the group

    def only(self, kept: Bools) -> "_Meetings":
        return _Meetings(*(values[kept] for values in self))  # type: ignore[arg-type]


def detect_change(contests: Contests, seed: int = 1) -> Change:
    rng = np.random.default_rng(seed)
    if contests.orders:
        return _in_orders(contests.orders, rng)
    meetings = _meetings(contests)
    n_pairs = len(np.unique(_dyads(meetings.first, meetings.second, contests.n_nodes)))
    meetings = _at_most(meetings, _MOST_MEETINGS, rng)
    if not (size := len(meetings.group)):
        return Change(1.0, 0)
    statistic = _Statistic(np.r_[meetings.first, meetings.second], np.tile(meetings.time, 2))

    def of_pairs(surprise: Floats) -> float:
        return statistic(np.r_[surprise, -surprise])

    def shuffled() -> float:
        return of_pairs(meetings.surprise[np.argsort(meetings.group + rng.random(size))])

    return Change(_p_value(of_pairs(meetings.surprise), shuffled, size), n_pairs)


def _p_value(observed: float, shuffled: Callable[[], float], size: int) -> float:
    n_shuffles, extreme = int(np.clip(_WORK // size, *_SHUFFLES)), 0
    for done in range(1, n_shuffles + 1):
        extreme += shuffled() >= observed * (1 - 1e-9)  # equal values count as extreme
        if extreme == _ENOUGH:
            return extreme / done
    return (extreme + 1) / (n_shuffles + 1)


class _Statistic:
    """The sum over nodes of r' K r, for a node's surprises r by bin and a correlation K."""

    def __init__(self, node: Ints, time: Floats) -> None:
        earlier = np.searchsorted(np.sort(time), time)
        nodes, node = np.unique(node, return_inverse=True)
        self.cells, self.size = node * _BINS + earlier * _BINS // len(earlier), len(nodes) * _BINS
        apart = abs(np.subtract.outer(np.arange(_BINS), np.arange(_BINS))) / _BINS
        self.correlation = sum(np.exp(-apart / memory) for memory in _MEMORIES)

    def __call__(self, surprise: Floats) -> float:
        by_bin = np.bincount(self.cells, surprise, self.size).reshape(-1, _BINS)
        return float(np.vdot(by_bin @ self.correlation, by_bin))


def _in_orders(orders: Orders, rng: Generator) -> Change:
    orders = orders.only(~np.isnan(np.asarray(orders.time))[orders.event])
    event, node = orders.event[orders.side], orders.node
    statistic, times = _Statistic(node, np.asarray(orders.time)[event]), np.bincount(node)[node]

    def centred(surprise: Floats) -> Floats:
        return surprise - np.bincount(node, surprise)[node] / times

    surprise = centred(_surprises(orders)[orders.side])
    restored = surprise * np.sqrt(times / np.maximum(times - 1, 1))  # what centring took

    def turned() -> float:
        return statistic(centred(restored * rng.choice([-1, 1], len(orders))[event]))

    return Change(_p_value(statistic(surprise), turned, len(node)), 0)


def _surprises(orders: Orders) -> Floats:
    """Each side's share of its pairs won, less what one rough score for all time would give it."""
    upper, lower, weight = orders.pairs(_MOST_MEETINGS)
    won = np.where(orders.place[upper] < orders.place[lower], 1.0, 0.5)
    weight, ends = weight / orders.field[orders.event[upper]], np.r_[upper, lower]
    score = np.zeros(orders.n_nodes)
    for _ in range(_FITTING_STEPS):
        mean = np.bincount(orders.side, score[orders.node]) / orders.size
        chance = scipy.special.expit(mean[upper] - mean[lower])
        gain, variance = weight * (won - chance), weight * chance * (1 - chance)
        surprise = np.bincount(ends, np.r_[gain, -gain], len(mean))
        firmness = orders.by_node(np.bincount(ends, np.tile(variance, 2), len(mean))) + _RIDGE
        score += np.clip(0.7 * (orders.by_node(surprise) - _RIDGE * score) / firmness, -1, 1)
    return surprise.astype(float)


def _meetings(contests: Contests) -> _Meetings:
    assert contests.time is not None
    rows = np.flatnonzero(~np.isnan(contests.time))
    first, second = contests.first[rows], contests.second[rows]
    time = meeting_times(contests.take(rows))
    kind = (first * contests.n_nodes + second) * 2 + contests.at_home[rows]
    order = np.lexsort((time, kind))
    new_group = np.diff(kind[order], prepend=-1) != 0
    opens = np.flatnonzero(new_group | (np.diff(time[order], prepend=np.nan) != 0))
    results = np.add.reduceat(contests.results[rows[order]], opens)
    share = (results[:, FIRST_WINS] - results[:, SECOND_WINS]) / results.sum(axis=1) / 2
    group, row = np.cumsum(new_group[opens]) - 1, order[opens]
    surprise = share - (np.bincount(group, share) / np.bincount(group))[group]
    varied = (np.bincount(group, abs(surprise)) > 1e-9)[group]
    return _Meetings(group, first[row], second[row], time[row], surprise).only(varied)


def _at_most(meetings: _Meetings, limit: int, rng: Generator) -> _Meetings:
    sizes = np.bincount(meetings.group)
    order = rng.permutation(len(sizes))
    before = np.cumsum(sizes[order]) - sizes[order]
    return meetings.only(np.isin(meetings.group, order[before < limit]))


def _dyads(first: Ints, second: Ints, n_nodes: int) -> Ints:
    return np.minimum(first, second) * n_nodes + np.maximum(first, second)
