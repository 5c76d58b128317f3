"""A good start on a large network. Nothing here is a draw, so it need not keep the posterior.

Among thousands of nodes, the exact moves take a clear split at once, but two blocks of one kind
take very long to merge. So the search splits freely, then merges by force, and goes back to
the number of blocks with most evidence. It runs under the DC-SBM, whose blocks do not have to
fit into an order.
"""

from dataclasses import replace
from operator import itemgetter

import numpy as np
from numpy.random import Generator
from scipy.special import log_softmax, xlogy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.collapsed.chain import CollapsedChain
from tsbm_cli.engine.samplers.collapsed.state import Graph
from tsbm_cli.engine.samplers.collapsed.sweep import Mix
from tsbm_cli.engine.samplers.starts import slices, strength

_SLICES = (10, 12, 16, 14)  # by chain
_SWEEPS = 10  # between decisions
_SPLIT_ROUNDS = 20  # at most; they go on while they find more blocks
_CYCLES = 5  # of splitting and merging, at most
# Changes of evidence, in nats a node: too small to go on for, and too large to recover from.
_NOISE, _HOPELESS = 0.01, 0.25
_STRAYS = 10  # nodes in each spurious block of a start
_MISPLACED = 0.05  # many more, and SST takes up spacer blocks while it recovers
_SCAN = Mix(node_scans=1)


def warm_chain(
    counts: Counts, graph: Graph, spec: ModelSpec, number: int, rng: Generator
) -> CollapsedChain:
    start = slices(counts, _SLICES[number % len(_SLICES)], rng)
    scout = CollapsedChain(counts, graph, replace(spec, model="dcsbm"), rng, start)
    block = _search(counts, spec, scout)
    block = _displaced(counts, spec, block, number, rng)
    chain = CollapsedChain(counts, graph, spec, rng, block)
    # The log-odds must fit the blocks before any node moves by them. From far away, a slice
    # step only halves the distance.
    _run(chain, Mix(), 100)
    return chain


def _displaced(counts: Counts, spec: ModelSpec, block: Ints, number: int, rng: Generator) -> Ints:
    """The searches tend to agree, and then R-hat could not doubt them. So three chains in four
    start elsewhere: with a block fewer, with two more, or with many nodes misplaced."""
    if number % 4 == 1 and block.max() > 0:
        kept, merged = closest_blocks(counts, spec, block)
        block = np.unique(np.where(block == merged, kept, block), return_inverse=True)[1]
    block = _by_strength(counts, block)
    if number % 4 == 2:
        # At the ends of the order. In between, they would lock in SST's longer distances.
        strays = rng.choice(len(block), 2 * _STRAYS, replace=False)
        block[strays] = np.repeat([-1, block.max() + 1], _STRAYS)
    elif number % 4 == 3:
        block = np.where(rng.random(len(block)) < _MISPLACED, rng.permutation(block), block)
    return np.unique(block, return_inverse=True)[1]


def _run(chain: CollapsedChain, mix: Mix, sweeps: int = _SWEEPS) -> Ints:
    usual = chain.mix
    chain.mix = mix._replace(block_scales=usual.block_scales, repeat_steps=usual.repeat_steps)
    chain.advance(np.zeros(sweeps, bool))
    chain.mix = usual
    return chain.nodes.block.astype(np.int64)


def _search(counts: Counts, spec: ModelSpec, scout: CollapsedChain) -> Ints:
    best = -np.inf, _run(scout, _SCAN)
    for _ in range(_CYCLES):
        _split_freely(scout)
        found = _merge_down(counts, spec, scout)
        gain, best = found[0] - best[0], max(best, found, key=itemgetter(0))
        if gain < _NOISE * counts.n_nodes:
            break
        scout.start_from(best[1])
    return best[1]


def _split_freely(scout: CollapsedChain) -> None:
    found = [0, 0]
    while len(found) < _SPLIT_ROUNDS:
        found.append(int(_run(scout, _SCAN._replace(split_merges=3.0)).max()) + 1)
        if found[-1] <= found[-3]:
            return


def _merge_down(counts: Counts, spec: ModelSpec, scout: CollapsedChain) -> tuple[float, Ints]:
    """The partition with most evidence on the way down, and that evidence."""
    best = -np.inf, scout.nodes.block
    while True:
        block = _run(scout, _SCAN)
        evidence = log_evidence(counts, spec, block)
        best = max(best, (evidence, block), key=itemgetter(0))
        if evidence < best[0] - _HOPELESS * counts.n_nodes or block.max() == 0:
            return best
        kept, merged = closest_blocks(counts, spec, block)
        scout.start_from(np.unique(np.where(block == merged, kept, block), return_inverse=True)[1])


def _by_strength(counts: Counts, block: Ints) -> Ints:
    mean = np.bincount(block, strength(counts)) / np.bincount(block)
    return np.argsort(np.argsort(-mean, kind="stable"))[block]


def log_evidence(counts: Counts, spec: ModelSpec, block: Ints) -> float:
    """About log p(data | K), up to a constant, from one Gibbs draw of the partition.

    It is log p(data, z) - log p(z | data), with the DC-SBM's rates at their best, a BIC penalty
    for them, and the nodes' full conditionals standing in for the last term.
    """
    between, sizes = counts.between_blocks(block) + 0.5, np.bincount(block)
    n_nodes, n_blocks = len(block), len(sizes)
    own = np.broadcast_to(np.log(sizes), (n_nodes, n_blocks))
    if spec.has_volume:
        volume = between.sum(axis=0) + between.sum(axis=1)
        log_rate = np.log(between / np.outer(volume, volume))
        # Degrees are negative binomial, with a mean for each block.
        shape, mean = spec.prior.a_eta, volume / sizes
        own = own + np.outer(counts.wins + counts.losses, np.log(mean / (mean + shape)))
        own -= shape * np.log(mean + shape)
    else:
        log_rate = np.log(between / (between + between.T))
    weights = own + _by_block(counts, counts.winner, block[counts.loser], n_blocks) @ log_rate.T
    weights += _by_block(counts, counts.loser, block[counts.winner], n_blocks) @ log_rate
    chosen = np.arange(n_nodes), block
    joint = ((between - 0.5) * log_rate).sum() + own[chosen].sum()
    penalty = 0.5 * np.log1p(between).sum()
    return float(joint - log_softmax(weights, axis=1)[chosen].sum() - penalty)


def _by_block(counts: Counts, node: Ints, other_block: Ints, n_blocks: int) -> Floats:
    cells = node * np.int64(n_blocks) + other_block
    totals = np.bincount(cells, counts.count, counts.n_nodes * n_blocks)
    return np.asarray(totals, dtype=float).reshape(-1, n_blocks)


def closest_blocks(counts: Counts, spec: ModelSpec, block: Ints) -> tuple[int, int]:
    """The two blocks whose records against all blocks lose least likelihood by being pooled."""
    between = counts.between_blocks(block)
    record = np.stack([between, between.T], axis=-1).astype(float)

    def fit(rows: Floats) -> Floats:
        total = rows.sum(axis=(1, 2) if spec.has_volume else 2, keepdims=True)
        return xlogy(rows, rows / np.maximum(total, 1.0)).sum(axis=(1, 2))

    apart = fit(record)
    loss = np.array([apart + apart[k] - fit(record + record[k]) for k in range(len(record))])
    np.fill_diagonal(loss, np.inf)
    first, second = np.unravel_index(loss.argmin(), loss.shape)
    return int(first), int(second)
