"""The Gamma full conditionals of kappa and eta, and the normalisation of eta."""

import numpy as np

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.spec import Prior
from tsbm_cli.engine.model.variates import gamma
from tsbm_cli.engine.samplers.paper.state import Adjacency, Scratch, State, Totals
from tsbm_cli.engine.samplers.paper.totals import gather_mass, volume


@kernel
def draw_kappa(rng: np.random.Generator, prior: Prior, state: State, totals: Totals) -> None:
    """kappa_kl ~ Gamma(a + R_kl, b + T_kl), for k <= l."""
    for k in range(state.n_blocks[0]):
        for l in range(k, state.n_blocks[0]):
            shape, rate = prior.a_rate + volume(totals, k, l), prior.b_rate + totals.exposure[k, l]
            state.kappa[k, l] = state.kappa[l, k] = gamma(rng, shape, rate)


@kernel
def draw_eta(
    rng: np.random.Generator,
    network: Adjacency,
    prior: Prior,
    state: State,
    totals: Totals,
    scratch: Scratch,
) -> None:
    """eta_i ~ Gamma(a + G_i, b + H_i) in turn, with H_i the sum of eta_j kappa_{z_i z_j}.

    For the DC-SBM, kappa_kl = lambda_kl + lambda_lk.
    """
    for i in range(len(state.block)):
        k = state.block[i]
        gather_mass(network, state, totals, scratch, i)
        rate = prior.b_eta
        for l in range(state.n_blocks[0]):
            rate += state.kappa[k, l] * scratch.mass[l]
        eta = gamma(rng, prior.a_eta + network.degree[i], rate)
        totals.mass[k] += eta - state.eta[i]
        state.eta[i] = eta


@kernel
def normalise_eta(state: State, totals: Totals, rates: Floats) -> None:
    """With c_k = n_k / S_k: eta_i <- c_{z_i} eta_i, and rates_kl <- rates_kl / (c_k c_l).

    The likelihood is unchanged but the priors are not, so this step does not leave the
    posterior invariant.
    """
    for i in range(len(state.block)):
        k = state.block[i]
        state.eta[i] *= state.size[k] / totals.mass[k]
    for k in range(state.n_blocks[0]):
        for l in range(state.n_blocks[0]):
            rates[k, l] *= (totals.mass[k] / state.size[k]) * (totals.mass[l] / state.size[l])
