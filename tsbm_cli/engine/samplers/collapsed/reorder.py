"""Change the order of the blocks, and nothing else. The volume part does not see it."""

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.directions.registry import pair_score
from tsbm_cli.engine.model.partition_prior import log_trade_ratio
from tsbm_cli.engine.model.records import Blocks, Group, Model
from tsbm_cli.engine.model.variates import categorical, exponentiate, index_below
from tsbm_cli.engine.samplers.collapsed.groups import insert_in_order, list_met, remove_from_order
from tsbm_cli.engine.samplers.collapsed.places import score_slots
from tsbm_cli.engine.samplers.collapsed.state import Scratch


@kernel
def relocate(model: Model, blocks: Blocks, group: Group, scratch: Scratch, rng: Generator) -> None:
    """Give a random block a slot among the others: a Gibbs step."""
    k = index_below(rng, blocks.n_blocks)
    group.size = blocks.size[k]
    for l in range(blocks.n_blocks):
        group.wins[l], group.losses[l] = blocks.counts[k, l], blocks.counts[l, k]
    remove_from_order(blocks, k)
    list_met(blocks, group)
    n_slots = score_slots(model, blocks, group, scratch)
    exponentiate(scratch.log_weights, scratch.weights, n_slots)
    insert_in_order(blocks, k, categorical(rng, scratch.weights, n_slots))


@kernel
def swap(model: Model, blocks: Blocks, rng: Generator) -> None:
    """Propose that two nearby blocks trade places: a symmetric Metropolis step.

    Unlike a relocation, this keeps the distances between all the other blocks.
    """
    upper = index_below(rng, blocks.n_blocks)
    lower = upper + 1 + index_below(rng, 4)
    if lower >= blocks.n_blocks:
        return
    k, l = blocks.order[upper], blocks.order[lower]
    log_ratio = log_trade_ratio(blocks, upper, lower) - _score(model, blocks, k, l)
    _trade(blocks, k, l)
    if log_ratio + _score(model, blocks, k, l) < -rng.standard_exponential():
        _trade(blocks, k, l)


@inline
def _trade(blocks: Blocks, k: int, l: int) -> None:
    blocks.rank[k], blocks.rank[l] = blocks.rank[l], blocks.rank[k]
    blocks.order[blocks.rank[k]], blocks.order[blocks.rank[l]] = k, l


@kernel
def _score(model: Model, blocks: Blocks, first: int, second: int) -> float:
    """The direction scores that depend on where these two blocks stand."""
    total = 0.0
    for k in (first, second):
        for l in range(blocks.n_blocks):
            if l != k and l != first:
                gap = blocks.rank[l] - blocks.rank[k]
                total += pair_score(model, blocks, blocks.counts[k, l], blocks.counts[l, k], gap)
    return total
