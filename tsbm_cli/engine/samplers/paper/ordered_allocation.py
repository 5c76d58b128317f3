"""The ordered allocation update: z_i over the K old blocks and the K + 1 slots for a new one.

kappa is integrated out, and so is any log-odds that exists only while i is alone. Each
update is thus a Gibbs draw of z_i together with those. The scan never reads kappa and the
next step redraws all of it, so a birth need not draw its kappa.
"""

import math

import numpy as np

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.spec import Prior
from tsbm_cli.engine.samplers.paper import sst, wst
from tsbm_cli.engine.samplers.paper.blocks import choose, insert_block, remove_node
from tsbm_cli.engine.samplers.paper.integrals import log_marginal, log_marginal_ratio, quadratic
from tsbm_cli.engine.samplers.paper.state import Adjacency, Scratch, State, Totals
from tsbm_cli.engine.samplers.paper.totals import add_node, node_imbalance, volume


@kernel
def allocate_ordered(
    rng: np.random.Generator,
    network: Adjacency,
    prior: Prior,
    state: State,
    totals: Totals,
    scratch: Scratch,
    toeplitz: bool,
) -> None:
    for i in range(len(state.block)):
        if remove_node(network, state, totals, scratch, i) and toeplitz:
            sst.fill_psi(state)  # the largest distance is gone, with its increment
        n_blocks = state.n_blocks[0]

        _weigh_by_prior(prior, state, scratch)
        _weigh_volume(prior, state, totals, scratch, state.eta[i])
        _weigh_old_direction(state, scratch)
        if toeplitz:
            sst.weigh_slots(prior, state, totals, scratch)
        else:
            wst.weigh_slots(prior, state, scratch)

        n_slots = n_blocks + 1 if n_blocks < len(state.size) else 0
        choice = choose(rng, scratch, n_blocks, n_slots)
        born = choice >= n_blocks
        k = choice - n_blocks if born else choice
        if born:
            insert_block(state, totals, scratch, k)
        state.block[i] = k
        add_node(state, totals, scratch, i, 1)
        if born and toeplitz:
            sst.draw_delta(rng, prior, state, totals, scratch, n_blocks)
        elif born:
            wst.draw_newborn(rng, prior, state, totals, k)


@kernel
def _weigh_by_prior(prior: Prior, state: State, scratch: Scratch) -> None:
    """The ordered CRP, less its common denominator. With m_l = n_1 + ... + n_l:

    old block k:  (n_k + 1) x the product over l >= k of m_l / (m_l + 1)
    slot r:       vartheta / (m_{r-1} + 1) x the product over l >= r of m_l / (m_l + 1)
    """
    n_blocks = state.n_blocks[0]
    m, product = len(state.block) - 1, 1.0
    scratch.new[n_blocks] = math.log(prior.concentration / (m + 1))
    for k in range(n_blocks - 1, -1, -1):
        product *= m / (m + 1)
        m -= state.size[k]
        scratch.old[k] = math.log((state.size[k] + 1) * product)
        scratch.new[k] = math.log(prior.concentration / (m + 1) * product)


@kernel
def _weigh_volume(prior: Prior, state: State, totals: Totals, scratch: Scratch, eta: float) -> None:
    """With t_l = eta_i eta_{-i,l}, add the logarithm of the product over l of:

    old block k:  M(R_kl + N_il, T_kl + t_l) / M(R_kl, T_kl)
    any slot:     M(N_il, t_l)
    """
    n_blocks, alone = state.n_blocks[0], 0.0
    for l in range(n_blocks):
        count, exposure = scratch.wins[l] + scratch.losses[l], eta * scratch.mass[l]
        alone += log_marginal(count, exposure, prior)
        for k in range(n_blocks):
            scratch.old[k] += log_marginal_ratio(
                volume(totals, l, k), totals.exposure[l, k], count, exposure, prior
            )
    for r in range(n_blocks + 1):
        scratch.new[r] += alone


@kernel
def _weigh_old_direction(state: State, scratch: Scratch) -> None:
    """Add l_dir^old(k), the sum over l of B(A-bar_il, omega-bar_il; s_kl psi_kl).

    The appendix's formula for SST is the same sum, grouped by distance.
    """
    for k in range(state.n_blocks[0]):
        weight = 0.0
        for l in range(state.n_blocks[0]):
            weight += quadratic(node_imbalance(scratch, l), scratch.omega[l], state.psi[k, l])
        scratch.old[k] += weight
