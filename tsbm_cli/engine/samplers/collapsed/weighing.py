"""The weight of a whole partition: its posterior, over a proposal for what goes with it.

kappa and any pairwise psi are integrated out. The proposal q for the rest depends on the partition
alone. SST's increments have that of ``sst_proposal``. A block's eta are its mass E times shares w,
with log E normal and w Dirichlet about the mode. In those terms the volume part of the posterior is

    prod_k E_k^(sum of a_eta + degree) exp(-b_eta E_k)  prod_i w_i^(a_eta + degree_i - 1)  prod M.

With the rest drawn from q, the weight is an unbiased estimate of the partition's posterior.

With repeats, the fresh contests suit the partition that they were drawn for, and would veto any far
one. So they are summed out. Made-up ones, a guide, then shape the proposal: kappa and psi are drawn
as the paper's posterior would have them, and the weight trades that likelihood for the true one.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import entry, inline, kernel
from tsbm_cli.engine.model import volume
from tsbm_cli.engine.model.directions import registry, sst
from tsbm_cli.engine.model.records import BETWEEN, JOINING, WITHIN, Blocks, Model, log_factorial
from tsbm_cli.engine.model.variates import gamma
from tsbm_cli.engine.samplers.collapsed.fresh_contests import Repeated, redraw, sum_out
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes, Scratch
from tsbm_cli.engine.samplers.collapsed.tallies import (
    count_interactions,
    log_likelihood,
    sum_exposures,
)

_STEPS = 6  # towards the mode


@entry
def weigh_partition(
    graph: Graph,
    model: Model,
    nodes: Nodes,
    blocks: Blocks,
    scratch: Scratch,
    draw: bool,
    rng: Generator,
) -> float:
    """log [posterior / q] at the present eta and increments, which are drawn first if asked."""
    count_interactions(graph, nodes, blocks)
    sum_exposures(graph, nodes, blocks, model.a_eta)
    total = _log_prior(model, blocks) + _weigh_directions(model, blocks, draw, rng)
    if not model.has_volume:
        return total
    mode = Nodes(
        nodes.block, nodes.eta.copy(), nodes.members, nodes.side, nodes.visits, nodes.moves
    )
    _find_mode(graph, model, mode, blocks, scratch)
    if draw:
        _draw_eta(nodes, mode.eta, blocks, scratch, rng)
    total -= _log_proposal(nodes, mode.eta, blocks, scratch)
    sum_exposures(graph, nodes, blocks, model.a_eta)
    return total + _log_volume(graph, model, nodes, blocks)


@entry
def trade_likelihoods(
    graph: Graph,
    repeated: Repeated,
    model: Model,
    nodes: Nodes,
    blocks: Blocks,
    scratch: Scratch,
    draw: bool,
    factor: float,
    rng: Generator,
) -> float:
    """What repeats add to the weight that ``weigh_partition`` has just given under a guide.

    kappa is ``factor`` times the guide's, to suit rho. Leaves real fresh contests in the graph.
    """
    if draw:
        volume.draw_kappa(model, blocks, rng)
        registry.complete_psi(model, blocks, rng)
    else:
        volume.scale_kappa(model, blocks, 1.0 / factor)
    total = -log_likelihood(graph, model, nodes, blocks)
    total += volume.log_scaling_ratio(model, blocks, factor)
    volume.scale_kappa(model, blocks, factor)
    sum_out(graph, repeated, nodes, blocks)
    total += log_likelihood(graph, model, nodes, blocks)
    return total + redraw(graph, repeated, model, nodes, blocks, scratch, 0, rng)


@inline
def _log_prior(model: Model, blocks: Blocks) -> float:
    total, above = blocks.n_blocks * math.log(model.concentration), 0
    for rank in range(blocks.n_blocks):
        size = blocks.size[blocks.order[rank]]
        above += size
        total += log_factorial(model, size) - math.log(above if model.ordered else size)
    return total


@inline
def _weigh_directions(model: Model, blocks: Blocks, draw: bool, rng: Generator) -> float:
    if model.by_distance:
        sst.pool_by_distance(blocks)
        total = registry.weigh_kept(model, blocks, JOINING, draw, rng)
        registry.adopt_kept(model, blocks, JOINING)
        return total
    total = 0.0
    for k in range(blocks.n_blocks):
        for l in range(k):
            gap = blocks.rank[l] - blocks.rank[k]
            total += registry.pair_score(
                model, blocks, blocks.counts[k, l], blocks.counts[l, k], gap
            )
    return total


@kernel
def _find_mode(graph: Graph, model: Model, mode: Nodes, blocks: Blocks, scratch: Scratch) -> None:
    """Leaves its masses in ``blocks.mass``, and their logs' spreads in ``scratch.rough``."""
    total = 1.0
    for i in range(len(mode.eta)):
        total += graph.degree[i]
    for i in range(len(mode.eta)):
        mode.eta[i] = (graph.degree[i] + model.a_eta) / math.sqrt(total)
    for step in range(_STEPS):
        sum_exposures(graph, mode, blocks, model.a_eta)
        if step > 0:
            _fit_shares(graph, model, mode, blocks, scratch)
            sum_exposures(graph, mode, blocks, model.a_eta)
        _fit_masses(model, mode, blocks, scratch)


@inline
def _fit_shares(graph: Graph, model: Model, mode: Nodes, blocks: Blocks, scratch: Scratch) -> None:
    """Each eta at its conditional mean, given kappa at its own."""
    for k in range(blocks.n_blocks):
        scratch.pressure[k] = 0.0
        for l in range(blocks.n_blocks):
            kind = WITHIN if l == k else BETWEEN
            rate = model.rate[kind] + blocks.exposure[k, l]
            scratch.rate[k, l] = (model.shape[kind] + blocks.totals[k, l]) / rate
            scratch.pressure[k] += scratch.rate[k, l] * blocks.mass[l]
    for i in range(len(mode.eta)):
        k = mode.block[i]
        pressure = scratch.pressure[k] - mode.eta[i] * scratch.rate[k, k]
        for row in range(graph.hidden_start[i], graph.hidden_start[i + 1]):
            j = graph.hidden[row]
            pressure -= mode.eta[j] * scratch.rate[k, mode.block[j]]
        change = (model.a_eta + graph.degree[i]) / (model.b_eta + max(pressure, 0.0)) - mode.eta[i]
        mode.eta[i] += change
        for l in range(blocks.n_blocks):
            scratch.pressure[l] += change * scratch.rate[l, k]


@inline
def _fit_masses(model: Model, mode: Nodes, blocks: Blocks, scratch: Scratch) -> None:
    """One Newton step on each log mass in turn."""
    for k in range(blocks.n_blocks):
        curvature = model.b_eta * blocks.mass[k]
        slope = blocks.eta_shape[k] - curvature
        for l in range(blocks.n_blocks):
            kind, power = (WITHIN, 2.0) if l == k else (BETWEEN, 1.0)
            share = blocks.exposure[k, l] / (model.rate[kind] + blocks.exposure[k, l])
            pull = power * (model.shape[kind] + blocks.totals[k, l]) * share
            slope -= pull
            curvature += power * pull * (1.0 - share)
        factor = scratch.by_block[k] = math.exp(min(max(slope / curvature, -1.5), 1.5))
        scratch.rough[k] = min(1.05 / math.sqrt(curvature), 2.0)
        blocks.mass[k] *= factor
        for l in range(blocks.n_blocks):
            blocks.exposure[k, l] *= factor
            blocks.exposure[l, k] *= factor
    for i in range(len(mode.eta)):
        mode.eta[i] *= scratch.by_block[mode.block[i]]


@inline
def _share_shape(mode: Floats, blocks: Blocks, i: int, k: int) -> float:
    return blocks.eta_shape[k] * mode[i] / blocks.mass[k]


@inline
def _sum_by_block(nodes: Nodes, blocks: Blocks, totals: Floats) -> None:
    for k in range(blocks.n_blocks):
        totals[k] = 0.0
    for i in range(len(nodes.eta)):
        totals[nodes.block[i]] += nodes.eta[i]


@kernel
def _draw_eta(nodes: Nodes, mode: Floats, blocks: Blocks, scratch: Scratch, rng: Generator) -> None:
    for i in range(len(mode)):
        nodes.eta[i] = gamma(rng, _share_shape(mode, blocks, i, nodes.block[i]), 1.0)
    _sum_by_block(nodes, blocks, scratch.by_block)
    for k in range(blocks.n_blocks):
        mass = blocks.mass[k] * math.exp(scratch.rough[k] * rng.standard_normal())
        scratch.by_block[k] = mass / scratch.by_block[k]
    for i in range(len(mode)):
        nodes.eta[i] *= scratch.by_block[nodes.block[i]]


@kernel
def _log_proposal(nodes: Nodes, mode: Floats, blocks: Blocks, scratch: Scratch) -> float:
    mass, total = scratch.by_block, 0.0
    _sum_by_block(nodes, blocks, mass)
    for k in range(blocks.n_blocks):
        standardised = math.log(mass[k] / blocks.mass[k]) / scratch.rough[k]
        total -= 0.5 * standardised**2 + math.log(scratch.rough[k] * math.sqrt(2.0 * math.pi))
        total += math.lgamma(blocks.eta_shape[k])
    for i in range(len(mode)):
        shape = _share_shape(mode, blocks, i, nodes.block[i])
        total += (shape - 1.0) * math.log(nodes.eta[i] / mass[nodes.block[i]]) - math.lgamma(shape)
    return total


@kernel
def _log_volume(graph: Graph, model: Model, nodes: Nodes, blocks: Blocks) -> float:
    total = 0.0
    for i in range(len(nodes.eta)):
        total += (model.a_eta + graph.degree[i] - 1.0) * math.log(nodes.eta[i])
    for k in range(blocks.n_blocks):
        total += blocks.size[k] * math.log(blocks.mass[k]) - model.b_eta * blocks.mass[k]
        for l in range(k + 1):
            kind = WITHIN if l == k else BETWEEN
            total += volume.log_marginal(model, kind, blocks.totals[k, l], blocks.exposure[k, l])
    return total
