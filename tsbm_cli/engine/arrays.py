"""Array types, and two ways of numbering rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


Snapshot = dict[str, NDArray[Any]]  # the state of a chain, or of a part of one, by name


def runs(sizes: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths, one after another: each item's run, and its place in it."""
    run = np.repeat(np.arange(len(sizes)), sizes)
    return run, np.arange(len(run)) - (np.cumsum(sizes) - sizes)[run]


def hashed(*columns: Ints | Bools) -> Ints:
    """One number for each row, which rows that are alike share."""
    key = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        key = (key + column.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    return key.view(np.int64)
