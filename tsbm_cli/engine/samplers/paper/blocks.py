"""Taking a node out of the partition and putting it back, and the relabelling that follows."""

import numpy as np

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.variates import categorical, exponentiate
from tsbm_cli.engine.samplers.paper.state import Adjacency, Scratch, State, Totals
from tsbm_cli.engine.samplers.paper.totals import add_node, gather_node


@kernel
def remove_node(network: Adjacency, state: State, totals: Totals, scratch: Scratch, i: int) -> bool:
    """Leave the state of z_{-i}. Returns whether node i was alone, and its block is gone."""
    gather_node(network, state, totals, scratch, i)
    add_node(state, totals, scratch, i, -1)
    alone = state.size[state.block[i]] == 0
    if alone:
        _delete_block(state, totals, scratch, state.block[i])
    return alone


@kernel
def choose(rng: np.random.Generator, scratch: Scratch, n_old: int, n_new: int) -> int:
    """Draw a candidate from the log weights: old block k as k, and slot r as ``n_old + r``."""
    weights = scratch.old
    for r in range(n_new):
        weights[n_old + r] = scratch.new[r]
    exponentiate(weights, weights, n_old + n_new)
    return categorical(rng, weights, n_old + n_new)


@kernel
def insert_block(state: State, totals: Totals, scratch: Scratch, slot: int) -> None:
    """Open an empty block at ``slot``: old block l becomes h_r(l) = l + 1{l >= r}."""
    n_blocks = state.n_blocks[0]
    for i in range(len(state.block)):
        state.block[i] += state.block[i] >= slot
    for k in range(n_blocks, slot, -1):
        _move_block(state, totals, scratch, k - 1, k, n_blocks + 1)
    state.size[slot] = 0
    for vector in (totals.mass, scratch.wins, scratch.losses, scratch.omega, scratch.mass):
        vector[slot] = 0.0
    for matrix in (totals.wins, totals.exposure, totals.omega, state.psi):
        for l in range(n_blocks + 1):
            matrix[slot, l] = matrix[l, slot] = 0.0
    state.n_blocks[0] += 1


@kernel
def _delete_block(state: State, totals: Totals, scratch: Scratch, empty: int) -> None:
    n_blocks = state.n_blocks[0]
    for i in range(len(state.block)):
        state.block[i] -= state.block[i] > empty
    for k in range(empty, n_blocks - 1):
        _move_block(state, totals, scratch, k + 1, k, n_blocks)
    state.n_blocks[0] -= 1


@kernel
def _move_block(
    state: State, totals: Totals, scratch: Scratch, source: int, target: int, width: int
) -> None:
    """Carry all that belongs to a block over to a free label. kappa is integrated out."""
    state.size[target] = state.size[source]
    for vector in (totals.mass, scratch.wins, scratch.losses, scratch.omega, scratch.mass):
        vector[target] = vector[source]
    for pairs in (
        totals.wins,
        totals.exposure,
        totals.omega,
        state.psi,
        state.rate,
        state.log_rate,
    ):
        for l in range(width):
            pairs[target, l] = pairs[source, l]
        for l in range(width):
            pairs[l, target] = pairs[l, source]
