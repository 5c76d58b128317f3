"""The bouts, the rates, and what all the blocks share."""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.variates import count_tables, gamma
from tsbm_cli.engine.samplers.communities.state import (
    ACTIVITY_SHAPE,
    ALL_BOUTS,
    ALL_EXPOSURE,
    BETWEEN,
    BETWEEN_BOUTS,
    BETWEEN_EXPOSURE,
    BURSTS,
    DYADS_INSIDE,
    LOG_LIKELIHOOD,
    LOG_MEAN,
    LOG_SD,
    MEAN_RATE,
    RATE_SHAPE,
    Meetings,
    Scratch,
    State,
    Tallies,
)

_WIDTH = 3.0  # of a slice, on the log scale


@kernel
def recount(data: Meetings, state: State, tally: Tallies, scratch: Scratch) -> None:
    """Number the blocks by their first members, and work out all the tallies afresh."""
    name, n_blocks, everyone, squares = scratch.first, 0, 0.0, 0.0
    for k in range(state.n_blocks[0]):
        name[k], scratch.weight[k] = -1, state.rate[k]
    for i in range(len(state.block)):
        if name[state.block[i]] < 0:
            name[state.block[i]], state.rate[n_blocks] = n_blocks, scratch.weight[state.block[i]]
            tally.size[n_blocks] = 0
            tally.mass[n_blocks] = tally.bouts[n_blocks] = tally.exposure[n_blocks] = 0.0
            n_blocks += 1
        k = state.block[i] = name[state.block[i]]
        tally.size[k] += 1
        tally.exposure[k] += tally.mass[k] * state.activity[i]
        tally.mass[k] += state.activity[i]
        squares += everyone * state.activity[i]
        everyone += state.activity[i]
    state.n_blocks[0], bouts, n_inside = n_blocks, 0.0, 0
    for d in range(len(data.a)):
        k = state.block[data.a[d]]
        is_inside = k == state.block[data.b[d]]
        bouts, n_inside = bouts + state.bouts[d], n_inside + is_inside
        tally.bouts[k] += state.bouts[d] * is_inside
    tally.everywhere[DYADS_INSIDE] = n_inside
    for d in range(len(data.hidden)):
        i, j = data.hidden[d, 0], data.hidden[d, 1]
        squares -= state.activity[i] * state.activity[j]
        if state.block[i] == state.block[j]:
            tally.exposure[state.block[i]] -= state.activity[i] * state.activity[j]
    tally.everywhere[ALL_BOUTS], tally.everywhere[ALL_EXPOSURE] = bouts, squares
    for k in range(n_blocks):
        tally.exposure[k] = max(tally.exposure[k], 0.0)
        bouts, squares = bouts - tally.bouts[k], squares - tally.exposure[k]
    tally.everywhere[BETWEEN_BOUTS], tally.everywhere[BETWEEN_EXPOSURE] = bouts, max(squares, 0.0)


@kernel
def draw_bouts(data: Meetings, state: State, rng: Generator) -> None:
    """Also starts the log-likelihood, which ``finish_likelihood`` completes."""
    bursts, between = state.shared[BURSTS], state.shared[BETWEEN]
    scale, total, product = 1.0 / math.log1p(bursts), 0.0, 1.0
    for d in range(len(data.a)):
        i, j, n = data.a[d], data.b[d], data.total[d]
        rate = state.rate[state.block[i]] if state.block[i] == state.block[j] else between
        concentration = max(scale * rate * state.activity[i] * state.activity[j], 1e-100)
        if n > 1:
            state.bouts[d] = count_tables(rng, n, concentration)
        if n > 8:
            total += math.lgamma(concentration + n) - math.lgamma(concentration)
            continue
        for seen in range(n):
            product *= concentration + seen
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
    total += math.log(product) - data.n_meetings * math.log1p(1.0 / bursts) - data.log_factorials
    state.shared[LOG_LIKELIHOOD] = total


@kernel
def finish_likelihood(state: State, tally: Tallies) -> float:
    expected = state.shared[BETWEEN] * tally.everywhere[BETWEEN_EXPOSURE]
    for k in range(state.n_blocks[0]):
        expected += state.rate[k] * tally.exposure[k]
    return state.shared[LOG_LIKELIHOOD] - expected


@inline
def marginal(shape: float, mean: float, bouts: float, exposure: float) -> float:
    """Of some dyads' bouts, with their gamma rate summed out."""
    pull = shape / mean
    gammas = math.lgamma(shape + bouts) - math.lgamma(shape)
    return gammas + shape * math.log(pull) - (shape + bouts) * math.log(pull + exposure)


@kernel
def draw_shared(data: Meetings, state: State, tally: Tallies, rng: Generator) -> None:
    """Each by slice sampling, with the rates summed out. ``draw_rates`` must follow."""
    spread = 0.0
    for i in range(len(state.block)):
        spread += math.log(state.activity[i]) - state.activity[i]
    for which in range(BETWEEN):
        here = math.log(state.shared[which])
        level = _log_density(data, state, tally, which, here, spread) - rng.standard_exponential()
        low = here - _WIDTH * rng.random()
        high = low + _WIDTH
        while True:
            offer = low + (high - low) * rng.random()
            if _log_density(data, state, tally, which, offer, spread) >= level:
                break
            low, high = (offer, high) if offer < here else (low, offer)


@kernel
def _log_density(
    data: Meetings, state: State, tally: Tallies, which: int, x: float, spread: float
) -> float:
    """Leaves the parameter at exp(x). The bursts are kept as odds."""
    value = state.shared[which] = math.exp(x)
    if which == BURSTS:
        sizes = -(data.n_meetings + 1) * math.log1p(1.0 / value) - math.log1p(value)
        return sizes - tally.everywhere[ALL_BOUTS] * math.log(math.log1p(value))
    centre = LOG_MEAN + (math.log(data.density) if which == MEAN_RATE else 0.0)
    total = -0.5 * ((x - centre) / LOG_SD) ** 2
    if which == ACTIVITY_SHAPE:
        return total + len(state.block) * (value * x - math.lgamma(value)) + value * spread
    shape, mean = state.shared[RATE_SHAPE], state.shared[MEAN_RATE]
    for k in range(state.n_blocks[0]):
        total += marginal(shape, mean, tally.bouts[k], tally.exposure[k])
    return total


@kernel
def draw_rates(data: Meetings, state: State, tally: Tallies, rng: Generator) -> None:
    shape, pull = state.shared[RATE_SHAPE], state.shared[RATE_SHAPE] / state.shared[MEAN_RATE]
    for k in range(state.n_blocks[0]):
        state.rate[k] = gamma(rng, shape + tally.bouts[k], pull + tally.exposure[k])
    bouts, exposure = tally.everywhere[BETWEEN_BOUTS], tally.everywhere[BETWEEN_EXPOSURE]
    state.shared[BETWEEN] = gamma(rng, 1.0 + bouts, 1.0 / data.density + max(exposure, 0.0))


@kernel
def rescale(data: Meetings, state: State, tally: Tallies, rng: Generator) -> None:
    """Raise all the activities and lower all the rates, which the likelihood cannot see."""
    shared, everyone = state.shared, 0.0
    for k in range(state.n_blocks[0]):
        everyone += tally.mass[k]
    firmness = len(state.block) * shared[ACTIVITY_SHAPE]
    step = 2.0 * rng.standard_normal() / math.sqrt(firmness + 4.0)
    factor, place = math.exp(step), math.log(shared[MEAN_RATE] / data.density) - LOG_MEAN
    gain = (firmness - 2.0) * step - shared[ACTIVITY_SHAPE] * everyone * (factor - 1.0)
    gain -= shared[BETWEEN] / data.density * (factor**-2 - 1.0)
    gain += 0.5 * (place**2 - (place - 2.0 * step) ** 2) / LOG_SD**2
    if gain > -rng.standard_exponential():
        shared[BETWEEN] /= factor**2
        shared[MEAN_RATE] /= factor**2
        for i in range(len(state.block)):
            state.activity[i] *= factor
        for k in range(state.n_blocks[0]):
            state.rate[k] /= factor**2
            tally.mass[k] *= factor


@kernel
def has_room(state: State, tally: Tallies) -> bool:
    """For one block more. Refusing the moves that have none cuts the prior off at the limit."""
    if state.n_blocks[0] < state.most[0]:
        return True
    n_filled = 0
    for k in range(state.n_blocks[0]):
        n_filled += tally.size[k] > 0
    return n_filled < state.most[0]
