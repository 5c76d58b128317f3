"""Elo and kickscore, each tuned in two ways on the first part of a log.

kickscore's own loops are too slow to tune with, so they are compiled here around its moment
matching, and ``check_against_kickscore`` holds the forecasts to the library's.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import kickscore
import numba
import numpy as np
from kickscore.observation.ordinal import _mm_logit_win, _mm_probit_tie, _mm_probit_win
from scipy.optimize import minimize
from scipy.special import expit, ndtr, softmax

from benchmarks.logs import Log, cut_points, log_loss
from tsbm_cli.engine.contests import FIRST_WINS, TIES

Forecaster = Callable[[Log, Log], np.ndarray]  # from the past and the fixtures, to their chances
INNER_CUTS = (0.55, 0.64, 0.73, 0.82, 0.91)  # of the first part: as far apart as the test's own
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(120)


def forward_loss(forecast: Forecaster, log: Log, cuts: list[int]) -> float:
    parts = ((log.part(0, start), log.part(start, stop)) for start, stop in pairwise(cuts))
    return sum(log_loss(forecast(past, test), test) for past, test in parts)


def _best(loss: Callable[[np.ndarray], float], starts: list, free: list[bool]) -> tuple:
    """The lowest loss, and its settings. Only the free ones vary, from the best of the starts."""
    start, free = np.array(min(starts, key=lambda x: loss(np.array(x))), float), np.array(free)

    def filled(values: np.ndarray) -> np.ndarray:
        settings = start.copy()
        settings[free] = values
        return settings

    simplex = start[free] + np.vstack([np.zeros(free.sum()), 0.5 * np.eye(free.sum())])
    options = {"initial_simplex": simplex, "xatol": 0.05, "fatol": 0.02}
    bounds = [(-9, 5)] * free.sum()
    found = minimize(
        lambda x: loss(filled(x)), start[free], method="Nelder-Mead", bounds=bounds, options=options
    )
    return found.fun, filled(found.x)


@numba.njit(error_model="numpy")
def _elo(log, rating, k, home):
    """Updates the ratings, and gives the lead before each contest."""
    lead = np.empty(len(log.day))
    for row in range(len(lead)):
        i, j = log.first[row], log.second[row]
        lead[row] = rating[i] - rating[j] + home * log.at_home[row]
        gain = k * (1 - log.result[row] / 2 - 1 / (1 + math.exp(-lead[row])))
        rating[i] += gain
        rating[j] -= gain
    return lead


def tuned_elos(log: Log) -> dict[str, Forecaster]:
    """The settings are log k, the log temperature, the home edge and the log tie weight."""
    ties = bool((log.result == TIES).any())

    def chances(lead: np.ndarray, x: np.ndarray) -> np.ndarray:
        half, tie = lead * math.exp(-x[1]) / 2, np.full(len(lead), x[3] if ties else -np.inf)
        return softmax(np.column_stack([half, tie, -half]), axis=1)

    def elo(x: np.ndarray) -> Forecaster:
        def forecast(past: Log, test: Log) -> np.ndarray:
            rating = np.zeros(max(past.n_nodes, test.n_nodes))
            _elo(past, rating, math.exp(x[0]), x[2])
            return chances(rating[test.first] - rating[test.second] + x[2] * test.at_home, x)

        return forecast

    def next_contest(x: np.ndarray) -> float:
        return log_loss(chances(_elo(log, np.zeros(log.n_nodes), math.exp(x[0]), x[2]), x), log)

    def forward(x: np.ndarray) -> float:
        return forward_loss(elo(x), log, cut_points(log, INNER_CUTS))

    starts = [(k, 0, 0.3, -0.5) for k in np.arange(-4.0, 2)]
    free = [True, True, bool(log.at_home.any()), ties]
    losses = {"by the next contest": next_contest, "by forecasts": forward}
    return {how: elo(_best(loss, starts, free)[1]) for how, loss in losses.items()}


@numba.njit(error_model="numpy")
def _smooth(starts, days, level_var, var, scale, weight, pull, mean, variance, last):
    """Each item's posterior, a constant plus an exponential kernel, given its normal sites.

    Gives the log evidence of the sites, and in ``last`` what a forecast needs.
    """
    evidence, size = 0.0, len(days)
    pivot, link, a, b = np.empty(size), np.zeros(size), np.empty(size), np.empty(size)
    for item in range(len(starts) - 1):
        low, high = starts[item], starts[item + 1]
        for k in range(low, high):
            kept = math.exp((days[k - 1] - days[k]) / scale) if k > low else 0.0
            precision = 1 / (var[item] * (1 - kept**2))
            pivot[k], a[k], b[k] = precision + weight[k], pull[k], weight[k]
            evidence += 0.5 * math.log(precision)
            if k > low:
                pivot[k - 1] += kept**2 * precision
                link[k - 1] = kept * precision / pivot[k - 1]
                pivot[k] -= link[k - 1] * kept * precision
                a[k] += link[k - 1] * a[k - 1]
                b[k] += link[k - 1] * b[k - 1]
        sureness, level, next_a, next_b, next_variance = 1 / level_var[item], 0.0, 0.0, 0.0, 0.0
        for k in range(high - 1, low - 1, -1):
            a[k] = next_a = a[k] / pivot[k] + link[k] * next_a
            b[k] = next_b = b[k] / pivot[k] + link[k] * next_b
            variance[k] = next_variance = 1 / pivot[k] + link[k] ** 2 * next_variance
            sureness += weight[k] * (1 - b[k])
            level += pull[k] - weight[k] * a[k]
            evidence -= 0.5 * math.log(pivot[k])
        level, k = level / sureness, high - 1
        last[item] = level, 1 / sureness, a[k] - b[k] * level, b[k], variance[k], days[k]
        for k in range(low, high):
            mean[k] = a[k] + (1 - b[k]) * level
            variance[k] += (1 - b[k]) ** 2 / sureness
            evidence += 0.5 * pull[k] * mean[k]
        evidence -= 0.5 * math.log(sureness * level_var[item])
    return evidence


@numba.njit(error_model="numpy")
def _update_sites(state, sign, tied, margin, logit, damping, mean, variance, xs, ns):
    """A damped pass of expectation propagation. Gives the largest change, and the evidence."""
    change, evidence, x, n = 0.0, 0.0, np.empty(3), np.empty(3)
    for row in range(len(state)):
        m = v = 0.0
        for side in range(3):
            x[side] = 1 / variance[state[row, side]] - xs[row, side]
            n[side] = mean[state[row, side]] / variance[state[row, side]] - ns[row, side]
            m += sign[row, side] * n[side] / x[side]
            v += sign[row, side] ** 2 / x[side]
        if tied[row]:
            part, slope, bend = _mm_probit_tie(m, v, margin)
        else:
            part, slope, bend = _mm_logit_win(m, v) if logit else _mm_probit_win(m - margin, v)
        evidence += part
        for side in range(3):
            c, old_x, old_n = sign[row, side], xs[row, side], ns[row, side]
            evidence += 0.5 * math.log1p(old_x / x[side])
            square = old_n**2 + 2 * old_n * n[side] - old_x * n[side] ** 2 / x[side]
            evidence -= square / (2 * (old_x + x[side]))
            shrink = 1 + c * c * bend / x[side]
            new_n = c * (slope - c * n[side] / x[side] * bend) / shrink
            xs[row, side] += damping * (-c * c * bend / shrink - old_x)
            ns[row, side] += damping * (new_n - old_n)
            change = max(change, abs(new_n - old_n))
    return change, evidence


class Kickscore:
    """The settings are the logs of: the two variances, the time scale in decades, the margin."""

    def __init__(self, logit: bool) -> None:
        self.logit, self.settings, self.evidence, self._logs = logit, np.zeros(4), 0.0, {}

    def given(self, settings: np.ndarray) -> "Kickscore":
        self.settings = settings
        return self

    def fit(self, past: Log) -> "Kickscore":
        if len(past.day) not in self._logs:  # the sites start from where the last fit left them
            self._logs[len(past.day)] = self._index(past)
        starts, days, state, sign, xs, ns = self._logs[len(past.day)]
        level_var, var, scale, margin = self._values(past)
        # The last item is the home edge, a constant.
        priors = np.r_[[level_var] * past.n_nodes, 1], np.r_[[var] * past.n_nodes, 1e-12]
        (mean, variance), self.last = np.empty((2, len(days))), np.empty((len(starts) - 1, 6))
        tied = past.result == TIES
        for damping in (0.6, 0.2):  # the second starts afresh, if the first diverged
            with suppress(ZeroDivisionError):
                for _ in range(500):
                    sites = (np.bincount(state.ravel(), x.ravel(), len(days)) for x in (xs, ns))
                    own = _smooth(starts, days, *priors, scale, *sites, mean, variance, self.last)
                    link = margin, self.logit, damping
                    change, rest = _update_sites(state, sign, tied, *link, mean, variance, xs, ns)
                    if not change > 1e-3:
                        break
                self.evidence = own + rest
                if np.isfinite(self.evidence + xs.sum()):
                    return self
            xs[:], ns[:], self.evidence = 0.0, 0.0, -np.inf
        return self

    def __call__(self, past: Log, test: Log) -> np.ndarray:
        level_var, var, scale, margin = self.fit(past)._values(past)
        m, v = self.last[-1, 0] * test.at_home, self.last[-1, 1] * test.at_home
        for sign, item in ((1, test.first), (-1, test.second)):
            seen = item < past.n_nodes
            level, level_v, away, share, away_v, day = self.last[item * seen].T
            kept = np.exp((day - test.day) / scale)
            known = (1 - kept * share) ** 2 * level_v + kept**2 * away_v + var * (1 - kept**2)
            m = m + sign * seen * (level + kept * away)
            v = v + np.where(seen, known, level_var + var)
        if self.logit:
            win = expit(m[:, None] + np.sqrt(v)[:, None] * _NODES) @ _WEIGHTS / _WEIGHTS.sum()
            return np.column_stack([win, 0 * win, 1 - win])
        win, loss = (ndtr((lead - margin) / np.sqrt(1 + v)) for lead in (m, -m))
        return np.nan_to_num(np.column_stack([win, 1 - win - loss, loss]))

    def _values(self, past: Log) -> np.ndarray:
        return np.exp(self.settings) * [1, 1, 3652.5, (past.result == TIES).any()]

    @staticmethod
    def _index(past: Log) -> tuple[np.ndarray, ...]:
        home, day = np.full(len(past.day), past.n_nodes), past.day.astype(int)
        keys = np.column_stack([past.first, past.second, home]) * 10**6 + np.outer(day, [1, 1, 0])
        distinct, state = np.unique(keys, return_inverse=True)
        starts = np.searchsorted(distinct, np.arange(past.n_nodes + 2) * 10**6)
        sides = np.column_stack([np.ones(len(day)), -np.ones(len(day)), past.at_home])
        sign = sides * np.where(past.result > TIES, -1, 1)[:, None]
        sites = np.zeros((2, *keys.shape))
        return starts, distinct % 10**6 * 1.0, state.reshape(keys.shape), sign, *sites


def tuned_kickscores(log: Log) -> dict[str, Forecaster]:
    """Without a home side, the logit link is tried too."""
    losses = {
        "by its evidence": lambda model: -model.fit(log).evidence,
        "by forecasts": lambda model: forward_loss(model, log, cut_points(log, INNER_CUTS)),
    }
    span = math.log(max(np.ptp(log.day), 1) / 3652.5)
    starts = [(size, size, span + shorter, -1) for size in (-2, 1) for shorter in (-2, 0)]
    free, tuned = [True, True, True, bool((log.result == TIES).any())], {}
    for how, loss in losses.items():
        models = [Kickscore(logit) for logit in {False, not log.at_home.any()}]
        found = [_best(lambda x, m=m, f=loss: f(m.given(x)), starts, free) for m in models]
        best = int(np.argmin([value for value, _ in found]))
        tuned[how] = models[best].given(found[best][1])
    return tuned


def check_against_kickscore(log: Log) -> None:
    past, test = log.part(0, 300), log.part(300, 330)
    ours = Kickscore(logit=False).given(np.array([-1.0, -1.5, -2.5, -1.0]))
    level_var, var, scale, margin = ours._values(past)
    model = kickscore.TernaryModel(max(margin, 1e-9))
    for item in range(log.part(0, 330).n_nodes):
        kernel = kickscore.kernel.Constant(level_var) + kickscore.kernel.Exponential(var, scale)
        model.add_item(item, kernel)
    model.add_item("home", kickscore.kernel.Constant(1.0))
    for first, second, result, at_home, day in zip(*past, strict=True):
        sides = [first, *["home"] * int(at_home)], [second]
        model.observe(*(sides if result == FIRST_WINS else sides[::-1]), day, result == TIES)
    model.fit(lr=0.6, tol=1e-4)
    theirs = [
        model.probabilities([first, *["home"] * int(at_home)], [second], day)
        for first, second, _, at_home, day in zip(*test, strict=True)
    ]
    np.testing.assert_allclose(ours(past, test), theirs, atol=2e-3)
    np.testing.assert_allclose(ours.evidence, model.log_likelihood, atol=0.1)
