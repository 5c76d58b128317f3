"""The direction under Toeplitz SST: psi_d = delta_1 + ... + delta_d for blocks d ranks apart.

Row 0 of ``state.psi`` is (psi_0, psi_1, ...), with psi_0 = 0.
"""

import math

import numpy as np

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.spec import Prior
from tsbm_cli.engine.model.variates import truncated_normal
from tsbm_cli.engine.samplers.paper.integrals import log_positive_integral, quadratic
from tsbm_cli.engine.samplers.paper.state import Scratch, State, Totals
from tsbm_cli.engine.samplers.paper.totals import imbalance, node_imbalance


@kernel
def draw_delta(
    rng: np.random.Generator,
    prior: Prior,
    state: State,
    totals: Totals,
    scratch: Scratch,
    first: int,
) -> None:
    """delta_r ~ N+(b_r / c_r, 1 / c_r) in turn, for r from ``first`` to K - 1.

    c_r = tau0^-2 + the sum over d >= r of omega-bar_d, and b_r is the sum over d >= r of
    y-bar_d - omega-bar_d psi_d^(-r). For r = K - 1 this is also the draw after a birth.
    """
    n_blocks, delta = state.n_blocks[0], state.delta
    _pool_by_distance(state, totals, scratch)
    for r in range(first, n_blocks):
        b, c, psi_without = 0.0, 1 / prior.tau0**2, 0.0
        for d in range(1, n_blocks):
            if d != r:
                psi_without += delta[d - 1]
            if d >= r:
                b += scratch.y[d] - scratch.w[d] * psi_without
                c += scratch.w[d]
        delta[r - 1] = truncated_normal(rng, b / c, 1 / math.sqrt(c))
    fill_psi(state)


@kernel
def _pool_by_distance(state: State, totals: Totals, scratch: Scratch) -> None:
    """y-bar_d and omega-bar_d."""
    n_blocks = state.n_blocks[0]
    for d in range(1, n_blocks):
        scratch.y[d] = scratch.w[d] = 0.0
        for k in range(n_blocks - d):
            scratch.y[d] += imbalance(totals, k, k + d)
            scratch.w[d] += totals.omega[k, k + d]


@kernel
def fill_psi(state: State) -> None:
    """The Toeplitz matrix of the first K - 1 increments."""
    n_blocks, psi = state.n_blocks[0], 0.0
    for d in range(1, n_blocks):
        psi += state.delta[d - 1]
        for k in range(n_blocks - d):
            state.psi[k, k + d], state.psi[k + d, k] = psi, -psi


@kernel
def weigh_slots(prior: Prior, state: State, totals: Totals, scratch: Scratch) -> None:
    """Add l_dir^new(r; SST): the four lines of the appendix's formula."""
    n_blocks = state.n_blocks[0]
    last = n_blocks - 1
    psi_last = state.psi[0, last]
    stretched = 0.0
    for r in range(n_blocks + 1):
        # Line 1: node i against the old blocks. At the new distance K, pool instead.
        weight = y_terminal = w_terminal = 0.0
        for l in range(n_blocks):
            y, w = node_imbalance(scratch, l), scratch.omega[l]
            y, distance = (y, l + 1 - r) if l >= r else (-y, r - l)
            if distance < n_blocks:
                weight += quadratic(y, w, state.psi[0, distance])
            else:
                y_terminal, w_terminal = y, w

        # Line 2: old pairs a < r <= b move a rank apart. From one slot to the next, the
        # pairs of block r - 1 with later blocks join the sum, and those with earlier ones leave.
        if r > 0:
            for b in range(r, n_blocks):
                stretched += _stretch(state, totals, r - 1, b)
            for a in range(r - 1):
                stretched -= _stretch(state, totals, a, r - 1)
        weight += stretched

        # Line 3: the top and bottom blocks leave the old largest distance for the new one.
        if 0 < r <= last:
            y_terminal, w_terminal = imbalance(totals, 0, last), totals.omega[0, last]
            weight -= quadratic(y_terminal, w_terminal, psi_last)

        # Line 4: I_term(y, w; psi, tau0^2) = exp B(y, w; psi) x I_+(y - w psi, w; 0, tau0^2).
        weight += quadratic(y_terminal, w_terminal, psi_last)
        residual = y_terminal - w_terminal * psi_last
        scratch.new[r] += weight + log_positive_integral(residual, w_terminal, 0.0, prior.tau0)


@inline
def _stretch(state: State, totals: Totals, a: int, b: int) -> float:
    """B(psi_{b-a+1}) - B(psi_{b-a}) for the old pair a < b, unless it is the farthest."""
    if b - a > state.n_blocks[0] - 2:
        return 0.0
    y, w = imbalance(totals, a, b), totals.omega[a, b]
    return quadratic(y, w, state.psi[0, b - a + 1]) - quadratic(y, w, state.psi[0, b - a])
