"""A proposal for all of SST's increments at once, close to their full conditional.

Newton's method finds the mode of the conditional times prod_d delta_d^(1/2), a factor that
keeps it off the boundary. The quadratic there makes psi a Gaussian Markov chain, from which
the increments are drawn in turn, each truncated to be positive. All of it depends on
``blocks.pooled`` alone.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.directions import coin
from tsbm_cli.engine.model.records import Blocks, Model
from tsbm_cli.engine.model.variates import truncated_normal

_BARRIER = 0.5
# Columns of blocks.quadratic. Given that psi_{d-1} is e above the mode, delta_d is above its
# MODE by SHIFT - PULL e, with this PRECISION.
_MODE, _SHIFT, _PULL, _PRECISION = range(4)


@kernel
def weigh(
    model: Model, blocks: Blocks, delta: Floats, farthest: int, draw: bool, rng: Generator
) -> float:
    """log [prior x direction scores / proposal] at ``delta[1..farthest]``, drawn first if asked."""
    _approximate(model, blocks, farthest)
    total = psi = excess = 0.0
    for d in range(1, farthest + 1):
        mode, spread = blocks.quadratic[d, _MODE], blocks.quadratic[d, _PRECISION] ** -0.5
        mean = mode + blocks.quadratic[d, _SHIFT] - blocks.quadratic[d, _PULL] * excess
        mean = max(mean, -3.0 * spread)
        if draw:
            delta[d] = truncated_normal(rng, mean, spread)
        psi += delta[d]
        excess += delta[d] - mode
        total += 0.5 * (((delta[d] - mean) / spread) ** 2 - (delta[d] / model.tau0) ** 2)
        total += math.log(spread / model.tau0 * math.erfc(-mean / (spread * math.sqrt(2.0))))
        total += coin.score(blocks.pooled[d, 0], blocks.pooled[d, 1], psi)
    return total


@inline
def _approximate(model: Model, blocks: Blocks, farthest: int) -> None:
    for d in range(1, farthest + 1):
        blocks.quadratic[d, _MODE] = min(0.7 * model.tau0, 3.0 / farthest)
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
        psi += blocks.quadratic[d, _MODE]
    for d in range(farthest, 0, -1):
        mode = blocks.quadratic[d, _MODE]
        upset = 1.0 / (1.0 + math.exp(psi))
        total = blocks.pooled[d, 0] + blocks.pooled[d, 1]
        slope += total * upset - blocks.pooled[d, 1]
        curvature += total * upset * (1.0 - upset)
        precision = curvature + _BARRIER / mode**2 + 1.0 / model.tau0**2
        shift = (slope + _BARRIER / mode - mode / model.tau0**2) / precision
        blocks.quadratic[d, _SHIFT], blocks.quadratic[d, _PULL] = shift, curvature / precision
        blocks.quadratic[d, _PRECISION] = precision
        decrement += precision * shift * shift
        slope -= curvature * shift
        curvature *= 1.0 - curvature / precision
        psi -= mode
    return decrement


@inline
def _step(blocks: Blocks, farthest: int) -> None:
    """Newton's step, cut short where an increment would vanish or leap."""
    excess = 0.0
    for d in range(1, farthest + 1):
        mode = blocks.quadratic[d, _MODE]
        change = blocks.quadratic[d, _SHIFT] - blocks.quadratic[d, _PULL] * excess
        change = min(max(change, -0.7 * mode), 1.5)
        blocks.quadratic[d, _MODE] += change
        excess += change
