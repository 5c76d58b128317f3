"""How far the posterior strays from the tiers: Wade and Ghahramani's credible ball."""

from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.engine.summaries.partition import distances

LEVEL = 0.95


class Bound(NamedTuple):
    block: Ints  # by node
    n_blocks: int
    distance: float  # VI from the tiers, in bits


class CredibleBall(NamedTuple):
    radius: float  # the least VI from the tiers that holds 95% of the draws
    coarsest: Bound  # of the ball's draws with fewest blocks, the farthest
    finest: Bound  # of those with most blocks, the farthest
    farthest: Bound


def credible_ball(tier: Ints, block_draws: Ints) -> CredibleBall:
    # Rounded, so that draws at the same distance are all in or all out.
    distance = np.abs(np.round(distances(tier, block_draws), 9))
    radius = float(np.quantile(distance, LEVEL, method="inverted_cdf"))
    inside = distance <= radius
    n_blocks = block_draws.max(axis=1) + 1

    def farthest(among: Bools) -> Bound:
        draw = np.argmax(np.where(among, distance, -1))
        return Bound(block_draws[draw].copy(), int(n_blocks[draw]), float(distance[draw]))

    return CredibleBall(
        radius,
        coarsest=farthest(inside & (n_blocks == n_blocks[inside].min())),
        finest=farthest(inside & (n_blocks == n_blocks[inside].max())),
        farthest=farthest(inside),
    )
