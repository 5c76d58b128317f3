"""The collapsed posterior of every place that a detached group could take.

The places are the K blocks and the slots for a new block. Blocks have different scales of
eta, so the group's mass cannot stay as it is. What stays is its standardised value

    v = (log mass - log centre_k) / spread_k,

with the centre and spread of ``volume.mass_scale``. They do not depend on where the group
is, so (place, v) is a fair change of variables, with Jacobian spread_k. The weights are the
conditional of the place given v, with kappa and any pairwise psi integrated out.

Most blocks are plainly wrong for the group, and scoring them is the sampler's main cost. So
each is scored only with a chance p_k, from a rough score that does not depend on where the group
is. Its own block always is. Given the set scored, the conditional has the weights over p_k.
By distance, the slots are then screened in the same way, by the scores so far.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine import lanes, vector_math
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model import partition_prior, volume
from tsbm_cli.engine.model.directions.registry import adopt_kept, forget_new_block, pair_score
from tsbm_cli.engine.model.records import MAX_BLOCKS, NEW_BLOCK, Blocks, Group, Model
from tsbm_cli.engine.samplers.collapsed import by_distance, refit
from tsbm_cli.engine.samplers.collapsed.groups import attach
from tsbm_cli.engine.samplers.collapsed.state import Nodes, Scratch

_LEEWAY = 2.0  # nats that the old pairs may gain from a new block


@kernel
def score_places(
    model: Model, blocks: Blocks, group: Group, scratch: Scratch, home: int, rng: Generator
) -> int:
    """Fill ``scratch.log_weights`` and ``scratch.place_mass``. Returns the number of places."""
    n_blocks = blocks.n_blocks
    if n_blocks == MAX_BLOCKS:
        scratch.refitting = False
        _score_blocks(model, blocks, group, scratch, home, rng)
        return n_blocks
    slot, weight = home - n_blocks, 0.0
    if scratch.refitting:
        if slot >= 0:
            weight = refit.leave_slot(model, blocks, group, slot, rng)
        forget_new_block(model, blocks)
    _score_blocks(model, blocks, group, scratch, home, rng)
    new_block, scores = scratch.log_weights[n_blocks], scratch.slot_scores
    n_slots = _guess_slots(model, blocks, group, scratch, scores)
    if model.by_distance:
        shortfall = _best(scratch.log_weights, n_blocks) - new_block - _best(scores, n_slots)
        doubt = volume.doubt(model, group, shortfall - _LEEWAY)
        if slot < 0 and doubt > 0.0 and rng.standard_exponential() < doubt:
            return n_blocks
        new_block += doubt
        if scratch.refitting:
            refit.keep_one_slot(model, blocks, group, scratch, slot, weight, rng)
        else:
            by_distance.add_stretched_pairs(blocks, scratch, scores)
    for slot in range(n_slots):
        scratch.log_weights[n_blocks + slot] = new_block + scores[slot]
    return n_blocks + n_slots


@inline
def _best(scores: Floats, count: int) -> float:
    best = -math.inf
    for at in range(count):
        best = max(best, scores[at])
    return best


@kernel
def take_place(
    model: Model, nodes: Nodes, blocks: Blocks, group: Group, scratch: Scratch, place: int
) -> None:
    """Put the group in a place that ``score_places`` scored, with all that goes with it."""
    n_blocks = blocks.n_blocks
    attach(model, nodes, blocks, group, place, scratch.place_mass[min(place, n_blocks)])
    if scratch.refitting and place >= n_blocks:
        adopt_kept(model, blocks, NEW_BLOCK)


@kernel
def _score_blocks(
    model: Model, blocks: Blocks, group: Group, scratch: Scratch, home: int, rng: Generator
) -> None:
    """The weights of joining each block, and at K the volume part for a new one."""
    n_blocks = blocks.n_blocks
    best = _score_roughly(model, blocks, group, scratch)
    own = min(home, n_blocks)
    own_centre, own_spread = volume.mass_scale(model, blocks, group, own)
    standardised = math.log(group.mass / own_centre) / own_spread
    for k in range(n_blocks + 1):
        doubt = volume.doubt(model, group, best - scratch.rough[k]) if k < n_blocks else 0.0
        if k != own and doubt > 0.0 and rng.standard_exponential() < doubt:
            scratch.log_weights[k] = -math.inf
            continue
        mass, spread = group.mass, own_spread
        if k != own:
            centre, spread = volume.mass_scale(model, blocks, group, k)
            mass = centre * math.exp(min(max(spread * standardised, -500.0), 100.0))
        scratch.place_mass[k] = mass
        score = volume.join_score(model, blocks, group, k, mass)
        if k < n_blocks and not model.by_distance:
            score += _join_pairs(model, blocks, group, k)
        scratch.log_weights[k] += score + math.log(spread) + doubt


@inline
def _score_roughly(model: Model, blocks: Blocks, group: Group, scratch: Scratch) -> float:
    """The parts of each weight that come cheaply, and a guess at the whole. Returns the best
    guess."""
    partition_prior.join_weights(model, blocks, group.size, scratch.by_block)
    for k in range(0, blocks.n_blocks, lanes.WIDTH):
        lanes.store(scratch.log_weights, k, vector_math.log(lanes.load(scratch.by_block, k)))
    if model.by_distance:
        by_distance.score_ranks(blocks, group, scratch)
    best = -math.inf
    for k in range(blocks.n_blocks):
        score = scratch.log_weights[k]
        score += partition_prior.log_join_factorials(model, blocks.size[k], group.size)
        if model.by_distance:
            score += by_distance.in_block(scratch, blocks.rank[k])
        scratch.log_weights[k] = score
        scratch.rough[k] = score + volume.rough_join_score(model, blocks, group, k)
        best = max(best, scratch.rough[k])
    scratch.log_weights[blocks.n_blocks] = 0.0
    return best


@inline
def _join_pairs(model: Model, blocks: Blocks, group: Group, k: int) -> float:
    change = 0.0
    for index in range(group.n_met):
        l = group.met[index]
        if l != k:
            gap = blocks.rank[l] - blocks.rank[k]
            wins, losses = blocks.counts[k, l], blocks.totals[k, l] - blocks.counts[k, l]
            change += pair_score(model, blocks, wins + group.wins[l], losses + group.losses[l], gap)
            change -= pair_score(model, blocks, wins, losses, gap)
    return change


@kernel
def score_slots(model: Model, blocks: Blocks, group: Group, scratch: Scratch) -> int:
    """Fill ``scratch.log_weights`` with the partition prior and direction score of the group as a
    block in each slot."""
    if model.by_distance:
        by_distance.score_ranks(blocks, group, scratch)
    n_slots = _guess_slots(model, blocks, group, scratch, scratch.log_weights)
    if model.by_distance:
        by_distance.add_stretched_pairs(blocks, scratch, scratch.log_weights)
    return n_slots


@kernel
def _guess_slots(
    model: Model, blocks: Blocks, group: Group, scratch: Scratch, scores: Floats
) -> int:
    """The same, but for what a new block does to the old pairs."""
    n_slots = partition_prior.log_slot_weights(model, blocks, group.size, scores)
    if model.by_distance:
        for slot in range(n_slots):
            scores[slot] += by_distance.in_slot(scratch, slot)
        return n_slots
    # From the top slot down, one more block is above the group at each step.
    score = 0.0
    for index in range(group.n_met):
        l = group.met[index]
        score += pair_score(model, blocks, group.wins[l], group.losses[l], 1)
    scores[0] += score
    for slot in range(1, n_slots):
        l = blocks.order[slot - 1]
        score += pair_score(model, blocks, group.wins[l], group.losses[l], -1)
        score -= pair_score(model, blocks, group.wins[l], group.losses[l], 1)
        scores[slot] += score
    return n_slots
