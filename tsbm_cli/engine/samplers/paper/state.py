"""The arrays that the kernels work on."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.records import MAX_BLOCKS


class Adjacency(NamedTuple):
    """Node i's links are ``first[i]:first[i + 1]``: one for each node j that it met."""

    first: Ints
    other: Ints  # j
    dyad: Ints  # the dyad's place in ``Counts.met``
    wins: Floats  # A_ij
    losses: Floats  # A_ji
    degree: Floats  # G_i, the sum of N_ij over j
    first_hidden: Ints  # as ``first``, for unobserved dyads
    hidden: Ints
    log_factorials: float  # the sum of log A_ij!


class State(NamedTuple):
    """The unknowns. Arrays over blocks have room for as many blocks as there may be."""

    n_blocks: Ints  # one entry, K
    block: Ints  # z
    size: Ints  # n_k
    eta: Floats
    kappa: Floats  # symmetric
    psi: Floats  # antisymmetric: psi[z_i, z_j] is the paper's phi_ij
    delta: Floats  # SST only: delta[d - 1] is delta_d
    rate: Floats  # DC-SBM only: lambda
    log_rate: Floats
    omega: Floats  # ordered models only: one for each dyad that met


class Totals(NamedTuple):
    """Sums over the observed dyads of each pair of blocks."""

    wins: Floats  # C_kl, the sum of A_ij
    exposure: Floats  # T_kl, the sum of eta_i eta_j, each dyad once
    omega: Floats  # omega-bar_kl
    mass: Floats  # S_k, the sum of eta in block k


class Scratch(NamedTuple):
    """Sums between the node being updated and each block l, and the candidates' weights."""

    wins: Floats
    losses: Floats
    omega: Floats  # omega-bar_il
    mass: Floats  # eta_{-i,l}, over the observed dyads
    old: Floats  # log weight of each old block
    new: Floats  # log weight of each slot for a new block
    y: Floats  # SST: pooled imbalance, by distance
    w: Floats  # SST: pooled precision, by distance


def make_adjacency(counts: Counts) -> Adjacency:
    met = counts.met
    first, other, order = _links(counts.n_nodes, met.a, met.b)
    first_hidden, hidden, _ = _links(counts.n_nodes, *counts.unobserved.T)
    return Adjacency(
        first=first,
        other=other,
        dyad=np.tile(np.arange(len(met.a)), 2)[order],
        wins=np.concatenate([met.a_wins, met.b_wins])[order].astype(np.float64),
        losses=np.concatenate([met.b_wins, met.a_wins])[order].astype(np.float64),
        degree=(counts.wins + counts.losses).astype(np.float64),
        first_hidden=first_hidden,
        hidden=hidden,
        log_factorials=float(gammaln(counts.count + 1.0).sum()),
    )


def _links(n_nodes: int, a: Ints, b: Ints) -> tuple[Ints, Ints, Ints]:
    """Each dyad from both ends, sorted by node: the offsets, the other ends and the sorting."""
    node, other = np.concatenate([a, b]), np.concatenate([b, a])
    order = np.argsort(node, kind="stable")
    return np.searchsorted(node[order], np.arange(n_nodes + 1)), other[order], order


def make_state(counts: Counts, start: Ints) -> State:
    """The partition ``start``, with eta = 1 and psi = 0. A sweep draws the rates before use."""
    room = min(counts.n_nodes, MAX_BLOCKS)
    return State(
        n_blocks=np.array([start.max() + 1], dtype=np.int64),
        block=start.astype(np.int64),
        size=np.bincount(start, minlength=room).astype(np.int64),
        eta=np.ones(counts.n_nodes),
        kappa=np.zeros((room, room)),
        psi=np.zeros((room, room)),
        delta=np.zeros(room),
        rate=np.zeros((room, room)),
        log_rate=np.zeros((room, room)),
        omega=np.zeros(len(counts.met.a)),
    )


def make_totals(state: State) -> Totals:
    pairs = state.kappa.shape
    return Totals(np.zeros(pairs), np.zeros(pairs), np.zeros(pairs), np.zeros(len(state.size)))


def make_scratch(state: State) -> Scratch:
    return Scratch(*(np.zeros(2 * len(state.size) + 1) for _ in Scratch._fields))
