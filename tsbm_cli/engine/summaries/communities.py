"""From draws of a partition to the communities that are reported.

A block is a community only if it has three members, and they meet each other more than their
activity alone would make them.
"""

from typing import NamedTuple

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.summaries.partition import overlaps

# The posterior probability of two or more, for any to be claimed, and to be claimed with no doubt.
LIKELY, SURE = 0.7, 0.95
SMALLEST = 3
COPIES, KEPT = 24, 0.8  # of the data, and the share of the dyads that each keeps
# Communities are distinct if copies of the data agree this well, and the links between them do not
# crowd at borders. Where the copies all but coincide, that is enough.
STABLE, CROWDED, BEYOND_DOUBT = 0.67, 1.45, 0.93
_BORDER_DYADS = 5_000
_MOST_DRAWS, _CELLS = 400, 2e7
_MOST_COMPARED = 200_000  # nodes times communities
_SEARCHED = 3e7  # draws times blocks squared, above which single nodes are moved by their chances


class Communities(NamedTuple):
    community: Ints  # of each node, from 0 for the largest
    chance: Floats  # that each node is in its community
    p_several: float


class Ties:
    """Each dyad's weight grows slowly with its total, so that one burst makes no community."""

    def __init__(self, n_nodes: int, a: Ints, b: Ints, total: Ints) -> None:
        self.a, self.b, self.weight = a, b, 1 + np.log(total)
        self.strength = np.bincount(np.r_[a, b], np.tile(self.weight, 2), n_nodes)

    def are_real(self, block: Ints) -> Bools:
        size, own = np.bincount(block), block[self.a]
        inside = np.bincount(own, self.weight * (own == block[self.b]), len(size))
        mass, squares = (np.bincount(block, self.strength**power) for power in (1, 2))
        by_chance = (mass**2 - squares) / (self.strength.sum() ** 2 - np.sum(self.strength**2))
        return (size >= SMALLEST) & (inside > by_chance * self.weight.sum() * (1 + 1e-9))

    def crowding(self, community: Ints) -> float:
        """The neighbours that the two ends of a link between communities share, over the number
        that their degrees and communities predict. It is high where such links join those who are
        close in a space, and about 1 where they fall anywhere."""
        ends, others = np.r_[self.a, self.b], np.r_[self.b, self.a]
        linked = scipy.sparse.csr_array((np.ones(len(ends)), (ends, others)), (len(community),) * 2)
        degree, across = linked.sum(axis=1), np.flatnonzero(community[self.a] != community[self.b])
        a, b = (x[across[:: len(across) // _BORDER_DYADS + 1]] for x in (self.a, self.b))
        mass, squares = (np.bincount(community, degree**power) for power in (1, 2))
        rate = scipy.sparse.csr_array(
            (np.ones(len(ends)), (community[ends], community[others]))
        ).toarray()
        rate /= np.outer(mass, mass)
        ours, theirs = community[a], community[b]
        paths = (rate * squares @ rate)[ours, theirs] - rate[ours, theirs] * (
            rate[ours, ours] * degree[a] ** 2 + rate[theirs, theirs] * degree[b] ** 2
        )
        return float((linked[a] * linked[b]).sum() / (degree[a] * degree[b] @ paths + 1))

    def links(self, block: Ints) -> "scipy.sparse.csr_array":
        """From each node to each block."""
        places = np.r_[self.a, self.b], block[np.r_[self.b, self.a]]
        return scipy.sparse.csr_array(
            (np.tile(self.weight, 2), places), (len(block), int(block.max()) + 1)
        )


def find_communities(ties: Ties, block_draws: Ints) -> Communities:
    """The partition of least expected variation of information, without its strays."""
    from tsbm_cli.engine.summaries.minimum_vi import best_draw, improve

    n_nodes = block_draws.shape[1]
    some = _some(block_draws, int(np.clip(_CELLS / (len(ties.a) + n_nodes), 40, _MOST_DRAWS)))
    many = _some(block_draws, max(int(_CELLS / 10 / n_nodes), len(some)))
    n_real = np.array([ties.are_real(block).sum() for block in some])
    p_several = float(np.mean(n_real > 1))
    none = Communities(np.zeros(n_nodes, int), np.full(n_nodes, 1 - p_several), p_several)
    if p_several < LIKELY:
        return none
    block = some[best_draw(some)].astype(int)
    if len(some) * int(some.max()) ** 2 < _SEARCHED:
        block = improve(block, some)
    # Where most nodes are in doubt, that lumps communities which the draws keep apart.
    usual = np.quantile(n_real, 0.5, method="lower")
    if is_faint := ties.are_real(block).sum() < usual and n_nodes * usual < _MOST_COMPARED:
        alike = some[n_real == usual]
        block = alike[best_draw(alike)].astype(int)
    for _ in range(8 if is_faint else 3):
        if (real := ties.are_real(block)).sum() < 2:
            return none
        # A stray goes where it meets most, and else to the largest.
        links = ties.links(block)
        nudges = links * (0.1 / links.max()) * ~real[block, None]
        chances = _company(block, some) if is_faint else _chances(block, many)
        votes = scipy.sparse.csr_array((chances + nudges) * real)
        largest = np.argmax(np.bincount(block) * real)
        block = np.where(votes.sum(axis=1) > 0, np.ravel(votes.argmax(axis=1)), largest)
        block = np.unique(block, return_inverse=True)[1]
    if ties.are_real(block).sum() < 2:
        return none
    block = np.argsort(np.argsort(-np.bincount(block), kind="stable"))[block]
    return Communities(block, np.ravel(_chances(block, many)[np.arange(n_nodes), block]), p_several)


def chances_again(community: Ints, block_draws: Ints) -> Floats:
    """That each node is in the one block that has most of its community. Where several communities
    have most of theirs in one block, it stands for the best represented."""
    found = np.zeros(len(community))
    for chunk, table in overlaps(community, block_draws):
        main = table.argmax(axis=2)
        is_its_own = np.take_along_axis(table.argmax(axis=1), main, 1) == np.arange(table.shape[1])
        found += (np.where(is_its_own, main, -1)[:, community] == chunk).sum(axis=0)
    return found / len(block_draws)


def _some(block_draws: Ints, at_most: int) -> Ints:
    return block_draws[np.unique(np.linspace(0, len(block_draws) - 1, at_most).astype(int))]


def _company(community: Ints, block_draws: Ints) -> "scipy.sparse.csr_array":
    """The mean chance that each node shares a block with another member of each community."""
    size = np.bincount(community)
    own = community[:, None] == np.arange(len(size))
    total = sum(
        np.take_along_axis(table, chunk[:, None], axis=2).sum(axis=0).T - len(chunk) * own
        for chunk, table in overlaps(community, block_draws)
    )
    return scipy.sparse.csr_array(total / len(block_draws) / np.maximum(size - own, 1))


def _chances(community: Ints, block_draws: Ints) -> "scipy.sparse.csr_array":
    """That each node is in each community. A draw's block stands for the community that most of
    its members are in, and one that is too small stands for none."""
    n_nodes, width = len(community), int(community.max()) + 1
    found = []
    for chunk, table in overlaps(community, block_draws):
        nearest = np.where(table.sum(axis=1) >= SMALLEST, table.argmax(axis=1), width)
        found.append(np.take_along_axis(nearest.astype(np.int32), chunk, axis=1).ravel())
    places = np.tile(np.arange(n_nodes, dtype=np.int32), len(block_draws)), np.concatenate(found)
    votes = scipy.sparse.csr_array((np.ones(len(places[0])), places), (n_nodes, width + 1))
    return votes[:, :width] / len(block_draws)
