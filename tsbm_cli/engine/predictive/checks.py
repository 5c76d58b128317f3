"""Posterior predictive checks: do networks drawn from the fit look like the one observed?"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws, ModelDraws
from tsbm_cli.engine.model.generators import Truth, draw_counts, redraw_winners

REPLICATES = 200
DENSE_NODES = 300  # up to here, every node is checked and triangles are counted densely
MAX_INTERACTIONS = 40_000  # beyond both, a random set of nodes with about this many is checked


@dataclass(frozen=True, eq=False)
class Check:
    """A statistic of the data and of each replicate. It is NaN where it is undefined."""

    observed: float
    replicated: Floats  # without the undefined ones

    @property
    def applies(self) -> bool:
        return bool(np.isfinite(self.observed)) and self.replicated.size > 0

    @property
    def interval(self) -> tuple[float, float]:
        """The central 95% of the replicates."""
        if not self.replicated.size:
            return np.nan, np.nan
        lower = np.quantile(self.replicated, 0.025, method="lower")
        upper = np.quantile(self.replicated, 0.975, method="higher")
        return float(lower), float(upper)

    @property
    def flagged(self) -> bool:
        lower, upper = self.interval
        return self.applies and not lower <= self.observed <= upper


@dataclass(frozen=True, eq=False)
class Checks:
    by_name: dict[str, Check]
    n_nodes: int  # how many were checked
    n_replicates: int


def predictive_checks(counts: Counts, draws: ModelDraws, seed: int = 1) -> Checks:
    """Draw a network from each of a few hundred draws, and measure them as the data are measured.

    With conditioned volume each dyad keeps its total, so only the directions are checked.
    """
    rng = np.random.default_rng(seed)
    nodes = _checked_nodes(counts, rng)
    observed = _among(counts, nodes)
    draws = draws.thinned(REPLICATES)
    statistics = STATISTICS if draws.has_volume else DIRECTION_STATISTICS
    replicates = (_replicate(observed, nodes, draws, draw, rng) for draw in range(len(draws)))
    values = np.array([[measure(each) for measure in statistics.values()] for each in replicates])
    by_name = {
        name: Check(measure(observed), column[np.isfinite(column)])
        for (name, measure), column in zip(statistics.items(), values.T, strict=True)
    }
    return Checks(by_name, len(nodes), len(draws))


def never_met(counts: Counts) -> float:
    """The share of the observed dyads that have no interaction."""
    return 1 - _ratio(len(counts.met.a), counts.n_observed_dyads)


def spread_of_totals(counts: Counts) -> float:
    """The standard deviation of the observed dyads' totals, zeros included."""
    totals = (counts.met.a_wins + counts.met.b_wins).astype(float)
    mean = _ratio(totals.sum(), counts.n_observed_dyads)
    variance = _ratio(np.sum(totals**2), counts.n_observed_dyads) - mean**2
    return float(np.sqrt(np.maximum(variance, 0)))


def two_way(counts: Counts) -> float:
    """Of the dyads that met, the share in which both sides won."""
    met = counts.met
    return _ratio(int(np.sum((met.a_wins > 0) & (met.b_wins > 0))), len(met.a))


def transitivity(counts: Counts) -> float:
    """Of the triangles whose three dyads each have a majority winner, the share with no cycle.

    Nodes are numbered by degree, so that hubs do not multiply the paths i < j < k. Such a
    path closes a cycle when its two steps point one way and the dyad (i, k) the other.
    """
    a, b, a_wins, b_wins = counts.met
    n_nodes = counts.n_nodes
    degree = np.bincount(a, minlength=n_nodes) + np.bincount(b, minlength=n_nodes)
    place = np.argsort(np.argsort(degree, kind="stable"))
    first, second = np.minimum(place[a], place[b]), np.maximum(place[a], place[b])
    lead = np.where(place[a] < place[b], a_wins - b_wins, b_wins - a_wins)
    up, down = (_indicator(first[side], second[side], n_nodes) for side in (lead > 0, lead < 0))
    either = up + down
    cyclic = ((up @ up) * down).sum() + ((down @ down) * up).sum()
    return 1 - _ratio(cyclic, ((either @ either) * either).sum())


Statistics = dict[str, Callable[[Counts], float]]
DIRECTION_STATISTICS: Statistics = {"two_way": two_way, "transitivity": transitivity}
STATISTICS: Statistics = {
    "never_met": never_met,
    "spread_of_totals": spread_of_totals,
    **DIRECTION_STATISTICS,
}


def _replicate(
    observed: Counts, nodes: Ints, draws: ModelDraws, draw: int, rng: Generator
) -> Counts:
    one = draws.take(np.array([draw]))
    rho = 0.0 if one.repeats is None else float(one.repeats[0])
    if isinstance(one, Draws) and one.eta is not None and one.kappa is not None:
        block = one.block[0, nodes].astype(np.int64)
        truth = Truth(block, one.eta[0, nodes], one.matrix(one.kappa, 0), one.matrix(one.psi, 0))
        replicate = draw_counts(truth, rng, rho)
        return replicate.hiding(observed.unobserved) if len(observed.unobserved) else replicate
    log_odds = one.log_odds(nodes[observed.met.a], nodes[observed.met.b])[0]
    return redraw_winners(observed, log_odds, rho, rng)


def _checked_nodes(counts: Counts, rng: Generator) -> Ints:
    """Chosen without regard to the data, so that the choice biases no statistic."""
    share = np.sqrt(MAX_INTERACTIONS / max(counts.n_interactions, 1))
    size = max(DENSE_NODES, int(share * counts.n_nodes))
    if size >= counts.n_nodes:
        return np.arange(counts.n_nodes)
    return np.sort(rng.choice(counts.n_nodes, size, replace=False))


def _among(counts: Counts, nodes: Ints) -> Counts:
    index = np.full(counts.n_nodes, -1)
    index[nodes] = np.arange(len(nodes))
    winner, loser, unobserved = index[counts.winner], index[counts.loser], index[counts.unobserved]
    kept = (winner >= 0) & (loser >= 0)
    hidden = unobserved[(unobserved >= 0).all(axis=1)]
    return Counts.build(len(nodes), winner[kept], loser[kept], counts.count[kept], hidden)


def _indicator(rows: Ints, columns: Ints, n_nodes: int) -> Any:
    if n_nodes > DENSE_NODES:
        return csr_array((np.ones(len(rows)), (rows, columns)), shape=(n_nodes, n_nodes))
    matrix = np.zeros((n_nodes, n_nodes))
    matrix[rows, columns] = 1
    return matrix


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else np.nan
