"""Learning SST's steepness: log tau0 ~ N(0, 1).

The unused increments are summed out, as each is redrawn from the prior before any use. Two steps
alternate, because each is slow where the other is quick: tau0 given the increments, and tau0 with
the increments scaled along, which their standardised values do not see.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.directions import coin, sst
from tsbm_cli.engine.model.records import Blocks, Model
from tsbm_cli.engine.model.variates import redraw_scale


@kernel
def update_steepness(model: Model, blocks: Blocks, rng: Generator) -> None:
    squares = 0.0
    for distance in range(1, blocks.n_blocks):
        squares += blocks.delta[distance] ** 2
    model.tau0 = redraw_scale(rng, model.tau0, 1.0, blocks.n_blocks - 1, squares)
    sst.pool_by_distance(blocks)
    log_factor = 1.5 * rng.random() * rng.standard_normal()
    factor, log_tau0 = math.exp(log_factor), math.log(model.tau0)
    log_ratio = 0.5 * (log_tau0**2 - (log_tau0 + log_factor) ** 2)
    for distance in range(1, blocks.n_blocks):
        forward, backward = blocks.pooled[distance, 0], blocks.pooled[distance, 1]
        psi = blocks.distance_psi[distance]
        log_ratio += coin.score(forward, backward, factor * psi)
        log_ratio -= coin.score(forward, backward, psi)
    if log_ratio > -rng.standard_exponential():
        model.tau0 *= factor
        for distance in range(1, blocks.n_blocks):
            blocks.delta[distance] *= factor
        sst.tabulate_all(blocks)
