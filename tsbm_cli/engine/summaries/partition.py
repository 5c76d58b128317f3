"""Distances between partitions, and the order of their blocks by strength."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.counts import Counts

_CHUNK_CELLS = 2_000_000


def variation_of_information(first: Ints, second: Ints) -> float:
    """In bits."""
    return float(distances(np.asarray(first), np.asarray(second)[None])[0])


def distances(partition: Ints, block_draws: Ints) -> Floats:
    """The variation of information, in bits, from a partition to each row of ``block_draws``."""
    parts = []
    for _, table in overlaps(partition, block_draws):
        rows, columns = table.sum(axis=2), table.sum(axis=1)
        margins = scipy.special.xlogy(rows, rows).sum(axis=1) + scipy.special.xlogy(
            columns, columns
        ).sum(axis=1)
        parts.append(margins - 2 * scipy.special.xlogy(table, table).sum(axis=(1, 2)))
    return np.maximum(np.concatenate(parts), 0.0) / (len(partition) * math.log(2))


def overlaps(partition: Ints, block_draws: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Chunks of the draws, each with ``table[s, t, k]``: the nodes in part t and in block k."""
    height, width = int(partition.max()) + 1, int(block_draws.max()) + 1
    step = max(_CHUNK_CELLS // max(len(partition), height * width), 1)
    for start in range(0, len(block_draws), step):
        chunk = block_draws[start : start + step]
        cell = (np.arange(len(chunk))[:, None] * height + partition) * width + chunk
        table = np.bincount(cell.ravel(), minlength=len(chunk) * height * width)
        yield chunk, table.reshape(-1, height, width)


def block_means(block_draws: Ints, values: Floats) -> Floats:
    """For each draw, the mean of a node value in each block; NaN for a block it lacks."""
    width = int(block_draws.max()) + 1
    cell = (np.arange(len(block_draws))[:, None] * width + block_draws).ravel()
    weights = np.broadcast_to(values, block_draws.shape).ravel()
    size = len(block_draws) * width
    with np.errstate(invalid="ignore"):
        means = np.bincount(cell, weights, size) / np.bincount(cell, minlength=size)
    return means.reshape(-1, width)


def rank_by_strength(counts: Counts, block_draws: Ints) -> Ints:
    """Each block's rank, from 0, by its members' mean share of wins."""
    order = np.argsort(-block_means(block_draws, counts.win_share), axis=1, kind="stable")
    return np.argsort(order, axis=1)


def adjusted_rand_index(first: Ints, second: Ints) -> float:
    """1 for the same partition, and 0 on average for unrelated ones. Order plays no part."""
    in_both = _dyads_together(first.astype(np.int64) * (int(second.max()) + 1) + second)
    in_first, in_second = _dyads_together(first), _dyads_together(second)
    if in_both == in_first == in_second:  # The formula gives 0 / 0 for two trivial partitions.
        return 1.0
    by_chance = in_first * in_second / (len(first) * (len(first) - 1) // 2)
    return (in_both - by_chance) / ((in_first + in_second) / 2 - by_chance)


def mean_agreement(partitions: Ints) -> float:
    """The adjusted Rand index of two of them, on average. With p the share in which a pair is
    together, it is about var(p) / (mean(p) (1 - mean(p))). Two that divide nothing count as 0."""
    n_nodes, width = partitions.shape[1], int(partitions.max()) + 1
    own, in_both = np.array([*map(_dyads_together, partitions)], float), []
    for at, first in enumerate(partitions[:-1]):
        cells = np.sort(first.astype(np.int64) * width + partitions[at + 1 :], axis=1)
        places = np.arange(n_nodes)
        opened = np.maximum.accumulate(places * (np.diff(cells, prepend=-1) > 0), axis=1)
        in_both.append((places - opened).sum(axis=1))
    a, b = (own[side] for side in np.triu_indices(len(own), 1))
    by_chance = a * b / (n_nodes * (n_nodes - 1) / 2)
    return float(np.mean((np.concatenate(in_both) - by_chance) / ((a + b) / 2 - by_chance + 1e-9)))


def _dyads_together(block: Ints) -> int:
    sizes = np.unique(block, return_counts=True)[1]
    return int((sizes * (sizes - 1) // 2).sum())


def community_share(between: Ints, tier: Ints) -> float | None:
    """The share of interactions within tiers, if it is most of them and well above chance."""
    share = between.trace() / max(between.sum(), 1)
    by_chance = np.sum((np.bincount(tier) / len(tier)) ** 2)
    return float(share) if share > max(0.5, 1.5 * by_chance) else None


_BALL_LEVEL = 0.95


class Bound(NamedTuple):
    block: Ints  # by node
    n_blocks: int
    distance: float  # VI from the tiers, in bits


class CredibleBall(NamedTuple):
    """How far the posterior strays from the tiers (Wade and Ghahramani 2018)."""

    radius: float  # the least VI from the tiers that holds 95% of the draws
    coarsest: Bound  # of the ball's draws with fewest blocks, the farthest
    finest: Bound  # of those with most blocks, the farthest
    farthest: Bound


def credible_ball(tier: Ints, block_draws: Ints) -> CredibleBall:
    # Rounded, so that draws at the same distance are all in or all out.
    distance = np.abs(np.round(distances(tier, block_draws), 9))
    radius = float(np.quantile(distance, _BALL_LEVEL, method="inverted_cdf"))
    inside = distance <= radius
    n_blocks = block_draws.max(axis=1) + 1

    def farthest(among: Bools) -> Bound:
        draw = np.argmax(np.where(among, distance, -1))
        return Bound(block_draws[draw].copy(), int(n_blocks[draw]), float(distance[draw]))

    return CredibleBall(
        radius,
        coarsest=farthest(inside & (n_blocks == n_blocks[inside].min())),
        finest=farthest(inside & (n_blocks == n_blocks[inside].max())),
        farthest=farthest(inside),
    )
