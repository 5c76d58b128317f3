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
from tsbm_cli.engine.samplers.sought.blocks import (
    enter_blocks,
    leave_blocks,
    lift_block,
    shift_blocks,
)
from tsbm_cli.engine.samplers.sought.scores import (
    Seen,
    draw_bursts,
    scan_scores,
    shift_effects,
    stretch,
)
from tsbm_cli.engine.samplers.sought.state import (
    AFFINITY_SHAPE,
    INSIDE,
    LOG_LIKELIHOOD,
    MADE,
    ODDS,
    OWN,
    PACE,
    RECEIVED,
    WORTH,
    Choices,
    State,
    add_up,
    reach,
)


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
            enter_blocks(data, state, ladder, block, n_blocks)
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
                lift_block(state, ladder, block, n_blocks, rng)
                shift_blocks(state, ladder, block, n_blocks, rng)
        if len(data.blocks) > 1:
            leave_blocks(data, state, ladder, block, n_blocks)
        traces[0, sweep], traces[1, sweep] = ladder.spread[0], state.own[LOG_LIKELIHOOD]
        if keep[sweep]:
            for i in range(n_nodes):
                scores[kept, i] = ladder.score[i]
            for k in range(len(ladder.effect)):
                effects[kept, k] = ladder.effect[k]
            kept += 1


@kernel
def _exposure(state: State, k: int) -> float:
    return max(state.sums[k, WORTH] * state.sums[k, PACE] - state.sums[k, OWN], 0.0)


@kernel
def _draw_bouts(
    data: Choices, state: State, ladder: Ladder, block: Ints, n_blocks: int, rng: Generator
) -> None:
    """The log-likelihood is that of each choice among all, as if it were the chooser's only one."""
    worth, _ = add_up(state, ladder, block, n_blocks)
    sums, scale, fit, total = state.sums, 1.0 / math.log1p(state.own[ODDS]), 0.0, 0.0
    for k in range(n_blocks):
        sums[k, INSIDE] = sums[k, RECEIVED] = sums[k, MADE] = 0.0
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
            sums[block[j], RECEIVED] += bouts
            n_inside, made, inside = n_inside + is_inside, made + bouts, inside + bouts * is_inside
            fit += ladder.score[j]
        if last_bouts > 1 and rng.random() * weights < repeated:  # the last was made once
            state.received[last] -= last_bouts - 1
            sums[block[last], RECEIVED] -= last_bouts - 1
            made, inside = made + 1 - last_bouts, inside + (1 - last_bouts) * (block[last] == k)
        state.made[i] = made
        sums[k, INSIDE] += inside
        sums[k, RECEIVED] -= inside
        sums[k, MADE] += made - inside
        fit += n_inside * math.log(state.affinity[k])
        fit -= (data.start[i + 1] - data.start[i]) * math.log(reach(state, k, i, worth))
        total += state.made[i]
    state.own[LOG_LIKELIHOOD] = fit
    if not data.once:
        state.own[ODDS] = draw_bursts(state.own[ODDS], data.n_choices, total, rng)


@kernel
def _draw_paces(state: State, ladder: Ladder, block: Ints, n_blocks: int, rng: Generator) -> None:
    """And then the affinities."""
    worth, sums = 0.0, state.sums
    for k in range(n_blocks):
        worth += sums[k, WORTH]
    for i in range(len(block)):
        rate = reach(state, block[i], i, worth)
        state.pace[i] = gamma(rng, state.made[i], rate) if state.made[i] > 0.0 else 0.0
    _, pace = add_up(state, ladder, block, n_blocks)
    for k in range(n_blocks):
        shape = AFFINITY_SHAPE + sums[k, INSIDE]
        state.affinity[k] = gamma(rng, shape, 1.0 / len(block) + _exposure(state, k))
    for j in range(len(block)):
        k = block[j]
        mates = max(sums[k, PACE] - state.pace[j], 0.0)
        state.pull[j] = max(pace - sums[k, PACE], 0.0) + state.affinity[k] * mates
