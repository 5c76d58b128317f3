"""Block statistics, counted afresh from the nodes, and the likelihood that they give."""

import math

from tsbm_cli.engine import lanes, vector_math
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.directions import coin
from tsbm_cli.engine.model.records import Blocks, Model
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes


@kernel
def count_interactions(graph: Graph, nodes: Nodes, blocks: Blocks) -> None:
    """The whole-number statistics. Moves keep these exact, so a chain counts them once."""
    for k in range(blocks.n_blocks):
        blocks.rank[blocks.order[k]] = k
        blocks.size[k] = 0
        for l in range(blocks.n_blocks):
            blocks.counts[k, l] = 0
    for i in range(len(nodes.block)):
        k = nodes.block[i]
        blocks.size[k] += 1
        for link in range(graph.start[i], graph.start[i + 1]):
            blocks.counts[k, nodes.block[graph.links[link, 0]]] += graph.links[link, 1]
    for k in range(blocks.n_blocks):
        for l in range(blocks.n_blocks):
            blocks.totals[k, l] = blocks.counts[k, l] + (blocks.counts[l, k] if l != k else 0)


@kernel
def sum_exposures(graph: Graph, nodes: Nodes, blocks: Blocks, a_eta: float) -> None:
    """Masses and exposures. Each sweep redoes them, so that rounding cannot build up."""
    for k in range(blocks.n_blocks):
        blocks.mass[k] = blocks.exposure[k, k] = 0.0
        blocks.eta_shape[k] = 0.0
    for i in range(len(nodes.block)):
        k = nodes.block[i]
        blocks.exposure[k, k] += nodes.eta[i] * blocks.mass[k]
        blocks.mass[k] += nodes.eta[i]
        blocks.eta_shape[k] += a_eta + graph.degree[i]
    for k in range(blocks.n_blocks):
        for l in range(k):
            blocks.exposure[k, l] = blocks.exposure[l, k] = blocks.mass[k] * blocks.mass[l]
    if len(graph.hidden) == 0:
        return
    for i in range(len(nodes.block)):
        for row in range(graph.hidden_start[i], graph.hidden_start[i + 1]):
            j = graph.hidden[row]
            if j < i:
                k, l = nodes.block[i], nodes.block[j]
                left = max(blocks.exposure[k, l] - nodes.eta[i] * nodes.eta[j], 0.0)
                blocks.exposure[k, l] = blocks.exposure[l, k] = left


@kernel
def log_likelihood(graph: Graph, model: Model, nodes: Nodes, blocks: Blocks) -> float:
    """The paper's, of the graph's counts, but for ``log_likelihood_constant``."""
    total = 0.0
    for i in range(len(nodes.eta)):
        total += graph.degree[i] * math.log(nodes.eta[i])
    scores = lanes.zeros()
    for k in range(blocks.n_blocks):
        for l in range(0, k + 1, lanes.WIDTH):
            seen, psi = lanes.load(blocks.totals, (k, l)), lanes.load(blocks.psi, (k, l))
            lost = seen - lanes.load(blocks.counts, (k, l))
            scores += lanes.only(seen * coin.log_wins(psi) - lost * psi, l, k, -1)
            if model.has_volume:
                kappa, exposure = (
                    lanes.load(blocks.kappa, (k, l)),
                    lanes.load(blocks.exposure, (k, l)),
                )
                scores += lanes.only(seen * vector_math.log(kappa) - kappa * exposure, l, k + 1, -1)
    return total + lanes.total(scores)
