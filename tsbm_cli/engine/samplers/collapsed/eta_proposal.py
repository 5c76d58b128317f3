"""A proposal for every eta at once, which depends on the partition and on no present value.

A block's eta are its mass E times shares w, with log E normal and w Dirichlet about the mode. The
mode is found with kappa integrated out, for each node's ``degree`` and ``scratch.totals``.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.records import BETWEEN, WITHIN, Blocks, Model
from tsbm_cli.engine.model.variates import gamma
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes, Scratch
from tsbm_cli.engine.samplers.collapsed.tallies import sum_exposures

STEPS = 6  # towards the mode


@kernel
def approach_mode(
    graph: Graph,
    degree: Floats,
    model: Model,
    mode: Nodes,
    blocks: Blocks,
    scratch: Scratch,
    step: int,
) -> None:
    """Leaves its masses in ``blocks.mass``, and their logs' spreads in ``scratch.rough``."""
    if step == 0:
        total = 1.0
        for i in range(len(degree)):
            total += degree[i]
        for i in range(len(degree)):
            mode.eta[i] = (degree[i] + model.a_eta) / math.sqrt(total)
    else:
        sum_exposures(graph, mode, blocks, model.a_eta)
        _fit_shares(graph, degree, model, mode, blocks, scratch)
    sum_exposures(graph, mode, blocks, model.a_eta)
    sum_shapes(degree, model, mode, blocks)
    _fit_masses(model, mode, blocks, scratch)


@kernel
def sum_shapes(degree: Floats, model: Model, nodes: Nodes, blocks: Blocks) -> None:
    """They set how narrow the Dirichlet is."""
    for k in range(blocks.n_blocks):
        blocks.eta_shape[k] = 0.0
    for i in range(len(degree)):
        blocks.eta_shape[nodes.block[i]] += model.a_eta + degree[i]


@kernel
def weigh(
    graph: Graph,
    model: Model,
    nodes: Nodes,
    mode: Floats,
    blocks: Blocks,
    scratch: Scratch,
    draw: bool,
    rng: Generator,
) -> float:
    """log [prior / proposal] at eta, which is drawn first if asked. Leaves its exposures."""
    if draw:
        _draw(nodes, mode, blocks, scratch, rng)
    total = -_log_proposal(nodes, mode, blocks, scratch)
    sum_exposures(graph, nodes, blocks, model.a_eta)
    for i in range(len(nodes.eta)):
        total += (model.a_eta - 1.0) * math.log(nodes.eta[i])
    for k in range(blocks.n_blocks):  # with the Jacobian of log E and w
        total += blocks.size[k] * math.log(blocks.mass[k]) - model.b_eta * blocks.mass[k]
    return total


@inline
def _fit_shares(
    graph: Graph, degree: Floats, model: Model, mode: Nodes, blocks: Blocks, scratch: Scratch
) -> None:
    """Each eta at its conditional mean, given kappa at its own."""
    for k in range(blocks.n_blocks):
        scratch.pressure[k] = 0.0
        for l in range(blocks.n_blocks):
            kind = WITHIN if l == k else BETWEEN
            rate = model.rate[kind] + blocks.exposure[k, l]
            scratch.rate[k, l] = (model.shape[kind] + scratch.totals[k, l]) / rate
            scratch.pressure[k] += scratch.rate[k, l] * blocks.mass[l]
    for i in range(len(mode.eta)):
        k = mode.block[i]
        pressure = scratch.pressure[k] - mode.eta[i] * scratch.rate[k, k]
        for row in range(graph.hidden_start[i], graph.hidden_start[i + 1]):
            j = graph.hidden[row]
            pressure -= mode.eta[j] * scratch.rate[k, mode.block[j]]
        change = (model.a_eta + degree[i]) / (model.b_eta + max(pressure, 0.0)) - mode.eta[i]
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
            pull = power * (model.shape[kind] + scratch.totals[k, l]) * share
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
def _draw(nodes: Nodes, mode: Floats, blocks: Blocks, scratch: Scratch, rng: Generator) -> None:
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
