"""Repeated encounters, for many draws at once. ``model/repeats.py`` has the sampler's kernels."""

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.leagues import result_chances
from tsbm_cli.engine.predictive.edges import leads, results_of, seen

_DRAWS = 50
_CELLS = 5_000_000


def log_pair_weight(draws: ModelDraws, a: Ints, b: Ints) -> Floats:
    """log (w_ab + w_ba), a row a draw. The first's share of it is its chance in a fresh contest."""
    assert draws.repeats is not None
    rho, meetings = draws.repeats[:, None], draws.meetings(a, b)
    if meetings is None:
        return np.log1p(-rho) - np.log(rho) + np.zeros(len(a))
    return np.log(np.maximum(meetings, np.finfo(float).tiny)) - np.log(-np.log1p(-rho))


def fresh_contests(data: Counts | Contests, draws: ModelDraws) -> float:
    """The posterior mean of the number of contests that were not repeats.

    With terms nothing is literally repeated. It is then the number that this rho would imply
    without them, ties included, with each dyad's chances taken from its first row.
    """
    rows = seen(draws, data)
    dyads = rows.take(rows.dyad_starts[:-1])
    count = results_of(rows, dyads.first, dyads.second)
    several = np.flatnonzero(count.max(axis=1) > 1)
    dyads, n_first, count = dyads.take(several), np.count_nonzero(count), count[several]
    draws = draws.thinned(int(np.clip(_CELLS // max(count.size, 1), 2, _DRAWS)))
    total = np.exp(np.minimum(log_pair_weight(draws, dyads.first, dyads.second), 25))
    tie = 0.0 if draws.tie is None else draws.tie[:, None]
    weight = (total[..., None] * result_chances(leads(draws, dyads), tie))[:, count > 1]
    later = weight * (
        scipy.special.digamma(weight + count[count > 1]) - scipy.special.digamma(weight + 1)
    )
    return int(n_first) + float(later.sum(axis=1).mean())
