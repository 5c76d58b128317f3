"""The share of the edges that run against the order, and what it would be with no hierarchy.

Any order that is fitted to chance has under half of the edges against it. So the second figure
turns each dyad round by a coin, and fits the ladder again by a normal approximation.
"""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD
from tsbm_cli.engine.summaries.margins import PlainMargins

_CELLS = 4_000_000  # draws times edges
_DENSE = 300  # nodes, above which the information's diagonal stands in for it
_SPREADS = np.exp(np.linspace(-4, 3, 29))[:, None]


def against_order(counts: Counts, score: Floats) -> Floats:
    """For some of the draws: at least 100, unless the edges are so many that all draws agree."""
    n_draws = _CELLS / len(counts.count)
    some = score[:: max(int(len(score) / max(n_draws, min(100, 100 * n_draws))), 1)]
    upward = (counts.count[own[counts.winner] < own[counts.loser]].sum() for own in some)
    return np.fromiter(upward, float) / counts.n_interactions


def expected_against_order(counts: Counts, rng: Generator) -> float:
    margins, (a, b, a_wins, b_wins), n_nodes = (
        PlainMargins(counts, False),
        counts.met,
        counts.n_nodes,
    )
    stiffness = np.bincount(np.r_[a, b], np.tile(margins.worth / 4, 2), n_nodes)
    modes = None
    if n_nodes <= _DENSE:
        laplacian = np.diag(stiffness)
        laplacian[a, b] = laplacian[b, a] = -margins.worth / 4
        stiffness, modes = np.linalg.eigh(laplacian)
    variance = 1 / (np.maximum(stiffness, 0) + _SPREADS**-2)
    prior = (
        np.log(variance / _SPREADS**2).sum(axis=1) - np.log(_SPREADS[:, 0] / MEDIAN_SPREAD) ** 2
    ) / 2
    upward = []
    for _ in range(int(np.clip(_CELLS // 20 // len(a), 4, 200))):
        sign = rng.choice([-1, 1], len(a))
        margin = sign * margins.observed
        gradient = np.bincount(a, margin, n_nodes) - np.bincount(b, margin, n_nodes)
        gradient = gradient if modes is None else gradient @ modes
        own = variance[np.argmax(variance @ gradient**2 / 2 + prior + rng.gumbel(size=len(prior)))]
        score = own * gradient + np.sqrt(own) * rng.standard_normal(n_nodes)
        score = score if modes is None else modes @ score
        upward.append(np.where(sign * (score[a] - score[b]) < 0, a_wins, b_wins).sum())
    return float(np.mean(upward) / counts.n_interactions)
