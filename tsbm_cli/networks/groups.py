"""The groups of nodes that are linked by contests."""

import numpy as np

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.counts import Counts


def groups_that_met(counts: Counts) -> list[Ints]:
    """The weakly connected components of two nodes or more, largest first."""
    # SciPy has this, but importing it would double the time that a small file takes.
    root = np.arange(counts.n_nodes)
    a, b = counts.winner, counts.loser
    while len(a):
        np.minimum.at(root, np.maximum(a, b), np.minimum(a, b))
        while not np.array_equal(higher := root[root], root):
            root = higher
        apart = root[a] != root[b]
        a, b = root[a[apart]], root[b[apart]]
    linked = np.flatnonzero(np.bincount(root)[root] > 1)
    linked = linked[np.argsort(root[linked], kind="stable")]
    groups = np.split(linked, np.flatnonzero(np.diff(root[linked])) + 1) if len(linked) else []
    return sorted(groups, key=len, reverse=True)
