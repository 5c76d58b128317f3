"""Split a block in two, merge two neighbours, or deal their members out afresh.

The members keep their mean score c, weighted by their precisions. A split is then a gap between
the two levels, the share pi of the upper block, and who is in it. With pi made explicit, its
posterior over that of the merged block is

    concentration pi^(n1 - 1) (1 - pi)^(n2 - 1) N(upper) N(lower) / N(c) * the likelihood's ratio.

About the merged block, each member's log-likelihood is nearly h d - w d^2 / 2 in its own offset d.
In that approximation the members are independent, and can be summed out. A few (gap, pi) are drawn,
one of them being the present split if there is one, and a Gibbs step chooses among them and the
merged block by importance weights. The members are dealt, and the result is accepted by the exact
posterior over the approximate one, which is 1 for the merged block.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.likelihood.conditionals import Conditionals, pull_on
from tsbm_cli.engine.likelihood.interface import Likelihood, total
from tsbm_cli.engine.model import variates
from tsbm_cli.engine.samplers.tiers import state
from tsbm_cli.engine.samplers.tiers.state import Scratch, Tiers

TRIES = 6
_SLOPE, _CURVATURE, _GAP, _SHARE = state.FORCE, state.MASS, state.MOVED, state.MOMENTUM
_RARE = 0.01  # a split that less often leaves both blocks with members is not offered


class _Window(NamedTuple):
    upper: int
    lower: int  # the same label, for a single block
    n_members: int  # they are the first of Scratch.chosen
    centre: float
    # The standard deviation between the blocks is offered as |N(spread, doubt^2)|.
    spread: float
    doubt: float


@kernel
def split_merge(
    likelihood: Likelihood,
    tiers: Tiers,
    conditionals: Conditionals,
    scratch: Scratch,
    rng: Generator,
) -> None:
    upper = lower = tiers.labels[variates.index_below(rng, tiers.scalars.n_blocks)]
    if rng.random() < 0.5:
        lower = state.next_below(tiers, tiers.level[upper], upper, upper)
    if lower < 0 or (lower == upper and tiers.size[upper] == 1):
        return
    window, values = _gather(tiers, conditionals, scratch, upper, lower), scratch.values
    is_split, n_merged = lower != upper, tiers.scalars.n_blocks - (lower != upper)
    for k in range(TRIES):
        share = values[_SHARE, k] = rng.random()
        spread = abs(window.spread + window.doubt * rng.standard_normal())
        values[_GAP, k] = spread / math.sqrt(share * (1.0 - share))
    excess = 0.0
    if is_split:
        above = variates.gamma(rng, float(tiers.size[upper]), 1.0)
        values[_SHARE, 0] = above / (above + variates.gamma(rng, float(tiers.size[lower]), 1.0))
        values[_GAP, 0] = tiers.level[upper] - tiers.level[lower]
        excess = _excess(tiers, window, scratch, tiers.score, 0)
    # A window is chosen among more blocks once it is split.
    prior = tiers.scalars.concentration * n_merged / (n_merged + 1) / TRIES / tiers.scalars.tau0
    log_prior = math.log(prior) - 0.5 * (window.centre / tiers.scalars.tau0) ** 2
    weights, present = values[state.WEIGHTS], 0 if is_split else TRIES
    for k in range(TRIES):
        weights[k] = log_prior + _log_weight(window, values, k)
    weights[TRIES] = 0.0
    if not weights[present] > -math.inf:
        return
    variates.exponentiate(weights, weights, TRIES + 1)
    choice = variates.move_away(rng, weights, TRIES + 1, present)
    offer = values[state.OFFER]  # the merged block, so far
    if choice == present or (choice < TRIES and not _deal(tiers, window, scratch, choice, rng)):
        return
    offered = total(likelihood, offer)
    gain = _excess(tiers, window, scratch, offer, choice) if choice < TRIES else 0.0
    if offered - likelihood.scalars.total + gain - excess > -rng.standard_exponential():
        likelihood.scalars.total = offered
        _take(tiers, window, scratch)


@kernel
def _gather(
    tiers: Tiers, conditionals: Conditionals, scratch: Scratch, upper: int, lower: int
) -> _Window:
    """All that this finds is the same for each way of cutting the members."""
    values, offer = scratch.values, scratch.values[state.OFFER]
    n_members, precision, centre = 0, 0.0, 0.0
    for node in range(len(tiers.block)):
        offer[node] = tiers.score[node]
        if tiers.block[node] == upper or tiers.block[node] == lower:
            scratch.chosen[n_members], values[_CURVATURE, n_members] = (
                node,
                conditionals.precision[node],
            )
            n_members, precision = n_members + 1, precision + conditionals.precision[node]
            centre += conditionals.precision[node] * tiers.score[node]
    centre, net = centre / precision, 0.0
    for member in range(n_members):
        offer[scratch.chosen[member]] = centre
    for member in range(n_members):
        slope = pull_on(conditionals, offer, scratch.chosen[member])
        values[_SLOPE, member] = slope - values[_CURVATURE, member] * centre
        net += values[_SLOPE, member]
    surplus = information = 0.0
    for member in range(n_members):  # a pull on them all cannot move their mean
        values[_SLOPE, member] -= net * values[_CURVATURE, member] / precision
        surplus += values[_SLOPE, member] ** 2 - values[_CURVATURE, member]
        information += values[_CURVATURE, member] ** 2
    # The variance between them, by the method of moments, and its standard error.
    variance = min(max(surplus / information, 0.0), tiers.scalars.tau0**2)
    error = math.sqrt(2.0 / information) * (1.0 + variance * information / precision)
    doubt = min(error / (math.sqrt(variance) + math.sqrt(error)), 0.7 * tiers.scalars.tau0)
    return _Window(upper, lower, n_members, centre, math.sqrt(variance), doubt)


@inline
def _fit(values: Floats, member: int, k: int, above: bool) -> float:
    """A member's approximate log-likelihood in the upper or the lower block of try k."""
    offset = values[_GAP, k] * (above - values[_SHARE, k])
    return offset * (values[_SLOPE, member] - 0.5 * values[_CURVATURE, member] * offset)


@inline
def _odds_below(values: Floats, member: int, k: int) -> float:
    gain = _fit(values, member, k, False) - _fit(values, member, k, True)
    return (1.0 - values[_SHARE, k]) / values[_SHARE, k] * math.exp(min(gain, 200.0))


@kernel
def _log_weight(window: _Window, values: Floats, k: int) -> float:
    """Of try k, with the members summed out, over its chance of being drawn. The normal
    constants of the prior and the offer cancel."""
    share = values[_SHARE, k]
    logs, product, all_above, all_below = window.n_members * math.log(share), 1.0, 1.0, 1.0
    for member in range(window.n_members):
        odds = _odds_below(values, member, k)
        logs, product = logs + _fit(values, member, k, True), product * (1.0 + odds)
        if all_above + all_below > 1e-20:
            all_above, all_below = all_above / (1.0 + odds), all_below * odds / (1.0 + odds)
        if product > 1e100:
            logs, product = logs + math.log(product), 1.0
    if not 1.0 - all_above - all_below > _RARE:
        return -math.inf
    root = math.sqrt(share * (1.0 - share))
    spread, variance = values[_GAP, k] * root, window.doubt**2
    folded = 1.0 + math.exp(-2.0 * spread * window.spread / variance)
    rest = (1.0 - all_above - all_below) * window.doubt / (folded * root**3)
    return logs + math.log(product * rest) + 0.5 * (spread - window.spread) ** 2 / variance


@kernel
def _deal(tiers: Tiers, window: _Window, scratch: Scratch, k: int, rng: Generator) -> bool:
    """Put try k into the offer. Returns whether its two blocks are neighbours."""
    values, offer = scratch.values, scratch.values[state.OFFER]
    above = below = 0.0
    while above == 0.0 or below == 0.0:
        above = below = 0.0
        for member in range(window.n_members):
            is_above = rng.random() * (1.0 + _odds_below(values, member, k)) < 1.0
            offer[scratch.chosen[member]] = is_above
            above += is_above * values[_CURVATURE, member]
            below += (not is_above) * values[_CURVATURE, member]
    bottom = window.centre - values[_GAP, k] * above / (above + below)
    top = bottom + values[_GAP, k]
    for member in range(window.n_members):
        offer[scratch.chosen[member]] = top if offer[scratch.chosen[member]] else bottom
    between = state.next_below(tiers, top, window.upper, window.lower)
    return top > bottom and (between < 0 or tiers.level[between] < bottom)


@inline
def _span(window: _Window, scratch: Scratch, score: Floats) -> tuple[float, float]:
    top, bottom = -math.inf, math.inf
    for member in range(window.n_members):
        level = score[scratch.chosen[member]]
        top, bottom = max(top, level), min(bottom, level)
    return top, bottom


@kernel
def _excess(tiers: Tiers, window: _Window, scratch: Scratch, score: Floats, k: int) -> float:
    """For a split by try k, the log of exact over approximate, but for the exact likelihood."""
    top, bottom = _span(window, scratch, score)
    excess = (window.centre**2 - 0.5 * (top**2 + bottom**2)) / tiers.scalars.tau0**2
    for member in range(window.n_members):
        is_above = score[scratch.chosen[member]] == top
        excess -= _fit(scratch.values, member, k, is_above)
        if not is_above:  # as _odds_below has it
            gain = _fit(scratch.values, member, k, False) - _fit(scratch.values, member, k, True)
            excess += max(gain - 200.0, 0.0)
    return excess


@kernel
def _take(tiers: Tiers, window: _Window, scratch: Scratch) -> None:
    offer = scratch.values[state.OFFER]
    top, bottom = _span(window, scratch, offer)
    upper = state.open_block(tiers, top)
    lower = state.open_block(tiers, bottom) if bottom < top else upper
    for member in range(window.n_members):
        node = scratch.chosen[member]
        state.move_node(tiers, node, upper if offer[node] == top else lower)
