"""Plain wins, with p_ij = expit(s_i - s_j) and any fresh contests summed out.

An edge has the factor p^A, or with repeats p (phi p + 1) ... (phi p + A - 1). The factors that
depend on rho alone are ``repeats.log_dyad_factors``. No repeats is an infinite phi.
``interface`` says what each kernel is for.
"""

import math
from typing import NamedTuple

from numpy import uint64
from numpy.random import Generator

from tsbm_cli.engine import lanes, vector_math
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import entry, inline, kernel
from tsbm_cli.engine.likelihood.scalars import REPEATS, STRETCH, Scalars, settle
from tsbm_cli.engine.model import repeats
from tsbm_cli.engine.model.steps import Steps, accept, step

_CERTAIN = 37.0  # a lead at which p rounds to 1
_FEW, _LARGE_PHI = 12, 1e9  # up to these, an edge's factors can be multiplied without overflow
_SMALL_PHI = 1e4  # up to which a difference of log gammas loses nothing that matters
MULTIPLIED = 8  # the largest count whose factors a pass over the edges takes one by one
_FAR = 100.0  # beyond an upset by this much, log p is linear, and exp could overflow


class Wins(NamedTuple):
    ends: Ints  # two rows: each edge's winner and loser; those of many wins first, and of one last
    n_repeated: int
    n_many: int  # with a count above MULTIPLIED
    totals: repeats.DyadTotals
    # Node i's wins are the rows start[2 i]:start[2 i + 1] of links, and its losses follow.
    start: Ints
    links: Ints  # other node, count; a node's single wins come after its others, and so its losses
    times: Floats  # each edge's count
    scalars: Scalars
    steps: Steps
    odds: Floats  # against the winner of each link of the node in focus
    by_edge: Floats  # scratch
    by_node: Floats  # two rows of scratch


@inline
def _phi(likelihood: Wins) -> float:
    return (
        math.exp(-likelihood.scalars.repeat_log_odds)
        if likelihood.scalars.has_repeats
        else math.inf
    )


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
def _tabulate(likelihood: Wins, score: Floats) -> bool:
    """Each node's exp(score), up to a factor, and its inverse: if the scores lie within _FAR."""
    by_node, low, high, is_finite = likelihood.by_node, score[0], score[0], True
    for node in range(by_node.shape[1]):  # a scratch row of scores may be longer
        low, high = min(low, score[node]), max(high, score[node])
        is_finite &= math.isfinite(score[node])
    for node in range(by_node.shape[1]):
        by_node[0, node] = vector_math.exp_of_negative(high - score[node])
        by_node[1, node] = 1.0 / by_node[0, node]
    return is_finite and high - low < _FAR


@kernel
def _find_odds(
    likelihood: Wins, score: Floats, n_edges: int, is_tabulated: bool, is_fresh: bool
) -> float:
    """Against each edge's winner, as far as _FAR. Returns the log of what lies beyond, which is
    NaN for an offer that diverged."""
    ends, by_edge, by_node, beyond = likelihood.ends, likelihood.by_edge, likelihood.by_node, 0.0
    if is_tabulated:
        for edge in range(n_edges):
            by_edge[edge] = by_node[1, ends[0, edge]] * by_node[0, ends[1, edge]]
        return 0.0
    for edge in range(n_edges):
        against = score[ends[1, edge]] - score[ends[0, edge]]
        near = min(against, _FAR)
        beyond += (near - against) * (likelihood.times[edge] if is_fresh else 1.0)
        by_edge[edge] = math.exp(near)
    return beyond


@kernel
def _of_edges(likelihood: Wins, score: Floats, phi: float, n_edges: int) -> float:
    """The log of the factors of the first ``n_edges``, which must include the repeated ones."""
    by_edge, n_repeated = likelihood.by_edge, likelihood.n_repeated
    logs = _find_odds(likelihood, score, n_edges, _tabulate(likelihood, score), phi == math.inf)
    if phi == math.inf:
        for edge in range(n_repeated):
            later = (1.0 - likelihood.times[edge]) * vector_math.log(1.0 + by_edge[edge])
            logs = vector_math.add_up(logs, later)
    elif phi < _SMALL_PHI:
        logs += _later_factors(likelihood, phi)
    else:
        for edge in range(n_repeated):
            weight = phi / (1.0 + by_edge[edge])
            logs += repeats.log_later_factors(weight, int(likelihood.times[edge]))
    quarter = n_edges // 4  # one logarithm serves four edges
    for edge in range(quarter):
        product = 1.0
        for part in range(4):
            product *= 1.0 + by_edge[uint64(edge + part * quarter)]
        logs = vector_math.add_up(logs, -vector_math.log(product))
    for edge in range(4 * quarter, n_edges):
        logs -= math.log1p(by_edge[edge])
    return logs


@kernel
def _later_factors(likelihood: Wins, phi: float) -> float:
    """The log of all (phi p + 1) ... (phi p + A - 1)."""
    by_edge, many, logs = likelihood.by_edge, uint64(likelihood.n_many), 0.0
    for edge in range(many):
        weight = phi / (1.0 + by_edge[edge])
        later = vector_math.log_gamma(weight + likelihood.times[edge]) - vector_math.log_gamma(
            weight + 1.0
        )
        logs = vector_math.add_up(logs, later)
    for edge in range(many, uint64(likelihood.n_repeated)):
        weight, later = phi / (1.0 + by_edge[edge]), 1.0
        for done in range(1, MULTIPLIED):
            later *= weight + done if done < likelihood.times[edge] else 1.0
        logs = vector_math.add_up(logs, vector_math.log(later))
    return logs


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
    return _of_edges(likelihood, score, _phi(likelihood), likelihood.ends.shape[1])


@kernel
def add_gradient(likelihood: Wins, score: Floats, gradient: Floats) -> None:
    """An edge pulls its ends apart by (1 - p) times its expected number of fresh contests. That is
    a difference of digammas, which logarithms give nearly enough."""
    ends, by_edge, phi = likelihood.ends, likelihood.by_edge, min(_phi(likelihood), _LARGE_PHI)
    is_tabulated, strength = _tabulate(likelihood, score), likelihood.by_node
    n_listed = likelihood.n_repeated if is_tabulated else ends.shape[1]
    for edge in range(uint64(n_listed), uint64(ends.shape[1])):  # single wins, in one pass
        winner, loser = ends[0, edge], ends[1, edge]
        pull = strength[0, loser] / (strength[0, winner] + strength[0, loser])
        gradient[winner] += pull
        gradient[loser] -= pull
    _find_odds(likelihood, score, n_listed, is_tabulated, False)
    for edge in range(n_listed):
        by_edge[edge] /= 1.0 + by_edge[edge]
    for edge in range(likelihood.n_repeated):
        weight = phi * (1.0 - by_edge[edge])
        first, near, far = weight + 1.0, weight + 1.5, weight + likelihood.times[edge] - 0.5
        inverse = 1.0 / (first * near * far)  # one division serves all three
        per_near, per_far = inverse * first * far, inverse * first * near
        later = inverse * near * far + vector_math.log(far * per_near + 1e-15)
        later += (per_far * per_far - per_near * per_near) * (1.0 / 24.0)
        by_edge[edge] *= 1.0 + weight * later
    for edge in range(n_listed):
        pull = by_edge[edge]
        gradient[ends[0, edge]] += pull
        gradient[ends[1, edge]] -= pull


@kernel
def focus(likelihood: Wins, score: Floats, node: int) -> None:
    start, first = likelihood.start, likelihood.start[2 * node]
    for side in range(2):
        for link in range(uint64(start[2 * node + side]), uint64(start[2 * node + side + 1])):
            against = (1 - 2 * side) * (score[uint64(likelihood.links[link, 0])] - score[node])
            likelihood.odds[link - uint64(first)] = -min(against, _FAR)
    n_links = start[2 * node + 2] - first
    for link in range(0, n_links, lanes.WIDTH):
        lead = lanes.only(lanes.load(likelihood.odds, link), link, n_links, -1)
        lanes.store(likelihood.odds, link, vector_math.exp_of_negative(lead))


@kernel
def of_node(likelihood: Wins, node: int, shift: float) -> float:
    start, first = likelihood.start, likelihood.start[2 * node]
    logs, product, factor, phi = 0.0, 1.0, math.exp(-shift), _phi(likelihood)
    singles = lanes.zeros() + 1.0
    for side in range(2):
        link, end = start[2 * node + side], start[2 * node + side + 1]
        while link < end and likelihood.links[link, 1] > 1:
            against, count = likelihood.odds[link - first] * factor, likelihood.links[link, 1]
            logs, product = _times_repeated(logs, product, against, count, phi)
            link += 1
        for at in range(link, end, lanes.WIDTH):
            singles *= 1.0 + lanes.only(
                factor * lanes.load(likelihood.odds, at - first), at, end, -1
            )
            if lanes.total(singles) > 1e200:
                logs, singles = logs - lanes.total(vector_math.log(singles)), lanes.zeros() + 1.0
        factor = 1.0 / factor
    logs -= lanes.total(vector_math.log(singles))
    return logs if product == 1.0 else logs - math.log(product)


@inline
def _times_repeated(
    logs: float, product: float, odds_against: float, count: int, phi: float
) -> tuple[float, float]:
    """As ``_times_edge``, but with no logarithm for a small count."""
    if count > _FEW or phi > _LARGE_PHI:
        return _times_edge(logs, product, odds_against, count, phi)
    weight, later = phi / (1.0 + odds_against), 1.0
    for done in range(1, count):
        later *= weight + done
    product *= (1.0 + odds_against) / later
    return (logs, product) if 1e-100 < product < 1e200 else (logs - math.log(product), 1.0)


@kernel
def release(likelihood: Wins, score: Floats) -> None:
    """Single nodes move with the same things held as all together."""


@kernel
def update(likelihood: Wins, score: Floats, times: int, rng: Generator) -> None:
    """Metropolis steps on the log-odds of rho. Only the repeated edges depend on it."""
    scalars, steps = likelihood.scalars, likelihood.steps
    if not scalars.learns_repeats:
        return
    # Where most edges are repeated, it is cheaper to take them all, as their sum is known.
    every = 4 * likelihood.n_repeated > likelihood.ends.shape[1]
    n_edges = likelihood.ends.shape[1] if every else likelihood.n_repeated
    start = edges = density = 0.0
    for done in range(times + 1):  # the first only measures the present state
        offer = scalars.repeat_log_odds + (steps.width[REPEATS] * step(rng) if done else 0.0)
        offered = scalars.total
        if done or not every:
            offered = _of_edges(likelihood, score, math.exp(-offer), n_edges)
        rest = repeats.log_dyad_factors(likelihood.totals, offer) + repeats.log_prior(offer)
        if done == 0:
            start = offered
        if done == 0 or accept(steps, REPEATS, offered + rest - density, rng):
            scalars.repeat_log_odds, edges, density = offer, offered, offered + rest
    scalars.total += edges - start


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
    offered = _of_edges(likelihood, offer, _phi(likelihood), likelihood.ends.shape[1])
    return settle(likelihood.scalars, offered, likelihood.steps, STRETCH, log_prior_ratio, rng)


@kernel
def report(likelihood: Wins, score: Floats, row: Floats) -> None:
    scalars = likelihood.scalars
    row[0], row[1] = scalars.total, 0.0
    if scalars.has_repeats:
        row[0] += repeats.log_dyad_factors(likelihood.totals, scalars.repeat_log_odds)
        row[1] = 1.0 / (1.0 + math.exp(-scalars.repeat_log_odds))
