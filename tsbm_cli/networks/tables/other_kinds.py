"""Tables that people take for records of contests, but that are something else."""

import numpy as np

from tsbm_cli.networks.assembly import TWO_MODES
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.tables.numbers import SAMPLE, numbers

_WANTED = "tsbm needs a row for each contest, with the names of its two sides."


def other_kind(body: Grid) -> str:
    """Sentences on what the table seems to be, or nothing."""
    if is_rankings(body):
        return f" It seems to hold rankings: each row puts the same items in order. {_WANTED}"
    if _is_presence(body):
        return f" It seems to be a table of presence: a column of 0 and 1 for each. {TWO_MODES}"
    return ""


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


def _is_presence(body: Grid) -> bool:
    cells = body.cells[:SAMPLE]
    binary = body.matches(cells, r"|[01](\.0)?|x|true|false").all(axis=0)
    return bool(binary.sum() >= max(3, body.width - 2) and len(cells) > 2)
