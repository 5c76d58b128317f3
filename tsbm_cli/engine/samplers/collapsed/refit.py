"""Places for a group when the log-odds by distance are refitted to suit.

A new block changes the distances between the old ones. With much data, log-odds that suit K
blocks rule out K + 1, and the reverse. So the state gains a second set of log-odds, after
Carlin and Chib (1995): one set goes with joining a block, the other with a new block in one
slot. The set that the group's present place does not use is drawn from a proposal q. Unless the
group has a slot, one is drawn with a chance c that favours those which suit the first set. Given
both sets and the slot, a place has the weight

    posterior(place, its log-odds) / q(its log-odds), over c for the slot,

and any step that keeps those weights keeps the posterior.
"""

import math

from numpy import uint64
from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model import partition_prior
from tsbm_cli.engine.model.directions import registry
from tsbm_cli.engine.model.records import JOINING, NEW_BLOCK, Blocks, Group, Model
from tsbm_cli.engine.model.variates import categorical, exponentiate
from tsbm_cli.engine.samplers.collapsed.state import Scratch

_NO_SLOT = -1
_FLATTENING, _ANYWHERE = (
    0.6,
    0.02,
)  # of the slots' chances, and the least that one has of the best's


@kernel
def leave_slot(model: Model, blocks: Blocks, group: Group, slot: int, rng: Generator) -> float:
    """Set aside the log-odds of a group that had a slot, and adopt new ones for joining. Returns
    the slot's log weight from directions and proposals, relative to the blocks without the
    group."""
    weight = _weigh(model, blocks, group, slot, False, rng)
    weight -= _weigh(model, blocks, group, _NO_SLOT, True, rng)
    registry.adopt_kept(model, blocks, JOINING)
    return weight


@kernel
def keep_one_slot(
    model: Model,
    blocks: Blocks,
    group: Group,
    scratch: Scratch,
    slot: int,
    weight: float,
    rng: Generator,
) -> None:
    """``scratch.slot_scores`` come as guesses, and leave with all but one struck out. A group
    that has left a slot gives it, with its weight. Any other gives a negative slot."""
    n_slots, scores, chances = blocks.n_blocks + 1, scratch.slot_scores, scratch.weights
    for other in range(n_slots):
        scores[other] *= _FLATTENING
    exponentiate(scores, chances, n_slots)
    total = 0.0
    for other in range(n_slots):
        chances[other] += _ANYWHERE
        total += chances[other]
    if slot < 0:
        slot = categorical(rng, chances, n_slots)
        weight = _weigh(model, blocks, group, slot, True, rng)
        weight -= _weigh(model, blocks, group, _NO_SLOT, False, rng)
    partition_prior.log_slot_weights(model, blocks, group.size, scores)
    weight += scores[slot] + math.log(total / chances[slot])
    for other in range(n_slots):
        scores[other] = weight if other == slot else -math.inf


@kernel
def _weigh(
    model: Model, blocks: Blocks, group: Group, slot: int, draw: bool, rng: Generator
) -> float:
    _pool(blocks, group, slot)
    return registry.weigh_kept(model, blocks, JOINING if slot < 0 else NEW_BLOCK, draw, rng)


@inline
def _pool(blocks: Blocks, group: Group, slot: int) -> None:
    """The counts at each distance with the group in a slot, or without it."""
    for distance in range(1, blocks.n_blocks + 1):
        blocks.pooled[0, distance] = blocks.pooled[1, distance] = 0.0
    for lower in range(blocks.n_blocks):
        l = uint64(blocks.order[lower])
        for upper in range(lower):
            k = uint64(blocks.order[uint64(upper)])
            at = uint64(lower - upper + (upper < slot <= lower))
            blocks.pooled[0, at] += blocks.totals[l, k] - blocks.counts[l, k]
            blocks.pooled[1, at] += blocks.counts[l, k]
        if slot >= 0:
            above = int(lower < slot)
            distance = slot - lower if above else lower + 1 - slot
            blocks.pooled[above, distance] += group.wins[l]
            blocks.pooled[1 - above, distance] += group.losses[l]
