"""The descriptive statistics of the dominance literature. None needs an n x n matrix, but for the
two randomisation tests, which give NaN on large networks."""

from typing import Any

import numpy as np
import scipy
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.scores import davids_score

MAX_TESTED_NODES = 300
_CELLS = 2e7  # of all the random matrices of a test
_BATCH_CELLS = 1_000_000
_REPLICATES = (199, 4_999)
_BASE = 2**21  # more than there are nodes
_ROWS = 10_000  # whose paths are counted at once


def unknown_dyads(counts: Counts) -> float:
    return 1 - len(counts.met.a) / _n_dyads(counts)


def directional_consistency(counts: Counts) -> float:
    lead = np.abs(counts.met.a_wins - counts.met.b_wins).sum()
    return float(lead / counts.n_interactions) if counts.n_interactions else np.nan


def landau_h(counts: Counts) -> float:
    """De Vries's h': Landau's linearity, averaged over coin flips for the unknown dyads."""
    n_nodes, unknown = counts.n_nodes, _n_dyads(counts) - len(counts.met.a)
    return float((3 * np.sum(_net_dominated(counts) ** 2) + 6 * unknown) / (n_nodes**3 - n_nodes))


def landau_p(counts: Counts, rng: Generator) -> float:
    """How often a random tournament is as linear as the data, unknown dyads filled by coin."""
    n_nodes = counts.n_nodes
    if n_nodes > MAX_TESTED_NODES:
        return np.nan
    every = np.triu(np.ones((n_nodes, n_nodes), np.int8), 1)
    unknown = every.copy()
    unknown[counts.met.a, counts.met.b] = 0

    def net_of_coins(dyads: Ints, size: int) -> Ints:
        coins = dyads * (2 * rng.integers(2, size=(size, n_nodes, n_nodes), dtype=np.int8) - 1)
        return coins.sum(axis=2) - coins.sum(axis=1)

    as_linear = []
    for size in _batches(n_nodes):
        ours = _net_dominated(counts) + net_of_coins(unknown, size)
        as_linear.append(np.sum(net_of_coins(every, size) ** 2, 1) >= np.sum(ours**2, 1))
    return _p_value(np.concatenate(as_linear))


def steepness(counts: Counts, corrected: bool = False) -> float:
    """The slope of the sorted, normalised David's scores on rank."""
    rank = np.arange(counts.n_nodes) - (counts.n_nodes - 1) / 2
    score = np.sort(davids_score(counts, corrected)) / counts.n_nodes
    return float(abs(rank @ score) / (rank @ rank))


def triangle_transitivity(counts: Counts) -> float:
    """0 for random directions, and 1 with no cyclic triangle. NaN without a triangle."""
    return 4 * (transitivity(counts) - 0.75)


def triangle_p(counts: Counts, rng: Generator) -> float:
    """Shizuka and McDonald's test: how often a random directed graph is as transitive.

    Each of its dyads is decided with the chance that the data show, so their number varies.
    """
    n_nodes = counts.n_nodes
    if n_nodes > MAX_TESTED_NODES or np.isnan(observed := transitivity(counts)):
        return np.nan
    a, b = np.triu_indices(n_nodes, 1)
    decided = np.count_nonzero(counts.met.a_wins != counts.met.b_wins) / len(a)
    as_transitive = []
    for size in _batches(n_nodes):
        known = rng.random((size, len(a))) < decided
        heads = rng.integers(2, size=known.shape, dtype=bool)
        wins = np.zeros((size, n_nodes, n_nodes), np.float32)
        wins[:, a, b], wins[:, b, a] = known & heads, known & ~heads
        transitive, triangles = _triangles(wins)
        as_transitive.append((transitive >= (observed - 1e-9) * triangles)[triangles > 0])
    return _p_value(np.concatenate(as_transitive))


def _n_dyads(counts: Counts) -> int:
    return counts.n_nodes * (counts.n_nodes - 1) // 2


def _net_dominated(counts: Counts) -> Ints:
    """Those whom each node mostly beat, less those who mostly beat it."""
    a, b, a_wins, b_wins = counts.met
    lead = np.sign(a_wins - b_wins).astype(float)
    net = np.bincount(a, lead, counts.n_nodes) - np.bincount(b, lead, counts.n_nodes)
    return net.astype(np.int64)


def _batches(n_nodes: int) -> list[int]:
    total, size = int(np.clip(_CELLS / n_nodes**2, *_REPLICATES)), _BATCH_CELLS // n_nodes**2
    return [min(size, total - done) for done in range(0, total, size)]


def _p_value(as_extreme: Bools) -> float:
    return float((1 + as_extreme.sum()) / (1 + len(as_extreme)))


def transitivity(counts: Counts) -> float:
    """Of the triangles whose three dyads each have a majority winner, the share with no cycle."""
    if counts.n_nodes > MAX_TESTED_NODES:
        transitive, triangles = _sparse_triangles(counts)
    else:
        (a, b, a_wins, b_wins), wins = counts.met, np.zeros((counts.n_nodes,) * 2, np.float32)
        wins[a, b], wins[b, a] = a_wins > b_wins, b_wins > a_wins
        transitive, triangles = _triangles(wins)
    return float(transitive / triangles) if triangles else np.nan


def _triangles(wins: Any) -> tuple[Any, Any]:
    """How many have no cycle, and how many there are, in each of some matrices of who won."""
    paths = wins @ wins
    transitive = np.sum(paths * wins, axis=(-2, -1), dtype=float)
    return transitive, transitive + np.sum(paths * wins.mT, axis=(-2, -1), dtype=float) / 3


def _sparse_triangles(counts: Counts) -> tuple[int, int]:
    """Nodes are numbered by degree, so that hubs do not multiply the paths i < j < k. Such a path
    closes a cycle when its two steps point one way and the dyad (i, k) the other. One product
    counts the paths of every kind, each in its own digits."""
    (a, b, a_wins, b_wins), n_nodes = counts.met, counts.n_nodes
    degree = np.bincount(a, minlength=n_nodes) + np.bincount(b, minlength=n_nodes)
    place = np.argsort(np.argsort(degree, kind="stable")).astype(np.int32)
    a, b, decided = place[a], place[b], a_wins != b_wins
    step = np.where((a < b) == (a_wins > b_wins), 1, _BASE)[decided]
    ends = np.minimum(a, b)[decided], np.maximum(a, b)[decided]
    steps, cyclic, triangles = scipy.sparse.csr_array((step, ends), (n_nodes,) * 2), 0, 0
    for start in range(0, n_nodes, _ROWS):
        paths = (own := steps[start : start + _ROWS]) @ steps
        up, down = ((paths * (own == way)).data for way in (1, _BASE))
        cyclic += int((up // _BASE**2).sum() + (down % _BASE).sum())
        triangles += int((np.r_[up, down] % (_BASE - 1)).sum())  # the sum of the digits
    return triangles - cyclic, triangles
