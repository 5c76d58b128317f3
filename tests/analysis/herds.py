"""Simulated herds with and without a hierarchy. The benchmarks use them too."""

import numpy as np
from scipy.special import expit

from tsbm_cli.engine.counts import Counts

WITHOUT_ORDER = ("fair coins", "settled by a coin", "partly settled", "groups meet only across")


def play(score, meetings, rho, rng, allowed=None):
    """Pairs meet ``meetings`` times on average, some nodes far more often than others."""
    a, b = np.triu_indices(len(score), 1)
    activity = rng.gamma(3.0, 1 / 3, len(score))
    total = rng.poisson(meetings * activity[a] * activity[b])
    if allowed is not None:
        total *= allowed[a, b]
    chance = expit(score[a] - score[b])
    if rho == 1:
        chance = rng.random(len(a)) < chance
    elif rho:
        chance = rng.beta((1 / rho - 1) * chance + 1e-12, (1 / rho - 1) * (1 - chance) + 1e-12)
    wins = rng.binomial(total, chance)
    return Counts.build(len(score), np.r_[a, b], np.r_[b, a], np.r_[wins, total - wins])


def without_order(kind, n_nodes, meetings, rng):
    side = np.arange(n_nodes) < n_nodes // 3 + 1
    across = side[:, None] != side if kind == "groups meet only across" else None
    rho = {"settled by a coin": 1, "partly settled": 0.4}.get(kind, 0)
    return play(np.zeros(n_nodes), meetings, rho, rng, across)


def true_ranks(score):
    return (-score).argsort().argsort() + 1
