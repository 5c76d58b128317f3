"""The adjusted Rand index (Hubert and Arabie, 1985)."""

import numpy as np

from tsbm_cli.engine.arrays import Ints


def adjusted_rand_index(first: Ints, second: Ints) -> float:
    """1 for the same partition, and 0 on average for unrelated ones. Order plays no part."""
    in_both = _dyads_together(first.astype(np.int64) * (int(second.max()) + 1) + second)
    in_first, in_second = _dyads_together(first), _dyads_together(second)
    if in_both == in_first == in_second:  # The formula gives 0 / 0 for two trivial partitions.
        return 1.0
    by_chance = in_first * in_second / (len(first) * (len(first) - 1) // 2)
    return (in_both - by_chance) / ((in_first + in_second) / 2 - by_chance)


def _dyads_together(block: Ints) -> int:
    sizes = np.unique(block, return_counts=True)[1]
    return int((sizes * (sizes - 1) // 2).sum())
