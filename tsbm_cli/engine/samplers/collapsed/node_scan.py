"""The cheap scan: each node's block and eta together, given kappa and psi.

With eta_i integrated out, block k has the weight

    prior_k prod_l lambda_kl^(wins over l) lambda_lk^(losses to l) (b_eta + H_k)^-(a_eta + degree),

where the pressure H_k sums eta_j kappa_{k z_j} over the node's observed dyads. Then eta_i is
drawn given its block. This is a Gibbs step among the partitions with the same blocks, so a
node that is alone in its block stays there.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model import partition_prior, volume
from tsbm_cli.engine.model.directions import coin
from tsbm_cli.engine.model.records import Blocks, Group, Model
from tsbm_cli.engine.model.variates import categorical, exponentiate
from tsbm_cli.engine.samplers.collapsed.groups import list_met
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes, Scratch


@kernel
def scan_nodes(
    graph: Graph,
    model: Model,
    nodes: Nodes,
    blocks: Blocks,
    group: Group,
    scratch: Scratch,
    rng: Generator,
) -> None:
    """Leaves the masses and exposures stale."""
    _tabulate_rates(blocks, scratch)
    for i in range(len(nodes.block)):
        home = k = int(nodes.block[i])
        _press(graph, nodes, blocks, scratch, i, -1.0)
        if blocks.size[home] > 1:
            blocks.size[home] -= 1
            _tally(graph, nodes, blocks, group, i)
            k = _draw_block(model, blocks, group, scratch, graph.degree[i], rng)
            blocks.size[k] += 1
            if k != home:
                _move_counts(blocks, group, home, -1)
                _move_counts(blocks, group, k, 1)
                nodes.block[i] = k
        nodes.eta[i] = volume.draw_eta(model, graph.degree[i], scratch.pressure[k], rng)
        _press(graph, nodes, blocks, scratch, i, 1.0)


@kernel
def _tabulate_rates(blocks: Blocks, scratch: Scratch) -> None:
    """``log_rate[l, k]``: log 2 lambda for a win of block k over l, and for a loss to it."""
    for k in range(blocks.n_blocks):
        scratch.pressure[k] = 0.0
        for l in range(blocks.n_blocks):
            scratch.pressure[k] += blocks.kappa[k, l] * blocks.mass[l]
        for l in range(k + 1):
            psi = blocks.psi[k, l] if l != k else 0.0
            win = math.log(blocks.kappa[k, l]) + coin.log_win(psi)
            scratch.log_rate[l, k, 0] = scratch.log_rate[k, l, 1] = win
            scratch.log_rate[l, k, 1] = scratch.log_rate[k, l, 0] = win - psi


@inline
def _press(
    graph: Graph, nodes: Nodes, blocks: Blocks, scratch: Scratch, i: int, sign: float
) -> None:
    """Take node i and its unobserved partners out of the pressures, or put them back."""
    for row in range(graph.hidden_start[i] - 1, graph.hidden_start[i + 1]):
        j = i if row < graph.hidden_start[i] else graph.hidden[row]
        l, eta = nodes.block[j], sign * nodes.eta[j]
        for k in range(blocks.n_blocks):
            scratch.pressure[k] += eta * blocks.kappa[l, k]


@inline
def _tally(graph: Graph, nodes: Nodes, blocks: Blocks, group: Group, i: int) -> None:
    for l in range(blocks.n_blocks):
        group.wins[l] = group.losses[l] = 0
    for link in range(graph.start[i], graph.start[i + 1]):
        l = nodes.block[graph.links[link, 0]]
        group.wins[l] += graph.links[link, 1]
        group.losses[l] += graph.links[link, 2]
    list_met(blocks, group)


@inline
def _draw_block(
    model: Model, blocks: Blocks, group: Group, scratch: Scratch, degree: int, rng: Generator
) -> int:
    n_blocks = blocks.n_blocks
    for k in range(n_blocks):
        scratch.log_weights[k] = volume.log_eta_marginal(model, degree, scratch.pressure[k])
    for index in range(group.n_met):
        l = group.met[index]
        wins, losses = float(group.wins[l]), float(group.losses[l])
        for k in range(n_blocks):
            rates = wins * scratch.log_rate[l, k, 0] + losses * scratch.log_rate[l, k, 1]
            scratch.log_weights[k] += rates
    exponentiate(scratch.log_weights, scratch.weights, n_blocks)
    partition_prior.join_weights(model, blocks, 1, scratch.by_block)
    for k in range(n_blocks):
        scratch.weights[k] *= scratch.by_block[k] * (blocks.size[k] + 1)
    return categorical(rng, scratch.weights, n_blocks)


@inline
def _move_counts(blocks: Blocks, group: Group, k: int, sign: int) -> None:
    for index in range(group.n_met):
        l = group.met[index]
        blocks.counts[k, l] += sign * group.wins[l]
        blocks.counts[l, k] += sign * group.losses[l]
        total = blocks.totals[k, l] + sign * (group.wins[l] + group.losses[l])
        blocks.totals[k, l] = blocks.totals[l, k] = total
