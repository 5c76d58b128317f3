"""Plain wins, with p_ij = expit(s_i - s_j) and any fresh contests summed out.

An edge has the factor p^A, or with repeats p (phi p + 1) ... (phi p + A - 1). The factors that
depend on rho alone are ``repeats.log_dyad_factors``. No repeats is an infinite phi.
``interface`` says what each kernel is for.
"""

import math
from typing import NamedTuple

from numpy import uint32
from numpy.random import Generator

from tsbm_cli.engine import lanes
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import entry, inline, kernel
from tsbm_cli.engine.likelihood.own import REPEATS, STRETCH, Own, settle
from tsbm_cli.engine.model import repeats
from tsbm_cli.engine.model.steps import Steps, accept, step

_CERTAIN = 37.0  # a lead at which p rounds to 1
_FEW, _LARGE_PHI = 12, 1e9  # up to these, an edge's factors can be multiplied without overflow
_SMALL_PHI = 1e4  # up to which a difference of log gammas loses nothing that matters
_FAR = 100.0  # beyond an upset by this much, log p is linear, and exp could overflow


class Wins(NamedTuple):
    edges: Ints  # winner, loser, count; those with a count above 1 come first
    n_repeated: int
    totals: repeats.DyadTotals
    # Node i's wins are the rows start[2 i]:start[2 i + 1] of links, and its losses follow.
    start: Ints
    links: Ints  # other node, count
    own: Own
    steps: Steps
    odds: Floats  # against the winner of each link of the node in focus
    by_edge: Floats  # two rows: scratch, and the counts


@inline
def _phi(likelihood: Wins) -> float:
    return math.exp(-likelihood.own.repeat_log_odds) if likelihood.own.has_repeats else math.inf


@inline
def _times_edge(
    logs: float, product: float, odds_against: float, count: int, phi: float
) -> tuple[float, float]:
    """Add an edge's factor to ``logs - log(product)``, in which one logarithm serves many."""
    if count > 1 and phi == math.inf:
        logs += -(count - 1) * math.log1p(odds_against)
    elif count > 1:
        logs += repeats.log_later_factors(phi / (1.0 + odds_against), count)
    product *= 1.0 + odds_against
    return (logs - math.log(product), 1.0) if product > 1e200 else (logs, product)


@inline
def _times_lead(
    logs: float, product: float, lead: float, count: int, phi: float
) -> tuple[float, float]:
    if lead < -_FAR:
        logs += (lead + _FAR) * (count if phi == math.inf else 1)
        lead = -_FAR
    odds_against = math.exp(-lead) if lead < 2.0 * _CERTAIN else 0.0
    return _times_edge(logs, product, odds_against, count, phi)


@kernel
def _find_leads(likelihood: Wins, score: Floats, n_edges: int) -> None:
    edges = likelihood.edges
    for edge in range(n_edges):
        likelihood.by_edge[0, edge] = score[uint32(edges[edge, 0])] - score[uint32(edges[edge, 1])]


@kernel
def _of_edges(likelihood: Wins, score: Floats, phi: float, n_edges: int) -> float:
    """The log of the factors of the first ``n_edges``."""
    _find_leads(likelihood, score, n_edges)
    by_edge, logs, is_fresh = likelihood.by_edge, 0.0, phi == math.inf
    for edge in range(n_edges):
        lead = by_edge[0, edge]
        log_chance = 0.5 * (lead - abs(lead)) - lanes.log(1.0 + lanes.exp_of_negative(abs(lead)))
        logs = lanes.add_up(logs, log_chance * (by_edge[1, edge] if is_fresh else 1.0))
    if phi < _SMALL_PHI:
        for edge in range(likelihood.n_repeated):
            weight = phi * _chance(by_edge[0, edge])
            later = lanes.log_gamma(weight + by_edge[1, edge]) - lanes.log_gamma(weight + 1.0)
            logs = lanes.add_up(logs, later)
    elif not is_fresh:
        for edge in range(likelihood.n_repeated):
            weight = phi * _chance(by_edge[0, edge])
            logs += repeats.log_later_factors(weight, likelihood.edges[edge, 2])
    return logs


@inline
def _chance(lead: float) -> float:
    odds = lanes.exp_of_negative(abs(lead))
    return (1.0 if lead > 0.0 else odds) / (1.0 + odds)


@entry
def of_dyads(lead: Floats, wins: Ints, phi: Floats, out: Floats) -> None:
    """Each dyad's own log-likelihood in each draw, but for its binomial coefficient. The arrays
    have a row for each dyad."""
    for dyad in range(len(wins)):
        for draw in range(len(phi)):
            logs, product = 0.0, 1.0
            for side in range(2):
                if wins[dyad, side]:
                    ahead = (1 - 2 * side) * lead[dyad, draw]
                    logs, product = _times_lead(logs, product, ahead, wins[dyad, side], phi[draw])
            meetings = wins[dyad, 0] + wins[dyad, 1]
            if meetings > 1 and phi[draw] < math.inf:
                logs -= repeats.log_later_factors(phi[draw], meetings)
                product /= phi[draw] if wins[dyad, 0] and wins[dyad, 1] else 1.0
            out[dyad, draw] = logs - math.log(product)


@kernel
def total(likelihood: Wins, score: Floats) -> float:
    return _of_edges(likelihood, score, _phi(likelihood), len(likelihood.edges))


@kernel
def add_gradient(likelihood: Wins, score: Floats, gradient: Floats) -> None:
    """An edge pulls its ends apart by (1 - p) times its expected number of fresh contests. That is
    a difference of digammas, which logarithms give nearly enough."""
    edges, by_edge, phi = likelihood.edges, likelihood.by_edge, min(_phi(likelihood), _LARGE_PHI)
    _find_leads(likelihood, score, len(edges))
    for edge in range(len(edges)):
        by_edge[0, edge] = _chance(-by_edge[0, edge])
    for edge in range(likelihood.n_repeated):
        weight = phi * (1.0 - by_edge[0, edge])
        near, far = 1.0 / (weight + 1.5), weight + by_edge[1, edge] - 0.5
        later = (
            1.0 / (weight + 1.0)
            + lanes.log(far * near + 1e-15)
            + (1.0 / (far * far) - near * near) / 24.0
        )
        by_edge[0, edge] *= 1.0 + weight * later
    for edge in range(len(edges)):
        gradient[uint32(edges[edge, 0])] += by_edge[0, edge]
        gradient[uint32(edges[edge, 1])] -= by_edge[0, edge]


@kernel
def focus(likelihood: Wins, score: Floats, node: int) -> None:
    start, first = likelihood.start, likelihood.start[2 * node]
    for side in range(2):
        for link in range(start[2 * node + side], start[2 * node + side + 1]):
            against = (1 - 2 * side) * (score[likelihood.links[link, 0]] - score[node])
            likelihood.odds[link - first] = math.exp(min(against, _FAR))


@kernel
def of_node(likelihood: Wins, node: int, shift: float) -> float:
    start, first = likelihood.start, likelihood.start[2 * node]
    logs, product, factor, phi = 0.0, 1.0, math.exp(-shift), _phi(likelihood)
    for side in range(2):
        for link in range(start[2 * node + side], start[2 * node + side + 1]):
            against = likelihood.odds[link - first] * factor
            count = likelihood.links[link, 1]
            if count > _FEW or phi > _LARGE_PHI:
                logs, product = _times_edge(logs, product, against, count, phi)
                continue
            # The same, with no logarithm: this loop is most of the work on a large network.
            product *= 1.0 + against
            if count > 1:
                weight, later = phi / (1.0 + against), 1.0
                for done in range(1, count):
                    later *= weight + done
                product /= later
            if not 1e-100 < product < 1e200:
                logs, product = logs - math.log(product), 1.0
        factor = 1.0 / factor
    return logs - math.log(product)


@kernel
def update(likelihood: Wins, score: Floats, times: int, rng: Generator) -> None:
    """Metropolis steps on the log-odds of rho. Only the repeated edges depend on it."""
    own, steps = likelihood.own, likelihood.steps
    if not own.learns_repeats:
        return
    # Where most edges are repeated, it is cheaper to take them all, as their sum is known.
    every = 4 * likelihood.n_repeated > len(likelihood.edges)
    n_edges = len(likelihood.edges) if every else likelihood.n_repeated
    start = edges = density = 0.0
    for done in range(times + 1):  # the first only measures the present state
        offer = own.repeat_log_odds + (steps.width[REPEATS] * step(rng) if done else 0.0)
        offered = own.total
        if done or not every:
            offered = _of_edges(likelihood, score, math.exp(-offer), n_edges)
        rest = repeats.log_dyad_factors(likelihood.totals, offer) + repeats.log_prior(offer)
        if done == 0:
            start = offered
        if done == 0 or accept(steps, REPEATS, offered + rest - density, rng):
            own.repeat_log_odds, edges, density = offer, offered, offered + rest
    own.total += edges - start


@kernel
def stretch_along(
    likelihood: Wins,
    score: Floats,
    offer: Floats,
    log_factor: float,
    log_prior_ratio: float,
    rng: Generator,
) -> bool:
    """The pairs' own chances are summed out, so there is nothing to stretch."""
    offered = _of_edges(likelihood, offer, _phi(likelihood), len(likelihood.edges))
    return settle(likelihood.own, offered, likelihood.steps, STRETCH, log_prior_ratio, rng)


@kernel
def report(likelihood: Wins, score: Floats, row: Floats) -> None:
    own = likelihood.own
    row[0], row[1] = own.total, 0.0
    if own.has_repeats:
        row[0] += repeats.log_dyad_factors(likelihood.totals, own.repeat_log_odds)
        row[1] = 1.0 / (1.0 + math.exp(-own.repeat_log_odds))
