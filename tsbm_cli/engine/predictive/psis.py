"""Dyadwise leave-one-out prediction by Pareto-smoothed importance sampling (PSIS)."""

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.predictive.dyads import DyadSample, choose_dyads
from tsbm_cli.engine.predictive.edges import affordable, seen
from tsbm_cli.engine.predictive.pointwise import Pointwise, log_likelihoods

_SHORTEST_TAIL = 5
_SHORTEST_CUT_TAIL = 20  # a tail cut below this by ties gives a k that is mostly noise
_ATOM = 5  # this many equal values are a point mass, not a coincidence


def leave_one_out(
    data: Counts | Contests, draws: ModelDraws, sample: DyadSample | None = None
) -> Pointwise:
    """Score each dyad of ``sample``: by default, those that ``choose_dyads`` gives."""
    rows = seen(draws, data)
    if sample is None:
        sample = choose_dyads(rows, draws.has_volume)
    draws = affordable(draws, rows, *sample.dyads[:2])
    parts = [smoothed_elpd(chunk) for chunk in log_likelihoods(draws, sample.dyads, rows)]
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
    lengths = _continuous_tails(ascending, tail)
    for length in np.unique(lengths[lengths >= _SHORTEST_TAIL]):
        rows = np.flatnonzero(lengths == length)
        change, k = _smooth_tails(weights[rows, : length + 1])
        fitted = np.isfinite(k) & np.isfinite(change).all(axis=1)
        log_change[rows[fitted], :length], pareto_k[rows[fitted]] = change[fitted], k[fitted]
    head = log_change.shape[1]
    weights[:, :head] = np.exp(ascending[:, :1] - ascending[:, :head] + log_change)
    # A raw weight times its likelihood is the same for every draw.
    body = np.full((n_points, 1), np.log(n_draws - head) if n_draws > head else -np.inf)
    weighted = scipy.special.logsumexp(np.hstack([log_change, body]), axis=1)
    return ascending[:, 0] + weighted - np.log(weights.sum(axis=1)), pareto_k


def _continuous_tails(ascending: Floats, tail: int) -> Ints:
    """How many of each row's ``tail`` largest weights lie above every point mass; 0 if too few.

    With conditioned volume, all draws that put a dyad in one block give it the same
    likelihood. A Pareto distribution describes only what lies beyond such a mass.
    """
    head = ascending[:, : tail + _ATOM]
    atoms = head[:, _ATOM - 1 :] == head[:, : 1 - _ATOM]
    first = np.column_stack([atoms[:, :tail], np.ones(len(head), bool)]).argmax(axis=1)
    return np.where(atoms[:, :tail].any(axis=1), first * (first >= _SHORTEST_CUT_TAIL), tail)


def _smooth_tails(weights: Floats) -> tuple[Floats, Floats]:
    """What smoothing adds to the logs of each row's falling weights but the last, and its k.

    The excesses over the last get a generalised Pareto distribution, by Zhang and Stephens's (2009)
    posterior mean and the weak prior on k of Vehtari et al. (2024). Libraries fit one row a call,
    which was most of the cost of a comparison.
    """
    excess = weights[:, :-1] - weights[:, -1:]
    size = excess.shape[1]
    n_points = 30 + int(np.sqrt(size))
    steps = 1 - np.sqrt(n_points / (np.arange(n_points) + 0.5))
    with np.errstate(all="ignore"):
        quartile = excess[:, [size - int(size / 4 + 0.5)]]
        grid = 1 / excess[:, :1] + steps / (3 * quartile)
        # A point at a time stays in the cache, and log is several times quicker than log1p.
        shapes = np.column_stack([np.log(1 - x[:, None] * excess).mean(axis=1) for x in grid.T])
        chance = scipy.special.softmax(size * (np.log(-grid / shapes) - shapes - 1), axis=1)
        theta = np.sum(chance * grid, axis=1, keepdims=True)
        k = np.log1p(-theta * excess).mean(axis=1, keepdims=True)
        scale, k = -k / theta, (size * k + 5) / (size + 10)
        quantiles = scale * np.expm1(-k * np.log((np.arange(size) + 0.5) / size)) / k
        smoothed = np.minimum(weights[:, -1:] + quantiles, weights[:, :1])
        return np.log(smoothed / weights[:, :-1]), k[:, 0]


def _k_from_spread(weights: Floats) -> Floats:
    """The k that stands in where no tail can be fitted, from ESS = S / 10^(k / (1 - k)).

    Equal weights give 0. Weights that rest on a handful of draws are flagged.
    """
    effective = weights.sum(axis=1) ** 2 / np.einsum("ps,ps->p", weights, weights)
    loss = np.log10(weights.shape[1] / effective)
    return loss / (1 + loss)
