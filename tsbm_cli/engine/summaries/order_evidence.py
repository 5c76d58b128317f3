"""The evidence for a ladder against no order, calibrated by turning dyads round.

With no order, either side of a dyad was as likely to get its record, however its meetings depend
on each other. So flipping each dyad by a coin gives networks exactly as likely as the data, and
the share of them with as much evidence is an exact p-value, for any schedule of meetings.
Where venues or covariates favour a side, what is flipped is the margin that they leave unexplained.
That is no longer exact. It errs on the safe side, as the flips vary in ways that the fit took out.

The evidence is the ladder's Bayes factor with the likelihood taken as normal about no order. The
scores have the gradient g_i, the sum of node i's margins, and the information L, the Laplacian
whose weights are a quarter of each dyad's worth. For a spread s the log Bayes factor is

    g' (L + 1 / s^2)^-1 g / 2 - log det(1 + s^2 L) / 2,

and it is averaged over a few spreads. On large networks L's diagonal stands in for it.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.special import logsumexp

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD
from tsbm_cli.engine.summaries.margins import Margins

SMALLEST_P = 0.001  # that is told apart from 0
_DENSE = 400
_SPREADS = np.array([0.125, 0.25, 0.5, 1.0, 2.0, 4.0])
_EXACT_DYADS = 15  # up to here, every flip is tried
_FLIPS = (1_999, 18_000)  # the second only if the first leaves it in doubt
_LADDERS = 400
_BATCH_CELLS, _CELLS = 2_000_000, 2e8
_TIE = 1e-9


class OrderEvidence:
    def __init__(self, margins: Margins) -> None:
        self._margins, counts = margins, margins.counts
        a, b = counts.met[:2]
        dyad = np.tile(np.arange(len(a)), 2)
        self._incidence = csr_array(
            (np.repeat([1.0, -1.0], len(a)), (np.r_[a, b], dyad)), shape=(counts.n_nodes, len(a))
        )
        self._modes: Floats | None = None
        if counts.n_nodes <= _DENSE:
            laplacian = (self._incidence * (margins.worth / 4)) @ self._incidence.T
            stiffness, self._modes = np.linalg.eigh(laplacian.toarray())
            self._variance = 1 / (np.maximum(stiffness, 0) + _SPREADS[:, None] ** -2)
        else:
            self._variance = 1 / (abs(self._incidence) @ (margins.worth / 4) + np.ones((1, 1)))
        self._observed = self._evidence(margins.observed[:, None])[0]

    def p_value(self, level: float, rng: Generator) -> float:
        """The chance of as much evidence with no order. It is most precise near ``level``."""
        n_dyads = len(self._margins.observed)
        if n_dyads <= _EXACT_DYADS:
            flips = np.arange(2**n_dyads) >> np.arange(n_dyads)[:, None] & 1
            return float(np.mean(self._as_strong(self._flipped(flips))))
        if self._modes is None and (bound := self._tail_bound()) < SMALLEST_P:
            return bound
        return self._chance(
            lambda size: self._flipped(rng.integers(2, size=(n_dyads, size), dtype=bool)),
            level,
            n_dyads,
        )

    def coin_p_value(self, level: float, rng: Generator) -> float:
        """The chance of as much evidence if each contest, and not each dyad, is tossed for."""
        margins = self._margins
        return self._chance(
            lambda size: margins.simulated(np.zeros((len(margins.worth), size)), rng),
            level,
            margins.n_rows,
        )

    def ladder_p_value(self, rng: Generator) -> float:
        """The chance of as little evidence from a ladder of the prior's median spread."""
        counts, weaker = self._margins.counts, []
        for size in self._batches(_LADDERS, self._margins.n_rows):
            score = rng.normal(0, MEDIAN_SPREAD, (counts.n_nodes, size))
            margins = self._margins.simulated(score[counts.met.a] - score[counts.met.b], rng)
            weaker.append(self._evidence(margins) <= self._observed + _TIE)
        return float(np.mean(np.concatenate(weaker)))

    def _chance(self, draw: Callable[[int], Floats], level: float, n_rows: int) -> float:
        """That margins from ``draw`` have as much evidence as the data."""
        found = tried = 1  # the data themselves
        for wanted in _FLIPS:
            for size in self._batches(wanted, n_rows):
                found += self._as_strong(draw(size)).sum()
                tried += size
            if abs(found / tried - level) > 4 * np.sqrt(level / tried):
                break
        return float(found / tried)

    def _flipped(self, flips: Ints | Bools) -> Floats:
        margins = self._margins.observed[:, None]
        return np.where(flips, -margins, margins)

    def _as_strong(self, margins: Floats) -> Floats:
        return self._evidence(margins) >= self._observed - _TIE

    def _evidence(self, margins: Floats) -> Floats:
        """For each column."""
        gradient = self._incidence @ margins
        if self._modes is None:
            return (self._variance @ gradient**2)[0]
        occam = np.log(self._variance / _SPREADS[:, None] ** 2).sum(axis=1, keepdims=True)
        return logsumexp((self._variance @ (self._modes.T @ gradient) ** 2 + occam) / 2, axis=0)

    def _tail_bound(self) -> float:
        """Cantelli's inequality, from the exact mean and variance over all flips."""
        weight, ends = self._variance[0], abs(self._incidence)
        second, fourth = (ends @ self._margins.observed**power for power in (2, 4))
        variance = 2 * weight**2 @ (second**2 - fourth)
        excess = self._observed - weight @ second
        return float(variance / (variance + excess**2)) if excess > _TIE else 1.0

    def _batches(self, wanted: int, n_rows: int) -> list[int]:
        rows = max(n_rows, self._margins.counts.n_nodes)
        total, size = min(wanted, max(int(_CELLS / rows), 199)), max(_BATCH_CELLS // rows, 1)
        return [min(size, total - done) for done in range(0, total, size)]
