"""The weight of a whole partition, with repeats. ``weighing`` has the idea.

A chain's fresh contests suit the partition that they were drawn for, and would veto any far one. So
they are summed out, and kappa and psi then need a proposal too. Given the partition and rho,
expectation-maximisation finds the mode, and there each edge has

    fresh        M = sum_t w / (w + t),        over t < A: its expected fresh contests, and
    information  I = sum_t (w / (w + t))^2,    about log w.

I is less than M, since M is not seen. A proposal that took M for the data would be too narrow in
each of a hundred directions, and hardly ever be accepted. So each part of the proposal is the
paper's conditional for I contests in place of M, with exposures cut by I / M to keep the mode.
"""

import math

import numpy as np
from numpy import uint64
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import entry, inline, kernel
from tsbm_cli.engine.model import repeats
from tsbm_cli.engine.model.directions import coin, registry
from tsbm_cli.engine.model.records import BETWEEN, WITHIN, Blocks, Model
from tsbm_cli.engine.model.variates import gamma
from tsbm_cli.engine.samplers.collapsed import eta_proposal
from tsbm_cli.engine.samplers.collapsed.fresh_contests import (
    LOSER,
    WINNER,
    Repeated,
    redraw,
    sum_out,
    update_rho,
    weight_scale,
)
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes, Scratch
from tsbm_cli.engine.samplers.collapsed.tallies import count_interactions, log_likelihood
from tsbm_cli.engine.samplers.collapsed.weighing import log_prior, weigh_directions

# The last axis of Scratch.expected, and the rows of by_node.
_FRESH, _INFORMATION = range(2)


@entry
def weigh_with_repeats(
    graph: Graph,
    repeated: Repeated,
    model: Model,
    nodes: Nodes,
    blocks: Blocks,
    scratch: Scratch,
    draw: bool,
    needed: float,
    rng: Generator,
) -> float:
    """log [posterior / q] at the present eta, kappa and psi, which are drawn first if asked, and
    given rho. If that is above ``needed``, it leaves fresh contests in the graph that suit them."""
    sum_out(graph, repeated, nodes, blocks)
    count_interactions(graph, nodes, blocks)
    mode = Nodes(
        nodes.block, nodes.eta.copy(), nodes.members, nodes.side, nodes.visits, nodes.moves
    )
    by_node = np.empty((2, len(nodes.block)))
    for step in range(eta_proposal.STEPS):
        _expect(graph, repeated, model, mode, blocks, scratch, by_node, step)
        if model.has_volume:
            eta_proposal.approach_mode(graph, by_node[_FRESH], model, mode, blocks, scratch, step)
    total = log_prior(model, blocks) + _weigh_psi(model, blocks, scratch, draw, rng)
    if model.has_volume:
        eta_proposal.sum_shapes(by_node[_INFORMATION], model, mode, blocks)
        total += eta_proposal.weigh(graph, model, nodes, mode.eta, blocks, scratch, draw, rng)
    total += _weigh_kappa(model, blocks, scratch, draw, rng)
    count_interactions(graph, nodes, blocks)
    total += log_likelihood(graph, model, nodes, blocks)
    total += update_rho(repeated, model, nodes, blocks, scratch, 0, rng)
    if total > needed:
        redraw(graph, repeated, model, nodes, blocks, rng)
    return total


@kernel
def _expect(
    graph: Graph,
    repeated: Repeated,
    model: Model,
    mode: Nodes,
    blocks: Blocks,
    scratch: Scratch,
    by_node: Floats,
    step: int,
) -> None:
    """Sum M and I by pair of blocks and by node. The graph has each edge's first contest. At step 0
    there is no mode yet, and each edge has the weight that its own count suggests."""
    expected, phi = scratch.expected, math.exp(-model.repeat_log_odds)
    scale = weight_scale(model, model.repeat_log_odds)
    for k in range(blocks.n_blocks if step else 0):
        for l in range(blocks.n_blocks):
            kind, kappa = WITHIN if l == k else BETWEEN, 1.0
            if model.has_volume:
                kappa = model.shape[kind] + scratch.totals[k, l]
                kappa /= model.rate[kind] + blocks.exposure[k, l]
            scratch.rate[k, l] = scale * kappa * _share_won(scratch, k, l)
    for column in range(2):
        for node in range(len(mode.block)):
            by_node[column, node] = graph.degree[node]
        for k in range(blocks.n_blocks):
            for l in range(blocks.n_blocks):
                expected[k, l, column] = blocks.counts[k, l]
    edges, times, fresh, information = repeated.edges, repeated.times, repeated.mean, repeated.spare
    for edge in range(len(edges)):
        i, j = uint64(edges[edge, WINNER]), uint64(edges[edge, LOSER])
        rate = scratch.rate[uint64(mode.block[i]), uint64(mode.block[j])]
        own = phi * (times[edge] if model.has_volume else 0.5)
        fresh[edge] = mode.eta[i] * mode.eta[j] * rate if step else own
    for edge in range(len(edges)):  # apart, so that it takes several at a time
        information[edge] = repeats.information(fresh[edge], times[edge]) - 1.0
        fresh[edge] = repeats.expected_tables(fresh[edge], times[edge]) - 1.0
    for edge in range(len(edges)):
        i, j = uint64(edges[edge, WINNER]), uint64(edges[edge, LOSER])
        cell, later = (
            (uint64(mode.block[i]), uint64(mode.block[j])),
            (fresh[edge], information[edge]),
        )
        for column in range(2):
            expected[cell[0], cell[1], column] += later[column]
            by_node[column, i] += later[column]
            by_node[column, j] += later[column]
    for k in range(blocks.n_blocks):
        for l in range(blocks.n_blocks):
            scratch.totals[k, l] = expected[k, l, _FRESH] + (l != k) * expected[l, k, _FRESH]


@inline
def _share_won(scratch: Scratch, k: int, l: int) -> float:
    won, lost = scratch.expected[k, l, _FRESH], scratch.expected[l, k, _FRESH]
    return (won + 0.5) / (won + lost + 1.0)


@inline
def _worth(scratch: Scratch, k: int, l: int) -> float:
    """I / M, for the wins of block k over block l."""
    fresh = scratch.expected[k, l, _FRESH]
    return scratch.expected[k, l, _INFORMATION] / fresh if fresh > 0.0 else 1.0


@kernel
def _weigh_psi(model: Model, blocks: Blocks, scratch: Scratch, draw: bool, rng: Generator) -> float:
    """log [prior / proposal]. The proposal is the conditional for made-up ``blocks.counts``."""
    for k in range(blocks.n_blocks):
        for l in range(blocks.n_blocks):
            # The rarer result is the one that pins the log-odds.
            share = _share_won(scratch, k, l)
            worth = (1.0 - share) * _worth(scratch, k, l) + share * _worth(scratch, l, k)
            blocks.counts[k, l] = int(worth * scratch.expected[k, l, _FRESH] + 0.5)
    total = weigh_directions(model, blocks, draw, rng)
    if draw:
        registry.complete_psi(model, blocks, rng)
    for k in range(blocks.n_blocks):
        for l in range(k):
            wins, losses = float(blocks.counts[k, l]), float(blocks.counts[l, k])
            total -= coin.score(wins, losses, blocks.psi[k, l])
    return total


@kernel
def _weigh_kappa(
    model: Model, blocks: Blocks, scratch: Scratch, draw: bool, rng: Generator
) -> float:
    """log [prior / proposal], given eta and psi."""
    total = 0.0
    for k in range(blocks.n_blocks):
        for l in range(k + 1):
            if not model.has_volume:
                blocks.kappa[k, l] = blocks.kappa[l, k] = 1.0
                continue
            kind, seen = WITHIN, scratch.expected[k, l, _INFORMATION]
            worth = _worth(scratch, k, l)
            if l != k:
                kind, seen = BETWEEN, seen + scratch.expected[l, k, _INFORMATION]
                worth += (_worth(scratch, l, k) - worth) / (1.0 + math.exp(blocks.psi[k, l]))
            exposure = worth * blocks.exposure[k, l]
            shape, rate = model.shape[kind] + seen, model.rate[kind] + exposure
            if draw:
                blocks.kappa[k, l] = blocks.kappa[l, k] = gamma(rng, shape, rate)
            total += model.log_norm[kind] + math.lgamma(shape) - shape * math.log(rate)
            total += blocks.kappa[k, l] * exposure - seen * math.log(blocks.kappa[k, l])
    return total
