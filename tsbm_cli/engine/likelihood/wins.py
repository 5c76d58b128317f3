"""Plain wins, with p_ij = expit(s_i - s_j) and any fresh contests summed out.

An edge has the factor p^A, or with repeats p (phi p + 1) ... (phi p + A - 1). The factors that
depend on rho alone are ``repeats.log_dyad_factors``. No repeats is an infinite phi.
``interface`` says what each kernel is for.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import entry, inline, kernel
from tsbm_cli.engine.likelihood.own import REPEATS, STRETCH, Own, settle
from tsbm_cli.engine.model import repeats
from tsbm_cli.engine.model.steps import Steps, accept, step

_CERTAIN = 37.0  # a lead at which p rounds to 1
_FEW, _LARGE_PHI = 12, 1e9  # up to these, an edge's factors can be multiplied without overflow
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
def _of_edges(edges: Ints, score: Floats, phi: float, n_edges: int) -> float:
    """The log of the factors of the first ``n_edges``."""
    logs, product = 0.0, 1.0
    for edge in range(n_edges):
        lead = score[edges[edge, 0]] - score[edges[edge, 1]]
        logs, product = _times_lead(logs, product, lead, edges[edge, 2], phi)
    return logs - math.log(product)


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
    return _of_edges(likelihood.edges, score, _phi(likelihood), len(likelihood.edges))


@kernel
def add_gradient(likelihood: Wins, score: Floats, gradient: Floats) -> None:
    """An edge pulls its ends apart by (1 - p) times its expected number of fresh contests."""
    edges, phi = likelihood.edges, _phi(likelihood)
    for edge in range(len(edges)):
        i, j, count = edges[edge, 0], edges[edge, 1], edges[edge, 2]
        if score[i] - score[j] < _CERTAIN:
            upset = 1.0 / (1.0 + math.exp(score[i] - score[j]))
            fresh = count if phi == math.inf else repeats.expected_tables(phi * (1 - upset), count)
            gradient[i] += upset * fresh
            gradient[j] -= upset * fresh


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
            offered = _of_edges(likelihood.edges, score, math.exp(-offer), n_edges)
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
    offered = _of_edges(likelihood.edges, offer, _phi(likelihood), len(likelihood.edges))
    return settle(likelihood.own, offered, likelihood.steps, STRETCH, log_prior_ratio, rng)


@kernel
def report(likelihood: Wins, score: Floats, row: Floats) -> None:
    own = likelihood.own
    row[0], row[1] = own.total, 0.0
    if own.has_repeats:
        row[0] += repeats.log_dyad_factors(likelihood.totals, own.repeat_log_odds)
        row[1] = 1.0 / (1.0 + math.exp(-own.repeat_log_odds))
