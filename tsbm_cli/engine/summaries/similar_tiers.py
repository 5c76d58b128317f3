"""Neighbouring tiers that differ in whom they meet, but hardly in who wins."""

import numpy as np
from scipy.special import chdtrc, xlogy

from tsbm_cli.engine.arrays import Ints

# With very many interactions any difference is significant. This much G an interaction is a
# win share of 55% against 45%.
_SLIGHT = 0.01


def similar_tiers(between: Ints) -> list[tuple[int, int]]:
    """From the counts between tiers. Pairs count from 0."""
    return [
        (upper, upper + 1)
        for upper in range(len(between) - 1)
        if _differ_in_volume(between, upper) and not _differ_in_wins(between, upper)
    ]


def _differ_in_volume(between: Ints, upper: int) -> bool:
    return _dependent([(between + between.T)[upper : upper + 2]], level=0.001)


def _differ_in_wins(between: Ints, upper: int) -> bool:
    pair = [upper, upper + 1]
    wins, losses = int(between[upper, upper + 1]), int(between[upper + 1, upper])
    # The table holds each interaction twice, once from each side.
    head_to_head = np.array([[wins, losses], [losses, wins]]) / 2
    against_others = [
        np.column_stack([between[pair, other], between[other, pair]])
        for other in range(len(between))
        if other not in pair
    ]
    return _dependent([head_to_head], level=0.1) or _dependent(against_others, level=0.1)


def _dependent(tables: list[Ints], level: float) -> bool:
    """A G-test that rows and columns are independent in every table."""
    statistic = freedom = total = 0.0
    for table in tables:
        rows, columns, size = table.sum(axis=1), table.sum(axis=0), table.sum()
        margins = xlogy(rows, rows).sum() + xlogy(columns, columns).sum()
        statistic += 2 * (xlogy(table, table).sum() + xlogy(size, size) - margins)
        freedom += max((rows > 0).sum() - 1, 0) * max((columns > 0).sum() - 1, 0)
        total += size
    return freedom > 0 and statistic > _SLIGHT * total and chdtrc(freedom, statistic) < level
