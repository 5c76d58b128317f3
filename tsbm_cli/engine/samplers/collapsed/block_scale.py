"""Scale a block's eta by c, its kappa with other blocks by 1 / c, and its own by 1 / c^2.

The likelihood does not change. With the Jacobian, the priors give x = log c the log density

    (n_k a_eta - (K - 1) a - 2 a_within) x - b_eta E_k c - b sum_l kappa_kl / c
        - b_within kappa_kk / c^2,

on which a few random-walk Metropolis steps are taken.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.records import BETWEEN, WITHIN, Blocks, Model
from tsbm_cli.engine.model.variates import TINY
from tsbm_cli.engine.samplers.collapsed.state import Nodes, Scratch

_STEPS = 6


@kernel
def rescale_blocks(
    model: Model, nodes: Nodes, blocks: Blocks, scratch: Scratch, rng: Generator
) -> None:
    for k in range(blocks.n_blocks):
        factor = scratch.by_block[k] = _draw_factor(model, blocks, k, rng)
        blocks.mass[k] *= factor
        for l in range(blocks.n_blocks):
            blocks.kappa[k, l] /= factor
            blocks.kappa[l, k] /= factor
    for i in range(len(nodes.eta)):
        nodes.eta[i] = max(nodes.eta[i] * scratch.by_block[nodes.block[i]], TINY)


@kernel
def _draw_factor(model: Model, blocks: Blocks, k: int, rng: Generator) -> float:
    eta_shape = blocks.size[k] * model.a_eta
    kappa_shape = (blocks.n_blocks - 1) * model.shape[BETWEEN] + 2.0 * model.shape[WITHIN]
    own = model.b_eta * blocks.mass[k]
    within = model.rate[WITHIN] * blocks.kappa[k, k]
    between = 0.0
    for l in range(blocks.n_blocks):
        if l != k:
            between += model.rate[BETWEEN] * blocks.kappa[k, l]
    width = min(7.0 / math.sqrt(eta_shape + kappa_shape), 20.0)
    position, factor, density = 0.0, 1.0, -own - between - within
    for _ in range(_STEPS):
        x = position + width * (rng.random() - 0.5)
        c = math.exp(x)
        proposed = (eta_shape - kappa_shape) * x - own * c - (between + within / c) / c
        if proposed - density > -rng.standard_exponential():
            position, factor, density = x, c, proposed
    return factor
