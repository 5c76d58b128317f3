"""Cycles in the majority graph, where block k points to l if it beat l more often than it lost."""

from math import comb
from typing import NamedTuple

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Ints


class Cycles(NamedTuple):
    n_blocks: int
    any_cycle: bool  # of any length
    cyclic_triples: int
    triples: int
    share: float  # of the triples; 0 when there are none
    tied_pairs: int  # pairs that never met included


def cycle_diagnostics(between_blocks: Ints) -> Cycles:
    """The paper's diagnostics, from ``Counts.between_blocks``. Tied pairs have no direction."""
    between = np.asarray(between_blocks)
    n_blocks = len(between)
    majority = scipy.sparse.csr_array(between > between.T, dtype=np.int64)
    n_components, _ = scipy.sparse.csgraph.connected_components(majority, connection="strong")
    # A closed walk of three steps is a cyclic triple, seen once from each of its blocks.
    cyclic = int((majority @ majority).multiply(majority.T).sum()) // 3
    triples = comb(n_blocks, 3)
    return Cycles(
        n_blocks=n_blocks,
        any_cycle=bool(n_components < n_blocks),
        cyclic_triples=cyclic,
        triples=triples,
        share=cyclic / triples if triples else 0.0,
        tied_pairs=comb(n_blocks, 2) - int(majority.nnz),
    )
