"""Two measures of how well the dyads' margins agree with one order.

Both take a ladder's likelihood as normal about no order. The scores then have the gradient g_i, the
sum of node i's margins, and the information L, the Laplacian whose weights are a quarter of each
dyad's worth.

The first is the ladder's Bayes factor. For a spread s its log is

    g' (L + 1 / s^2)^-1 g / 2 - log det(1 + s^2 L) / 2,

and it is averaged over a few spreads. On large networks L's diagonal stands in for L.

Where neighbours in rank meet most, each node wins about as often as it loses, and that factor sees
nothing. The second is g' L^+ g: the part of the margins that some scores explain, however far apart
they must lie. The rest is what runs round cycles, as in HodgeRank (Jiang, Lim, Yao and Ye 2011).
"""

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.summaries.margins import Margins

DENSE = 400  # nodes
SPREADS = np.array([0.125, 0.25, 0.5, 1.0, 2.0, 4.0])
_FLAT = 1e-9  # an eigenvalue of L that is 0 but for rounding


class OrderStatistics:
    """They depend on who met and how often, and are then applied to any margins."""

    def __init__(self, margins: Margins) -> None:
        (a, b, *_), n_nodes = margins.counts.met, margins.counts.n_nodes
        self._weight, self.is_large = margins.worth / 4, n_nodes > DENSE
        ends = np.column_stack([a, b]).astype(np.int32).ravel()
        by_dyad = (
            np.tile([1.0, -1.0], len(a)),
            ends,
            np.arange(len(ends) + 1, step=2, dtype=np.int32),
        )
        self._incidence = scipy.sparse.csc_array(by_dyad, (n_nodes, len(a))).tocsr()
        del by_dyad
        links = scipy.sparse.csr_array((self._weight, (ends[::2], ends[1::2])), (n_nodes,) * 2)
        links += links.T
        self._patch = self._incidence
        if self.is_large:  # The cycles among the nodes nearest to the busiest stand for all.
            busiest = links.sum(axis=1).argmax()
            near = scipy.sparse.csgraph.breadth_first_order(
                links, busiest, return_predecessors=False
            )[:DENSE]
            self._patch = scipy.sparse.csr_array(
                self._incidence[near] * (np.isin(a, near) & np.isin(b, near))
            )
            self._patch.eliminate_zeros()
        laplacian = (self._patch * self._weight) @ self._patch.T
        stiffness, self._modes = np.linalg.eigh(laplacian.toarray())
        self._inverse = (stiffness > _FLAT) / np.maximum(stiffness, _FLAT)
        if self.is_large:
            self._variance = 1 / (links.sum(axis=1) + 1)
        else:
            self._variance = 1 / (np.maximum(stiffness, 0) + SPREADS[:, None] ** -2)

    def __call__(self, margins: Floats) -> Floats:
        """A row for each statistic, and a column for each column of the margins."""
        by_mode = (self._modes.T @ (self._patch @ margins)) ** 2
        if self.is_large:
            factor = self._variance @ (self._incidence @ margins) ** 2
        else:
            occam = np.log(self._variance / SPREADS[:, None] ** 2).sum(axis=1, keepdims=True)
            factor = scipy.special.logsumexp((self._variance @ by_mode + occam) / 2, axis=0)
        return np.array([factor, self._inverse @ by_mode])

    def tail_bound(self, margins: Floats) -> float:
        """For the first statistic of a large network: Cantelli's inequality, from the exact mean
        and variance over all the ways of turning dyads round."""
        second, fourth = (abs(self._incidence) @ margins**power for power in (2, 4))
        variance = 2 * self._variance**2 @ (second**2 - fourth)
        excess = self._variance @ ((self._incidence @ margins) ** 2 - second)
        return float(variance / (variance + excess**2)) if excess > _FLAT else 1.0
