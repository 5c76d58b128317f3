"""The evidence for an order against none, calibrated by turning dyads round.

With no order, either side of a dyad was as likely to get its record, however its meetings depend
on each other. So flipping each dyad by a coin gives networks exactly as likely as the data, and
the share of them with as much evidence is an exact p-value, for any schedule of meetings.
Where venues or covariates favour a side, what is flipped is the margin that they leave unexplained.
That is no longer exact. It errs on the safe side, as the flips vary in ways that the fit took out.

A network's evidence is its better place among them all by either of two statistics (Tippett's
combination). The data and the flips are treated alike, so the p-value stays exact.
"""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD
from tsbm_cli.engine.summaries.margins import Margins
from tsbm_cli.engine.summaries.neighbours import line_of_meetings
from tsbm_cli.engine.summaries.order_statistics import OrderStatistics

SMALLEST_P = 0.001  # that is told apart from 0
_EXACT_DYADS = 15  # up to here, every flip is tried
_FLIPS = (1_999, 18_000)  # the second only if the first leaves it in doubt
_LADDERS, _FLIPS_A_LADDER = 60, 199
_BATCH_CELLS, _CELLS = 2_000_000, 2e8
_TIE = 1e-9


class DyadTest:
    """Its null tosses a coin for each dyad."""

    def __init__(self, margins: Margins) -> None:
        self._margins, self._statistics = margins, OrderStatistics(margins)
        self._size = max(margins.n_rows, margins.counts.n_nodes)

    def p_value(self, level: float, rng: Generator) -> float:
        """The chance of as much evidence with no order. It is most precise near ``level``."""
        observed = self._margins.observed
        if len(observed) <= _EXACT_DYADS:
            flips = np.arange(2 ** len(observed)) >> np.arange(len(observed))[:, None] & 1
            return _share_as_strong(self._statistics((1 - 2 * flips) * observed[:, None]))
        if self._statistics.is_large:  # Either statistic may be the stronger, hence the 2.
            bound = 2 * self._statistics.tail_bound(observed)
            if bound < SMALLEST_P:
                return bound
        return self._sampled_p_value(level, rng)

    def is_plain_to_a_ladder(self, rng: Generator) -> bool:
        """Whether the ladder's Bayes factor alone gives very strong evidence."""
        observed = self._margins.observed
        if self._statistics.is_large and self._statistics.tail_bound(observed) < SMALLEST_P:
            return True
        null = np.hstack(self._null(observed[:, None], _FLIPS[0], rng))[0]
        return bool(np.mean(null >= self._statistics(observed[:, None])[0] - _TIE) < SMALLEST_P)

    def ladder_p_values(self, rng: Generator) -> Floats:
        """Those that the same meetings would give on ladders of the prior's median spread. The
        nodes stand where an order is hardest to see: next to those whom they meet most."""
        met, place = self._margins.counts.met, line_of_meetings(self._margins.counts)
        p_values = []
        for _ in range(int(np.clip(_CELLS / self._size / _FLIPS_A_LADDER, 1, _LADDERS))):
            score = np.sort(rng.normal(0, MEDIAN_SPREAD, len(place)))[place]
            margins = self._margins.simulated((score[met.a] - score[met.b])[:, None], rng)
            found = [self._statistics(margins), *self._null_of_ladder(margins, rng)]
            p_values.append(_share_as_strong(np.hstack(found)))
        return np.array(p_values)

    def _null_of_ladder(self, margins: Floats, rng: Generator) -> list[Floats]:
        return self._null(margins, _FLIPS_A_LADDER, rng)

    def _sampled_p_value(self, level: float, rng: Generator) -> float:
        observed = self._margins.observed[:, None]
        found = self._statistics(observed)
        for wanted in _FLIPS:
            found = np.hstack([found, *self._null(observed, wanted, rng)])
            p_value = _share_as_strong(found)
            is_near_level = abs(p_value - level) <= 4 * np.sqrt(level / found.shape[1])
            if not (is_near_level or SMALLEST_P <= p_value < 2 * SMALLEST_P):
                break
        return p_value

    def _null(self, margins: Floats, wanted: int, rng: Generator) -> list[Floats]:
        """The statistics of networks with no order, in batches."""
        total = min(wanted, max(int(_CELLS / self._size), _FLIPS_A_LADDER))
        batch = max(_BATCH_CELLS // self._size, 1)
        sizes = (min(batch, total - done) for done in range(0, total, batch))
        return [self._statistics(self._without_order(margins, size, rng)) for size in sizes]

    def _without_order(self, margins: Floats, size: int, rng: Generator) -> Floats:
        return np.where(rng.integers(2, size=(len(margins), size), dtype=bool), -margins, margins)


class ContestTest(DyadTest):
    """Its null tosses a coin for each contest, so it speaks only of the pairs that met."""

    _shared_null: list[Floats] | None = None

    def p_value(self, level: float, rng: Generator) -> float:
        return self._sampled_p_value(level, rng)

    def _null_of_ladder(self, margins: Floats, rng: Generator) -> list[Floats]:
        """It owes nothing to the margins, so one serves every ladder."""
        self._shared_null = self._shared_null or self._null(margins, 5 * _FLIPS_A_LADDER, rng)
        return self._shared_null

    def _without_order(self, margins: Floats, size: int, rng: Generator) -> Floats:
        return self._margins.simulated(np.zeros((len(margins), size)), rng)


def _share_as_strong(statistics: Floats) -> float:
    """Of the networks, a column each, the share with as much evidence as the first."""
    below = [np.searchsorted(np.sort(row), row - _TIE * (1 + abs(row))) for row in statistics]
    # Between two networks that share a place, the one that stands further out is the stronger.
    centred = statistics - statistics.mean(axis=1, keepdims=True)
    out = (centred / np.maximum(centred.std(axis=1, keepdims=True), _TIE**0.5)).max(axis=0)
    place = np.max(below, axis=0)
    return float(np.mean((place > place[0]) | ((place == place[0]) & (out >= out[0] - _TIE**0.5))))
