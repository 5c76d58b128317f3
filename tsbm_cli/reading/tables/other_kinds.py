"""Tables that people take for records of contests, but that are something else."""

import re
from collections.abc import Sequence

import numpy as np

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.reading.formats.grid import Grid
from tsbm_cli.reading.tables.columns import NEARLY_ALL
from tsbm_cli.reading.tables.numbers import SAMPLE, numbers


def other_kind(body: Grid, titles: Sequence[str] = ()) -> str:
    """Sentences on what the table seems to be, or nothing."""
    if _is_design(body):
        return (
            " It seems to have a column for each contestant, with 1 and -1 for the two that met. "
            "Put their names in two columns."
        )
    if _are_pairs(titles):
        return (
            " It seems to have a column for each pair. Give each comparison a row, with its two "
            "names and its result."
        )
    return ""


def _are_pairs(titles: Sequence[str]) -> bool:
    """As tea_cola, tea_milk and cola_milk are: some name comes first in one and last in another."""
    pairs = [x for title in titles if len(x := re.split(r"[_:. -]+(?:vs?[_. ]+)?", title)) == 2]
    is_most = len(pairs) >= max(3, len(titles) / 2)
    return is_most and bool({first for first, _ in pairs} & {last for _, last in pairs})


def is_rankings(body: Grid) -> bool:
    """Whether, but for a few columns such as the judge, each row holds the same three or more."""
    cells = body.cells[:SAMPLE]
    if len(cells) < 3:
        return False
    for start in range(min(4, body.width - 2)):
        for stop in range(body.width, max(start + 2, body.width - 3), -1):
            block = cells[:, start:stop]
            items = np.sort(block, axis=1)
            distinct = items[0, 0] and np.diff(items[0]).all()
            moving = (block != block[0]).any(axis=0).sum()
            if distinct and (items == items[0]).all() and moving > 2:
                values = numbers(body, items[0])
                if np.isnan(values).all() or values.min() == 1:
                    return True
    return False


def _is_design(body: Grid) -> bool:
    values = np.nan_to_num(numbers(body, body.cells[:SAMPLE]))
    signed = values[:, (values == -1).any(axis=0) | np.isin(values, (0, 1)).all(axis=0)]
    return signed.shape[1] > 3 and bool(((signed == -1).sum(axis=1) == 1).all())


def are_places(values: Floats) -> bool:
    """Whether nearly every row has one event's places. NaN is no place."""
    ordered = np.sort(values[:SAMPLE], axis=1)
    ordered = ordered[np.isfinite(ordered).sum(axis=1) > 1]
    size = np.isfinite(ordered).sum(axis=1)
    n_distinct = 1 + (np.diff(ordered, axis=1) > 0).sum(axis=1)
    if len(ordered) < 3 or size.max() < 3 or n_distinct.sum() < 0.7 * size.sum():
        return False
    # Those who share a place may each have the mean of theirs, and some places may be unlisted.
    is_low = (ordered[:, 0] >= 1) & (ordered[:, 0] < 2)
    return bool(np.mean(is_low & (np.nanmax(ordered, axis=1) <= values.shape[1] + 1)) >= NEARLY_ALL)
