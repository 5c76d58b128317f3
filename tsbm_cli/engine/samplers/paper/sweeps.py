"""One sweep of each sampler. Both return the log-likelihood of the state that they leave."""

import math

import numpy as np

from tsbm_cli.engine.jit import entry, kernel
from tsbm_cli.engine.model.spec import Prior
from tsbm_cli.engine.samplers.paper import dcsbm, sst, wst
from tsbm_cli.engine.samplers.paper.ordered_allocation import allocate_ordered
from tsbm_cli.engine.samplers.paper.state import Adjacency, Scratch, State, Totals
from tsbm_cli.engine.samplers.paper.totals import count_pairs, measure_exposure
from tsbm_cli.engine.samplers.paper.volume import draw_eta, draw_kappa, normalise_eta


@entry
def ordered_sweep(
    rng: np.random.Generator,
    network: Adjacency,
    prior: Prior,
    state: State,
    totals: Totals,
    scratch: Scratch,
    rescale: bool,
    toeplitz: bool,
) -> float:
    """Algorithm 2 from its second step: psi, z, kappa, eta. The caller has drawn omega."""
    count_pairs(network, state, totals)
    measure_exposure(network, state, totals)
    if toeplitz:
        sst.draw_delta(rng, prior, state, totals, scratch, 1)
    else:
        wst.draw_psi(rng, prior, state, totals)
    allocate_ordered(rng, network, prior, state, totals, scratch, toeplitz)
    draw_kappa(rng, prior, state, totals)
    draw_eta(rng, network, prior, state, totals, scratch)
    measure_exposure(network, state, totals)
    log_likelihood = _log_likelihood(network, state, totals)
    if rescale:
        normalise_eta(state, totals, state.kappa)
    return log_likelihood


@entry
def unordered_sweep(
    rng: np.random.Generator,
    network: Adjacency,
    prior: Prior,
    state: State,
    totals: Totals,
    scratch: Scratch,
    rescale: bool,
) -> float:
    """The appendix's cycle for the DC-SBM: lambda, eta, z."""
    count_pairs(network, state, totals)
    measure_exposure(network, state, totals)
    dcsbm.draw_lambda(rng, prior, state, totals)
    dcsbm.split_lambda(state)
    draw_eta(rng, network, prior, state, totals, scratch)
    measure_exposure(network, state, totals)
    if rescale:
        normalise_eta(state, totals, state.rate)
        dcsbm.split_lambda(state)
        measure_exposure(network, state, totals)
    dcsbm.allocate_unordered(rng, network, prior, state, totals, scratch)
    dcsbm.split_lambda(state)
    return _log_likelihood(network, state, totals)


@kernel
def _log_likelihood(network: Adjacency, state: State, totals: Totals) -> float:
    """The Poisson log-likelihood of every observed A_ij, with lambda = kappa expit(psi)."""
    result = -network.log_factorials
    for i in range(len(state.block)):
        result += network.degree[i] * math.log(state.eta[i])
    for k in range(state.n_blocks[0]):
        for l in range(state.n_blocks[0]):
            kappa, psi = state.kappa[k, l], state.psi[k, l]
            if k <= l:
                result -= kappa * totals.exposure[k, l]
            if totals.wins[k, l] > 0:
                log_rho = min(psi, 0.0) - math.log1p(math.exp(-abs(psi)))
                result += totals.wins[k, l] * (math.log(kappa) + log_rho)
    return result
