"""Repeated encounters, for many draws at once. ``model/repeats.py`` has the sampler's kernels."""

import numpy as np
from scipy.special import betaln, digamma, expit, gammaln

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import ModelDraws

_DRAWS = 50
_CELLS = 5_000_000


def log_rising(log_weight: Floats, count: Ints) -> Floats:
    """log [w (w + 1) ... (w + count - 1)], with a count for each column. w may underflow."""
    total = np.where(count > 0, log_weight, 0.0)
    later = count[count > 1] - 1
    weight = np.exp(np.minimum(np.broadcast_to(log_weight, total.shape)[..., count > 1], 700))
    total[..., count > 1] += gammaln(later) - betaln(weight + 1, later)
    return total


def log_pair_weight(draws: ModelDraws, a: Ints, b: Ints) -> Floats:
    """log (w_ab + w_ba), a row a draw. The first's share of it is its chance in a fresh contest."""
    assert draws.repeats is not None
    rho, meetings = draws.repeats[:, None], draws.meetings(a, b)
    if meetings is None:
        return np.log1p(-rho) - np.log(rho) + np.zeros(len(a))
    return np.log(np.maximum(meetings, np.finfo(float).tiny)) - np.log(-np.log1p(-rho))


def fresh_contests(counts: Counts, draws: ModelDraws) -> float:
    """The posterior mean of the number of interactions that were not repeats."""
    several = counts.count > 1
    winner, loser, count = counts.winner[several], counts.loser[several], counts.count[several]
    draws = draws.thinned(int(np.clip(_CELLS // max(len(count), 1), 2, _DRAWS)))
    total = np.exp(np.minimum(log_pair_weight(draws, winner, loser), 25))
    weight = total * expit(draws.log_odds(winner, loser))
    later = weight * (digamma(weight + count) - digamma(weight + 1))
    return len(counts.count) + float(later.sum(axis=1).mean())
