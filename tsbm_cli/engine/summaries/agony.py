"""The minimum-Agony ranking: the levels that the wins contradict least."""

from typing import NamedTuple

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.counts import Counts


class Ranking(NamedTuple):
    agony: int
    level: Ints  # by node, 0 on top, with no level empty


def agony(counts: Counts, level: Ints) -> int:
    """The sum of A_ij max(0, r_i - r_j + 1): a win costs nothing only if it points down."""
    climb = level[counts.winner].astype(np.int64) - level[counts.loser] + 1
    return int(counts.count @ np.maximum(climb, 0))


def least_agony(counts: Counts) -> Ranking:
    """The exact minimum. Of the rankings that reach it, the one with every node highest.

    Minimising (n + 1) agony(r) + sum(r) over r >= 0 picks that ranking: moving any set of
    nodes by one level changes sum(r) by at most n, less than one unit of agony is worth.
    This linear programme's matrix is an incidence matrix, so its vertices are integers.
    Its dual is solved, which has a row a node and not a row an edge: the largest total
    flow with 0 <= flow_ij <= (n + 1) A_ij in which no node gains more than one unit.
    """
    n_nodes, n_edges = counts.n_nodes, len(counts.count)
    if n_edges == 0:
        return Ranking(0, np.zeros(n_nodes, dtype=np.int64))
    ends = np.concatenate([counts.loser, counts.winner])
    gain = scipy.sparse.csc_array(
        (np.repeat([1.0, -1.0], n_edges), (ends, np.tile(np.arange(n_edges), 2))),
        shape=(n_nodes, n_edges),
    )
    capacity = (n_nodes + 1.0) * counts.count
    solution = scipy.optimize.linprog(
        -np.ones(n_edges),
        A_ub=gain,
        b_ub=np.ones(n_nodes),
        bounds=np.column_stack([np.zeros(n_edges), capacity]),
        method="highs-ds",
    )
    if not solution.success:
        raise RuntimeError(f"The Agony programme was not solved: {solution.message}")
    level = np.rint(-solution.ineqlin.marginals).astype(np.int64)
    return Ranking(agony(counts, level), level)
