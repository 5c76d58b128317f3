"""Places for a group when the log-odds by distance are refitted to suit.

A new block changes the distances between the old ones. With much data, log-odds that suit K
blocks rule out K + 1, and the reverse. So the state gains a second set of log-odds, after
Carlin and Chib (1995): one set goes with joining a block, the other with a new block in one
slot. The set that the group's present place does not use is drawn from a proposal q, and the
slot uniformly unless the group has one. Given both sets and the slot, a place has the weight

    posterior(place, its log-odds) / q(its log-odds), times K + 1 for the slot,

and any step that keeps those weights keeps the posterior.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model import partition_prior
from tsbm_cli.engine.model.directions import registry
from tsbm_cli.engine.model.records import JOINING, NEW_BLOCK, Blocks, Group, Model
from tsbm_cli.engine.model.variates import index_below
from tsbm_cli.engine.samplers.collapsed.state import Scratch


@kernel
def propose(
    model: Model, blocks: Blocks, group: Group, home: int, rng: Generator
) -> tuple[int, float]:
    """Complete the two sets and adopt the one for joining. Returns the slot, and its log
    weight from directions and proposals, relative to the blocks without the group."""
    n_blocks = blocks.n_blocks
    has_slot = home >= n_blocks
    slot = home - n_blocks if has_slot else index_below(rng, n_blocks + 1)
    _pool(blocks, group, slot)
    weight = registry.weigh_kept(model, blocks, NEW_BLOCK, not has_slot, rng)
    _pool(blocks, group, -1)
    weight -= registry.weigh_kept(model, blocks, JOINING, has_slot, rng)
    registry.adopt_kept(model, blocks, JOINING)
    return slot, weight + math.log(n_blocks + 1)


@kernel
def offer_slot(
    model: Model, blocks: Blocks, group: Group, scratch: Scratch, slot: int, log_weight: float
) -> None:
    """Leave that slot as the only one among the places."""
    n_blocks = blocks.n_blocks
    n_slots = partition_prior.log_slot_weights(model, blocks, group.size, scratch.slot_scores)
    log_weight += scratch.log_weights[n_blocks] + scratch.slot_scores[slot]
    for other in range(n_slots):
        scratch.log_weights[n_blocks + other] = log_weight if other == slot else -math.inf


@inline
def _pool(blocks: Blocks, group: Group, slot: int) -> None:
    """The counts at each distance with the group in a slot, or at -1 without it."""
    for distance in range(1, blocks.n_blocks + 1):
        blocks.pooled[0, distance] = blocks.pooled[1, distance] = 0.0
    for lower in range(blocks.n_blocks):
        l = blocks.order[lower]
        for upper in range(lower):
            k, distance = blocks.order[upper], lower - upper + (upper < slot <= lower)
            blocks.pooled[0, distance] += blocks.counts[k, l]
            blocks.pooled[1, distance] += blocks.counts[l, k]
        if slot >= 0:
            above = int(lower < slot)
            distance = slot - lower if above else lower + 1 - slot
            blocks.pooled[above, distance] += group.wins[l]
            blocks.pooled[1 - above, distance] += group.losses[l]
