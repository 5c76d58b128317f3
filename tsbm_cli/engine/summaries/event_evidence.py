"""The evidence for a hierarchy in orders, calibrated by permuting the sides within each event.

Among equals, every order of an event's sides is as likely as the one that was seen, whoever met and
whoever played together. So the p-value is exact. Where sides differ in size, the permutations
favour the larger as much as the data do, and it is then only nearly so.

The statistic is the ladder's Bayes factor, as in ``order_statistics``. A side's gradient is its
centred rank, as in Friedman's test, and its members share it.
"""

import numpy as np
import scipy
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.model.noise import draw_noise
from tsbm_cli.engine.model.spec import EFFECT_SD, MEDIAN_SPREAD
from tsbm_cli.engine.orders import Orders
from tsbm_cli.engine.summaries.order_evidence import SMALLEST_P
from tsbm_cli.engine.summaries.order_statistics import DENSE, SPREADS

_PERMUTATIONS = (59, 240, 1_700, 8_000)  # each round only if those before leave it in doubt
_LADDERS = 60
_WORK = 3e7  # sides permuted, after which no round begins but those that a verdict needs
_TIE = 1e-9


class EventTest:
    def __init__(self, orders: Orders) -> None:
        self._orders, event, field = orders, orders.event, orders.field[orders.event]
        self._rank = 1.5 * (orders.n_behind - orders.n_ahead) / (field + 1)  # of each position
        shares = 1 / orders.size[orders.side]
        self._members = scipy.sparse.csr_array(
            (shares, (orders.node, orders.side)), (orders.n_nodes, len(event))
        )
        self._size = np.log(orders.size)
        self._size -= np.bincount(event, self._size)[event] / field
        self._size *= abs(self._size) > _TIE
        self._favour = _effect_of_size(orders) * self._size

        variance = np.bincount(event, self._rank**2)[event] / (field - 1)
        in_event = self._members @ scipy.sparse.csr_array(
            (np.sqrt(variance / field), (np.arange(len(event)), event))
        )
        stiffness = self._members.power(2) @ variance - in_event.power(2).sum(axis=1)
        self._modes = None
        if orders.n_nodes <= DENSE:
            information = (self._members * variance) @ self._members.T - in_event @ in_event.T
            stiffness, self._modes = np.linalg.eigh(information.toarray())
        self._variance = 1 / (np.maximum(stiffness, 0) + SPREADS[:, None] ** -2)
        self._occam = np.log(self._variance / SPREADS[:, None] ** 2).sum(axis=1)
        self._null = np.empty(0)

    def p_value(self, level: float, rng: Generator) -> float:
        observed = self._statistic(self._rank)
        for size in _PERMUTATIONS:
            self._null = np.r_[self._null, [self._run(self._favour, rng) for _ in range(size)]]
            p_value, n_done = float(self._p_values(observed)), len(self._null)
            # Cantelli's inequality spares the further permutations of a plain case.
            excess, variance = max(observed - self._null.mean(), _TIE), 2 * self._null.var()
            if observed > self._null.max() + _TIE and (bound := variance / excess**2) < SMALLEST_P:
                return float(bound)
            is_near = abs(p_value - level) <= 3 * np.sqrt(level / n_done)
            is_spent = n_done * len(self._rank) > _WORK and n_done > 5 / level
            if is_spent or not (is_near or SMALLEST_P <= p_value < min(level, 2 / n_done)):
                break
        return p_value

    def ladder_p_values(self, rng: Generator) -> Floats:
        """After ``p_value``: those that the same events would give on ladders of the prior's median
        spread."""
        scores = rng.normal(0, MEDIAN_SPREAD, (_LADDERS, self._orders.n_nodes))
        found = [self._run(self._favour + score @ self._members, rng) for score in scores]
        return self._p_values(np.array(found))

    def _p_values(self, statistic: Floats | float) -> Floats:
        n_below = np.searchsorted(np.sort(self._null), statistic - _TIE * (1 + np.abs(statistic)))
        return np.asarray(1 - n_below / (1 + len(self._null)))

    def _run(self, mean: Floats, rng: Generator) -> float:
        """The statistic of the events as they might have gone."""
        rank = np.empty(len(mean))
        rank[self._orders.ordered_by(mean + draw_noise(1.0, len(mean), rng))] = self._rank
        return self._statistic(rank)

    def _statistic(self, rank: Floats) -> float:
        """Without what the sizes of the sides explain."""
        by_size = self._size * (self._size @ rank / (self._size @ self._size + _TIE))
        gradient = self._members @ (rank - by_size)
        by_mode = gradient if self._modes is None else gradient @ self._modes
        return float(scipy.special.logsumexp((self._variance @ by_mode**2 + self._occam) / 2))


def _effect_of_size(orders: Orders) -> float:
    """On the log-odds of each decided pair, as if all the nodes were equal."""
    if not orders.has_unequal_sides:
        return 0.0
    upper, lower, weight = orders.pairs()
    x = np.log(orders.size[upper] / orders.size[lower]) * (
        orders.place[upper] < orders.place[lower]
    )
    effect = 0.0
    for _ in range(30):
        chance = scipy.special.expit(effect * x)
        slope = weight @ (x * (1 - chance)) - effect / EFFECT_SD**2
        effect += slope / (weight @ (x**2 * chance * (1 - chance)) + EFFECT_SD**-2)
    return effect
