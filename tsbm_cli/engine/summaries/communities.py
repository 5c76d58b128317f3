"""Whether tiers are communities: groups whose members mostly meet each other."""

import numpy as np

from tsbm_cli.engine.arrays import Ints


def community_share(between: Ints, tier: Ints) -> float | None:
    """The share of interactions within tiers, if it is most of them and well above chance."""
    share = between.trace() / max(between.sum(), 1)
    by_chance = np.sum((np.bincount(tier) / len(tier)) ** 2)
    return float(share) if share > max(0.5, 1.5 * by_chance) else None
