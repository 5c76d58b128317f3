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
from tsbm_cli.engine.model.variates import count_tables, gamma, index_below, positive_poisson
from tsbm_cli.engine.samplers.ladder.parameters import draw_given_scores
from tsbm_cli.engine.samplers.ladder.state import Ladder
from tsbm_cli.engine.samplers.sought.scores import (
    Seen,
    draw_bursts,
    scan_scores,
    shift_effects,
    stretch,
)

AFFINITY_SHAPE = 0.5  # its gamma prior has the rate 1 / n
ODDS, LOG_LIKELIHOOD = range(2)  # entries of State.own; the odds are those of a burst
# Columns of State.sums, which has a row for each block.
_WORTH, _PACE, _OWN, _INSIDE, _RECEIVED, _MADE, _SIZE, _RESIDUAL, _UP, _FASTER, _ESTIMATE = range(
    11
)
N_SUMS = 11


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
    excess: Floats  # see _leave_blocks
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
    kept, n_nodes, seen = 0, len(state.pace), Seen(state.received, state.pull, state.worth)
    for sweep in range(len(keep)):
        block, n_blocks = data.blocks[index_below(rng, len(data.blocks))], 1
        for i in range(n_nodes):
            n_blocks = max(n_blocks, block[i] + 1)
        if len(data.blocks) > 1:
            _enter_blocks(data, state, ladder, block, n_blocks)
        for _ in range(mix.cycles):
            _draw_bouts(data, state, ladder, block, n_blocks, rng)
            _draw_paces(state, ladder, block, n_blocks, rng)
            for _ in range(mix.scans):
                scan_scores(seen, ladder, rng)
            for _ in range(mix.parameter_draws):
                draw_given_scores(ladder, rng)
            for _ in range(mix.stretches):
                stretch(seen, ladder, rng)
                shift_effects(seen, ladder, rng)
            for _ in range(mix.block_shifts):
                _shift_blocks(state, ladder, block, n_blocks, rng)
        if len(data.blocks) > 1:
            _leave_blocks(data, state, ladder, block, n_blocks)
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
def _leave_blocks(data: Choices, state: State, ladder: Ladder, block: Ints, n_blocks: int) -> None:
    """Put the affinities and paces in a form that suits any blocks: for each node, the log of its
    block's affinity over a rough estimate of it, and its expected number of bouts."""
    worth = _estimate_affinities(data, state, ladder, block, n_blocks)
    for i in range(len(block)):
        state.excess[i] = math.log(state.affinity[block[i]] / state.sums[block[i], _ESTIMATE])
        state.made[i] = state.pace[i] * _reach(state, block[i], i, worth)


@kernel
def _enter_blocks(data: Choices, state: State, ladder: Ladder, block: Ints, n_blocks: int) -> None:
    """A start for the cycles. If the blocks are those that were left, nothing changes."""
    worth, sums = _estimate_affinities(data, state, ladder, block, n_blocks), state.sums
    for k in range(n_blocks):
        state.affinity[k] = 0.0
    for i in range(len(block)):
        state.affinity[block[i]] += state.excess[i] / sums[block[i], _SIZE]
    for k in range(n_blocks):
        state.affinity[k] = sums[k, _ESTIMATE] * math.exp(state.affinity[k])
    for i in range(len(block)):
        state.pace[i] = state.made[i] / _reach(state, block[i], i, worth)


@kernel
def _estimate_affinities(
    data: Choices, state: State, ladder: Ladder, block: Ints, n_blocks: int
) -> float:
    """As if every choice were one bout. Returns the total worth."""
    worth, _ = _add_up(state, ladder, block, n_blocks)
    sums = state.sums
    for k in range(n_blocks):
        sums[k, _INSIDE] = sums[k, _MADE] = 0.5
    for i in range(len(block)):
        for at in range(data.start[i], data.start[i + 1]):
            sums[block[i], _INSIDE if block[data.chosen[at]] == block[i] else _MADE] += 1.0
    for k in range(n_blocks):
        others = max(worth - sums[k, _WORTH], worth / len(block))
        sums[k, _ESTIMATE] = sums[k, _INSIDE] / sums[k, _MADE] * others / sums[k, _WORTH]
    return worth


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
    if not data.once:
        state.own[ODDS] = draw_bursts(state.own[ODDS], data.n_choices, total, rng)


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
