"""The prior on partitions: age-ordered for ordered models, the CRP otherwise.

With block sizes n_k from the top and m_k = n_1 + ... + n_k, up to a constant,

    age-ordered   p(z) = theta^K prod_k n_k! / m_k
    CRP           p(z) = theta^K prod_k (n_k - 1)!

The functions give p(z with a group of nodes added) / p(z without them).
"""

import math

from tsbm_cli.engine import lanes, vector_math
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.records import Blocks, Model, log_factorial


@kernel
def join_weights(model: Model, blocks: Blocks, size: int, weights: Floats) -> None:
    """For each block k, prod_{l >= k} m_l / (m_l + size) if ordered, else n_k / (n_k + size).

    Times (n_k + size)! / n_k!, which ``log_join_factorials`` gives, this is the ratio for
    joining block k.
    """
    if not model.ordered:
        for k in range(blocks.n_blocks):
            weights[k] = blocks.size[k] / (blocks.size[k] + size)
        return
    above = _n_placed(blocks)
    product = 1.0
    for rank in range(blocks.n_blocks - 1, -1, -1):
        k = blocks.order[rank]
        product *= above / (above + size)
        weights[k] = product
        above -= blocks.size[k]


@inline
def log_join_factorials(model: Model, block_size: int, size: int) -> float:
    return log_factorial(model, block_size + size) - log_factorial(model, block_size)


@kernel
def log_slot_weights(model: Model, blocks: Blocks, size: int, scores: Floats) -> int:
    """The log ratio for a new block in each slot, from the top. Returns the number of slots.

    Ordered, slot r has theta size! / (m_{r-1} + size) prod_{l >= r} m_l / (m_l + size).
    The CRP has one slot, with theta (size - 1)!.
    """
    base = math.log(model.concentration) + log_factorial(model, size)
    if not model.ordered:
        scores[0] = base - math.log(size)
        return 1
    above = _n_placed(blocks)
    product = 1.0
    for slot in range(blocks.n_blocks, -1, -1):
        scores[slot] = product / (above + size)
        if slot > 0:
            product *= above / (above + size)
            above -= blocks.size[blocks.order[slot - 1]]
    for slot in range(0, blocks.n_blocks + 1, lanes.WIDTH):
        lanes.store(scores, slot, base + vector_math.log(lanes.load(scores, slot)))
    return blocks.n_blocks + 1


@kernel
def log_trade_ratio(blocks: Blocks, upper: int, lower: int) -> float:
    """The log ratio when the blocks at two nearby ranks trade places. Only m_k between changes."""
    gain = blocks.size[blocks.order[lower]] - blocks.size[blocks.order[upper]]
    above = 0
    ratio = 1.0
    for rank in range(lower):
        above += blocks.size[blocks.order[rank]]
        if rank >= upper:
            ratio *= above / (above + gain)
    return math.log(ratio)


@inline
def _n_placed(blocks: Blocks) -> int:
    total = 0
    for rank in range(blocks.n_blocks):
        total += blocks.size[blocks.order[rank]]
    return total
