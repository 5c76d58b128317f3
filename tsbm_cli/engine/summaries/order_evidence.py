"""The evidence for a ladder against no order, calibrated by turning dyads round.

With no order, either side of a dyad was as likely to get its record, however its meetings depend
on each other. So flipping each dyad by a coin gives networks exactly as likely as the data, and
the share of them with as much evidence is an exact p-value, for any schedule of meetings.

The evidence is the ladder's Bayes factor with the likelihood taken as normal about no order. A dyad
of N meetings is worth n = N / (1 + (N - 1) rho) independent contests, with rho estimated under no
order, which flips do not change. The scores then have the gradient g_i = sum_j n (A_ij / N - 1/2)
and the information L, the Laplacian with weights n / 4. For a spread s the log Bayes factor is

    g' (L + 1 / s^2)^-1 g / 2 - log det(1 + s^2 L) / 2,

and it is averaged over a few spreads. On large networks L's diagonal stands in for it.
"""

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.special import expit, logsumexp

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.generators import draw_pair_wins
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD
from tsbm_cli.engine.predictive.repeats import log_rising

SMALLEST_P = 0.001  # that is told apart from 0
_DENSE = 400
_SPREADS = np.array([0.125, 0.25, 0.5, 1.0, 2.0, 4.0])
_EXACT_DYADS = 15  # up to here, every flip is tried
_FLIPS = (1_999, 18_000)  # the second only if the first leaves it in doubt
_LADDERS = 400
_BATCH_CELLS, _CELLS = 2_000_000, 2e8
_TIE = 1e-9


class OrderEvidence:
    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        a, b, a_wins, b_wins = counts.met
        self._total = total = a_wins + b_wins
        self._rho = _repeats_without_order(counts)
        self._worth = total / (1 + (total - 1) * self._rho)
        self._lead = self._worth * (a_wins / total - 0.5)
        dyad = np.tile(np.arange(len(a)), 2)
        self._incidence = csr_array(
            (np.repeat([1.0, -1.0], len(a)), (np.r_[a, b], dyad)), shape=(counts.n_nodes, len(a))
        )
        self._modes: Floats | None = None
        if counts.n_nodes <= _DENSE:
            laplacian = (self._incidence * (self._worth / 4)) @ self._incidence.T
            stiffness, self._modes = np.linalg.eigh(laplacian.toarray())
            self._variance = 1 / (np.maximum(stiffness, 0) + _SPREADS[:, None] ** -2)
        else:
            self._variance = 1 / (abs(self._incidence) @ (self._worth / 4) + np.ones((1, 1)))
        self._observed = self._evidence(self._lead[:, None])[0]

    def p_value(self, level: float, rng: Generator) -> float:
        """The chance of as much evidence with no order. It is most precise near ``level``."""
        n_dyads = len(self._lead)
        if n_dyads <= _EXACT_DYADS:
            flips = np.arange(2**n_dyads) >> np.arange(n_dyads)[:, None] & 1
            return float(np.mean(self._as_strong(flips)))
        if self._modes is None and (bound := self._tail_bound()) < SMALLEST_P:
            return bound
        found = tried = 1  # the data themselves
        for wanted in _FLIPS:
            for size in self._batches(wanted):
                found += self._as_strong(rng.integers(2, size=(n_dyads, size), dtype=bool)).sum()
                tried += size
            if abs(found / tried - level) > 4 * np.sqrt(level / tried):
                break
        return float(found / tried)

    def ladder_p_value(self, rng: Generator) -> float:
        """The chance of as little evidence from a ladder of the prior's median spread."""
        a, b = self._counts.met[:2]
        weaker = []
        for size in self._batches(_LADDERS):
            score = rng.normal(0, MEDIAN_SPREAD, (self._counts.n_nodes, size))
            wins = draw_pair_wins(self._total[:, None], score[a] - score[b], self._rho, rng)
            lead = self._worth[:, None] * (wins / self._total[:, None] - 0.5)
            weaker.append(self._evidence(lead) <= self._observed + _TIE)
        return float(np.mean(np.concatenate(weaker)))

    def _as_strong(self, flips: Ints | Bools) -> Floats:
        lead = self._lead[:, None]
        return self._evidence(np.where(flips, -lead, lead)) >= self._observed - _TIE

    def _evidence(self, lead: Floats) -> Floats:
        """For each column of the dyads' leads."""
        gradient = self._incidence @ lead
        if self._modes is None:
            return (self._variance @ gradient**2)[0]
        occam = np.log(self._variance / _SPREADS[:, None] ** 2).sum(axis=1, keepdims=True)
        return logsumexp((self._variance @ (self._modes.T @ gradient) ** 2 + occam) / 2, axis=0)

    def _tail_bound(self) -> float:
        """Cantelli's inequality, from the exact mean and variance over all flips."""
        weight, ends = self._variance[0], abs(self._incidence)
        second, fourth = ends @ self._lead**2, ends @ self._lead**4
        variance = 2 * weight**2 @ (second**2 - fourth)
        excess = self._observed - weight @ second
        return float(variance / (variance + excess**2)) if excess > _TIE else 1.0

    def _batches(self, wanted: int) -> list[int]:
        rows = max(len(self._lead), self._counts.n_nodes)
        total, size = min(wanted, max(int(_CELLS / rows), 199)), max(_BATCH_CELLS // rows, 1)
        return [min(size, total - done) for done in range(0, total, size)]


def _repeats_without_order(counts: Counts) -> float:
    """The posterior mean of rho when each fresh contest is a fair coin."""
    several = counts.met.a_wins + counts.met.b_wins > 1
    sides = np.column_stack(counts.met[2:])[several]
    log_odds = np.linspace(-12, 6, 91)[:, None]
    rho = expit(log_odds[:, 0])
    log_density = np.log(rho * (1 - rho))
    for values, sign, share in ((sides, 1, 0.5), (sides.sum(axis=1), -1, 1.0)):
        count, times = np.unique(values, return_counts=True)
        log_density += sign * log_rising(np.log(share) - log_odds, count) @ times
    return float(np.average(rho, weights=np.exp(log_density - log_density.max())))
