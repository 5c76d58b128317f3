"""Rough scores for comparing partitions of a large network. They only guide a start."""

import numpy as np
from scipy.special import log_softmax, xlogy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec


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
