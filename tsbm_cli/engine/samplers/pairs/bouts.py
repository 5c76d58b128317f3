"""What is hidden behind the edges: which were only returned, and how many bouts the others had."""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.variates import TINY, count_tables, gamma, positive_poisson
from tsbm_cli.engine.samplers.pairs.state import (
    BURSTS,
    LOG_LIKELIHOOD,
    NOT_RETURNED,
    P_RETURN,
    RETURNED,
    Choices,
    State,
    Weights,
)
from tsbm_cli.engine.samplers.pairs.weights import dot
from tsbm_cli.engine.samplers.sought.scores import draw_bursts

_SURE = 60.0  # log odds, beyond which nothing changes
_LEAST_OFFERED = 1e-4  # chance of a return, in a jump from 0


@kernel
def weigh_edges(data: Choices, state: State, weights: Weights) -> None:
    """An edge's odds are its chance by bouts, over that of no bout and one return of its size."""
    scale = 1.0 / math.log1p(state.own[BURSTS])
    for e in range(len(data.chooser)):
        i, j = data.chooser[e], data.chosen[e]
        is_inside = data.cell[i] == data.cell[j]
        pair = weights.inside[data.cell[i]] if is_inside else weights.pair[data.pair[e]]
        share = min(pair * weights.worth[j] / weights.reach[i], 1.0)
        mean = state.mean[e] = max(state.rate[i] * share, 1e-30)
        state.odds[e] = math.expm1(min(mean, _SURE)) if data.once else mean
        if data.times[e] > 1 and not data.once:
            shape, times = mean * scale, data.times[e]
            ways = math.lgamma(shape + times) - math.lgamma(shape + 1.0) - math.lgamma(times)
            state.odds[e] *= math.exp(min(ways, _SURE))
        state.doubt[e] = 0.0 if state.last[i] == e else 1.0 / state.odds[e]


@kernel
def draw_return(data: Choices, state: State, rng: Generator) -> None:
    """With the bouts summed out: a jump to or from 0, and then a slice."""
    chance, width = state.own[P_RETURN], -math.log(_LEAST_OFFERED)
    above = chance if chance > 0.0 else math.exp(-width * rng.random())
    here = _gain(data, state, above)
    for_above = here + math.log(above * width) if above > _LEAST_OFFERED else math.inf
    if (-for_above if chance > 0.0 else for_above) > -rng.standard_exponential():
        chance = 0.0 if chance > 0.0 else above
    level, low, high = here - rng.standard_exponential(), 0.0, 1.0
    while chance > 0.0:
        offer = low + (high - low) * rng.random()
        if _gain(data, state, offer) >= level:
            chance = offer
            break
        low, high = (offer, high) if offer < chance else (low, offer)
    state.own[P_RETURN] = chance


@kernel
def _gain(data: Choices, state: State, chance: float) -> float:
    """The log-likelihood with this chance of a return, less that with none."""
    total, product = 0.0, 1.0
    for e in data.mutual:
        product *= 1.0 + chance * (state.doubt[e] + state.doubt[data.back[e]])
        if product > 1e200:
            total, product = total + math.log(product), 1.0
    return total + math.log(product) + data.n_refused * math.log1p(-chance)


@kernel
def describe(data: Choices, state: State) -> None:
    """The log-likelihood given the rates, but for the sizes in counts. And the log odds ratio that
    returning gives a pair in which each is as likely to choose the other as in the mean edge."""
    chance, fit, product, ratio, n_answered = state.own[P_RETURN], 0.0, 1.0, 0.0, 0
    for i in range(len(state.rate)):
        fit -= state.rate[i]
    for e in range(len(data.back)):
        product *= state.odds[e] if state.doubt[e] > 0.0 else state.mean[e]
        if not 1e-200 < product < 1e200:
            fit, product = fit + math.log(product), 1.0
        if data.back[e] >= NOT_RETURNED:
            by_bouts = math.expm1(min(state.mean[e], _SURE)) if not data.once else state.odds[e]
            ratio, n_answered = ratio + by_bouts / (1.0 + by_bouts), n_answered + 1
    state.own[LOG_LIKELIHOOD] = fit + math.log(product) + _gain(data, state, chance)
    usual = max(ratio / max(n_answered, 1), TINY)
    gain = math.log1p(2.0 * chance * (1.0 - usual) / usual)
    state.own[RETURNED] = gain - 2.0 * math.log1p(-chance)


@kernel
def draw_origins(data: Choices, state: State, rng: Generator) -> None:
    """Which choices were only returned, and then which of the others each made last."""
    chance, total = state.own[P_RETURN], state.made
    for e in data.mutual:
        ours, theirs = chance * state.doubt[e], chance * state.doubt[data.back[e]]
        lot = rng.random() * (1.0 + ours + theirs)
        state.is_own[e], state.is_own[data.back[e]] = lot >= ours, lot <= 1.0 + ours
    for i in range(len(total)):
        total[i] = 0.0
    for e in range(len(data.back) if data.once else 0):
        if state.is_own[e]:
            i, single = data.chooser[e], state.mean[e] / state.odds[e]
            total[i] += single
            if rng.random() * total[i] <= single:
                state.last[i] = e


@kernel
def draw_bouts(data: Choices, state: State, rng: Generator) -> None:
    """And then the rates and the bursts, which depend on nothing else."""
    scale, n_bouts = 1.0 / math.log1p(state.own[BURSTS]), 0.0
    for i in range(len(state.rate)):
        state.made[i] = state.received[i] = 0.0
    for e in range(len(data.back)):
        i, bouts = data.chooser[e], 1
        if state.is_own[e] and not data.once:
            bouts = count_tables(rng, data.times[e], state.mean[e] * scale)
        elif state.is_own[e] and state.last[i] != e:
            bouts = _at_least_one(state.mean[e], state.odds[e], rng)
        n_bouts += bouts
        state.bouts[e] = bouts * state.is_own[e]
        state.made[i] += state.bouts[e]
        state.received[data.chosen[e]] += state.bouts[e]
    for k in range(len(state.alike)):
        state.alike[k] = dot(data.of_edges[k], state.bouts, len(state.bouts))
    for i in range(len(state.rate)):
        if state.rate[i] > 0.0:  # It stays 0 for one who did not answer.
            state.rate[i] = gamma(rng, state.made[i] + (not data.once), 1.0 + data.brake[i])
    if not data.once:
        state.own[BURSTS] = draw_bursts(state.own[BURSTS], data.n_choices, n_bouts, rng)


@inline
def _at_least_one(mean: float, odds: float, rng: Generator) -> int:
    """As ``positive_poisson``, but quicker where exp(mean) - 1 is at hand."""
    if mean > _SURE:
        return positive_poisson(rng, mean)[0]
    bouts, term, rest = 1, mean, odds * rng.random() - mean
    while rest > 0.0 and term > 0.0:
        bouts += 1
        term *= mean / bouts
        rest -= term
    return bouts
