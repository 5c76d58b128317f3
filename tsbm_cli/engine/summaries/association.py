"""Permutation tests of whether something known of the nodes goes with their rank or community."""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints

_SHUFFLES, _WORK = (199, 1_999), 2e7


def indicators(level: Ints) -> Floats:
    return np.asarray(level[:, None] == np.unique(level), float)


def association_p_value(first: Floats, second: Floats, rng: Generator) -> float:
    """Both have a row for each node. The statistic is the sum of their squared canonical
    correlations, which for one column each is r squared, and for two categories is chi-squared."""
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
        found += int(np.sum(np.sum((x.T @ y[orders]) ** 2, axis=(1, 2)) >= observed))
    return (1 + found) / (1 + n_shuffles)


def _basis(values: Floats) -> Floats:
    directions, sizes, _ = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    return directions[:, sizes > 1e-9 * max(sizes.max(initial=0), abs(values).max(initial=0))]
