"""Moves of whole blocks, and the change from one draw of the communities to the next."""

import math

from numpy.random import Generator

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.variates import index_below
from tsbm_cli.engine.samplers.ladder.state import Ladder
from tsbm_cli.engine.samplers.sought.state import (
    AFFINITY_SHAPE,
    ESTIMATE,
    FASTER,
    INSIDE,
    MADE,
    PACE,
    RECEIVED,
    RESIDUAL,
    SIZE,
    UP,
    WORTH,
    Choices,
    State,
    add_up,
    reach,
)


@kernel
def leave_blocks(data: Choices, state: State, ladder: Ladder, block: Ints, n_blocks: int) -> None:
    """Put the affinities and paces in a form that suits any blocks: for each node, the log of its
    block's affinity over a rough estimate of it, and its expected number of bouts."""
    worth = _estimate_affinities(data, state, ladder, block, n_blocks)
    for i in range(len(block)):
        state.excess[i] = math.log(state.affinity[block[i]] / state.sums[block[i], ESTIMATE])
        state.made[i] = state.pace[i] * reach(state, block[i], i, worth)


@kernel
def enter_blocks(data: Choices, state: State, ladder: Ladder, block: Ints, n_blocks: int) -> None:
    """A start for the cycles. If the blocks are those that were left, nothing changes."""
    worth, sums = _estimate_affinities(data, state, ladder, block, n_blocks), state.sums
    for k in range(n_blocks):
        state.affinity[k] = 0.0
    for i in range(len(block)):
        state.affinity[block[i]] += state.excess[i] / sums[block[i], SIZE]
    for k in range(n_blocks):
        state.affinity[k] = sums[k, ESTIMATE] * math.exp(state.affinity[k])
    for i in range(len(block)):
        state.pace[i] = state.made[i] / reach(state, block[i], i, worth)


@kernel
def _estimate_affinities(
    data: Choices, state: State, ladder: Ladder, block: Ints, n_blocks: int
) -> float:
    """As if every choice were one bout. Returns the total worth."""
    worth, _ = add_up(state, ladder, block, n_blocks)
    sums = state.sums
    for k in range(n_blocks):
        sums[k, INSIDE] = sums[k, MADE] = 0.5
    for i in range(len(block)):
        for at in range(data.start[i], data.start[i + 1]):
            sums[block[i], INSIDE if block[data.chosen[at]] == block[i] else MADE] += 1.0
    for k in range(n_blocks):
        others = max(worth - sums[k, WORTH], worth / len(block))
        sums[k, ESTIMATE] = sums[k, INSIDE] / sums[k, MADE] * others / sums[k, WORTH]
    return worth


@kernel
def lift_block(state: State, ladder: Ladder, block: Ints, n_blocks: int, rng: Generator) -> None:
    """Raise a block's scores, and slow the other blocks' paces, with the affinities making up for
    both. Only the choices across two other blocks see that, so with two blocks none does."""
    add_up(state, ladder, block, n_blocks)
    own, sums, precision = block[index_below(rng, len(block))], state.sums, ladder.spread[0] ** -2
    seen, worth, pace, inside, affinity = -sums[own, RECEIVED], 0.0, 0.0, 0.0, 0.0
    for k in range(n_blocks):
        if k != own:
            seen, affinity = seen + sums[k, MADE], affinity + state.affinity[k]
            worth, pace = worth + sums[k, WORTH], pace + sums[k, PACE]
            inside += sums[k, WORTH] * sums[k, PACE]
    up = 2.0 * rng.standard_normal() / math.sqrt(1.0 + seen + sums[own, SIZE] * precision)
    gain = -up * seen - math.expm1(-up) * max(worth * pace - inside, 0.0)
    gain -= precision * up * (sums[own, RESIDUAL] + 0.5 * up * sums[own, SIZE])
    gain += AFFINITY_SHAPE * up * (n_blocks - 2)
    gain -= (affinity * math.expm1(up) + state.affinity[own] * math.expm1(-up)) / len(block)
    if gain > -rng.standard_exponential():
        factor = math.exp(up)
        for k in range(n_blocks):
            state.affinity[k] *= 1.0 / factor if k == own else factor
        for i in range(len(block)):
            if block[i] == own:
                ladder.score[i] += up
            else:
                state.pace[i] /= factor


@kernel
def shift_blocks(state: State, ladder: Ladder, block: Ints, n_blocks: int, rng: Generator) -> None:
    """Trade a block's scores, paces and affinity against each other, which only the choices across
    blocks can see. Then shift all the scores against all the paces, which none can."""
    worth, pace = add_up(state, ladder, block, n_blocks)
    sums, precision, residual = state.sums, ladder.spread[0] ** -2, 0.0
    for k in range(n_blocks):
        sums[k, UP] = sums[k, FASTER] = 0.0
        for way in range(3):
            seen = sums[k, RECEIVED] * (way < 2) + sums[k, MADE] * (way > 0)
            step = (
                2.0
                * rng.standard_normal()
                / math.sqrt(1.0 + seen + (way < 2) * sums[k, SIZE] * precision)
            )
            up, faster = step * (way < 2), -step * (way > 0)
            more_worth, more_pace = (
                sums[k, WORTH] * math.expm1(up),
                sums[k, PACE] * math.expm1(faster),
            )
            gain = up * sums[k, RECEIVED] - more_worth * max(pace - sums[k, PACE], 0.0)
            gain += faster * sums[k, MADE] - more_pace * max(worth - sums[k, WORTH], 0.0)
            gain -= precision * up * (sums[k, RESIDUAL] + 0.5 * up * sums[k, SIZE])
            gain -= AFFINITY_SHAPE * (up + faster)
            gain -= state.affinity[k] * math.expm1(-up - faster) / len(block)
            if gain > -rng.standard_exponential():
                state.affinity[k] *= math.exp(-up - faster)
                sums[k, UP], sums[k, FASTER] = sums[k, UP] + up, sums[k, FASTER] + faster
                sums[k, WORTH], worth = sums[k, WORTH] + more_worth, worth + more_worth
                sums[k, PACE], pace = sums[k, PACE] + more_pace, pace + more_pace
                sums[k, RESIDUAL] += up * sums[k, SIZE]
        residual += sums[k, RESIDUAL]
    shift = (ladder.spread[0] * math.sqrt(len(block)) * rng.standard_normal() - residual) / len(
        block
    )
    for k in range(n_blocks):
        sums[k, FASTER] = math.exp(sums[k, FASTER] - shift)
    for i in range(len(block)):
        ladder.score[i] += sums[block[i], UP] + shift
        state.pace[i] *= sums[block[i], FASTER]
