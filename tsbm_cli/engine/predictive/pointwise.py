"""Each dyad's likelihood under each draw, and its score when it is left out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Dyads
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.leagues import log_rising
from tsbm_cli.engine.predictive.dyads import DyadSample, EventSample, select
from tsbm_cli.engine.predictive.edges import dyad_log_likelihoods
from tsbm_cli.engine.predictive.repeats import log_pair_weight

# Draws x dyads held at once. Small enough to stay in the processor's cache.
_CHUNK_CELLS = 2**16


@dataclass(frozen=True, eq=False)
class Pointwise:
    """log p(dyad | the dyads not left out with it) under one model, by PSIS or by K-fold."""

    sample: DyadSample | EventSample
    elpd: Floats
    pareto_k: Floats | None = None  # PSIS only
    k_threshold: float | None = None
    fold: Ints | None = None  # K-fold only, from 0
    unconverged_refits: int = 0
    monte_carlo_se: float | None = None  # of the total; for PSIS, of its bridged scores
    unreliable: Bools | None = None  # None if no score was checked
    n_bridged: int = 0

    @property
    def dyads(self) -> Dyads:
        assert isinstance(self.sample, DyadSample)
        return self.sample.dyads

    @property
    def looic(self) -> float:
        return -2 * self.sample.total(self.elpd).value

    def in_order(self) -> "Pointwise":
        """From scores of the counts of wins, those of the wins in the order in which they came."""
        won, lost = self.dyads.a_wins, self.dyads.b_wins
        ways = (
            scipy.special.gammaln(won + lost + 1)
            - scipy.special.gammaln(won + 1)
            - scipy.special.gammaln(lost + 1)
        )
        return replace(self, elpd=self.elpd - ways)

    @property
    def n_unreliable(self) -> int | None:
        return None if self.unreliable is None else int(self.unreliable.sum())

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


def log_likelihoods(
    draws: ModelDraws, dyads: Dyads, rows: Contests | None = None
) -> Iterator[Floats]:
    """log p(A_ab, A_ba | draw) with its constants, a row a dyad, a chunk of rows at a time.

    With N = A_ab + A_ba, this is Binomial(A_ab | N, p), times Poisson(N | eta_a eta_b kappa) when
    volume is modelled. With repeats, it is a beta-binomial, or two negative binomials. Draws
    with terms need the ``rows`` that they have ``seen``.
    """
    if draws.has_terms:
        assert rows is not None
        yield from dyad_log_likelihoods(draws, rows, dyads.a, dyads.b)
        return
    for chunk in chunks(len(draws), len(dyads.a)):
        a, b, a_wins, b_wins = select(dyads, chunk)
        total, log_odds, mean = a_wins + b_wins, draws.log_odds(a, b), draws.meetings(a, b)
        ways = -scipy.special.gammaln(a_wins + 1) - scipy.special.gammaln(b_wins + 1)
        if mean is None:
            yield (
                _given_totals(log_odds, a_wins, b_wins, draws.repeats)
                + (ways + scipy.special.gammaln(total + 1))[:, None]
            )
            continue
        log_win = np.minimum(log_odds, 0) - np.log(1 + np.exp(-abs(log_odds)))  # SciPy's is slow
        log_loss = log_win - log_odds
        if draws.repeats is None:  # Under a vague prior, a rate can underflow to zero.
            values = a_wins * log_win + b_wins * log_loss
            values += total * np.log(np.maximum(mean, np.finfo(float).tiny))
        else:
            weight = log_pair_weight(draws, a, b)
            values = log_rising(weight + log_win, a_wins) + log_rising(weight + log_loss, b_wins)
            values += total * np.log(draws.repeats[:, None])
        values -= mean
        values += ways
        yield np.ascontiguousarray(values.T)


def _given_totals(log_odds: Floats, a_wins: Ints, b_wins: Ints, rho: Floats | None) -> Floats:
    from tsbm_cli.engine.likelihood.wins import of_dyads  # it loads Numba

    phi = np.full(len(log_odds), np.inf) if rho is None else (1 - rho) / rho
    wins, values = (
        np.column_stack([a_wins, b_wins]).astype(np.int64),
        np.empty(log_odds.shape[::-1]),
    )
    of_dyads(np.asfortranarray(log_odds).T, wins, phi, values)
    return values
