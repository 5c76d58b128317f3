"""A directed count network on the nodes 0..n-1, stored sparse."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from tsbm_cli.engine.arrays import Floats, Ints


class Dyads(NamedTuple):
    """Unordered pairs with ``a < b``, and how often each side won."""

    a: Ints
    b: Ints
    a_wins: Ints
    b_wins: Ints


@dataclass(frozen=True, eq=False)
class Counts:
    """``winner[e]`` beat ``loser[e]`` ``count[e]`` times. Make one with ``Counts.build``.

    Edges are sorted, distinct and positive. ``unobserved`` has a sorted row ``(a, b)``,
    ``a < b``, for each dyad whose counts are unknown; those dyads have no edges.
    """

    n_nodes: int
    winner: Ints
    loser: Ints
    count: Ints
    unobserved: Ints

    @classmethod
    def build(
        cls,
        n_nodes: int,
        winner: ArrayLike,
        loser: ArrayLike,
        count: ArrayLike,
        unobserved: ArrayLike = (),
    ) -> "Counts":
        """Add up repeated edges, and drop zeros, self-loops and edges of unobserved dyads."""
        source, target, weight = (np.asarray(x, dtype=np.int64) for x in (winner, loser, count))
        pairs = np.sort(np.asarray(unobserved, dtype=np.int64).reshape(-1, 2), axis=1)
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        hidden = np.unique(pairs[:, 0] * n_nodes + pairs[:, 1])
        keep = (weight > 0) & (source != target)
        if hidden.size:
            keep &= ~np.isin(_dyad_keys(source, target, n_nodes), hidden)
        keys = (source * n_nodes + target)[keep]
        order, starts = sorted_runs(keys)
        keys, totals = keys[order[starts]], np.add.reduceat(weight[keep][order], starts)
        hidden_pairs = np.column_stack(np.divmod(hidden, n_nodes))
        return cls(n_nodes, keys // n_nodes, keys % n_nodes, totals, hidden_pairs)

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, unobserved: ArrayLike = ()) -> "Counts":
        """From a dense matrix in which the row beats the column."""
        dense = np.asarray(matrix, dtype=np.int64)
        winner, loser = np.nonzero(dense)
        return cls.build(len(dense), winner, loser, dense[winner, loser], unobserved)

    def hiding(self, dyads: ArrayLike) -> "Counts":
        """The same network with these dyads unobserved too, and their counts gone."""
        hidden = np.vstack([self.unobserved, np.asarray(dyads, dtype=np.int64).reshape(-1, 2)])
        return Counts.build(self.n_nodes, self.winner, self.loser, self.count, hidden)

    @property
    def n_interactions(self) -> int:
        return int(self.count.sum())

    @property
    def is_binary(self) -> bool:
        """Whether the edges are 0 or 1, but for a few that were entered twice."""
        return bool(np.mean(self.count > 1) < 0.02 and self.count.max(initial=0) <= 3)

    @property
    def n_observed_dyads(self) -> int:
        return self.n_nodes * (self.n_nodes - 1) // 2 - len(self.unobserved)

    @cached_property
    def wins(self) -> Ints:
        return _add_up(self.winner, self.count, self.n_nodes)

    @cached_property
    def losses(self) -> Ints:
        return _add_up(self.loser, self.count, self.n_nodes)

    @cached_property
    def win_share(self) -> Floats:
        """Each node's wins over its interactions; one half for a node that has none."""
        total = self.wins + self.losses
        return np.where(total > 0, self.wins / np.maximum(total, 1), 0.5)

    @cached_property
    def met(self) -> Dyads:
        """The dyads with at least one interaction, in row order."""
        keys, index = np.unique(
            _dyad_keys(self.winner, self.loser, self.n_nodes), return_inverse=True
        )
        first = self.winner < self.loser
        a_wins = _add_up(index[first], self.count[first], keys.size)
        b_wins = _add_up(index[~first], self.count[~first], keys.size)
        return Dyads(keys // self.n_nodes, keys % self.n_nodes, a_wins, b_wins)

    @cached_property
    def returning(self) -> Ints:
        """For each edge, the one that runs the other way, or -1."""
        keys, back = (
            self.winner * self.n_nodes + self.loser,
            self.loser * self.n_nodes + self.winner,
        )
        found = np.searchsorted(keys, back).clip(max=len(keys) - 1)
        return np.where(keys[found] == back, found, -1)

    @cached_property
    def component(self) -> Ints:
        """Each node's group, largest first, where nodes of different groups never met."""
        # SciPy has this, but importing it would double the time of reading a small file.
        root, a, b = np.arange(self.n_nodes), self.winner, self.loser
        while len(a):
            np.minimum.at(root, np.maximum(a, b), np.minimum(a, b))
            while not np.array_equal(higher := root[root], root):
                root = higher
            apart = root[a] != root[b]
            a, b = root[a[apart]], root[b[apart]]
        return np.argsort(np.argsort(-np.bincount(root), kind="stable"))[root]

    @cached_property
    def has_cycle(self) -> bool:
        """Whether no order puts the side that won more on top in every dyad."""
        wins = scipy.sparse.csr_array((self.count, (self.winner, self.loser)), (self.n_nodes,) * 2)
        return bool(
            scipy.sparse.csgraph.connected_components(wins > wins.T, connection="strong")[0]
            < self.n_nodes
        )

    def log_orderings(self, by_dyad: bool) -> float:
        """The factorials of the likelihood: -sum log A_ij!, and ``by_dyad`` sum log N_ij! too."""
        totals = (
            scipy.special.gammaln(self.met.a_wins + self.met.b_wins + 1.0).sum() if by_dyad else 0.0
        )
        return float(totals - scipy.special.gammaln(self.count + 1.0).sum())

    def between_blocks(self, block: Ints) -> Ints:
        """``C[k, l]``: how often members of block k beat members of block l."""
        n_blocks = int(block.max()) + 1
        cell = block[self.winner].astype(np.int64) * n_blocks + block[self.loser]
        return _add_up(cell, self.count, n_blocks**2).reshape(n_blocks, n_blocks)


def sorted_runs(keys: Ints) -> tuple[Ints, Ints]:
    """The order that sorts keys of 0 or more, and where each run of equal keys starts in it."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)) >> (63 - bits):
        order = np.argsort(keys)
        keys = keys[order]
    else:
        # Sorting each key with its position attached is several times faster than argsort.
        packed = np.sort(keys << bits | np.arange(len(keys)))
        order, keys = packed & (2**bits - 1), packed >> bits
    return order, np.flatnonzero(np.diff(keys, prepend=-1))


def _dyad_keys(i: Ints, j: Ints, n_nodes: int) -> Ints:
    return np.minimum(i, j) * n_nodes + np.maximum(i, j)


def _add_up(index: Ints, values: Ints, size: int) -> Ints:
    totals = np.zeros(size, dtype=np.int64)
    np.add.at(totals, index, values)
    return totals
