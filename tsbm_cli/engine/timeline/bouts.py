"""Bouts: one encounter that fills several rows of a log, all with the same result.

A score that drifts would take them for so many contests, and so for a sharp, brief change. It is
fitted to one row of each bout instead.
"""

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests

_SIZES_TRIED = 200
_GOLDEN = (5**0.5 - 1) / 2  # whose multiples spread evenly over 0 to 1


def bout_size(contests: Contests) -> float:
    """How many of a pair's rows of one day count as one contest.

    If two contests of a pair end differently with the chance d, then the shares p of the results of
    m contests have an expected 1 - sum(p^2) of d (1 - 1 / m). The pair's meetings on the days
    before and after give d, and the size is that at which the days are as mixed as they should be.
    """
    days = _by_day(contests)
    copies = int(np.gcd.reduce(days.results, axis=None))
    rows = days.results.sum(axis=1) / copies
    results = np.where((days.first > days.second)[:, None], days.results[:, ::-1], days.results)
    share = results / results.sum(axis=1, keepdims=True)
    mixed = 1 - np.sum(share**2, axis=1)
    if not mixed.any():
        return copies * float(rows.max())
    follows = np.diff(_dyads(days)) == 0
    differs = (1 - np.sum(share[:-1] * share[1:], axis=1))[follows]
    earlier = np.flatnonzero(follows)
    day, differs = np.r_[earlier, earlier + 1], np.tile(differs, 2)
    sizes, size_of = np.unique(rows[day], return_inverse=True)
    tried = np.geomspace(1, rows.max(), _SIZES_TRIED)
    expected = np.maximum(1 - tried[:, None] / sizes, 0) @ np.bincount(size_of, differs, len(sizes))
    return copies * round(float(tried[np.argmax(expected <= mixed[day].sum())]), 2)


def one_row_a_bout(contests: Contests, size: float) -> Contests:
    """Each day keeps its share of a pair's rows, and at least one. They are taken at even steps
    through its results, from a point that varies from day to day, so that no result is favoured."""
    if size == 1:
        return contests
    days = _by_day(contests)
    rows = days.results.sum(axis=1, keepdims=True)
    kept = np.maximum(np.rint(rows / size), 1)
    start = 0.001 + 0.998 * (np.arange(1, len(days) + 1)[:, None] * _GOLDEN % 1)
    running = np.floor(days.results.cumsum(axis=1) / rows * kept + start)
    return days.changed(results=np.diff(running, axis=1, prepend=0))


def meeting_times(contests: Contests) -> Floats:
    """Each row's time. Where times only number the rows, a pair's rows that follow one another
    share that of the first of them, or if they end the log, the last."""
    time = contests.time
    assert time is not None
    order = np.argsort(time)
    if not len(time) or (np.diff(time[order]) != 1).any() or time.min() > 1:
        return time
    opens = np.diff(_dyads(contests)[order], prepend=-1) != 0
    shared = time[order][opens]
    if len(shared) > 1:
        shared[-1] = time.max()
    joined = np.empty_like(time)
    joined[order] = shared[np.cumsum(opens) - 1]
    return joined


def _by_day(contests: Contests) -> Contests:
    return contests.changed(time=meeting_times(contests))


def _dyads(rows: Contests) -> Ints:
    return np.minimum(rows.first, rows.second) * rows.n_nodes + np.maximum(rows.first, rows.second)
