"""A chain's first partition, by Louvain's method (Blondel et al. 2008)."""

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import entry
from tsbm_cli.engine.samplers.communities.state import Meetings

_MOST_PASSES = 15
SMALL = 60  # nodes, among which the sampler finds the blocks as soon as a search would


def first_partition(data: Meetings, factor: float, rng: Generator) -> Ints:
    """At ``factor`` times the resolution that the rates of a first try imply (Newman 2016)."""
    graph, weight = _graph(data), np.tile(1 + np.log(data.total), 2)
    block = _louvain(graph, 1.0, rng)
    inside = np.clip(
        np.average(block[data.a] == block[data.b], weights=weight[: len(data.a)]), 0.01, 0.99
    )
    by_chance = np.clip(
        np.sum((np.bincount(block, graph.sum(axis=1)) / weight.sum()) ** 2), 1e-6, 0.98
    )
    high, low = inside / by_chance, (1 - inside) / (1 - by_chance)
    resolution = (high - low) / np.log(high / low) if high > low else 1.0
    return _louvain(graph, factor * resolution, rng)


def merged(data: Meetings, block: Ints, most: int) -> Ints:
    """Into no more blocks than that, each time joining the two that lose least modularity."""
    block = np.unique(block, return_inverse=True)[1]
    member = csr_array((np.ones(len(block)), (np.arange(len(block)), block)))
    links, name = (member.T @ _graph(data) @ member).toarray(), np.arange(block.max() + 1)
    gain = links - np.outer(links.sum(axis=1), links.sum(axis=1)) / links.sum()
    np.fill_diagonal(gain, -np.inf)
    for _ in range(len(name) - most):
        kept, lost = divmod(int(gain.argmax()), len(name))
        gain[kept] = gain[:, kept] = gain[kept] + gain[lost]
        gain[lost] = gain[:, lost] = -np.inf
        name[name == lost] = kept
    return np.unique(name, return_inverse=True)[1][block]


def _graph(data: Meetings) -> csr_array:
    n_nodes, weight = len(data.start) - 1, np.tile(1 + np.log(data.total), 2)
    return csr_array((weight, (np.r_[data.a, data.b], np.r_[data.b, data.a])), (n_nodes, n_nodes))


def _louvain(graph: csr_array, resolution: float, rng: Generator) -> Ints:
    """On the way back each level is moved again. Otherwise a node can end in a block where it has
    no neighbour, which the sampler is slow to leave."""
    size = graph.shape[0]
    block = _moved(graph, np.arange(size), resolution, rng)
    if block.max() + 1 == size:
        return block
    member = csr_array((np.ones(size), (np.arange(size), block)))
    coarse = _louvain(csr_array(member.T @ graph @ member), resolution, rng)
    return _moved(graph, coarse[block], resolution, rng)


def _moved(graph: csr_array, block: Ints, resolution: float, rng: Generator) -> Ints:
    size, strength = len(block), graph.sum(axis=1)
    ends = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    mass, penalty = np.bincount(block, strength, size).astype(float), resolution / strength.sum()
    _move(*ends, graph.data, strength, penalty, rng.permutation(size), block, mass, np.zeros(size))
    return np.unique(block, return_inverse=True)[1]


@entry
def _move(
    start: Ints,
    other: Ints,
    weight: Floats,
    strength: Floats,
    penalty: float,
    order: Ints,
    block: Ints,
    mass: Floats,
    link: Floats,
) -> None:
    for _ in range(_MOST_PASSES):
        n_moved = 0
        for i in order:
            best = block[i]
            mass[best] -= strength[i]
            for at in range(start[i], start[i + 1]):
                link[block[other[at]]] += weight[at] * (other[at] != i)
            most = link[best] - penalty * strength[i] * mass[best]
            for at in range(start[i], start[i + 1]):
                k = block[other[at]]
                if link[k] > 0.0 and link[k] - penalty * strength[i] * mass[k] > most + 1e-12:
                    best, most = k, link[k] - penalty * strength[i] * mass[k]
                link[k] = 0.0
            n_moved += best != block[i]
            block[i] = best
            mass[best] += strength[i]
        if 200 * n_moved <= len(order):
            return
