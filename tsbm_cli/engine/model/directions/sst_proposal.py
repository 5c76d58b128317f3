"""A proposal for all of SST's increments at once, close to their full conditional.

Newton's method finds the mode of the conditional times a power of each increment, a barrier
that keeps it off the boundary and near the mean. The quadratic there makes psi a Gaussian Markov
chain, from which the increments are drawn in turn. Each is truncated to be positive, in place of
its own barrier. All of it depends on ``blocks.pooled`` alone.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine import lanes, vector_math
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.directions import coin
from tsbm_cli.engine.model.records import Blocks, Model
from tsbm_cli.engine.model.variates import truncated_normal

_BARRIER = 0.8
# Rows of blocks.quadratic. Given that psi_{d-1} is e above the mode, delta_d is above its
# MODE by SHIFT - PULL e, with this PRECISION. The last two are scratch.
_MODE, _SHIFT, _PULL, _PRECISION, _PSI, _UPSET = range(6)


@kernel
def pooled_score(
    blocks: Blocks, psi: Floats, first: int, last: int, factor: float, amount: float
) -> float:
    """The direction scores at these distances, were their log-odds ``factor * psi + amount``."""
    total = lanes.zeros()
    for d in range(first, last + 1, lanes.WIDTH):
        own, backward = factor * lanes.load(psi, d) + amount, lanes.load(blocks.pooled, (1, d))
        score = (lanes.load(blocks.pooled, (0, d)) + backward) * coin.log_wins(own) - backward * own
        total += lanes.only(score, d, last + 1, -1)
    return lanes.total(total)


@kernel
def weigh(
    model: Model, blocks: Blocks, delta: Floats, farthest: int, draw: bool, rng: Generator
) -> float:
    """log [prior x direction scores / proposal] at ``delta[1..farthest]``, drawn first if asked."""
    _approximate(model, blocks, farthest)
    total = psi = excess = 0.0
    product = 1.0
    for d in range(1, farthest + 1):
        mode, precision = blocks.quadratic[_MODE, d], blocks.quadratic[_PRECISION, d]
        slope = precision * (blocks.quadratic[_SHIFT, d] - blocks.quadratic[_PULL, d] * excess)
        root = math.sqrt(max(precision - _BARRIER / mode**2, 0.01 * precision))
        spread = 1.0 / root
        mean = max(mode + (slope - _BARRIER / mode) * spread**2, -12.0 * spread)
        if draw:
            delta[d] = truncated_normal(rng, mean, spread)
        psi = blocks.quadratic[_PSI, d] = psi + delta[d]
        excess += delta[d] - mode
        total += 0.5 * (((delta[d] - mean) * root) ** 2 - (delta[d] / model.tau0) ** 2)
        product *= spread / model.tau0 * math.erfc(-mean * root * math.sqrt(0.5))
        if product < 1e-200 or d == farthest:
            total, product = total + math.log(product), 1.0
    return total + pooled_score(blocks, blocks.quadratic[_PSI], 1, farthest, 1.0, 0.0)


@inline
def _approximate(model: Model, blocks: Blocks, farthest: int) -> None:
    for d in range(1, farthest + 1):
        blocks.quadratic[_MODE, d] = min(0.7 * model.tau0, 3.0 / farthest)
    for _ in range(30):
        if _expand(model, blocks, farthest) < 0.5:
            return
        _step(blocks, farthest)
    _expand(model, blocks, farthest)


@kernel
def _expand(model: Model, blocks: Blocks, farthest: int) -> float:
    """Pass the quadratic's terms back from the farthest distance. Returns Newton's decrement."""
    psi = slope = curvature = decrement = 0.0
    for d in range(1, farthest + 1):
        psi = blocks.quadratic[_PSI, d] = psi + blocks.quadratic[_MODE, d]
    for d in range(1, farthest + 1, lanes.WIDTH):
        odds = vector_math.exp_of_negative(lanes.load(blocks.quadratic, (_PSI, d)))
        lanes.store(blocks.quadratic, (_UPSET, d), odds / (1.0 + odds))
    prior = 1.0 / model.tau0**2
    for d in range(farthest, 0, -1):
        mode, upset = blocks.quadratic[_MODE, d], blocks.quadratic[_UPSET, d]
        total, inverse = blocks.pooled[0, d] + blocks.pooled[1, d], 1.0 / mode
        slope += total * upset - blocks.pooled[1, d]
        curvature += total * upset * (1.0 - upset)
        own = _BARRIER * inverse * inverse + prior
        precision = blocks.quadratic[_PRECISION, d] = curvature + own
        variance = 1.0 / precision
        shift = (slope + _BARRIER * inverse - mode * prior) * variance
        blocks.quadratic[_SHIFT, d], blocks.quadratic[_PULL, d] = shift, curvature * variance
        decrement += precision * shift * shift
        slope -= curvature * shift
        curvature = curvature * own * variance
    return decrement


@inline
def _step(blocks: Blocks, farthest: int) -> None:
    """Newton's step, cut short where an increment would vanish or leap."""
    excess = 0.0
    for d in range(1, farthest + 1):
        mode = blocks.quadratic[_MODE, d]
        change = blocks.quadratic[_SHIFT, d] - blocks.quadratic[_PULL, d] * excess
        change = min(max(change, -0.7 * mode), 1.5)
        blocks.quadratic[_MODE, d] += change
        excess += change
