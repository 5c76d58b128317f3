"""Permutation tests of whether something known of the nodes goes with their rank or community."""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints

_SHUFFLES, _WORK = (199, 1_999), 2e7


def indicators(level: Ints) -> Floats:
    return np.asarray(level[:, None] == np.unique(level), float)


def centred_within(values: Floats, group: Ints) -> Floats:
    """Each column less its mean in the node's group. What is missing becomes 0."""
    known, sums = ~np.isnan(values), np.zeros((2, group.max() + 1, values.shape[1]))
    np.add.at(sums[0], group, np.nan_to_num(values))
    np.add.at(sums[1], group, known)
    return np.nan_to_num(values - (sums[0] / np.maximum(sums[1], 1))[group]).round(12)


def association_p_value(
    first: Floats, second: Floats, rng: Generator, group: Ints | None = None
) -> float:
    """Both have a row for each node. The statistic is the sum of their squared canonical
    correlations, which for one column each is r squared, and for two categories is chi-squared.
    Nodes are compared only within a ``group``."""
    if group is not None:
        order = np.argsort(group, kind="stable")
        first, second = (centred_within(x, group)[order] for x in (first, second))
        group = group[order]
    x, y = _basis(first), _basis(second)
    if not (x.size and y.size):
        return 1.0
    observed = np.sum((x.T @ y) ** 2) - 1e-9
    n_shuffles, found = int(np.clip(_WORK / (x.size * y.shape[1]), *_SHUFFLES)), 0
    batch = max(1_000_000 // y.size, 1)
    for done in range(0, n_shuffles, batch):
        orders = rng.permuted(
            np.tile(np.arange(len(x)), (min(batch, n_shuffles - done), 1)), axis=1
        )
        if group is not None:
            orders = np.take_along_axis(
                orders, group[orders].argsort(axis=1, kind="stable"), axis=1
            )
        found += int(np.sum(np.sum((x.T @ y[orders]) ** 2, axis=(1, 2)) >= observed))
    return (1 + found) / (1 + n_shuffles)


def _basis(values: Floats) -> Floats:
    directions, sizes, _ = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    return directions[:, sizes > 1e-9 * max(sizes.max(initial=0), abs(values).max(initial=0))]
