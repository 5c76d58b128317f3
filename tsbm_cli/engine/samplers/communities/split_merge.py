"""Split a block, or merge two, with the rates summed out (Jain and Neal 2004).

Two anchors are drawn. A few scans divide the members of their blocks between them, from a start
that ignores how they are divided now. One more scan makes the offer, or gives the chance that it
would have made the present division.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.variates import index_below
from tsbm_cli.engine.samplers.communities.parameters import has_room, marginal
from tsbm_cli.engine.samplers.communities.state import (
    BETWEEN_BOUTS,
    BETWEEN_EXPOSURE,
    CONCENTRATION,
    HIDDEN,
    MEAN_RATE,
    RATE_SHAPE,
    Meetings,
    Scratch,
    State,
    Tallies,
)

_SIZE, _MASS, _BOUTS, _EXPOSURE = range(4)
_ACROSS = 2  # the row of Scratch.sides for the dyads between the two
_FORCED_SCANS, _SCANS = 1, 3


@kernel
def split_and_merge(
    data: Meetings,
    state: State,
    tally: Tallies,
    scratch: Scratch,
    attempts: int,
    budget: float,
    rng: Generator,
) -> None:
    """An attempt on more nodes than ``budget`` is made less often, as is its reverse."""
    n_nodes = len(state.block)
    for k in range(state.n_blocks[0]):
        scratch.first[k] = -1
    for i in range(n_nodes):
        scratch.after[i], scratch.first[state.block[i]] = scratch.first[state.block[i]], i
    for _ in range(attempts):
        i, j = index_below(rng, n_nodes), index_below(rng, n_nodes)
        if rng.random() < 0.5:  # two that met, which finds neighbouring blocks among many
            d = index_below(rng, len(data.a))
            i, j = (data.a[d], data.b[d]) if rng.random() < 0.5 else (data.b[d], data.a[d])
        one, two = state.block[i], state.block[j]
        size = tally.size[one] + tally.size[two] * (one != two)
        if i != j and rng.random() * size < budget and (one != two or has_room(state, tally)):
            _attempt(data, state, tally, scratch, i, j, rng)


@kernel
def _attempt(
    data: Meetings, state: State, tally: Tallies, scratch: Scratch, i: int, j: int, rng: Generator
) -> None:
    one, two, members, sides, size = (
        state.block[i],
        state.block[j],
        scratch.listed,
        scratch.sides,
        2,
    )
    members[0], members[1] = i, j
    for turn in range(1 + (one != two)):
        node = scratch.first[two if turn else one]
        while node >= 0:
            if node != i and node != j:
                at = 2 + index_below(rng, size - 1)  # shuffled as they come
                members[size] = members[at]
                members[at] = node
                size += 1
            node = scratch.after[node]
    for at in range(size):
        scratch.side[members[at]] = state.block[members[at]] != one
    _count(data, state, scratch, size)
    # What lies between blocks, other than these two.
    rest_bouts = tally.everywhere[BETWEEN_BOUTS] - sides[_ACROSS, _BOUTS]
    rest_exposure = max(tally.everywhere[BETWEEN_EXPOSURE] - sides[_ACROSS, _EXPOSURE], 0.0)
    threshold = -rng.standard_exponential()
    if one != two:
        threshold += _split_gain(data, state, scratch, rest_bouts, rest_exposure)
    if one == two or threshold < 0.0:  # or else no chance of the reverse could rescue the merge
        _launch(data, state, scratch, size, rest_bouts, rest_exposure, rng)
        log_chance = _scan(
            data,
            state,
            scratch,
            size,
            rest_bouts,
            rest_exposure,
            False,
            -1 if one == two else two,
            rng,
        )
        _count(data, state, scratch, size)
        if one == two:
            log_chance = _split_gain(data, state, scratch, rest_bouts, rest_exposure) - log_chance
        if log_chance > threshold:
            _adopt(state, tally, scratch, size, one, two)
    for at in range(size):
        scratch.side[members[at]] = -1


@kernel
def _launch(
    data: Meetings,
    state: State,
    scratch: Scratch,
    size: int,
    rest_bouts: float,
    rest_exposure: float,
    rng: Generator,
) -> None:
    """The second side starts as its anchor's neighbours, and perhaps a random half of the rest."""
    members, share = scratch.listed, 0.5 * (rng.random() < 0.4)
    for at in range(size):
        scratch.side[members[at]] = rng.random() < share
    for anchor in range(2):
        for at in range(data.start[members[anchor]], data.start[members[anchor] + 1]):
            if scratch.side[data.other[at]] >= 0:
                scratch.side[data.other[at]] = anchor
    scratch.side[members[0]], scratch.side[members[1]] = 0, 1
    for scan in range(_SCANS):
        _count(data, state, scratch, size)
        _scan(data, state, scratch, size, rest_bouts, rest_exposure, scan < _FORCED_SCANS, -1, rng)
    _count(data, state, scratch, size)


@kernel
def _scan(
    data: Meetings,
    state: State,
    scratch: Scratch,
    size: int,
    rest_bouts: float,
    rest_exposure: float,
    forced: bool,
    second: int,
    rng: Generator,
) -> float:
    """The log chance of where the nodes go: at random, or back to the block ``second`` and the
    other. ``forced`` takes the two sides to be communities, so that they can become so."""
    sides, shape = scratch.sides, state.shared[RATE_SHAPE]
    pull = shape / state.shared[MEAN_RATE]
    rate0 = (shape + sides[0, _BOUTS]) / (pull + sides[0, _EXPOSURE])
    rate1 = (shape + sides[1, _BOUTS]) / (pull + sides[1, _EXPOSURE])
    exposure = 1.0 / data.density + rest_exposure + sides[_ACROSS, _EXPOSURE]
    between = (1.0 + rest_bouts + sides[_ACROSS, _BOUTS]) / exposure
    if forced:
        between = min(between, min(rate0, rate1) / 3.0)
    gain0, gain1, log_chance = math.log(rate0 / between), math.log(rate1 / between), 0.0
    for place in range(2, size):
        node = scratch.listed[place]
        activity = state.activity[node]
        sides[scratch.side[node], _SIZE] -= 1.0
        sides[scratch.side[node], _MASS] -= activity
        lead = activity * (
            (rate0 - between) * sides[0, _MASS] - (rate1 - between) * sides[1, _MASS]
        )
        for at in range(data.start[node], data.start[node + 1]):
            side = scratch.side[data.other[at]]
            if side >= 0 and data.dyad[at] != HIDDEN:
                lead += state.bouts[data.dyad[at]] * (gain1 if side else -gain0)
        odds = math.exp(min(max(lead, -30.0), 30.0)) * sides[1, _SIZE] / sides[0, _SIZE]
        goes = state.block[node] == second if second >= 0 else rng.random() * (1.0 + odds) < odds
        log_chance += math.log((odds if goes else 1.0) / (1.0 + odds))
        scratch.side[node] = goes
        sides[int(goes), _SIZE] += 1.0
        sides[int(goes), _MASS] += activity
    return log_chance


@kernel
def _count(data: Meetings, state: State, scratch: Scratch, size: int) -> None:
    sides = scratch.sides
    for row in range(3):
        for column in range(4):
            sides[row, column] = 0.0
    for place in range(size):
        node = scratch.listed[place]
        own, activity = scratch.side[node], state.activity[node]
        sides[own, _EXPOSURE] += sides[own, _MASS] * activity
        sides[_ACROSS, _EXPOSURE] += sides[1 - own, _MASS] * activity
        sides[own, _SIZE] += 1.0
        sides[own, _MASS] += activity
        for at in range(data.start[node], data.start[node + 1]):
            other = data.other[at]
            if other < node and scratch.side[other] >= 0:
                row = own if scratch.side[other] == own else _ACROSS
                if data.dyad[at] == HIDDEN:
                    sides[row, _EXPOSURE] -= activity * state.activity[other]
                else:
                    sides[row, _BOUTS] += state.bouts[data.dyad[at]]


@kernel
def _split_gain(
    data: Meetings, state: State, scratch: Scratch, bouts: float, exposure: float
) -> float:
    """The log posterior of the two sides apart, less that of their union."""
    sides, shape, mean = scratch.sides, state.shared[RATE_SHAPE], state.shared[MEAN_RATE]
    all_bouts, all_exposure = sides[_ACROSS, _BOUTS], sides[_ACROSS, _EXPOSURE]
    gain = marginal(1.0, data.density, bouts + all_bouts, exposure + all_exposure)
    gain += math.log(CONCENTRATION) - marginal(1.0, data.density, bouts, exposure)
    for row in range(2):
        gain += math.lgamma(sides[row, _SIZE])
        gain += marginal(shape, mean, sides[row, _BOUTS], sides[row, _EXPOSURE])
        all_bouts, all_exposure = (
            all_bouts + sides[row, _BOUTS],
            all_exposure + sides[row, _EXPOSURE],
        )
    gain -= math.lgamma(sides[0, _SIZE] + sides[1, _SIZE])
    return gain - marginal(shape, mean, all_bouts, all_exposure)


@kernel
def _adopt(state: State, tally: Tallies, scratch: Scratch, size: int, one: int, two: int) -> None:
    sides, splits = scratch.sides, one == two
    if splits:
        two = state.n_blocks[0]
        state.n_blocks[0] += 1
    for turn in range(2):
        k = two if turn else one
        scratch.first[k], tally.size[k] = -1, 0
        tally.mass[k] = tally.bouts[k] = tally.exposure[k] = 0.0
    for at in range(size):
        node = scratch.listed[at]
        k = state.block[node] = two if splits and scratch.side[node] else one
        scratch.after[node], scratch.first[k] = scratch.first[k], node
    for row in range(2 if splits else 3):
        k = two if splits and row else one
        tally.size[k] += int(sides[row, _SIZE])
        tally.mass[k] += sides[row, _MASS]
        tally.bouts[k] += sides[row, _BOUTS]
        tally.exposure[k] += sides[row, _EXPOSURE]
    sign = 1.0 if splits else -1.0
    tally.everywhere[BETWEEN_BOUTS] += sign * sides[_ACROSS, _BOUTS]
    tally.everywhere[BETWEEN_EXPOSURE] += sign * sides[_ACROSS, _EXPOSURE]
