"""The score of a dyad that rests on states which a refit hardly visits.

p(dyad | rest) is the ratio of two posteriors' constants: with the dyad, and without. Where they
do not overlap, posteriors that see a part of its contests are put between them, and neighbours
are joined by bridge sampling (Bennett 1976; Meng and Wong 1996). Each is an ordinary fit to other
counts, so this serves every model, and follows whatever the dyad moves: its two nodes' blocks or
scores, the rates between blocks, or the whole order.
"""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts, Dyads
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.predictive.edges import seen, spans
from tsbm_cli.engine.predictive.pointwise import log_likelihoods
from tsbm_cli.engine.samplers.driver import Sampling
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.engine.samplers.settings import SamplerSettings

KEPT = 1_000  # draws of a longer fit that a bridge uses
_SHARES = np.linspace(0, 1, 33) ** 2  # of the way to the true counts; the first contests say most
_CHAINS, _BURN_IN = 2, 30
_SHORTEST, _LONGEST = 130, 1_000  # sweeps of a chain
_SET_UP = 12_000  # microseconds that a fit costs before its first sweep
_FITS_A_DYAD = 6  # that the length of the chains leaves room for
MOST_FITS = 60  # after which a score is left unsure
_BATCHES = 6  # of a fit's draws, for their autocorrelation
_STARTS = 12
_GOOD_OVERLAP = 0.2  # as a share of that of two equal posteriors
_LEAST_OVERLAP = 2.0  # in draws. With less, the error itself is a guess.
_PRECISE, _WORST_ERROR = 0.1, 1.0


class Refitter(NamedTuple):
    spec: ModelSpec
    settings: SamplerSettings
    full_fit: ModelDraws
    jobs: int


class _Fit(NamedTuple):
    values: Floats  # (places, draws): the log-likelihood of the counts at each place of the path
    starts: ModelDraws
    start_values: Floats


class _Link(NamedTuple):
    log_ratio: float
    overlap: float  # in draws
    below: Floats  # each draw's first-order effect on the ratio
    above: Floats


@dataclass(eq=False)
class Bridge:
    """The path of one dyad: at place 0 it is unobserved, and at the last it has its true counts.

    Until both ends have a fit, ``elpd`` and ``error`` are the caller's, and set only its turn.
    """

    contests: Contests  # all of them
    hidden: Ints  # the dyads left out, a row each, this one among them
    dyad: Dyads
    elpd: float
    error: float
    refit: ModelDraws | None = None  # if there is one already
    weight: float = 1.0

    def __post_init__(self) -> None:
        self._fits: dict[int, list[_Fit]] = {}
        self._path: list[Ints] = []
        self._next, self._overlap = 0, 0.0

    @property
    def is_joined(self) -> bool:
        return len(self._fits) > 1

    @property
    def n_fits(self) -> int:
        return sum(map(len, self._fits.values()))

    @property
    def is_reliable(self) -> bool:
        return self._overlap >= _LEAST_OVERLAP and self.error <= _WORST_ERROR

    def extend(self, refitter: Refitter, sweeps: int, seed: int) -> None:
        """One more fit, where it helps most."""
        if not self._fits and self.refit is not None:
            self._add(0, self.refit)
            self._next, self.refit = len(self._path) - 1, None
        place, rng = self._next, np.random.default_rng(seed)
        own = replace(
            refitter.settings,
            chains=_CHAINS,
            iterations=sweeps,
            burn_in=max(_BURN_IN, sweeps // 12),
            thin=1 + sweeps // 400,
            seed=seed,
            starts=cache(partial(self._starts, place, refitter.full_fit, rng)),
        )
        sampling = Sampling(self._data(place), refitter.spec, own)
        self._add(place, next(sampling.ever_longer(lambda: refitter.jobs, threading.Event())))
        if len(self._fits) == 1:  # One dyad is left out, so the full fit is the other end.
            self._add(len(self._path) - 1, refitter.full_fit.thinned(KEPT))
        self._estimate()

    def _lay_path(self, refit: ModelDraws) -> None:
        """Where totals are modelled, no meetings are a surprise too, so it starts at the counts
        that the refit expects."""
        a, b, a_wins, b_wins = self.dyad
        self._rows = None
        end, start = np.r_[a_wins, b_wins], np.zeros(2)
        if refit.has_terms:
            first, last = spans(self.contests, a, b)
            self._rows = slice(first[0], last[0])
            end, start = self.contests.results[self._rows].T.ravel(), np.zeros(1)
        elif (mean := refit.meetings(a, b)) is not None:
            if (rho := refit.repeats) is not None:
                mean = mean * (rho / (rho - 1) / np.log1p(-rho))[:, None]
            start = np.median(mean * scipy.special.expit(refit.log_odds(a, b) * [1, -1]), axis=0)
            start = np.rint(np.minimum(start, 1e9))
        # Rounding running sums lets rows of one contest enter in turn.
        running = np.floor(np.cumsum(_SHARES[:, None] * (end - start), axis=1) + 0.5)
        steps = (start + np.diff(running, axis=1, prepend=0)).astype(np.int64).clip(0)
        steps = np.vstack([0 * end, steps])
        is_new = np.r_[True, np.diff(steps, axis=0).any(axis=1)]
        is_new[1] |= refit.has_volume or not end.any()
        self._path = list(steps[is_new])

    def _data(self, place: int) -> Counts | Contests:
        if place == 0:
            return self.contests.hiding(self.hidden)
        a, b = self.dyad[:2]
        others = self.hidden[(self.hidden[:, 0] != a) | (self.hidden[:, 1] != b)]
        if self._rows is not None:
            results = self.contests.results.copy()
            results[self._rows] = self._path[place].reshape(3, -1).T
            return self.contests.changed(results=results).hiding(others)
        all_wins = self.contests.counts
        rest = all_wins.hiding(self.hidden)
        edges = np.r_[rest.winner, a, b], np.r_[rest.loser, b, a]
        count = np.r_[rest.count, self._path[place]]
        return Counts.build(rest.n_nodes, *edges, count, np.vstack([all_wins.unobserved, others]))

    def _add(self, place: int, draws: ModelDraws) -> None:
        if not self._path:
            self._lay_path(draws)
        steps = np.array(self._path[1:])
        if self._rows is None:
            a, b = (np.repeat(node, len(steps)) for node in self.dyad[:2])
            parts = list(log_likelihoods(draws, Dyads(a, b, steps[:, 0], steps[:, 1])))
        else:
            own = self.contests.take(self._rows)
            rows = (seen(draws, own.changed(results=x.reshape(3, -1).T)) for x in steps)
            parts = [next(log_likelihoods(draws, self.dyad, x)) for x in rows]
        values = np.vstack([np.zeros(len(draws)), *parts])
        few = np.linspace(0, len(draws) - 1, _STARTS).astype(np.int64)
        self._fits.setdefault(place, []).append(_Fit(values, draws.take(few), values[:, few]))

    def _starts(self, place: int, full_fit: ModelDraws, rng: np.random.Generator) -> ModelDraws:
        """One from each side, so that chains which stay where they began show in the error."""
        below = max((x for x in self._fits if x < place), default=0)
        above = min((x for x in self._fits if x > place), default=-1)
        picks = []
        for side in (below, above):
            if side in self._fits:
                fit = self._fits[side][-1]
                lot = fit.start_values[place] - fit.start_values[side] + rng.gumbel(size=_STARTS)
                picks.append(fit.starts.take(lot.argmax(keepdims=True)))
            else:
                picks.append(full_fit.take(rng.integers(len(full_fit), size=1)))
        return ModelDraws.concatenate(picks)

    def _estimate(self) -> None:
        places = sorted(self._fits)
        values = {x: np.hstack([fit.values for fit in self._fits[x]]) for x in places}
        pairs = list(pairwise(places))
        links = [_join(*(values[x][j] - values[x][i] for x in (i, j))) for i, j in pairs]
        effects = {x: np.zeros(values[x].shape[1]) for x in places}
        for (i, j), link in zip(pairs, links, strict=True):
            effects[i] += link.below
            effects[j] += link.above
        variance = {x: _variance_of_sum(effects[x], len(self._fits[x])) for x in places}
        # Draws that show no overlap show no variance either.
        sizes = np.array([1 / len(link.below) + 1 / len(link.above) for link in links])
        overlaps = np.array([link.overlap for link in links])
        least = np.sum(1 / overlaps - sizes)
        self.elpd, self._overlap = sum(link.log_ratio for link in links), overlaps.min()
        error = math.sqrt(max(sum(variance.values()), least))
        self.error = min(error, max(1.0, math.log(error + 1) ** 1.5))  # first order overstates it
        shares = np.where(np.diff(places) > 1, overlaps * sizes, np.inf)
        if shares.min() < _GOOD_OVERLAP:
            self._next = sum(pairs[shares.argmin()]) // 2
        else:
            self._next = max(places, key=lambda x: variance[x] / (len(self._fits[x]) + 1))


def sweep_cost(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> float:
    return load_method(contests, spec, settings).sweep_cost


def chain_length(microseconds: float, per_sweep: float) -> int:
    """That makes one fit take about so long."""
    return int(np.clip((microseconds - _SET_UP) / (_CHAINS * per_sweep), _SHORTEST, _LONGEST))


def fit_cost(sweeps: int, per_sweep: float) -> float:
    return _SET_UP + _CHAINS * sweeps * per_sweep


def build(bridges: Sequence[Bridge], refitter: Refitter, budget: float, per_sweep: float) -> None:
    """Give fit after fit to the score with the largest error, until all are precise or the budget
    is spent. One that is still unsure then goes on alone, as no verdict could rest on it.

    Costs are microseconds estimated from counts, so that no clock sways the result."""
    sweeps = chain_length(budget / (max(len(bridges), 1) * _FITS_A_DYAD), per_sweep)
    n_fits = int(budget / fit_cost(sweeps, per_sweep))
    most = n_fits + MOST_FITS * len(bridges)
    seeds = np.random.SeedSequence([refitter.settings.seed, len(bridges)]).generate_state(most)
    for done, seed in enumerate(seeds):
        if done < n_fits:
            waiting = [x for x in bridges if not x.is_reliable or x.error > _PRECISE]
        else:
            waiting = [x for x in bridges if not x.is_reliable and x.n_fits < MOST_FITS]
        if not waiting:
            return
        neediest = max(waiting, key=lambda x: (not x.is_reliable, x.weight * x.error))
        neediest.extend(refitter, sweeps, int(seed))


def _join(below: Floats, above: Floats) -> _Link:
    """From the log of the upper density over the lower, at the draws of each."""
    low, high = min(below.min(), above.min()) - 50, max(below.max(), above.max()) + 50
    while high - low > 1e-4 + 1e-12 * abs(high):
        middle = (low + high) / 2
        up, down = _log_expit(below - middle), _log_expit(middle - above)
        gap = np.logaddexp.reduce(up) - np.logaddexp.reduce(down)
        if abs(gap) < 1e-4:
            break
        # The gap falls by at most 2 for each unit, so the root is at least this far away.
        low, high = (middle + gap / 2, high) if gap > 0 else (low, middle + gap / 2)
    log_overlap = scipy.special.logsumexp(np.r_[2 * up + middle - below, 2 * down + above - middle])
    overlap = math.exp(max(log_overlap, -100))
    log_ratio = middle + math.log(len(above) / len(below))
    return _Link(log_ratio, overlap, np.exp(up) / overlap, -np.exp(down) / overlap)


def _log_expit(x: Floats) -> Floats:
    return np.minimum(x, 0) - np.log(1 + np.exp(-abs(x)))


def _variance_of_sum(effect: Floats, n_fits: int) -> float:
    """By batch means: of stretches of a chain, or if it is larger, of whole chains."""
    centred = effect - effect.mean()
    sums = (
        np.array([batch.sum() for batch in np.array_split(centred, size * n_fits)])
        for size in (_BATCHES, _CHAINS)
    )
    return max(float(len(x) * x.var(ddof=1)) for x in sums)
