"""The groups of nodes that are linked by contests."""

import numpy as np

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts


def groups_that_met(counts: Counts | Contests) -> list[Ints]:
    """The weakly connected components of two nodes or more, largest first."""
    size = np.bincount(counts.component)
    linked = size[size > 1]
    order: Ints = np.argsort(counts.component, kind="stable")
    return list(np.split(order, np.cumsum(linked))[: len(linked)])
