"""The DC-SBM's own steps: lambda, and the allocation update under the CRP."""

import math

import numpy as np

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.spec import Prior
from tsbm_cli.engine.model.variates import gamma
from tsbm_cli.engine.samplers.paper.blocks import choose, insert_block, remove_node
from tsbm_cli.engine.samplers.paper.integrals import log_marginal
from tsbm_cli.engine.samplers.paper.state import Adjacency, Scratch, State, Totals
from tsbm_cli.engine.samplers.paper.totals import add_node


@kernel
def draw_lambda(rng: np.random.Generator, prior: Prior, state: State, totals: Totals) -> None:
    for k in range(state.n_blocks[0]):
        for l in range(state.n_blocks[0]):
            _draw_rate(rng, prior, state, totals, k, l)


@kernel
def _draw_rate(
    rng: np.random.Generator, prior: Prior, state: State, totals: Totals, k: int, l: int
) -> None:
    """lambda_kl ~ Gamma(a + R_kl, b + T_kl). Within a block, T counts each dyad both ways."""
    exposure = totals.exposure[k, l] * (2 if k == l else 1)
    state.rate[k, l] = gamma(rng, prior.a_rate + totals.wins[k, l], prior.b_rate + exposure)
    state.log_rate[k, l] = math.log(state.rate[k, l])


@kernel
def split_lambda(state: State) -> None:
    """Volume and direction: kappa = lambda + lambda', psi = log(lambda / lambda')."""
    for k in range(state.n_blocks[0]):
        for l in range(state.n_blocks[0]):
            state.log_rate[k, l] = math.log(state.rate[k, l])
    for k in range(state.n_blocks[0]):
        for l in range(state.n_blocks[0]):
            state.kappa[k, l] = state.rate[k, l] + state.rate[l, k]
            state.psi[k, l] = state.log_rate[k, l] - state.log_rate[l, k]


@kernel
def allocate_unordered(
    rng: np.random.Generator,
    network: Adjacency,
    prior: Prior,
    state: State,
    totals: Totals,
    scratch: Scratch,
) -> None:
    """A Gibbs draw of each z_i, together with the rates that exist only while i is alone."""
    for i in range(len(state.block)):
        remove_node(network, state, totals, scratch, i)
        n_blocks = state.n_blocks[0]
        _weigh(prior, state, scratch, state.eta[i])
        k = choose(rng, scratch, n_blocks, 1 if n_blocks < len(state.size) else 0)
        if k == n_blocks:
            insert_block(state, totals, scratch, k)
        state.block[i] = k
        add_node(state, totals, scratch, i, 1)
        if k == n_blocks:
            for l in range(n_blocks):
                _draw_rate(rng, prior, state, totals, k, l)
                _draw_rate(rng, prior, state, totals, l, k)
            _draw_rate(rng, prior, state, totals, k, k)  # no dyad yet: from the prior


@kernel
def _weigh(prior: Prior, state: State, scratch: Scratch, eta: float) -> None:
    """With T_il = eta_i S_l, the log weights are these, each summed over l:

    old block k:  log n_k + R_il log lambda_kl + R_li log lambda_lk - T_il (lambda_kl + lambda_lk)
    new block:    log alpha + log M(R_il, T_il) + log M(R_li, T_il)
    """
    n_blocks = state.n_blocks[0]
    for k in range(n_blocks):
        scratch.old[k] = math.log(state.size[k])
    scratch.new[0] = math.log(prior.concentration)
    for l in range(n_blocks):
        wins, losses, exposure = scratch.wins[l], scratch.losses[l], eta * scratch.mass[l]
        for k in range(n_blocks):
            scratch.old[k] += wins * state.log_rate[k, l] + losses * state.log_rate[l, k]
            scratch.old[k] -= exposure * (state.rate[k, l] + state.rate[l, k])
        scratch.new[0] += log_marginal(wins, exposure, prior)
        scratch.new[0] += log_marginal(losses, exposure, prior)
