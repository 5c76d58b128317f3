"""Each dyad's likelihood under each draw, and its score when it is left out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Dyads
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.predictive.dyads import DyadSample, select

# Draws x dyads held at once. Small enough to stay in the processor's cache.
_CHUNK_CELLS = 2**17


@dataclass(frozen=True, eq=False)
class Pointwise:
    """log p(dyad | the dyads not left out with it) under one model, by PSIS or by K-fold."""

    sample: DyadSample
    elpd: Floats
    pareto_k: Floats | None = None  # PSIS only
    k_threshold: float | None = None
    fold: Ints | None = None  # K-fold only, from 0
    unconverged_refits: int = 0

    @property
    def dyads(self) -> Dyads:
        return self.sample.dyads

    @property
    def looic(self) -> float:
        return -2 * self.sample.total(self.elpd).value

    @property
    def n_high_k(self) -> int | None:
        """How many dyads have a Pareto k too high for PSIS to be trusted."""
        if self.pareto_k is None or self.k_threshold is None:
            return None
        return int((self.pareto_k > self.k_threshold).sum())


def chunks(n_draws: int, n_dyads: int) -> Iterator[slice]:
    """Stretches of dyads, so that memory never holds draws x all dyads."""
    size = max(1, _CHUNK_CELLS // n_draws)
    return (slice(start, start + size) for start in range(0, n_dyads, size))


def log_likelihoods(draws: Draws, dyads: Dyads) -> Iterator[Floats]:
    """log p(A_ab, A_ba | draw) with its constants, a row a dyad, a chunk of rows at a time.

    With rho = expit(psi) and N = A_ab + A_ba, this is Binomial(A_ab | N, rho), times
    Poisson(N | eta_a eta_b kappa) when volume is modelled.
    """
    log_rho = -np.logaddexp(0, -draws.psi)
    for chunk in chunks(len(draws), len(dyads.a)):
        a, b, a_wins, b_wins = select(dyads, chunk)
        total = a_wins + b_wins
        cells = draws.cells(a, b)
        # log(1 - rho) = log(rho) - psi
        values = total * log_rho[cells] - b_wins * draws.psi[cells]
        values -= gammaln(a_wins + 1) + gammaln(b_wins + 1)
        if draws.eta is None or draws.kappa is None:
            values += gammaln(total + 1)
        else:
            mean = draws.eta[:, a] * draws.eta[:, b] * draws.kappa[cells]
            # Under a vague prior, a rate can underflow to zero.
            values += total * np.log(np.maximum(mean, np.finfo(float).tiny)) - mean
        yield np.ascontiguousarray(values.T)
