"""Tables of counts between groups."""

import scipy

from tsbm_cli.engine.arrays import Ints

# With very many interactions any difference is significant. This much G an interaction is a
# win share of 55% against 45%.
_SLIGHT = 0.01


def is_dependent(tables: list[Ints], level: float) -> bool:
    """A G-test that rows and columns are independent in every table."""
    statistic = freedom = total = 0.0
    for table in tables:
        rows, columns, size = table.sum(axis=1), table.sum(axis=0), table.sum()
        margins = (
            scipy.special.xlogy(rows, rows).sum() + scipy.special.xlogy(columns, columns).sum()
        )
        statistic += 2 * (
            scipy.special.xlogy(table, table).sum() + scipy.special.xlogy(size, size) - margins
        )
        freedom += max((rows > 0).sum() - 1, 0) * max((columns > 0).sum() - 1, 0)
        total += size
    return (
        freedom > 0
        and statistic > _SLIGHT * total
        and scipy.special.chdtrc(freedom, statistic) < level
    )
