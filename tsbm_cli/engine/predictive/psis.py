"""Dyadwise leave-one-out prediction by Pareto-smoothed importance sampling (PSIS)."""

import numpy as np
from scipy.special import logsumexp

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.predictive.dyads import DyadSample, choose_dyads
from tsbm_cli.engine.predictive.pointwise import Pointwise, log_likelihoods

_SHORTEST_TAIL = 5  # the least that arviz-stats fits
_SHORTEST_CUT_TAIL = 20  # a tail cut below this by ties gives a k that is mostly noise
_ATOM = 5  # this many equal values are a point mass, not a coincidence


def leave_one_out(counts: Counts, draws: ModelDraws, sample: DyadSample | None = None) -> Pointwise:
    """Score each dyad of ``sample``: by default, those that ``choose_dyads`` gives."""
    if sample is None:
        sample = choose_dyads(counts, draws.has_volume)
    parts = [smoothed_elpd(chunk) for chunk in log_likelihoods(draws, sample.dyads)]
    elpd, pareto_k = np.concatenate([np.empty((2, 0)), *parts], axis=1)
    return Pointwise(sample, elpd, pareto_k, k_threshold(len(draws)))


def k_threshold(n_draws: int) -> float:
    """The highest Pareto k at which this many draws give a reliable estimate."""
    return float(min(1 - 1 / np.log10(max(n_draws, 2)), 0.7))


def smoothed_elpd(log_likelihood: Floats) -> tuple[Floats, Floats]:
    """ELPD and Pareto k for each row of draws: log(sum(w p) / sum(w)), with w = 1 / p smoothed."""
    ascending = np.sort(log_likelihood, axis=1)
    n_points, n_draws = ascending.shape
    # Each row's raw weights start at 1 and fall.
    weights = np.exp(ascending[:, :1] - ascending)
    pareto_k = _k_from_spread(weights)
    tail = int(min(n_draws / 5, 3 * np.sqrt(n_draws)))
    log_change = np.zeros((n_points, max(tail, 1)))
    for point, row in enumerate(ascending):
        fitted = _smooth_tail(row, _continuous_tail(row, tail))
        if fitted is not None:
            change, pareto_k[point] = fitted
            log_change[point, : len(change)] = change
    head = log_change.shape[1]
    weights[:, :head] = np.exp(ascending[:, :1] - ascending[:, :head] + log_change)
    # A raw weight times its likelihood is the same for every draw.
    body = np.full((n_points, 1), np.log(n_draws - head) if n_draws > head else -np.inf)
    weighted = logsumexp(np.hstack([log_change, body]), axis=1)
    return ascending[:, 0] + weighted - np.log(weights.sum(axis=1)), pareto_k


def _continuous_tail(ascending: Floats, tail: int) -> int:
    """How many of the ``tail`` largest weights lie above every point mass; 0 if too few.

    With conditioned volume, all draws that put a dyad in one block give it the same
    likelihood. A Pareto distribution describes only what lies beyond such a mass.
    """
    head = ascending[: tail + _ATOM]
    atoms = np.flatnonzero(head[_ATOM - 1 :] == head[: 1 - _ATOM])
    if atoms.size == 0 or atoms[0] == tail:
        return tail
    return int(atoms[0]) if atoms[0] >= _SHORTEST_CUT_TAIL else 0


def _smooth_tail(ascending: Floats, tail: int) -> tuple[Floats, float] | None:
    """What smoothing adds to the ``tail`` largest log weights, and k. None if no fit exists."""
    # Imported late: it takes a second, and stored results do not need it.
    from arviz_stats.base import array_stats

    if tail < _SHORTEST_TAIL:
        return None
    # At a tiny r_eff arviz-stats smooths a fifth of what it is given. This sets the
    # tail's length, and spares it the draws that it would leave as they are.
    given = ascending[: 5 * tail]
    with np.errstate(all="ignore"):
        try:
            log_weights, k = array_stats.psislw(given, r_eff=1e-6)
        except ValueError:  # weights that rounding makes equal
            return None
        change = (log_weights[:tail] + given[:tail]) - (log_weights[-1] + given[-1])
    return (change, float(k)) if np.isfinite(k) and np.isfinite(change).all() else None


def _k_from_spread(weights: Floats) -> Floats:
    """The k that stands in where no tail can be fitted, from ESS = S / 10^(k / (1 - k)).

    Equal weights give 0. Weights that rest on a handful of draws are flagged.
    """
    effective = weights.sum(axis=1) ** 2 / np.einsum("ps,ps->p", weights, weights)
    loss = np.log10(weights.shape[1] / effective)
    return loss / (1 + loss)
