"""The DC-SBM: no order, and lambda_kl ~ Gamma(a, b) for every ordered pair of blocks.

That is the same as kappa_kl = lambda_kl + lambda_lk ~ Gamma(2a, b) with, independently,
rho_kl ~ Beta(a, a); and kappa_kk = 2 lambda_kk ~ Gamma(a, b / 2).
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.directions.coin import LOG_2
from tsbm_cli.engine.model.records import Blocks, Model
from tsbm_cli.engine.model.variates import gamma


@kernel
def log_marginal(model: Model, forward: int, backward: int) -> float:
    """The direction score with rho integrated out: 2^(f + b) B(a + f, a + b) / B(a, a)."""
    a = model.a_rate
    return (forward + backward) * LOG_2 + _log_beta(a + forward, a + backward) - _log_beta(a, a)


@kernel
def draw_psi(model: Model, blocks: Blocks, rng: Generator) -> None:
    """rho_kl ~ Beta(a + C_kl, a + C_lk), as a ratio of Gammas."""
    for k in range(blocks.n_blocks):
        for l in range(k):
            wins = gamma(rng, model.a_rate + blocks.counts[k, l], 1.0)
            losses = gamma(rng, model.a_rate + blocks.counts[l, k], 1.0)
            blocks.psi[k, l] = math.log(wins / losses)
            blocks.psi[l, k] = -blocks.psi[k, l]


@kernel
def _log_beta(a: float, b: float) -> float:
    return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
