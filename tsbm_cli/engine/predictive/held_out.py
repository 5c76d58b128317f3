"""A refit's scores of its held-out dyads, and how far more sweeps could change them."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Dyads
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.predictive.edges import affordable, seen
from tsbm_cli.engine.predictive.pointwise import log_likelihoods
from tsbm_cli.engine.summaries.convergence import diagnose

_STRETCHES = 16  # of the draws, so four of each of four chains


class HeldOut(NamedTuple):
    elpd: Floats  # each dyad's log mean likelihood
    error: float  # the Monte Carlo error of their sum
    bias: float  # of their sum, as the log of a mean tends to fall short
    largest_error: float  # of any one dyad
    rhat: float  # of the draws' contributions to the sum


def score_held_out(draws: ModelDraws, dyads: Dyads, weight: Floats, contests: Contests) -> HeldOut:
    """The error is the larger of two estimates. One is from each draw's first-order effect on the
    sum, with its effective sample size. The other leaves out a stretch of draws at a time (the
    jackknife), and so sees a score that rests on a few rare draws."""
    rows, n_chains = seen(draws, contests), int(draws.chain[-1]) + 1
    draws = affordable(draws, rows, dyads.a, dyads.b)
    size = len(draws)
    starts = np.unique(np.arange(_STRETCHES) * size // _STRETCHES)
    others = size - np.diff(starts, append=size)
    parts, changes, effect, total = [], [], np.zeros(size), np.zeros(len(starts))
    for values in log_likelihoods(draws, dyads, rows):
        own, weight = np.split(weight, [len(values)])
        parts.append(logsumexp(values, axis=1) - np.log(size))
        relative = np.exp(values - parts[-1][:, None])
        effect += own @ relative
        without = np.add.reduceat(relative, starts, axis=1) @ (1 - np.eye(len(starts)))
        changes.append(np.log(np.maximum(without / np.maximum(others, 1), np.finfo(float).tiny)))
        total += own @ changes[-1]
    change, degrees = np.concatenate(changes), len(starts) - 1
    found = diagnose({"effect": effect[size % n_chains :].reshape(n_chains, -1)})
    variance = np.fmax(effect.var() / found.ess["effect"], degrees * total.var())
    return HeldOut(
        elpd=np.concatenate(parts),
        error=float(np.sqrt(variance)),
        bias=float(degrees * total.mean()),
        largest_error=float(np.sqrt(degrees * change.var(axis=1).max())),
        rhat=found.rhat["effect"],
    )
