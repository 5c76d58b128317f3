"""Posterior predictive checks: do networks drawn from the fit look like the one observed?"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.generators import Truth, draw_counts, redraw_winners
from tsbm_cli.engine.model.leagues import draw_results
from tsbm_cli.engine.predictive.edges import leads, seen
from tsbm_cli.engine.predictive.orders import checks_of_orders
from tsbm_cli.engine.summaries.dominance import transitivity

REPLICATES = 200
DENSE_NODES = 300  # up to here, every node is checked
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


def predictive_checks(data: Counts | Contests, draws: ModelDraws, seed: int = 1) -> Checks:
    """Draw a network from each of a few hundred draws, and measure them as the data are measured.

    With conditioned volume each dyad keeps its total, so only the directions are checked.
    """
    rng = np.random.default_rng(seed)
    if orders := Contests.of(data).orders:
        found = checks_of_orders(orders, draws.thinned(REPLICATES), rng)
        by_name = {name: Check(float(values[0]), values[1:]) for name, values in found.items()}
        return Checks(by_name, orders.n_nodes, max(map(len, found.values())) - 1)
    rows = seen(draws, data)
    nodes = _checked_nodes(rows, rng)
    observed = _among(rows, nodes)
    draws = draws.thinned(REPLICATES)
    statistics = STATISTICS if draws.has_volume else DIRECTION_STATISTICS

    def measured(contests: Contests) -> dict[str, float]:
        found = {name: measure(contests.counts) for name, measure in statistics.items()}
        return found if draws.tie is None else found | {"draws": spread_of_ties(contests)}

    values = [measured(_replicate(observed, nodes, draws, draw, rng)) for draw in range(len(draws))]
    by_name = {
        name: Check(value, np.array([x[name] for x in values if np.isfinite(x[name])]))
        for name, value in measured(observed).items()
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


def spread_of_ties(contests: Contests) -> float:
    """The standard deviation of the nodes' shares of ties, each weighted by its contests.

    The overall share would test nothing, since the tie weight is fitted to it.
    """
    played = contests.counts.wins + contests.counts.losses + contests.ties
    share = contests.ties / np.maximum(played, 1) - _ratio(contests.ties.sum(), played.sum())
    return float(np.sqrt(_ratio(np.sum(played * share**2), played.sum())))


Statistics = dict[str, Callable[[Counts], float]]
DIRECTION_STATISTICS: Statistics = {"two_way": two_way, "transitivity": transitivity}
STATISTICS: Statistics = {
    "never_met": never_met,
    "spread_of_totals": spread_of_totals,
    **DIRECTION_STATISTICS,
}


def _replicate(
    observed: Contests, nodes: Ints, draws: ModelDraws, draw: int, rng: Generator
) -> Contests:
    one = draws.take(np.array([draw]))
    rho = 0.0 if one.repeats is None else float(one.repeats[0])
    if volume := one.volume_of(0):
        block, eta, kappa, psi = volume
        counts = draw_counts(Truth(block[nodes], eta[nodes], kappa, psi), rng, rho)
        return Contests.of(
            counts.hiding(observed.unobserved) if len(observed.unobserved) else counts
        )
    a, b = nodes[observed.first], nodes[observed.second]
    lead = leads(one, replace(observed, first=a, second=b))[0]
    if not one.has_terms:
        return Contests.of(redraw_winners(observed.counts, lead, rho, rng))
    tie, size = 0.0 if one.tie is None else float(one.tie[0]), observed.results.sum(axis=1)
    return replace(observed, results=draw_results(nodes[-1] + 1, a, b, size, lead, tie, rho, rng))


def _checked_nodes(rows: Contests, rng: Generator) -> Ints:
    """Chosen without regard to the data, so that the choice biases no statistic."""
    share = np.sqrt(MAX_INTERACTIONS / max(rows.n_contests, 1))
    size = max(DENSE_NODES, int(share * rows.n_nodes))
    if size >= rows.n_nodes:
        return np.arange(rows.n_nodes)
    return np.sort(rng.choice(rows.n_nodes, size, replace=False))


def _among(rows: Contests, nodes: Ints) -> Contests:
    index = np.full(rows.n_nodes, -1)
    index[nodes] = np.arange(len(nodes))
    first, second, unobserved = index[rows.first], index[rows.second], index[rows.unobserved]
    hidden = unobserved[(unobserved >= 0).all(axis=1)]
    kept = (first >= 0) & (second >= 0)
    return rows.changed(kept, n_nodes=len(nodes), first=first, second=second, unobserved=hidden)


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else np.nan
