"""Move a group of nodes at once: split it off, merge it, or pass it to another block.

A random node leads. Its group is its whole block, or the half of it that sequential
allocation gives. The group is offered a place in proportion to the weights of ``places``: a
whole block may join any other, and a half may take any place but its own. With q the
probability of picking the group and Z the sum of the weights on offer, the weights of the two
places cancel in the Metropolis-Hastings ratio, which leaves

    (q_after / q_before) (Z_before / Z_after).

The second anchor and the order of allocation are auxiliary variables, uniform given the group.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.directions.registry import allow_new_block
from tsbm_cli.engine.model.records import Blocks, Group, Model
from tsbm_cli.engine.model.variates import categorical, exponentiate, index_below
from tsbm_cli.engine.samplers.collapsed.allocation import IN_HALF, OUTSIDE, allocate
from tsbm_cli.engine.samplers.collapsed.groups import detach
from tsbm_cli.engine.samplers.collapsed.places import score_places, take_place
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes, Scratch

_WHOLE = 0.3  # how often the group is the whole block


@kernel
def split_merge(
    graph: Graph,
    model: Model,
    nodes: Nodes,
    blocks: Blocks,
    group: Group,
    scratch: Scratch,
    rng: Generator,
) -> None:
    leader = index_below(rng, len(nodes.block))
    k = int(nodes.block[leader])
    nodes.members[0] = leader
    count = size = _append_block(nodes, k, 1)
    log_before = _log_whole(count)
    if count > 1 and rng.random() >= _WHOLE:
        _shuffle(nodes, 1, count, rng)
        log_before = allocate(graph, model, nodes, blocks, scratch, k, count, False, -math.inf, rng)
        size = _collect_group(nodes, count)
        log_before += _log_anchor(count, size)

    allow_new_block(model, blocks, rng)
    home = detach(graph, model, nodes, blocks, group, size)
    n_blocks = blocks.n_blocks
    n_places = score_places(model, blocks, group, scratch, home, rng)
    place = home
    if n_blocks > 0:
        log_ratio = _weigh_offers(scratch, n_blocks, n_places, home) - log_before
        offer = categorical(rng, scratch.weights, n_places)
        log_ratio -= _weigh_offers(scratch, n_blocks, n_places, offer)
        # The move is taken if log q_after clears this. As q <= 1, most offers fail here.
        needed = -rng.standard_exponential() - log_ratio
        if offer >= n_blocks:
            place = offer if _log_whole(size) > needed else home
        elif needed < 0.0:
            count = _append_block(nodes, offer, size)
            _swap(nodes, 1, size + index_below(rng, count - size))
            _shuffle(nodes, 2, count, rng)
            needed -= _log_anchor(count, size)
            log_after = allocate(
                graph, model, nodes, blocks, scratch, offer, count, True, needed, rng
            )
            _collect_detached(nodes, offer, count)
            place = offer if log_after > needed else home
    take_place(model, nodes, blocks, group, scratch, place)


@inline
def _log_whole(size: int) -> float:
    return math.log(_WHOLE) if size > 1 else 0.0


@inline
def _log_anchor(count: int, size: int) -> float:
    """Dividing the block at all, and a second anchor that falls outside the group."""
    return math.log((1.0 - _WHOLE) * (count - size) / (count - 1))


@kernel
def _weigh_offers(scratch: Scratch, n_blocks: int, n_places: int, origin: int) -> float:
    """Fill ``scratch.weights`` with what a group at ``origin`` is offered. Returns log Z."""
    for place in range(n_places):
        barred = place == origin or min(place, origin) >= n_blocks
        scratch.weights[place] = -math.inf if barred else scratch.log_weights[place]
    return exponentiate(scratch.weights, scratch.weights, n_places)


@kernel
def _append_block(nodes: Nodes, k: int, count: int) -> int:
    """List block k's nodes, but for the leader, after the first ``count`` members."""
    leader = nodes.members[0]
    for i in range(len(nodes.block)):
        if nodes.block[i] == k and i != leader:
            nodes.members[count] = i
            count += 1
    return count


@inline
def _swap(nodes: Nodes, first: int, second: int) -> None:
    nodes.members[first], nodes.members[second] = nodes.members[second], nodes.members[first]


@kernel
def _shuffle(nodes: Nodes, start: int, end: int, rng: Generator) -> None:
    for member in range(start, end - 1):
        _swap(nodes, member, member + index_below(rng, end - member))


@kernel
def _collect_group(nodes: Nodes, count: int) -> int:
    """Bring half 0 to the front of the members, and clear the allocation. Returns its size."""
    size = 0
    for member in range(count):
        i = nodes.members[member]
        if nodes.side[i] == IN_HALF:
            _swap(nodes, size, member)
            size += 1
        nodes.side[i] = OUTSIDE
    return size


@kernel
def _collect_detached(nodes: Nodes, k: int, count: int) -> None:
    """The same after a replay with block k, which may have stopped early."""
    for member in range(count):
        i = nodes.members[member]
        nodes.side[i] = OUTSIDE if nodes.block[i] == k else IN_HALF
    _collect_group(nodes, count)
