"""Toeplitz strong stochastic transitivity: blocks d apart have psi_d = delta_1 + ... + delta_d.

The increments are an endless i.i.d. N+(0, tau0^2) sequence, of which K blocks use the first
K - 1. The rest follow their prior, so a change of K needs no reversible jump.
"""

import math

from numpy import uint64
from numpy.random import Generator

from tsbm_cli.engine import lanes
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.directions import coin, sst_proposal
from tsbm_cli.engine.model.records import Blocks, Model
from tsbm_cli.engine.model.variates import redraw_scale


@inline
def score(blocks: Blocks, wins: int, losses: int, gap: int) -> float:
    # Unsigned, so that the compiler does not provide for counting from the end.
    is_below, distance = uint64(gap < 0), uint64(abs(gap))
    return (
        wins * blocks.log_win[is_below, distance]
        + losses * blocks.log_win[uint64(gap >= 0), distance]
    )


@kernel
def draw_next_increment(model: Model, blocks: Blocks, rng: Generator) -> None:
    """Redraw delta_K, which one more block would use, from its prior."""
    set_next_increment(blocks, model.tau0 * abs(rng.standard_normal()))


@kernel
def set_next_increment(blocks: Blocks, delta: float) -> None:
    distance = blocks.n_blocks
    blocks.delta[distance] = delta
    psi = blocks.distance_psi[distance] = blocks.distance_psi[distance - 1] + delta
    blocks.log_win[0, distance] = coin.log_win(psi)
    blocks.log_win[1, distance] = blocks.log_win[0, distance] - psi


@kernel
def weigh_increments(model: Model, blocks: Blocks, kind: int, draw: bool, rng: Generator) -> float:
    delta, farthest = blocks.delta_for[kind], blocks.n_blocks - 1 + kind
    for distance in range(1, farthest + 1):
        delta[distance] = blocks.delta[distance]
    return sst_proposal.weigh(model, blocks, delta, farthest, draw, rng)


@kernel
def adopt_increments(blocks: Blocks, kind: int) -> None:
    for distance in range(1, blocks.n_blocks):
        blocks.delta[distance] = blocks.delta_for[kind, distance]
    tabulate_all(blocks)


@kernel
def tabulate_all(blocks: Blocks) -> None:
    total = 0.0
    for distance in range(1, blocks.n_blocks):
        total = blocks.distance_psi[distance] = total + blocks.delta[distance]
    for distance in range(1, blocks.n_blocks, lanes.WIDTH):
        psi = lanes.load(blocks.distance_psi, distance)
        log_win = coin.log_wins(psi)
        lanes.store(blocks.log_win, (0, distance), log_win)
        lanes.store(blocks.log_win, (1, distance), log_win - psi)


@kernel
def nudge_increments(model: Model, blocks: Blocks, rng: Generator) -> None:
    """Slice-sample a few random runs of psi, short ones most often."""
    farthest = blocks.n_blocks - 1
    if farthest == 0:
        return
    pool_by_distance(blocks)
    for _ in range(4):
        first = 1 + int(farthest * rng.random() ** 2)
        last = first + int((farthest + 1 - first) * rng.random() ** 3)
        _shift(model, blocks, first, last, rng)
    tabulate_all(blocks)


@kernel
def draw_psi(model: Model, blocks: Blocks, rng: Generator) -> None:
    """Slice-sample each psi_d between its neighbours, and each delta_d with all psi beyond."""
    farthest = blocks.n_blocks - 1
    pool_by_distance(blocks)
    for distance in range(1, farthest + 1):
        _shift(model, blocks, distance, farthest, rng)
        if distance < farthest:
            _shift(model, blocks, distance, distance, rng)
    tabulate_all(blocks)
    fill_psi(blocks)


@kernel
def fill_psi(blocks: Blocks) -> None:
    for lower in range(blocks.n_blocks):
        for upper in range(lower):
            k, l = blocks.order[upper], blocks.order[lower]
            psi = blocks.distance_psi[lower - upper]
            blocks.psi[k, l], blocks.psi[l, k] = psi, -psi


@kernel
def pool_by_distance(blocks: Blocks) -> None:
    for distance in range(1, blocks.n_blocks):
        forward = backward = 0
        for upper in range(blocks.n_blocks - distance):
            k, l = blocks.order[upper], blocks.order[upper + distance]
            forward += blocks.counts[k, l]
            backward += blocks.counts[l, k]
        blocks.pooled[0, distance], blocks.pooled[1, distance] = forward, backward


@kernel
def _shift(model: Model, blocks: Blocks, first: int, last: int, rng: Generator) -> None:
    """Add one amount to psi_first..psi_last, by slice sampling with stepping out (Neal 2003)."""
    information = 1.0 / model.tau0**2
    for distance in range(first, last + 1):
        forward, backward = blocks.pooled[0, distance], blocks.pooled[1, distance]
        information += forward * backward / (forward + backward + 1.0)
    width = 4.0 / math.sqrt(information)
    level = _log_density(model, blocks, first, last, 0.0) - rng.standard_exponential()
    low = -width * rng.random()
    high = low + width
    while _log_density(model, blocks, first, last, low) > level:
        low -= width
    while _log_density(model, blocks, first, last, high) > level:
        high += width
    while True:
        amount = low + (high - low) * rng.random()
        if _log_density(model, blocks, first, last, amount) >= level:
            break
        if amount < 0.0:
            low = amount
        else:
            high = amount
    blocks.delta[first] += amount
    if last + 1 < blocks.n_blocks:
        blocks.delta[last + 1] -= amount
    for distance in range(first, last + 1):
        blocks.distance_psi[distance] += amount


@kernel
def _log_density(model: Model, blocks: Blocks, first: int, last: int, amount: float) -> float:
    grown = blocks.delta[first] + amount
    shrunk = blocks.delta[last + 1] - amount if last + 1 < blocks.n_blocks else 0.0
    if grown < 0.0 or shrunk < 0.0:
        return -math.inf
    prior = -0.5 * (grown * grown + shrunk * shrunk) / model.tau0**2
    return prior + sst_proposal.pooled_score(blocks, blocks.distance_psi, first, last, 1.0, amount)


@kernel
def update_tau0(model: Model, blocks: Blocks, rng: Generator) -> None:
    """log tau0 ~ N(0, 1), with the unused increments summed out. It is drawn given the increments,
    and then with them scaled along, since each step is slow where the other is quick."""
    squares = 0.0
    for distance in range(1, blocks.n_blocks):
        squares += blocks.delta[distance] ** 2
    model.tau0 = redraw_scale(rng, model.tau0, 1.0, blocks.n_blocks - 1, squares)
    pool_by_distance(blocks)
    log_factor = 1.5 * rng.random() * rng.standard_normal()
    factor, log_tau0 = math.exp(log_factor), math.log(model.tau0)
    log_ratio = 0.5 * (log_tau0**2 - (log_tau0 + log_factor) ** 2)
    psi, farthest = blocks.distance_psi, blocks.n_blocks - 1
    log_ratio += sst_proposal.pooled_score(blocks, psi, 1, farthest, factor, 0.0)
    log_ratio -= sst_proposal.pooled_score(blocks, psi, 1, farthest, 1.0, 0.0)
    if log_ratio > -rng.standard_exponential():
        model.tau0 *= factor
        for distance in range(1, blocks.n_blocks):
            blocks.delta[distance] *= factor
        tabulate_all(blocks)
