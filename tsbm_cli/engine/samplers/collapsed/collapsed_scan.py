"""Move one node, with its eta, to any block or to a new block in any slot.

Each update is a Metropolised Gibbs step on the weights of ``places``.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.directions.registry import allow_new_block
from tsbm_cli.engine.model.records import Blocks, Group, Model
from tsbm_cli.engine.model.variates import exponentiate, index_below, move_away
from tsbm_cli.engine.samplers.collapsed.groups import detach
from tsbm_cli.engine.samplers.collapsed.places import score_places, take_place
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes, Scratch

# Asks ``update_node`` to pick the node itself.
BY_BLOCK = -1


@kernel
def update_node(
    graph: Graph,
    model: Model,
    nodes: Nodes,
    blocks: Blocks,
    group: Group,
    scratch: Scratch,
    node: int,
    rng: Generator,
) -> None:
    """Update ``node``, or with BY_BLOCK a random member of a random block.

    The second finds the small blocks of a huge network. Its chance of picking the node,
    1 / (K n_k), depends on the place, so it joins the weights.
    """
    nodes.members[0] = _pick_by_block(nodes, blocks, rng) if node == BY_BLOCK else node
    allow_new_block(model, blocks, rng)
    home = detach(graph, model, nodes, blocks, group, 1)
    n_blocks = blocks.n_blocks
    n_places = score_places(model, blocks, group, scratch, home, rng)
    if node == BY_BLOCK:
        for place in range(n_places):
            ways = n_blocks * (blocks.size[place] + 1) if place < n_blocks else n_blocks + 1
            scratch.log_weights[place] -= math.log(ways)
    exponentiate(scratch.log_weights, scratch.weights, n_places)
    place = move_away(rng, scratch.weights, n_places, home)
    nodes.moves[nodes.members[0], 0] += 1.0
    if place != home and min(place, home) < n_blocks:
        # Between two blocks, the cheap scan would have done nearly as well.
        nodes.moves[nodes.members[0], 1] += 1.0 if max(place, home) >= n_blocks else 0.2
    take_place(model, nodes, blocks, group, scratch, place)


@kernel
def _pick_by_block(nodes: Nodes, blocks: Blocks, rng: Generator) -> int:
    k = index_below(rng, blocks.n_blocks)
    n_nodes = len(nodes.block)
    if blocks.size[k] > 16:
        while True:
            node = index_below(rng, n_nodes)
            if nodes.block[node] == k:
                return node
    skip = index_below(rng, blocks.size[k])
    node = 0
    while nodes.block[node] != k or skip > 0:
        skip -= nodes.block[node] == k
        node += 1
    return node
