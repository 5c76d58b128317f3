"""A group's direction scores in every place at once, where the log-odds go by distance.

From the rank r, let A(r) be its score against the blocks below, and B(r) against those above. In
the block at rank r it scores A(r) + B(r), and in a new block just above that, A(r - 1) + B(r).
"""

from numpy import uint64

from tsbm_cli.engine import lanes
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.records import Blocks, Group
from tsbm_cli.engine.samplers.collapsed.state import Scratch

_MARGIN = lanes.WIDTH  # of zeros, at each end of the record


@kernel
def score_ranks(blocks: Blocks, group: Group, scratch: Scratch) -> None:
    """Fill ``scratch.against`` with A(r - 1) and B(r), for r from 0 to K."""
    n_blocks, record = blocks.n_blocks, scratch.record
    for rank in range(uint64(n_blocks)):
        l = uint64(blocks.order[rank])
        record[0, rank + uint64(_MARGIN)] = group.wins[l]
        record[1, rank + uint64(_MARGIN)] = group.losses[l]
    lanes.store(record, (0, _MARGIN + n_blocks), lanes.zeros())
    lanes.store(record, (1, _MARGIN + n_blocks), lanes.zeros())
    for rank in range(0, n_blocks + 1, lanes.WIDTH):
        below = above = lanes.zeros()
        for distance in range(1, n_blocks - rank + 1):
            below += _score(blocks, scratch, rank - 1 + distance, distance, 0)
        for distance in range(1, min(rank + lanes.WIDTH, n_blocks + 1)):
            above += _score(blocks, scratch, rank - distance, distance, 1)
        lanes.store(scratch.against, (0, rank), below)
        lanes.store(scratch.against, (1, rank), above)


@inline
def _score(
    blocks: Blocks, scratch: Scratch, rank: int, distance: int, is_above: int
) -> lanes.Lanes:
    """Against the blocks from that rank on."""
    usual = lanes.load(scratch.record, (is_above, _MARGIN + rank))
    upsets = lanes.load(scratch.record, (1 - is_above, _MARGIN + rank))
    return (
        usual * blocks.log_win[0, uint64(distance)] + upsets * blocks.log_win[1, uint64(distance)]
    )


@inline
def in_block(scratch: Scratch, rank: int) -> float:
    return scratch.against[0, uint64(rank + 1)] + scratch.against[1, uint64(rank)]


@inline
def in_slot(scratch: Scratch, slot: int) -> float:
    return scratch.against[0, uint64(slot)] + scratch.against[1, uint64(slot)]


@kernel
def add_stretched_pairs(blocks: Blocks, scratch: Scratch, scores: Floats) -> None:
    """Old pairs on both sides of a slot move one rank further apart."""
    n_blocks, wider = uint64(blocks.n_blocks), scratch.record
    for at in range(1, blocks.n_blocks, lanes.WIDTH):
        upset = lanes.load(blocks.log_win, (1, at + 1)) - lanes.load(blocks.log_win, (1, at))
        lanes.store(wider, (0, _MARGIN + at), upset)
        lanes.store(wider, (1, _MARGIN + at), lanes.load(blocks.delta, at + 1))
    for upper in range(n_blocks):
        k, change = uint64(blocks.order[upper]), 0.0
        # A slot has this block's pairs with all blocks from there down.
        for back in range(uint64(1), n_blocks - upper):
            lower = n_blocks - back
            l, gap = uint64(blocks.order[lower]), lower - upper + uint64(_MARGIN)
            change += blocks.totals[k, l] * wider[0, gap] + blocks.counts[k, l] * wider[1, gap]
            scores[lower] += change
