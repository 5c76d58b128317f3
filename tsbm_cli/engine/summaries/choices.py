"""Are some nodes chosen more than chance allows? And are choices returned?

The null keeps how many each node chooses in each stratum, and how often, and draws whom afresh.
Where choices are returned, one who names many is named by many. The null then also keeps the pairs
that chose each other.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.jit import entry

_SHUFFLES, _WORK = (199, 1_999), 4e7
_FAR = 10  # standard deviations, beyond which Cantelli's bound may stand for the p-value
_EVIDENT = 1.5  # standard deviations above the returned choices that chance gives
_KEPT_WEIGHT = 0.5
_ENOUGH = 3.0  # how clearly a spread of 1 would show, in standard deviations over e - 1


class ChoiceTest(NamedTuple):
    p_value: float
    is_telling: bool  # whether the data would have shown ordinary differences
    reciprocity: float  # of the choices of those who answered, like the next
    reciprocity_expected: float


def judge_choices(counts: Counts, stratum: Ints, rng: Generator) -> ChoiceTest:
    """One who chose no one is taken not to have answered."""
    answered, is_returned = counts.losses > 0, counts.returning >= 0
    by_answer = np.unique(2 * stratum + answered, return_inverse=True)[1]
    n_returned, expected = int(is_returned.sum()), _expected_returns(counts, by_answer)
    is_evident = n_returned > expected + _EVIDENT * np.sqrt(2 * expected)
    test = _test(counts, by_answer if is_evident else stratum, is_returned & is_evident, rng)
    n_choices = np.count_nonzero(answered[counts.winner]) or np.nan
    return ChoiceTest(*test, n_returned / n_choices, expected / n_choices)


def _expected_returns(counts: Counts, stratum: Ints) -> float:
    size, ours, theirs = np.bincount(stratum), stratum[counts.loser], stratum[counts.winner]
    chance = 1 / (size[theirs] - (ours == theirs))  # that an edge goes to a given one
    between = csr_array((chance, (ours, theirs)), (len(size),) * 2)
    to_own = np.bincount(counts.loser, chance * (ours == theirs), counts.n_nodes)
    return max(float((between * between.T).sum() - to_own @ to_own), 0.0)


def _test(counts: Counts, stratum: Ints, is_kept: Bools, rng: Generator) -> tuple[float, bool]:
    """The statistic is the sum of the nodes' squared standard scores, of the choices received."""
    if is_kept.all():
        return 1.0, False
    n_nodes, size, everyone = counts.n_nodes, np.bincount(stratum), np.arange(counts.n_nodes)
    run = counts.loser * len(size) + stratum[counts.winner]  # one chooser's edges to one stratum
    order = np.flatnonzero(~is_kept)[np.argsort(run[~is_kept], kind="stable")]
    runs, starts = np.unique(run[order], return_index=True)
    chooser, among, weight = *np.divmod(runs, len(size)), np.sqrt(counts.count[order])
    # No one can choose itself. Where mutual pairs are kept, nor can it choose one who chose it.
    is_back = is_kept | is_kept.any()
    ours, theirs = np.r_[everyone, counts.winner[is_back]], np.r_[everyone, counts.loser[is_back]]
    barred = csr_array((np.ones(len(ours)), (ours, theirs)))
    wanted = ours * len(size) + stratum[theirs]
    bars = np.isin(wanted, runs)
    barred_run, barred_node = np.searchsorted(runs, wanted[bars]), theirs[bars]
    n_open = size[among] - np.bincount(barred_run, minlength=len(runs))
    first, second = (np.add.reduceat(weight**power, starts) / n_open for power in (1, 2))

    def received(each: Floats) -> Floats:
        own = np.bincount(barred_node, each[barred_run], n_nodes)
        return np.subtract(np.bincount(among, each, len(size))[stratum], own, dtype=float)

    mean, variance = received(first), np.maximum(received(second - first**2), 0)
    scale = (variance > 1e-9) / (variance + 0.25)
    # The sought also have more returned choices, so those say in which direction to look.
    kept = np.bincount(counts.winner[is_kept], np.sqrt(counts.count[is_kept]), n_nodes)
    centre = mean - _KEPT_WEIGHT * (kept - (np.bincount(stratum, kept) / size)[stratum])
    observed = scale @ (np.bincount(counts.winner[order], weight, n_nodes) - centre) ** 2
    null = np.empty(int(np.clip(_WORK / (len(counts.count) + n_nodes), *_SHUFFLES)))
    edges = chooser, among, weight, np.r_[starts, len(order)]
    strata = np.argsort(stratum, kind="stable"), np.r_[0, size.cumsum()]
    bans = barred.indptr.astype(np.int64), barred.indices.astype(np.int64)
    _shuffle(*edges, *strata, *bans, centre, scale, null, rng)
    p_value = (1 + np.sum(null >= observed - 1e-9)) / (len(null) + 1)
    if observed > null.mean() + _FAR * null.std() > null.mean():
        p_value = min(p_value, 1 / (1 + (observed - null.mean()) ** 2 / null.var()))
    shown = scale @ (mean * variance / np.mean(weight))  # the excess at a variance of 1 in worth
    return float(p_value), bool(shown > _ENOUGH * null.std() > 0)


@entry
def _shuffle(
    chooser: Ints,
    among: Ints,
    weight: Floats,
    starts: Ints,
    members: Ints,
    bounds: Ints,
    barred_from: Ints,
    barred: Ints,
    centre: Floats,
    scale: Floats,
    null: Floats,
    rng: Generator,
) -> None:
    received, barred_by = np.zeros(len(centre)), np.full(len(centre), -1)
    for turn in range(len(null)):
        for run in range(len(chooser)):
            i, edge = chooser[run], starts[run]
            if run == 0 or i != chooser[run - 1]:
                for at in range(barred_from[i], barred_from[i + 1]):
                    barred_by[barred[at]] = i
            at, last = bounds[among[run]], bounds[among[run] + 1]
            while edge < starts[run + 1]:
                other = at + int(rng.random() * (last - at))
                members[at], members[other] = members[other], members[at]
                if barred_by[members[at]] != i:
                    received[members[at]] += weight[edge]
                    edge += 1
                at += 1
        null[turn] = 0.0
        for j in range(len(centre)):
            null[turn] += scale[j] * (received[j] - centre[j]) ** 2
            received[j] = 0.0
