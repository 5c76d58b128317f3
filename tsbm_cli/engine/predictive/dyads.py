"""The dyads on which models are scored: all of them, or a stratified subsample."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts, Dyads

MAX_DYADS = 50_000


class Total(NamedTuple):
    """A sum over all dyads. ``se`` includes ``subsample_se``, the part due to subsampling."""

    value: float
    se: float
    subsample_se: float


@dataclass(frozen=True, eq=False)
class DyadSample:
    """Dyads in row order. Each stands for ``weight`` dyads of its stratum."""

    dyads: Dyads
    weight: Floats

    def __len__(self) -> int:
        return len(self.weight)

    @property
    def population(self) -> int:
        return round(float(self.weight.sum()))

    @property
    def is_subsample(self) -> bool:
        return len(self) < self.population

    def total(self, values: Floats) -> Total:
        """The sum of a dyadwise score, with the usual standard error, sqrt(N var(values)).

        A subsample adds the variance of a stratified total, the sum over strata of
        N_h^2 (1 - n_h / N_h) var_h / n_h.
        """
        size, value = self.population, float(self.weight @ values)
        if size < 2:
            return Total(value, np.nan, 0.0)
        variance = size / (size - 1) * float(self.weight @ (values - value / size) ** 2)
        stratum = _strata(self.dyads.a_wins + self.dyads.b_wins)
        extra = 0.0
        for level in np.unique(stratum[self.weight > 1]):
            inside = stratum == level
            weight = self.weight[inside][0]
            extra += inside.sum() * weight * (weight - 1) * values[inside].var(ddof=1)
        return Total(value, float(np.sqrt(variance + extra)), float(np.sqrt(extra)))


@dataclass(frozen=True)
class EventSample:
    """All the events of some orders, which are scored in the place of dyads."""

    population: int
    is_subsample: bool = False

    def __len__(self) -> int:
        return self.population

    @property
    def weight(self) -> Floats:
        return np.ones(self.population)

    def total(self, values: Floats) -> Total:
        return Total(float(values.sum()), float(np.sqrt(len(values) * values.var(ddof=1))), 0.0)


def choose_dyads(
    data: Counts | Contests, has_volume: bool, seed: int = 1, at_most: int = MAX_DYADS
) -> DyadSample:
    """The observed dyads, or ``at_most`` of them, drawn by strata of their totals.

    Without a volume part, a dyad that never met has likelihood 1 and is left out. Those that
    have only ties then take its place, as the stratum with no wins.
    """
    generator = np.random.default_rng(seed)
    contests = Contests.of(data)
    counts, tied = contests.counts, _only_tied(contests)
    met = counts.met
    stratum = _strata(met.a_wins + met.b_wins)
    sizes = np.bincount(stratum, minlength=1)
    sizes[0] = counts.n_observed_dyads - len(met.a) if has_volume else tied.shape[1]
    quotas = _share_out(sizes, at_most)
    picks = [
        generator.choice(size, quota, replace=False)
        for size, quota in zip(sizes, quotas, strict=True)
    ]
    pairs = [_never_met(counts, picks[0]) if has_volume else tuple(tied[:, picks[0]])]
    for level in range(1, len(sizes)):
        index = np.flatnonzero(stratum == level)[picks[level]]
        pairs.append((met.a[index], met.b[index]))
    a, b = np.concatenate(pairs, axis=1)
    order = np.lexsort((b, a))
    weight = np.repeat(sizes / np.maximum(quotas, 1), quotas)
    return DyadSample(with_records(counts, a[order], b[order]), weight[order])


def with_records(counts: Counts, a: Ints, b: Ints) -> Dyads:
    """These pairs of nodes, with how often each side won."""
    # The closing key is above every other, so that no search runs off the end.
    keys = np.append(counts.winner * counts.n_nodes + counts.loser, counts.n_nodes**2)
    count = np.append(counts.count, 0)

    def wins(winner: Ints, loser: Ints) -> Ints:
        wanted = winner * counts.n_nodes + loser
        place = np.searchsorted(keys, wanted)
        return np.where(keys[place] == wanted, count[place], 0)

    return Dyads(a, b, wins(a, b), wins(b, a))


def select(dyads: Dyads, index: Ints | slice) -> Dyads:
    return Dyads(*(column[index] for column in dyads))


def _strata(totals: Ints) -> Ints:
    """0 for dyads that never met, then one stratum for each of 1, 2-3, 4-7, ... interactions."""
    return np.frexp(totals)[1]


def _share_out(sizes: Ints, budget: int) -> Ints:
    """Equal quotas. What a small stratum cannot use goes to the larger ones."""
    quotas = np.zeros_like(sizes)
    for done, level in enumerate(np.argsort(sizes)):
        quotas[level] = min(sizes[level], (budget - quotas.sum()) // (len(sizes) - done))
    return quotas


def _only_tied(contests: Contests) -> Ints:
    """A column for each dyad that has rows but no wins."""
    starts = contests.dyad_starts[:-1]
    tied = starts[np.add.reduceat(contests.results @ [1, 0, 1], starts) == 0]
    return np.sort([contests.first[tied], contests.second[tied]], axis=0)


def _never_met(counts: Counts, ranks: Ints) -> tuple[Ints, Ints]:
    """The observed dyads with no interaction that have these ranks, without listing them all."""
    row_starts = np.concatenate([[0], np.cumsum(np.arange(counts.n_nodes - 1, 0, -1))])
    a = np.concatenate([counts.met.a, counts.unobserved[:, 0]])
    b = np.concatenate([counts.met.b, counts.unobserved[:, 1]])
    taken = np.sort(row_starts[a] + b - a - 1)
    free_before = taken - np.arange(len(taken))
    position = ranks + np.searchsorted(free_before, ranks, side="right")
    row = np.searchsorted(row_starts, position, side="right") - 1
    return row, position - row_starts[row] + row + 1
