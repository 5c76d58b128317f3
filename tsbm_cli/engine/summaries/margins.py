"""Each dyad's margin: by how much its first node did better than an equal would have.

A dyad of N decided contests is worth n = N / (1 + (N - 1) rho) independent ones, and its margin is
n / N times its wins less those expected with no order. Ties are left out. Between equals they say
nothing of who is better, and the chance of winning a decided contest is the same without them.
"""

from abc import ABC, abstractmethod

import numpy as np
import scipy
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import FIRST_WINS, SECOND_WINS, Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.generators import draw_pair_wins
from tsbm_cli.engine.model.leagues import edge_spread, log_rising

_STEPS, _SETTLED = 60, 1e-4
_MOST_RHO = 0.95  # at 1, a dyad's contests could not differ at all


class Margins(ABC):
    """Of the dyads ``counts.met``. With ``independent``, rho is 0; otherwise it is estimated."""

    counts: Counts
    worth: Floats
    observed: Floats
    n_rows: int  # the size of one simulated network
    foretold = 0.5  # the share of the results that the terms alone would call rightly

    @abstractmethod
    def simulated(self, gaps: Floats, rng: Generator) -> Floats:
        """The margins that the same meetings give, for each column of the dyads' gaps in score."""


def margins_of(contests: Contests, independent: bool = False) -> Margins:
    """Allowing for any venues and covariates that the contests have."""
    if contests.at_home.any() or contests.covariates.any():
        return AdjustedMargins(contests, independent)
    return PlainMargins(contests.counts, independent)


class PlainMargins(Margins):
    """An equal wins half. Turning a dyad round only changes the sign of its margin."""

    def __init__(self, counts: Counts, independent: bool) -> None:
        self.counts, self.n_rows = counts, len(counts.met.a)
        self._total = total = counts.met.a_wins + counts.met.b_wins
        self._rho = 0.0 if independent else _repeats_without_order(counts)
        self.worth = total / (1 + (total - 1) * self._rho)
        self.observed = self.worth * (counts.met.a_wins / total - 0.5)

    def simulated(self, gaps: Floats, rng: Generator) -> Floats:
        wins = draw_pair_wins(self._total[:, None], gaps, self._rho, rng)
        return self.worth[:, None] * (wins / self._total[:, None] - 0.5)


class AdjustedMargins(Margins):
    """An equal wins with chance expit(x' theta), where x holds the venue and the covariates.

    theta is fitted with no order, by the estimating equation X' R^-1 (wins - expected) = 0, in
    which R gives any two contests of a dyad the correlation rho. So the more that dyads differ,
    the more theta rests on contrasts within them, and hosts that are truly better stay so.
    """

    def __init__(self, contests: Contests, independent: bool) -> None:
        self.counts = contests.counts
        rows = contests.changed(time=None, results=contests.results * [1, 0, 1])
        in_order, self.n_rows = rows.first < rows.second, len(rows)
        self._dyad: Ints = np.repeat(np.arange(len(self.counts.met.a)), np.diff(rows.dyad_starts))
        self._by_dyad = scipy.sparse.csr_array(
            (np.ones(len(rows)), (self._dyad, np.arange(len(rows))))
        )
        self._size = rows.results.sum(axis=1, keepdims=True)
        self._total = self._by_dyad @ self._size
        x = np.column_stack([rows.at_home, rows.covariates]) * np.where(in_order, 1, -1)[:, None]
        self._x = x / np.maximum(np.abs(x).max(axis=0), np.finfo(float).tiny)
        self._dyad_x = self._by_dyad @ (self._size * self._x)
        self._products = self._x.T @ (self._size * self._x)
        own_wins = np.where(in_order, FIRST_WINS, SECOND_WINS)
        wins = np.take_along_axis(rows.results, own_wins[:, None], axis=1)
        self._rho, self._log_odds = 0.0, np.zeros((len(rows), 1))
        self._fit(wins, independent)
        self.worth = (self._total * self._share)[:, 0]
        self.observed = self._margins(wins)[:, 0]
        self.foretold = float(
            np.average(scipy.special.expit(np.abs(self._log_odds)), weights=self._size)
        )

    def simulated(self, gaps: Floats, rng: Generator) -> Floats:
        gaps = gaps + rng.normal(0, edge_spread(self._rho), gaps.shape)
        return self._margins(
            rng.binomial(self._size, scipy.special.expit(self._log_odds + gaps[self._dyad]))
        )

    def _fit(self, wins: Ints, independent: bool) -> None:
        """Newton's steps with the logistic curve's greatest slope, 1/4, so that none overshoots."""
        for _ in range(_STEPS):
            step, before = 4 * self._x @ self._regression(self._surplus(wins)), self._rho
            self._log_odds += step
            self._rho = 0.0 if independent else self._correlation(wins)
            if max(np.abs(step).max(), abs(self._rho - before)) < _SETTLED:
                break

    def _margins(self, wins: Ints) -> Floats:
        """What theta could still explain is taken out, as it is from each simulated network."""
        surplus = self._surplus(wins)
        return self._share * (self._by_dyad @ surplus - self._dyad_x @ self._regression(surplus))

    def _surplus(self, wins: Ints) -> Floats:
        return wins - self._size * scipy.special.expit(self._log_odds)

    @property
    def _share(self) -> Floats:
        """Of one independent contest, that each of a dyad's contests is worth."""
        return 1 / (1 + (self._total - 1) * self._rho)

    def _regression(self, surplus: Floats) -> Floats:
        """(X' R^-1 X)^-1 X' R^-1 surplus. In a dyad, R^-1 is a multiple of I - rho share 1 1'."""
        shared = (self._rho * self._share * self._dyad_x).T
        inverse = np.linalg.pinv(self._products - shared @ self._dyad_x, hermitian=True)
        return inverse @ (self._x.T @ surplus - shared @ (self._by_dyad @ surplus))

    def _correlation(self, wins: Ints) -> float:
        """The mean product of two residuals of one dyad, over their mean square."""
        chance = scipy.special.expit(self._log_odds)
        squares = self._by_dyad @ (wins * (1 - chance) ** 2 + (self._size - wins) * chance**2)
        products = (self._by_dyad @ self._surplus(wins)) ** 2 - squares
        most = np.sum(self._share**2 * (self._total - 1) * squares)
        return float(np.clip(np.sum(self._share**2 * products) / most, 0, _MOST_RHO)) if most else 0


def _repeats_without_order(counts: Counts) -> float:
    """The posterior mean of rho when each fresh contest is a fair coin."""
    several = counts.met.a_wins + counts.met.b_wins > 1
    sides = np.column_stack(counts.met[2:])[several]
    log_odds = np.linspace(-12, 6, 91)[:, None]
    rho = scipy.special.expit(log_odds[:, 0])
    log_density = np.log(rho * (1 - rho))
    for values, sign, share in ((sides, 1, 0.5), (sides.sum(axis=1), -1, 1.0)):
        count, times = np.unique(values, return_counts=True)
        log_density += sign * log_rising(np.log(share) - log_odds, count) @ times
    return float(np.average(rho, weights=np.exp(log_density - log_density.max())))
