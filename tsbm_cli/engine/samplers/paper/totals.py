"""Sufficient statistics: of pairs of blocks, and of one node against each block."""

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.samplers.paper.state import Adjacency, Scratch, State, Totals


@inline
def volume(totals: Totals, k: int, l: int) -> float:
    """R_kl, the sum of N_ij over the dyads of a pair of blocks."""
    return totals.wins[k, k] if k == l else totals.wins[k, l] + totals.wins[l, k]


@inline
def imbalance(totals: Totals, k: int, l: int) -> float:
    """y-bar_kl, the sum of A_ij - N_ij / 2 over i in block k and j in block l."""
    return (totals.wins[k, l] - totals.wins[l, k]) / 2


@inline
def node_imbalance(scratch: Scratch, l: int) -> float:
    """A-bar_il, the sum of A_ij - N_ij / 2 over j in block l."""
    return (scratch.wins[l] - scratch.losses[l]) / 2


@kernel
def count_pairs(network: Adjacency, state: State, totals: Totals) -> None:
    """Sum the counts and the Polya-Gamma variables over each pair of blocks."""
    n_blocks = state.n_blocks[0]
    for k in range(n_blocks):
        for l in range(n_blocks):
            totals.wins[k, l] = totals.omega[k, l] = 0.0
    for i in range(len(state.block)):
        k = state.block[i]
        for link in range(network.first[i], network.first[i + 1]):
            l = state.block[network.other[link]]
            totals.wins[k, l] += network.wins[link]
            if k != l:
                totals.omega[k, l] += state.omega[network.dyad[link]]


@kernel
def measure_exposure(network: Adjacency, state: State, totals: Totals) -> None:
    """S_k, and T_kl = S_k S_l less the unobserved dyads; T_kk sums eta_i eta_j over i < j."""
    n_blocks, exposure, mass = state.n_blocks[0], totals.exposure, totals.mass
    for k in range(n_blocks):
        mass[k] = exposure[k, k] = 0.0
    for i in range(len(state.block)):
        k = state.block[i]
        exposure[k, k] += state.eta[i] * mass[k]
        mass[k] += state.eta[i]
    for k in range(n_blocks):
        for l in range(k):
            exposure[k, l] = exposure[l, k] = mass[k] * mass[l]
    for i in range(len(state.block)):
        for link in range(network.first_hidden[i], network.first_hidden[i + 1]):
            j = network.hidden[link]
            if i < j:
                _add_exposure(totals, state.block[i], state.block[j], -state.eta[i] * state.eta[j])


@kernel
def gather_mass(network: Adjacency, state: State, totals: Totals, scratch: Scratch, i: int) -> None:
    """eta_{-i,l}: the sum of eta_j over the others in block l whose dyad with i is observed."""
    for l in range(state.n_blocks[0]):
        scratch.mass[l] = totals.mass[l]
    scratch.mass[state.block[i]] -= state.eta[i]
    for link in range(network.first_hidden[i], network.first_hidden[i + 1]):
        j = network.hidden[link]
        scratch.mass[state.block[j]] -= state.eta[j]
    for l in range(state.n_blocks[0]):
        scratch.mass[l] = max(scratch.mass[l], 0.0)  # rounding can take a zero below zero


@kernel
def gather_node(network: Adjacency, state: State, totals: Totals, scratch: Scratch, i: int) -> None:
    """Node i's wins, losses, Polya-Gamma variables and mass against each block."""
    for l in range(state.n_blocks[0]):
        scratch.wins[l] = scratch.losses[l] = scratch.omega[l] = 0.0
    for link in range(network.first[i], network.first[i + 1]):
        l = state.block[network.other[link]]
        scratch.wins[l] += network.wins[link]
        scratch.losses[l] += network.losses[link]
        scratch.omega[l] += state.omega[network.dyad[link]]
    gather_mass(network, state, totals, scratch, i)


@kernel
def add_node(state: State, totals: Totals, scratch: Scratch, i: int, sign: int) -> None:
    """Add the gathered node's dyads to the totals of its block; with sign -1, take them out."""
    k = state.block[i]
    state.size[k] += sign
    totals.mass[k] += sign * state.eta[i]
    for l in range(state.n_blocks[0]):
        totals.wins[k, l] += sign * scratch.wins[l]
        totals.wins[l, k] += sign * scratch.losses[l]
        _add_exposure(totals, k, l, sign * state.eta[i] * scratch.mass[l])
        if l != k:
            omega = max(totals.omega[k, l] + sign * scratch.omega[l], 0.0)
            totals.omega[k, l] = totals.omega[l, k] = omega


@inline
def _add_exposure(totals: Totals, k: int, l: int, amount: float) -> None:
    totals.exposure[k, l] = totals.exposure[l, k] = max(totals.exposure[k, l] + amount, 0.0)
