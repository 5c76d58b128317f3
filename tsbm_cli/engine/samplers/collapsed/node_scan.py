"""The cheap scan: each node's block and eta together, given kappa and psi.

With eta_i integrated out, block k has the weight

    prior_k prod_l lambda_kl^(wins over l) lambda_lk^(losses to l) (b_eta + H_k)^-(a_eta + degree),

where the pressure H_k sums eta_j kappa_{k z_j} over the node's observed dyads. Then eta_i is
drawn given its block. This is a Gibbs step among the partitions with the same blocks, so a
node that is alone in its block stays there.
"""

from numpy import uint64
from numpy.random import Generator

from tsbm_cli.engine import lanes, vector_math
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
    """``log_rate[:, l, k]``: log 2 lambda for a win of block k over l, and for a loss to it."""
    for k in range(0, blocks.n_blocks, lanes.WIDTH):
        pressure = lanes.zeros()
        for l in range(blocks.n_blocks):
            kappa = lanes.load(blocks.kappa, (l, k))
            psi = lanes.only(lanes.load(blocks.psi, (l, k)), k, blocks.n_blocks, l)
            loss = vector_math.log(kappa) + coin.log_wins(psi)
            lanes.store(scratch.log_rate, (0, l, k), loss - psi)
            lanes.store(scratch.log_rate, (1, l, k), loss)
            pressure += lanes.only(kappa, k, blocks.n_blocks, -1) * blocks.mass[l]
        lanes.store(scratch.pressure, k, pressure)


@inline
def _press(
    graph: Graph, nodes: Nodes, blocks: Blocks, scratch: Scratch, i: int, sign: float
) -> None:
    """Take node i and its unobserved partners out of the pressures, or put them back."""
    for row in range(graph.hidden_start[i] - 1, graph.hidden_start[i + 1]):
        j = i if row < graph.hidden_start[i] else graph.hidden[row]
        l, eta = nodes.block[j], sign * nodes.eta[j]
        for k in range(0, blocks.n_blocks, lanes.WIDTH):
            change = eta * lanes.load(blocks.kappa, (l, k))
            lanes.store(scratch.pressure, k, lanes.load(scratch.pressure, k) + change)


@inline
def _tally(graph: Graph, nodes: Nodes, blocks: Blocks, group: Group, i: int) -> None:
    for l in range(blocks.n_blocks):
        group.wins[l] = group.losses[l] = 0
    for link in range(uint64(graph.start[i]), uint64(graph.start[i + 1])):
        other = uint64(nodes.block[uint64(graph.links[link, 0])])
        group.wins[other] += graph.links[link, 1]
        group.losses[other] += graph.links[link, 2]
    list_met(blocks, group)


@inline
def _draw_block(
    model: Model, blocks: Blocks, group: Group, scratch: Scratch, degree: int, rng: Generator
) -> int:
    n_blocks = blocks.n_blocks
    for k in range(0, n_blocks, lanes.WIDTH):
        weight = volume.log_eta_marginal(model, degree, lanes.load(scratch.pressure, k))
        for index in range(uint64(group.n_met)):
            l = uint64(group.met[index])
            won = group.wins[l] * lanes.load(scratch.log_rate, (0, l, k))
            weight += won + group.losses[l] * lanes.load(scratch.log_rate, (1, l, k))
        lanes.store(scratch.log_weights, k, weight)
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
