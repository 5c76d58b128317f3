"""Move each node, with its activity summed out, and then draw that activity."""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.variates import categorical, exponentiate, gamma, index_below
from tsbm_cli.engine.samplers.communities.parameters import has_room
from tsbm_cli.engine.samplers.communities.state import (
    ACTIVITY_SHAPE,
    BETWEEN,
    BURSTS,
    CONCENTRATION,
    HIDDEN,
    MEAN_RATE,
    RATE_SHAPE,
    Meetings,
    Scratch,
    State,
    Tallies,
)


@kernel
def scan_nodes(
    data: Meetings, state: State, tally: Tallies, scratch: Scratch, rng: Generator
) -> None:
    """A Gibbs step among the blocks of a node's neighbours, and then an offer from the prior, which
    reaches all the others. Of the tallies, only the sizes and masses are kept up."""
    n_nodes, shared, everyone = len(state.block), state.shared, 0.0
    for k in range(state.n_blocks[0]):
        everyone += tally.mass[k]
    for i in range(n_nodes):
        own, n_listed, shape, unseen = state.block[i], 0, shared[ACTIVITY_SHAPE], 0.0
        tally.size[own] -= 1
        tally.mass[own] -= state.activity[i]
        everyone -= state.activity[i]
        for at in range(data.start[i], data.start[i + 1]):
            k = state.block[data.other[at]]
            if data.dyad[at] == HIDDEN:
                scratch.unseen[k] += state.activity[data.other[at]]
                unseen += state.activity[data.other[at]]
                continue
            if scratch.to_block[k] == 0.0:
                scratch.listed[n_listed] = k
                n_listed += 1
            scratch.to_block[k] += state.bouts[data.dyad[at]]
            shape += state.bouts[data.dyad[at]]
        base = shared[ACTIVITY_SHAPE] + shared[BETWEEN] * max(everyone - unseen, 0.0)
        if n_listed > 1 and scratch.to_block[own] > 0.0:
            for at in range(n_listed):
                k = scratch.listed[at]
                scratch.weight[at] = _fit(state, tally, scratch, k, shape, base)
            exponentiate(scratch.weight, scratch.weight, n_listed)
            for at in range(n_listed):
                scratch.weight[at] *= tally.size[scratch.listed[at]]
            own = scratch.listed[categorical(rng, scratch.weight, n_listed)]
        offer = state.n_blocks[0] if tally.size[own] else own  # a block of its own
        if rng.random() * (n_nodes - 1 + CONCENTRATION) >= CONCENTRATION:
            j = index_below(rng, n_nodes - 1)
            offer = state.block[j + (j >= i)]
        if offer != own and (offer < state.n_blocks[0] or has_room(state, tally)):
            if offer == state.n_blocks[0]:
                tally.size[offer], tally.mass[offer] = 0, 0.0
                state.rate[offer] = gamma(
                    rng, shared[RATE_SHAPE], shared[RATE_SHAPE] / shared[MEAN_RATE]
                )
            gain = _fit(state, tally, scratch, offer, shape, base)
            if gain - _fit(state, tally, scratch, own, shape, base) > -rng.standard_exponential():
                own = offer
                state.n_blocks[0] += offer == state.n_blocks[0]
        state.block[i] = own
        state.activity[i] = gamma(rng, shape, _pull(state, tally, scratch, own, base))
        tally.size[own] += 1
        tally.mass[own] += state.activity[i]
        everyone += state.activity[i]
        for at in range(n_listed):
            scratch.to_block[scratch.listed[at]] = 0.0
        if unseen > 0.0:
            for at in range(data.start[i], data.start[i + 1]):
                scratch.unseen[state.block[data.other[at]]] = 0.0


@inline
def _pull(state: State, tally: Tallies, scratch: Scratch, k: int, base: float) -> float:
    """The rate of the activity's gamma conditional, for a node in block k."""
    mates = max(tally.mass[k] - scratch.unseen[k], 0.0)
    return max(base + (state.rate[k] - state.shared[BETWEEN]) * mates, state.shared[ACTIVITY_SHAPE])


@inline
def _fit(
    state: State, tally: Tallies, scratch: Scratch, k: int, shape: float, base: float
) -> float:
    fit = -shape * math.log(_pull(state, tally, scratch, k, base))
    if scratch.to_block[k] > 0.0:
        fit += scratch.to_block[k] * math.log(state.rate[k] / state.shared[BETWEEN])
    return fit


@kernel
def scan_by_totals(data: Meetings, state: State, tally: Tallies, rng: Generator) -> None:
    """Offer each node a neighbour's block, with the bouts summed out, which must then be redrawn.
    Large counts have many bouts, and those would hold a node where it is."""
    between, scale = state.shared[BETWEEN], 1.0 / math.log1p(state.shared[BURSTS])
    for i in range(len(state.block)):
        first, degree, own = data.start[i], data.start[i + 1] - data.start[i], state.block[i]
        offer = state.block[data.other[first + index_below(rng, degree)]] if degree else own
        if offer == own or tally.size[own] == 1:
            continue
        activity, gain, ways_there, ways_back = state.activity[i], 0.0, 0, 0
        for at in range(first, first + degree):
            j = data.other[at]
            if state.block[j] != own and state.block[j] != offer:
                continue
            joins, rate = state.block[j] == offer, state.rate[state.block[j]]
            ways_there, ways_back = ways_there + joins, ways_back + (not joins)
            pair = activity * state.activity[j]
            change = pair * (rate - between)  # which the masses count below
            if data.dyad[at] != HIDDEN:
                total = data.total[data.dyad[at]]
                change = _log_rising(scale * pair * rate, total) - _log_rising(
                    scale * pair * between, total
                )
            gain += change if joins else -change
        gain -= activity * (state.rate[offer] - between) * tally.mass[offer]
        gain += activity * (state.rate[own] - between) * (tally.mass[own] - activity)
        odds = ways_back * tally.size[offer] / (ways_there * (tally.size[own] - 1))
        if ways_back and gain + math.log(odds) > -rng.standard_exponential():
            state.block[i] = offer
            tally.size[own], tally.size[offer] = tally.size[own] - 1, tally.size[offer] + 1
            tally.mass[own], tally.mass[offer] = (
                tally.mass[own] - activity,
                tally.mass[offer] + activity,
            )


@inline
def _log_rising(x: float, count: int) -> float:
    return math.log(x) if count == 1 else math.lgamma(x + count) - math.lgamma(x)
