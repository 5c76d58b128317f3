"""Tiers as a cut of one order of the nodes into runs.

The cut maximises the sum, over pairs i before j in one tier, of a threshold less P(i is in a higher
block than j). So two nodes are parted only if, on balance, that chance is above the threshold.
"""

import numpy as np

from tsbm_cli.engine.arrays import Bools, Floats, Ints

MAX_PLACES = 400  # in a longer order, cuts fall only between this many equal stretches
# Where tiers are claimed to be real, more is asked: at even odds, a node that is in doubt between
# two of them would get one of its own.
EVEN_ODDS, FOR_REAL_TIERS = 0.5, 0.7
APART = 0.9
_MAX_SCORED = 1_000
_DRAWS = 2_000
_WORK = 1e8
_PAIRS, _PAIRING_DRAWS = 60, 400


def cut_into_tiers(order: Ints, block_draws: Ints, threshold: float = EVEN_ODDS) -> Ints:
    """The tier, from 0, of each node of ``order``."""
    n_places = min(len(order), MAX_PLACES)
    place = np.arange(len(order)) * n_places // len(order)
    size = np.bincount(place)
    gain = np.triu(np.outer(size, size) - _pairs_above(place, block_draws, order) / threshold, 1)
    return best_cut(gain)[place]


def deciding_pairs(block_draws: Ints, component: Ints) -> Bools:
    """For some pairs, whether each draw of free tiers puts the first above the second.

    A cut turns on the chances near its threshold. So each of some nodes, the highest among them, is
    paired with the node of its group over which its chance is nearest to that.
    """
    some = block_draws[:: max(len(block_draws) // _PAIRING_DRAWS, 1)]
    order = np.argsort((some / (some.max(axis=1, keepdims=True) + 1.0)).mean(axis=0))
    places = np.r_[np.arange(_PAIRS // 4), np.linspace(0, len(order) - 1, _PAIRS).astype(int)]
    first, second = order[np.unique(places[places < len(order)])], []
    for node in first:
        rivals = order[component[order] == component[node]]
        rivals = rivals[:: len(rivals) // MAX_PLACES + 1]
        chance = (some[:, [node]] < some[:, rivals]).mean(axis=0)
        second.append(rivals[np.argmin(abs(chance - (EVEN_ODDS + FOR_REAL_TIERS) / 2))])
    return block_draws[:, first] < block_draws[:, second]


def cut_by_scores(order: Ints, score: Floats) -> Ints:
    """As ``cut_into_tiers`` where there are no blocks: each pair adds APART - P(i is above j).

    In a very long order, each stretch is judged by its first node.
    """
    n_places = min(len(order), _MAX_SCORED)
    place = np.arange(len(order)) * n_places // len(order)
    judged = order[np.searchsorted(place, np.arange(n_places))]
    draws = np.ascontiguousarray(score[:: len(score) // _DRAWS + 1, judged].T, np.float32)
    above = np.zeros((n_places, n_places))
    for i, own in enumerate(draws):
        times = np.bitwise_count(np.packbits(own > draws[i:], axis=1)).sum(axis=1)
        above[i, i:] = times / len(own)
    return best_cut(np.triu(APART - above, 1))[place]


def best_cut(gain: Floats) -> Ints:
    """The runs with the largest total of ``gain[i, j]``, i < j, by dynamic programming."""
    size = len(gain)
    best, start, inside = np.zeros(size + 1), np.zeros(size + 1, np.int64), np.zeros(size)
    for end in range(1, size + 1):
        # inside[i] is the gain of the run from i to end - 1.
        inside[:end] += np.cumsum(gain[end - 1 :: -1, end - 1])[::-1]
        totals = best[:end] + inside[:end]
        start[end] = np.argmax(totals > totals.max() - 1e-9)  # a tie goes to the longer run
        best[end] = totals[start[end]]
    opens, end = np.zeros(size, np.int64), size
    while end := start[end]:
        opens[end] = 1
    return np.cumsum(opens)


def _pairs_above(place: Ints, block_draws: Ints, order: Ints) -> Floats:
    """The expected number of pairs in which a node of one place is above a node of another."""
    n_places, width = int(place[-1]) + 1, int(block_draws.max()) + 1
    n_draws = min(len(block_draws), _DRAWS, max(int(_WORK / n_places**2), 1))
    above = np.zeros((n_places, n_places))
    for draw in np.linspace(0, len(block_draws) - 1, n_draws).astype(int):
        cell = place * width + block_draws[draw, order]
        members = np.bincount(cell, minlength=n_places * width).reshape(-1, width).astype(float)
        above += members @ (members.sum(axis=1, keepdims=True) - members.cumsum(axis=1)).T
    return above / n_draws
