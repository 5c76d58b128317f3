"""Simulated networks of choices and meetings, with a known truth. The benchmarks use them too."""

import numpy as np

from tsbm_cli import Network
from tsbm_cli.engine.counts import Counts


def network(counts, edge="named-by"):
    return Network(tuple(f"n{node}" for node in range(counts.n_nodes)), counts, edge=edge)


def choose(score, group, affinity, rng, usual=5, bursts=0.0, returned=0.0):
    """Each names a few others, some far more than the rest. With ``bursts``, in bouts."""
    size = len(score)
    weight = np.exp(score) * np.where(group[:, None] == group, affinity, 1.0) * (1 - np.eye(size))
    wanted = np.minimum(rng.poisson(usual * rng.gamma(3, 1 / 3, size)), size // 2)
    if bursts:
        bouts = rng.multinomial(wanted, weight / weight.sum(axis=1, keepdims=True))
        named = rng.negative_binomial(np.maximum(bouts, 1), 1 - bursts) * (bouts > 0) + bouts
    else:
        named = (
            rng.exponential(size=weight.shape) / (weight + 1e-300)
        ).argsort().argsort() < wanted[:, None]
    named = np.maximum(named, named.T * (rng.random(weight.shape) < returned))
    return Counts.from_matrix(named.T)


def meet(group, inside, degree, rng, bursts=0.0):
    """A share ``inside`` of each node's meetings is in its group, and activity is uneven."""
    activity, same = rng.lognormal(0, 0.6, len(group)), group[:, None] == group
    pairs = np.outer(activity, activity)
    mates, others = (np.sum(pairs * x, axis=1) / activity for x in (same, ~same))
    rate = (
        pairs
        * np.where(same, inside / mates, (1 - inside) / np.maximum(others.mean(), 1e-9))
        * degree
    )
    a, b = np.nonzero(bouts := rng.poisson(rate / 2))
    a, b = (np.repeat(x, bouts[a, b]) for x in (a, b))
    counts = Counts.build(
        len(group), a, b, rng.logseries(bursts, len(a)) if bursts else np.ones(len(a))
    )
    return (
        counts
        if bursts
        else Counts.build(len(group), counts.winner, counts.loser, counts.count > 0)
    )
