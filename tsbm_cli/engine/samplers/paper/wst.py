"""The direction under WST: one positive log-odds for each pair of blocks."""

import math

import numpy as np

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.spec import Prior
from tsbm_cli.engine.model.variates import truncated_normal
from tsbm_cli.engine.samplers.paper.integrals import log_positive_integral
from tsbm_cli.engine.samplers.paper.state import Scratch, State, Totals
from tsbm_cli.engine.samplers.paper.totals import imbalance, node_imbalance


@kernel
def draw_psi(rng: np.random.Generator, prior: Prior, state: State, totals: Totals) -> None:
    for l in range(state.n_blocks[0]):
        for k in range(l):
            _draw_pair(rng, prior, state, totals, k, l)


@kernel
def weigh_slots(prior: Prior, state: State, scratch: Scratch) -> None:
    """Add l_dir^new(r) = sum over l of log I_+(sgn{h_r(l) - r} A-bar_il, omega-bar_il).

    Block l is above the new block for r > l and below it for r <= l, so it has two values.
    """
    n_blocks = state.n_blocks[0]
    for l in range(n_blocks):
        y, w = node_imbalance(scratch, l), scratch.omega[l]
        if w > 0:  # I_+(0, 0) = 1
            below = log_positive_integral(y, w, prior.mu0, prior.sigma0)
            above = log_positive_integral(-y, w, prior.mu0, prior.sigma0)
            for r in range(n_blocks + 1):
                scratch.new[r] += below if r <= l else above


@kernel
def draw_newborn(
    rng: np.random.Generator, prior: Prior, state: State, totals: Totals, slot: int
) -> None:
    """The log-odds between a new block and each old one, from their full conditionals."""
    for l in range(state.n_blocks[0]):
        if l != slot:
            _draw_pair(rng, prior, state, totals, min(l, slot), max(l, slot))


@kernel
def _draw_pair(
    rng: np.random.Generator, prior: Prior, state: State, totals: Totals, k: int, l: int
) -> None:
    """psi_kl ~ N+(m, v), v = 1 / (omega-bar + sigma0^-2), m = v (y-bar + mu0 sigma0^-2)."""
    variance = 1 / (totals.omega[k, l] + 1 / prior.sigma0**2)
    mean = variance * (imbalance(totals, k, l) + prior.mu0 / prior.sigma0**2)
    state.psi[k, l] = truncated_normal(rng, mean, math.sqrt(variance))
    state.psi[l, k] = -state.psi[k, l]
