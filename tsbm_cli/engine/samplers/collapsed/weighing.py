"""The weight of a whole partition: its posterior, over a proposal for what goes with it.

kappa and any pairwise psi are integrated out. The proposal q for the rest depends on the partition
alone: that of ``sst_proposal`` for SST's increments, and that of ``eta_proposal``. With the rest
drawn from q, the weight is an unbiased estimate of the partition's posterior.
"""

import math

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.jit import entry, kernel
from tsbm_cli.engine.model import volume
from tsbm_cli.engine.model.directions import registry, sst
from tsbm_cli.engine.model.records import BETWEEN, JOINING, WITHIN, Blocks, Model, log_factorial
from tsbm_cli.engine.samplers.collapsed import eta_proposal
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes, Scratch
from tsbm_cli.engine.samplers.collapsed.tallies import count_interactions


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
    total = log_prior(model, blocks) + weigh_directions(model, blocks, draw, rng)
    if not model.has_volume:
        return total
    mode = Nodes(
        nodes.block, nodes.eta.copy(), nodes.members, nodes.side, nodes.visits, nodes.moves
    )
    degree = graph.degree.astype(np.float64)
    for k in range(blocks.n_blocks):
        for l in range(blocks.n_blocks):
            scratch.totals[k, l] = blocks.totals[k, l]
    for step in range(eta_proposal.STEPS):
        eta_proposal.approach_mode(graph, degree, model, mode, blocks, scratch, step)
    total += eta_proposal.weigh(graph, model, nodes, mode.eta, blocks, scratch, draw, rng)
    for i in range(len(nodes.eta)):
        total += degree[i] * math.log(nodes.eta[i])
    for k in range(blocks.n_blocks):
        for l in range(k + 1):
            kind = WITHIN if l == k else BETWEEN
            total += volume.log_marginal(model, kind, blocks.totals[k, l], blocks.exposure[k, l])
    return total


@kernel
def log_prior(model: Model, blocks: Blocks) -> float:
    total, above = blocks.n_blocks * math.log(model.concentration), 0
    for rank in range(blocks.n_blocks):
        size = blocks.size[blocks.order[rank]]
        above += size
        total += log_factorial(model, size) - math.log(above if model.ordered else size)
    return total


@kernel
def weigh_directions(model: Model, blocks: Blocks, draw: bool, rng: Generator) -> float:
    """The direction scores of ``blocks.counts``, with what is kept weighed against its proposal."""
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
