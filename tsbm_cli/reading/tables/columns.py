"""What a column of a list holds, judged from a sample of its rows."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints, hashed
from tsbm_cli.reading import headings
from tsbm_cli.reading.formats.grid import BLANK, Grid, folded
from tsbm_cli.reading.tables.numbers import EMPTY, SAMPLE, numbers
from tsbm_cli.reading.tables.shapes import DATE, NO, YES
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import some

FEW = 12  # different values in a column of codes or categories
NEARLY_ALL = 0.9  # so that a few odd rows change no verdict
_BY_CHANCE = 5  # rows may rise in even steps
_YEARS = (1600, 2100)
_STAMP = 1e8  # from which a whole number is a Unix time or an id


@dataclass(frozen=True, eq=False)
class Column:
    table: ListTable
    at: int

    @property
    def key(self) -> str:
        return self.table.key(self.at)

    @property
    def name(self) -> str:
        return self.table.name(self.at)

    @property
    def heading(self) -> str:
        return self.table.headings[self.at]

    @property
    def words(self) -> headings.Words:
        return headings.words(self.heading)

    def is_called(self, name: str | None) -> bool:
        return bool(name) and folded(str(name)) == folded(self.key)

    def has_role(self, *roles: str) -> bool:
        return headings.is_role(self.words, *roles)

    @cached_property
    def sample(self) -> Ints:
        """Cells from the whole length, as files are often sorted. Columns sample the same rows."""
        height = self.table.body.height
        # The golden ratio falls into step with no pattern in the rows.
        rows = np.sort((np.arange(SAMPLE) * 0.6180339887 % 1 * height).astype(int))
        return self.table.body.cells[rows if height > SAMPLE else slice(None), self.at]

    @cached_property
    def filled(self) -> Ints:
        return self.sample[~self.table.body.matches(self.sample, EMPTY)]

    @cached_property
    def numbers(self) -> Floats:
        return numbers(self.table.body, self.filled)

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.filled.size and np.isfinite(self.numbers).mean() >= NEARLY_ALL)

    @cached_property
    def has_numbers(self) -> bool:
        """As a short column of counts does, with one of them mistyped."""
        return bool(self.filled.size and np.isfinite(self.numbers).mean() >= 0.5)

    @cached_property
    def is_date(self) -> bool:
        return self.share(DATE) > 0.5

    @cached_property
    def is_marks(self) -> bool:
        return self.share(f"{YES}|{NO}") == 1

    @cached_property
    def is_order(self) -> bool:
        """Whether it numbers the rows, or holds years or times."""
        if not self.is_numeric:
            return False
        low, high = np.nanmin(self.numbers), np.nanmax(self.numbers)
        first = numbers(self.table.body, self.table.body.cells[:SAMPLE, self.at])
        steps = np.diff(first)
        counts_rows = first[0] in (0, 1) and len(first) > 2 and (steps == 1).all()
        counts_rows |= len(first) > _BY_CHANCE and steps[0] > 0 and (steps == steps[0]).all()
        return bool(counts_rows or _YEARS[0] < low <= high < _YEARS[1] or low > _STAMP)

    @cached_property
    def distinct(self) -> Ints:
        """The different cells of the whole column, but for the blank."""
        return np.flatnonzero(np.bincount(self.table.body.cells[:, self.at])[1:]) + 1

    @cached_property
    def values(self) -> dict[str, int]:
        """How often each text occurs in the whole column, if it has few. Otherwise, nothing."""
        if len(np.unique(self.filled)) > 4 * FEW:
            return {}
        return tabulate(self.table.body, self.table.body.cells[:, self.at], blanks=False)

    def share(self, pattern: str) -> float:
        """Of the filled cells, those that match."""
        matches = self.table.body.matches(self.filled, pattern)
        return float(matches.mean()) if self.filled.size else 0.0

    def shared_with(self, other: "Column") -> float:
        """The share of the shorter list of values that is also in the other."""
        a, b = self.distinct, other.distinct
        return float(np.isin(a, b).sum() / max(min(len(a), len(b)), 1))

    def naming(self, first: "Column", second: "Column") -> float:
        """The share of its filled cells that repeat one of the two beside them."""
        filled = self.sample != BLANK
        is_one = (self.sample == first.sample) != (self.sample == second.sample)
        return float((is_one & filled).sum() / max(filled.sum(), 1))


def columns_of(table: ListTable) -> list[Column]:
    return [Column(table, at) for at in range(table.body.width)]


def n_kinds(*columns: Column) -> int:
    """How many rows differ in these."""
    keys = hashed(*(column.table.body.cells[:, column.at] for column in columns))
    return len(np.unique(keys))


def has_repeats(*columns: Column) -> bool:
    """Whether any two rows are alike in these."""
    keys = hashed(*(column.table.body.cells[:, column.at] for column in columns))
    return bool((np.diff(np.sort(keys)) == 0).any())


def tabulate(grid: Grid, cells: Ints, blanks: bool = True) -> dict[str, int]:
    """The commonest texts among some cells, with how often each occurs."""
    times = np.bincount(cells, minlength=1)
    times[BLANK] *= blanks
    found = np.flatnonzero(times)
    found = found[np.argsort(-times[found], kind="stable")[:1000]]
    return dict(zip(grid.texts(found), times[found].tolist(), strict=True))


def listing(values: dict[str, int], limit: int = FEW) -> str:
    """As in "chase (12), bite (3)"."""
    return some((f"{text[:45] or 'blank'} ({n:,})" for text, n in values.items()), limit)


def plain(text: str) -> str:
    """One spelling for 1, 1.0 and 1,0, and for any case."""
    text = folded(text)
    if re.fullmatch(r"[-+−]?\d*[.,]?\d+(e[-+]\d\d)?", text):
        return f"{float(text.replace(',', '.').replace('−', '-')):.15g}"
    return text


def fits(pattern: str, text: str) -> bool:
    return bool(re.fullmatch(pattern, plain(text)))
