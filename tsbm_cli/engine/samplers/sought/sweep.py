"""The kernels of the sought score.

Node i's bouts of choosing j are Poisson(pace_i exp(s_j) affinity), where the affinity is their
block's if they share one, and otherwise 1. A flat prior on log pace_i takes i's number of bouts as
given. In counts, each bout has a log-series size. On 0/1 data only a first choice of j shows, and i
stops at its last new choice, which is sampling without replacement.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.jit import entry, kernel
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD
from tsbm_cli.engine.model.variates import count_tables, gamma, index_below, positive_poisson
from tsbm_cli.engine.samplers.ladder.parameters import draw_given_scores, effect_prior, set_effect
from tsbm_cli.engine.samplers.ladder.state import Ladder

AFFINITY_SHAPE = 0.5  # its gamma prior has the rate 1 / n
ODDS, LOG_LIKELIHOOD = range(2)  # entries of State.own; the odds are those of a burst
# Columns of State.sums, which has a row for each block.
_WORTH, _PACE, _OWN, _INSIDE, _RECEIVED, _MADE, _SIZE, _RESIDUAL, _UP, _FASTER = range(10)
N_SUMS = 10


class Choices(NamedTuple):
    start: Ints  # node i chose chosen[start[i]:start[i + 1]], so many times each
    chosen: Ints
    times: Ints
    once: bool  # whether no one can be chosen twice
    n_choices: float
    blocks: Ints  # a row for each draw of the communities


class State(NamedTuple):
    pace: Floats
    own: Floats
    affinity: Floats
    worth: Floats  # exp(score); this and the rest follow from those above
    received: Floats  # bouts
    made: Floats
    pull: Floats  # each node's expected bouts, over its worth
    sums: Floats


class Mix(NamedTuple):
    """How much of each move a sweep has."""

    cycles: int = 1  # of all the moves, under one draw of the communities
    scans: int = 0
    block_shifts: int = 0
    parameter_draws: int = 0
    stretches: int = 0


@entry
def run_sweeps(
    data: Choices,
    state: State,
    ladder: Ladder,
    mix: Mix,
    keep: Bools,
    traces: Floats,
    scores: Floats,
    effects: Floats,
    rng: Generator,
) -> None:
    """``traces`` gets the spread and the log-likelihood."""
    kept, n_nodes = 0, len(state.pace)
    for sweep in range(len(keep)):
        block, n_blocks = data.blocks[index_below(rng, len(data.blocks))], 1
        for i in range(n_nodes):
            n_blocks = max(n_blocks, block[i] + 1)
        if len(data.blocks) > 1:  # the affinities were those of other blocks
            _fit_affinities(data, state, ladder, block, n_blocks)
        for _ in range(mix.cycles):
            _draw_bouts(data, state, ladder, block, n_blocks, rng)
            _draw_paces(state, ladder, block, n_blocks, rng)
            for _ in range(mix.scans):
                _scan_scores(state, ladder, rng)
            for _ in range(mix.parameter_draws):
                draw_given_scores(ladder, rng)
            for _ in range(mix.stretches):
                _stretch(state, ladder, rng)
                _shift_effects(state, ladder, rng)
            for _ in range(mix.block_shifts):
                _shift_blocks(state, ladder, block, n_blocks, rng)
        traces[0, sweep], traces[1, sweep] = ladder.spread[0], state.own[LOG_LIKELIHOOD]
        if keep[sweep]:
            for i in range(n_nodes):
                scores[kept, i] = ladder.score[i]
            for k in range(len(ladder.effect)):
                effects[kept, k] = ladder.effect[k]
            kept += 1


@kernel
def _add_up(state: State, ladder: Ladder, block: Ints, n_blocks: int) -> tuple[float, float]:
    """Fills in the worths, and each block's sums of them. Returns the total worth and pace."""
    sums, worth, pace = state.sums, 0.0, 0.0
    for k in range(n_blocks):
        sums[k, _WORTH] = sums[k, _PACE] = sums[k, _OWN] = sums[k, _SIZE] = sums[k, _RESIDUAL] = 0.0
    for i in range(len(block)):
        k, state.worth[i] = block[i], math.exp(ladder.score[i])
        sums[k, _WORTH] += state.worth[i]
        sums[k, _PACE] += state.pace[i]
        sums[k, _OWN] += state.worth[i] * state.pace[i]
        sums[k, _SIZE] += 1.0
        sums[k, _RESIDUAL] += ladder.score[i] - ladder.centre[i]
        worth, pace = worth + state.worth[i], pace + state.pace[i]
    return worth, pace


@kernel
def _exposure(state: State, k: int) -> float:
    return max(state.sums[k, _WORTH] * state.sums[k, _PACE] - state.sums[k, _OWN], 0.0)


@kernel
def _fit_affinities(
    data: Choices, state: State, ladder: Ladder, block: Ints, n_blocks: int
) -> None:
    """A start for the cycles, in which each node keeps its expected number of bouts."""
    worth, _ = _add_up(state, ladder, block, n_blocks)
    sums = state.sums
    for k in range(n_blocks):
        sums[k, _INSIDE] = sums[k, _MADE] = 0.5
    for i in range(len(block)):
        for at in range(data.start[i], data.start[i + 1]):
            sums[block[i], _INSIDE if block[data.chosen[at]] == block[i] else _MADE] += 1.0
    for k in range(n_blocks):
        others = max(worth - sums[k, _WORTH], worth / len(block))
        state.affinity[k] = sums[k, _INSIDE] / sums[k, _MADE] * others / sums[k, _WORTH]
    for i in range(len(block)):
        state.pace[i] = state.made[i] / _reach(state, block[i], i, worth)


@kernel
def _reach(state: State, k: int, i: int, worth: float) -> float:
    """The total weight of those whom node i can choose."""
    mates = max(state.sums[k, _WORTH] - state.worth[i], 0.0)
    return max(max(worth - state.sums[k, _WORTH], 0.0) + state.affinity[k] * mates, 1e-100)


@kernel
def _draw_bouts(
    data: Choices, state: State, ladder: Ladder, block: Ints, n_blocks: int, rng: Generator
) -> None:
    """The log-likelihood is that of each choice among all, as if it were the chooser's only one."""
    worth, _ = _add_up(state, ladder, block, n_blocks)
    sums, scale, fit, total = state.sums, 1.0 / math.log1p(state.own[ODDS]), 0.0, 0.0
    for k in range(n_blocks):
        sums[k, _INSIDE] = sums[k, _RECEIVED] = sums[k, _MADE] = 0.0
    for i in range(len(block)):
        state.received[i] = 0.0
    for i in range(len(block)):
        k, n_inside, made, inside = block[i], 0, 0, 0
        last, last_bouts, weights, repeated, pace = 0, 1, 0.0, 0.0, state.pace[i]
        for at in range(data.start[i], data.start[i + 1]):
            j, bouts = data.chosen[at], 1
            is_inside = block[j] == k
            mean = pace * state.worth[j] * (state.affinity[k] if is_inside else 1.0)
            if data.once:
                bouts, single = positive_poisson(rng, mean)
                weights += single
                if bouts > 1:  # which choice came last matters only if it is one of these
                    repeated += single
                    if rng.random() * repeated < single:
                        last, last_bouts = j, bouts
            elif data.times[at] > 1:
                bouts = count_tables(rng, data.times[at], max(mean * scale, 1e-100))
            state.received[j] += bouts
            sums[block[j], _RECEIVED] += bouts
            n_inside, made, inside = n_inside + is_inside, made + bouts, inside + bouts * is_inside
            fit += ladder.score[j]
        if last_bouts > 1 and rng.random() * weights < repeated:  # the last was made once
            state.received[last] -= last_bouts - 1
            sums[block[last], _RECEIVED] -= last_bouts - 1
            made, inside = made + 1 - last_bouts, inside + (1 - last_bouts) * (block[last] == k)
        state.made[i] = made
        sums[k, _INSIDE] += inside
        sums[k, _RECEIVED] -= inside
        sums[k, _MADE] += made - inside
        fit += n_inside * math.log(state.affinity[k])
        fit -= (data.start[i + 1] - data.start[i]) * math.log(_reach(state, k, i, worth))
        total += state.made[i]
    state.own[LOG_LIKELIHOOD] = fit
    for _ in range(0 if data.once else 4):
        odds = state.own[ODDS] * math.exp(rng.standard_normal() * math.exp(-5.0 * rng.random()))
        gain = _burst_density(data, odds, total) - _burst_density(data, state.own[ODDS], total)
        if gain > -rng.standard_exponential():
            state.own[ODDS] = odds


@kernel
def _burst_density(data: Choices, odds: float, bouts: float) -> float:
    sizes = -(data.n_choices + 1) * math.log1p(1.0 / odds) - math.log1p(odds)
    return sizes - bouts * math.log(math.log1p(odds))


@kernel
def _draw_paces(state: State, ladder: Ladder, block: Ints, n_blocks: int, rng: Generator) -> None:
    """And then the affinities."""
    worth, sums = 0.0, state.sums
    for k in range(n_blocks):
        worth += sums[k, _WORTH]
    for i in range(len(block)):
        reach = _reach(state, block[i], i, worth)
        state.pace[i] = gamma(rng, state.made[i], reach) if state.made[i] > 0.0 else 0.0
    _, pace = _add_up(state, ladder, block, n_blocks)
    for k in range(n_blocks):
        shape = AFFINITY_SHAPE + sums[k, _INSIDE]
        state.affinity[k] = gamma(rng, shape, 1.0 / len(block) + _exposure(state, k))
    for j in range(len(block)):
        k = block[j]
        mates = max(sums[k, _PACE] - state.pace[j], 0.0)
        state.pull[j] = max(pace - sums[k, _PACE], 0.0) + state.affinity[k] * mates


@kernel
def _scan_scores(state: State, ladder: Ladder, rng: Generator) -> None:
    """Given the paces the scores are independent. Each is drawn by slice sampling."""
    precision = ladder.spread[0] ** -2
    for j in range(len(ladder.score)):
        bouts, expected = state.received[j], state.pull[j] * math.exp(ladder.score[j])
        slope = bouts - precision * (ladder.score[j] - ladder.centre[j])
        level, width = -rng.standard_exponential(), 8.0 / math.sqrt(bouts + precision)
        low = -width * rng.random()
        high = low + width
        while True:
            shift = low + (high - low) * rng.random()
            if shift * (slope - 0.5 * precision * shift) - expected * math.expm1(shift) >= level:
                break
            low, high = (shift, high) if shift < 0.0 else (low, shift)
        ladder.score[j] += shift


@kernel
def _stretch(state: State, ladder: Ladder, rng: Generator) -> None:
    """Offer a new spread, under which each score keeps its place in a normal approximation to its
    conditional. That is nearly to sum the scores out, however little the data say."""
    n_nodes, before = len(ladder.score), math.log(ladder.spread[0] / MEDIAN_SPREAD)
    step = _step(n_nodes, rng)
    old, new = ladder.spread[0] ** -2, (ladder.spread[0] * math.exp(step)) ** -2
    gain = 0.5 * (before**2 - (before + step) ** 2) - n_nodes * step
    for j in range(n_nodes):
        expected = state.pull[j] * math.exp(ladder.centre[j])
        slope, curve = state.received[j] - expected, 0.5 * (state.received[j] + expected)
        widening, here = (
            math.sqrt((curve + old) / (curve + new)),
            ladder.score[j] - ladder.centre[j],
        )
        there = slope / (curve + new) + widening * (here - slope / (curve + old))
        state.worth[j] = ladder.centre[j] + there
        gain += math.log(widening) + 0.5 * (old * here**2 - new * there**2)
        gain += state.received[j] * (there - here) - expected * (math.exp(there) - math.exp(here))
    if gain > -rng.standard_exponential():
        for j in range(n_nodes):
            ladder.score[j] = state.worth[j]
        ladder.spread[0] *= math.exp(step)


@kernel
def _shift_effects(state: State, ladder: Ladder, rng: Generator) -> None:
    """Shift each effect with the scores, which is quick where the data say little."""
    n_nodes = len(ladder.score)
    for k in range(len(ladder.effect)):
        step = _step(n_nodes, rng)
        gain = -step * (ladder.effect[k] + 0.5 * step) * effect_prior(ladder, k)
        for j in range(n_nodes):
            shift = step * ladder.traits[k, j]
            gain += state.received[j] * shift
            gain -= state.pull[j] * math.exp(ladder.score[j]) * math.expm1(shift)
        if gain > -rng.standard_exponential():
            for j in range(n_nodes):
                ladder.score[j] += step * ladder.traits[k, j]
            set_effect(ladder, k, ladder.effect[k] + step)


@kernel
def _step(n_nodes: int, rng: Generator) -> float:
    """Of a size anywhere from the prior's width to the narrowest that the posterior can have."""
    return rng.standard_normal() * math.exp(-0.5 * math.log(0.25 * n_nodes + 1.0) * rng.random())


@kernel
def _shift_blocks(state: State, ladder: Ladder, block: Ints, n_blocks: int, rng: Generator) -> None:
    """Trade a block's scores, paces and affinity against each other, which only the choices across
    blocks can see. Then shift all the scores against all the paces, which none can."""
    worth, pace = _add_up(state, ladder, block, n_blocks)
    sums, precision, residual = state.sums, ladder.spread[0] ** -2, 0.0
    for k in range(n_blocks):
        sums[k, _UP] = sums[k, _FASTER] = 0.0
        for way in range(3):
            seen = sums[k, _RECEIVED] * (way < 2) + sums[k, _MADE] * (way > 0)
            step = (
                2.0
                * rng.standard_normal()
                / math.sqrt(1.0 + seen + (way < 2) * sums[k, _SIZE] * precision)
            )
            up, faster = step * (way < 2), -step * (way > 0)
            more_worth, more_pace = (
                sums[k, _WORTH] * math.expm1(up),
                sums[k, _PACE] * math.expm1(faster),
            )
            gain = up * sums[k, _RECEIVED] - more_worth * max(pace - sums[k, _PACE], 0.0)
            gain += faster * sums[k, _MADE] - more_pace * max(worth - sums[k, _WORTH], 0.0)
            gain -= precision * up * (sums[k, _RESIDUAL] + 0.5 * up * sums[k, _SIZE])
            gain -= AFFINITY_SHAPE * (up + faster)
            gain -= state.affinity[k] * math.expm1(-up - faster) / len(block)
            if gain > -rng.standard_exponential():
                state.affinity[k] *= math.exp(-up - faster)
                sums[k, _UP], sums[k, _FASTER] = sums[k, _UP] + up, sums[k, _FASTER] + faster
                sums[k, _WORTH], worth = sums[k, _WORTH] + more_worth, worth + more_worth
                sums[k, _PACE], pace = sums[k, _PACE] + more_pace, pace + more_pace
                sums[k, _RESIDUAL] += up * sums[k, _SIZE]
        residual += sums[k, _RESIDUAL]
    shift = (ladder.spread[0] * math.sqrt(len(block)) * rng.standard_normal() - residual) / len(
        block
    )
    for k in range(n_blocks):
        sums[k, _FASTER] = math.exp(sums[k, _FASTER] - shift)
    for i in range(len(block)):
        ladder.score[i] += sums[block[i], _UP] + shift
        state.pace[i] *= sums[block[i], _FASTER]
