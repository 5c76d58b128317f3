"""Taking a group of nodes out of its block and putting it into another. Bookkeeping only."""

from numpy import uint64

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model import volume
from tsbm_cli.engine.model.records import DETACHED, Blocks, Group, Model
from tsbm_cli.engine.model.variates import TINY
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes


@kernel
def detach(
    graph: Graph, model: Model, nodes: Nodes, blocks: Blocks, group: Group, size: int
) -> int:
    """Take the first ``size`` of ``nodes.members``, all of one block, out of the partition.

    Returns the place that they left: a label below K, or K + slot if their block is gone.
    Label K is left as an empty block, so that a new block is scored like any other.
    """
    k = int(nodes.block[nodes.members[0]])
    _describe(graph, model, nodes, blocks, group, k, size)
    _transfer(blocks, group, k, -1)
    place = k
    if blocks.size[k] == 0:
        slot = blocks.rank[k] if model.ordered else 0
        _close_block(nodes, blocks, group, k)
        place = blocks.n_blocks + slot
    _clear_spare(blocks, group)
    list_met(blocks, group)
    return place


@kernel
def attach(
    model: Model, nodes: Nodes, blocks: Blocks, group: Group, place: int, mass: float
) -> None:
    """Put the detached group in a place, with its eta scaled to sum to ``mass``."""
    k = min(place, blocks.n_blocks)
    if place >= blocks.n_blocks:
        insert_in_order(blocks, k, place - k)
        for l in range(k):  # The rest of its column is copied from its row.
            blocks.counts[l, k] = 0
    for member in range(group.size):
        i = nodes.members[member]
        nodes.block[i] = k
        nodes.eta[i] = volume.scaled_eta(model, nodes.eta[i], mass / group.mass)
    group.mass = mass
    _transfer(blocks, group, k, 1)


@kernel
def remove_from_order(blocks: Blocks, k: int) -> None:
    blocks.n_blocks -= 1
    for rank in range(blocks.rank[k], blocks.n_blocks):
        blocks.order[rank] = blocks.order[rank + 1]
        blocks.rank[blocks.order[rank]] = rank


@kernel
def insert_in_order(blocks: Blocks, k: int, slot: int) -> None:
    for rank in range(blocks.n_blocks, slot, -1):
        blocks.order[rank] = blocks.order[rank - 1]
        blocks.rank[blocks.order[rank]] = rank
    blocks.order[slot], blocks.rank[k] = k, slot
    blocks.n_blocks += 1


@kernel
def list_met(blocks: Blocks, group: Group) -> None:
    n_met = 0
    for rank in range(blocks.n_blocks):
        l = blocks.order[rank]
        group.met[n_met] = l
        n_met += group.wins[l] + group.losses[l] > 0
    group.n_met = n_met


@inline
def _describe(
    graph: Graph, model: Model, nodes: Nodes, blocks: Blocks, group: Group, k: int, size: int
) -> None:
    """Fill ``group``. Dyads among the members land in the DETACHED column."""
    mass = self_exposure = eta_shape = 0.0
    for member in range(size):
        i = nodes.members[member]
        nodes.block[i] = DETACHED
        self_exposure += nodes.eta[i] * mass
        mass += nodes.eta[i]
        eta_shape += model.a_eta + graph.degree[i]
    for l in range(blocks.n_blocks):
        group.wins[l] = group.losses[l] = 0
        group.reach[l] = blocks.mass[l]
    group.reach[k] -= mass
    group.wins[DETACHED] = group.losses[DETACHED] = 0
    group.reach[DETACHED] = 2.0 * self_exposure / mass
    for member in range(size):
        i = nodes.members[member]
        for link in range(uint64(graph.start[i]), uint64(graph.start[i + 1])):
            other = uint64(nodes.block[uint64(graph.links[link, 0])])
            group.wins[other] += graph.links[link, 1]
            group.losses[other] += graph.links[link, 2]
        for row in range(graph.hidden_start[i], graph.hidden_start[i + 1]):
            j = graph.hidden[row]
            group.reach[nodes.block[j]] -= nodes.eta[j] * nodes.eta[i] / mass
    group.total_reach = 0.0
    for l in range(blocks.n_blocks):
        group.reach[l] = max(group.reach[l], 0.0)
        group.total_reach += group.reach[l]
    group.size, group.mass, group.eta_shape = size, mass, eta_shape
    group.within = group.wins[DETACHED]
    group.self_reach = max(0.5 * group.reach[DETACHED] / mass, 0.0)


@kernel
def _transfer(blocks: Blocks, group: Group, k: int, sign: int) -> None:
    """Add the group's statistics to block k's, or subtract them."""
    mass, own = sign * group.mass, uint64(k)
    for l in range(uint64(blocks.n_blocks)):
        blocks.counts[own, l] += sign * group.wins[l]
        blocks.counts[l, own] += sign * group.losses[l]
        total = blocks.totals[own, l] + sign * (group.wins[l] + group.losses[l])
        blocks.totals[own, l] = blocks.totals[l, own] = total
        exposure = max(blocks.exposure[own, l] + mass * group.reach[l], 0.0)
        blocks.exposure[own, l] = blocks.exposure[l, own] = exposure
    blocks.counts[k, k] += sign * group.within
    blocks.totals[k, k] += sign * group.within
    blocks.exposure[k, k] = max(blocks.exposure[k, k] + mass * group.mass * group.self_reach, 0.0)
    blocks.size[k] += sign * group.size
    blocks.mass[k] = max(blocks.mass[k] + mass, TINY)
    blocks.eta_shape[k] += sign * group.eta_shape


@inline
def _close_block(nodes: Nodes, blocks: Blocks, group: Group, k: int) -> None:
    """Drop the empty block k, and give its label to the last block."""
    remove_from_order(blocks, k)
    last = blocks.n_blocks
    if k == last:
        return
    for i in range(len(nodes.block)):
        nodes.block[i] = k if nodes.block[i] == last else nodes.block[i]
    blocks.rank[k] = blocks.rank[last]
    blocks.order[blocks.rank[k]] = k
    blocks.size[k], blocks.mass[k] = blocks.size[last], blocks.mass[last]
    blocks.eta_shape[k] = blocks.eta_shape[last]
    group.wins[k], group.losses[k] = group.wins[last], group.losses[last]
    group.reach[k] = group.reach[last]
    for l in range(last):
        old = last if l == k else l
        blocks.counts[k, l], blocks.counts[l, k] = (
            blocks.counts[last, old],
            blocks.counts[old, last],
        )
        blocks.totals[k, l] = blocks.totals[l, k] = blocks.totals[last, old]
        blocks.exposure[k, l] = blocks.exposure[l, k] = blocks.exposure[last, old]


@inline
def _clear_spare(blocks: Blocks, group: Group) -> None:
    spare = blocks.n_blocks
    blocks.size[spare] = group.wins[spare] = group.losses[spare] = 0
    blocks.mass[spare] = blocks.eta_shape[spare] = group.reach[spare] = 0.0
    for l in range(spare + 1):
        blocks.counts[spare, l] = blocks.totals[spare, l] = 0
        blocks.exposure[spare, l] = 0.0
