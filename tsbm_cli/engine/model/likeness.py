"""How alike two nodes are, for the terms of a pair.

Nodes of one closed group that agree in every trait form a *cell*, so the work grows with the pairs
of cells, and not with the pairs of nodes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Bools, Floats, Ints

# Pairs of cells. Above the first number, or so many a node, numbers are rounded to fewer values.
_FEW_PAIRS, _PAIRS_A_NODE, _MOST_PAIRS = 250_000, 60, 4_000_000
_ROUNDINGS = (64, 32, 16, 8, 4)
# That girls keep to girls more than boys do to boys looks just like a gap in status. So each level
# of a small category departs from the common homophily, with this SD.
LEVEL_SD, _FEW_LEVELS = 0.2, 4


class Likeness(NamedTuple):
    """Of a category it is 1 if two share a level, and else 0. Of a number it is minus their gap."""

    trait: str
    values: Floats  # each node's level, or its number over ``scale``; NaN if it is missing
    scale: float | None = None  # None for a category

    def between(self, nodes: Ints, sizes: Ints) -> Floats:
        """From each of these nodes to each, where they stand for so many. One whose value is
        missing is as like the chooser as the others are on average."""
        own = self.values[nodes]
        gap, known = abs(own[:, None] - own), ~np.isnan(own)
        alike = np.nan_to_num(gap == 0 if self.scale is None else -gap).astype(float)
        alike[:, ~known] = (alike @ (sizes * known) / max(sizes @ known, 1))[:, None]
        return alike

    def departures(self) -> list[Floats]:
        """For each level of a small category, the share of its departure that each node has."""
        levels = np.unique(self.values[~np.isnan(self.values)])
        if self.scale is not None or len(levels) > _FEW_LEVELS:
            return []
        return [(self.values == level) - 1 / len(levels) for level in levels]

    def rounded(self, n_values: int) -> "Likeness":
        known = ~np.isnan(self.values)
        if self.scale is None or len(np.unique(own := self.values[known])) <= n_values:
            return self
        stretch = np.searchsorted(np.quantile(own, np.arange(1, n_values) / n_values), own)
        values = self.values.copy()
        values[known] = np.bincount(stretch, own)[stretch] / np.bincount(stretch)[stretch]
        return self._replace(values=values)


def cells_of(group: Ints, traits: Sequence[Likeness]) -> tuple[Ints, Ints]:
    """One node of each cell, in the order of the groups, and each node's cell."""
    keys = np.column_stack([group, *(np.nan_to_num(x.values, nan=np.inf) for x in traits)])
    _, first, cell = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return first, cell.ravel()


def usable(group: Ints, traits: Sequence[Likeness], chose: Bools) -> tuple[Likeness, ...]:
    """Those that differ among the choosers of some group, since likeness is otherwise the same as
    status. Where even rounding leaves too many cells, those with the most values are left out."""

    def n_pairs(some: Sequence[Likeness]) -> int:
        return int(np.sum(np.bincount(group[cells_of(group, some)[0]]) ** 2))

    exact = chosen = [
        trait for trait in traits if _differs_within(group[chose], trait.values[chose])
    ]
    for n_values in _ROUNDINGS:
        if n_pairs(chosen) > max(_FEW_PAIRS, _PAIRS_A_NODE * len(group)):
            chosen = [trait.rounded(n_values) for trait in exact]
    while n_pairs(chosen) > _MOST_PAIRS:
        del chosen[int(np.argmax([len(np.unique(trait.values)) for trait in chosen]))]
    return tuple(chosen)


def _differs_within(group: Ints, values: Floats) -> bool:
    known = ~np.isnan(values)
    kinds = np.unique(np.column_stack([group, values])[known], axis=0)
    return len(kinds) > len(np.unique(group[known]))
