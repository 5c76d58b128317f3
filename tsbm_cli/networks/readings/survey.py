"""What the columns of a list hold, judged from a sample of its rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import BLANK, Grid, folded
from tsbm_cli.networks.readings.reading import Pair
from tsbm_cli.networks.tables.numbers import DASH, MISSING, SAMPLE, numbers
from tsbm_cli.networks.tables.shapes import DATE
from tsbm_cli.networks.tables.table import ListTable
from tsbm_cli.text.wording import some

EMPTY = f"|{MISSING}|{DASH}"
_CIRCUMSTANCES = ("draws", "venue", "neutral", "time", "covariates")
FEW = 12  # different values in a column of codes or categories


@dataclass(frozen=True, eq=False)
class ListColumn:
    body: Grid
    at: int
    heading: str

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(headings.tokens(self.heading))

    @cached_property
    def sample(self) -> Ints:
        """Cells from the whole length, as files are often sorted. Columns sample the same rows."""
        height = self.body.height
        # The golden ratio falls into step with no pattern in the rows.
        rows = np.sort((np.arange(SAMPLE) * 0.6180339887 % 1 * height).astype(int))
        return self.body.cells[rows if height > SAMPLE else slice(None), self.at]

    @cached_property
    def filled(self) -> Ints:
        return self.sample[~self.body.matches(self.sample, EMPTY)]

    @cached_property
    def numbers(self) -> Floats:
        return numbers(self.body, self.filled)

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.filled.size and np.isfinite(self.numbers).mean() >= 0.9)

    @cached_property
    def is_date(self) -> bool:
        return self.share(DATE) > 0.5

    @cached_property
    def counts_rows(self) -> bool:
        values = numbers(self.body, self.body.cells[:SAMPLE, self.at])
        return bool(values[0] in (0, 1) and len(values) > 1 and (np.diff(values) == 1).all())

    @cached_property
    def distinct(self) -> Ints:
        """The different cells of the whole column, but for the blank."""
        return np.flatnonzero(np.bincount(self.body.cells[:, self.at])[1:]) + 1

    @cached_property
    def values(self) -> dict[str, int]:
        """How often each text occurs in the whole column, if it has few. Otherwise, nothing."""
        if len(np.unique(self.filled)) > 4 * FEW:
            return {}
        return tabulate(self.body, self.body.cells[:, self.at], blanks=False)

    def share(self, pattern: str) -> float:
        """Of the filled cells, those that match."""
        return float(self.body.matches(self.filled, pattern).mean()) if self.filled.size else 0.0


class Survey:
    """A list with the config that it is read by."""

    def __init__(self, table: ListTable, data: DataConfig, log: Log, by: str | None = None) -> None:
        self.aliases = data.aliases if isinstance(data.aliases, dict) else {}
        self.table, self.data, self.body = table, data, table.body
        self.columns = [ListColumn(table.body, at, text) for at, text in enumerate(table.headings)]

        def find(key: str) -> tuple[int, ...]:
            given = getattr(data, key) or ()
            names = [given] if isinstance(given, str) else given
            return tuple(table.find(name, f"data.{key}", log) for name in names)

        roles = ("winner", "loser", "contestants", "scores", "count")
        others = ("keep", "drop", "reverse", "date", "draws", "venue", "neutral")
        self.named = {key: find(key) for key in (*roles, *others)}
        by_row = folded(data.time or "") == "row" and "row" not in map(folded, table.headings)
        self.named["time"] = () if by_row else find("time")
        self.covariates = {
            name: tuple(table.find(column, f"data.covariates.{name}", log) for column in columns)
            for name, columns in (data.covariates or {}).items()
        }
        self.named["covariates"] = tuple(at for found in self.covariates.values() for at in found)
        self.named["by"] = (table.find(by, "--by", log),) if by else ()
        used = [column for key in (*roles, "draws") for column in self.named[key]]
        if len(set(used)) < len(used):
            raise log.refusal(
                "one column has two roles. Check data.winner, data.loser, data.contestants, "
                "data.scores, data.count and data.draws."
            )

    @cached_property
    def same(self) -> Ints:
        """For each word of the grid, a number that all spellings of one name share."""
        if not self.aliases:
            return np.arange(len(self.body.words))
        names = [self.aliases.get(word, word) for word in self.body.words.to_pylist()]
        return self.body.with_words(names)[1]

    def __getitem__(self, column: int) -> ListColumn:
        return self.columns[column]

    def others(self, *used: int) -> list[ListColumn]:
        """The other columns, but for those that are named as where, when or under what."""
        used += self.table.parts + tuple(at for key in _CIRCUMSTANCES for at in self.named[key])
        return [column for column in self.columns[: headings.WIDEST] if column.at not in used]

    def unexplained(self, *used: int) -> list[ListColumn]:
        """The other columns, but for those that a setting names."""
        return self.others(*used, *(column for found in self.named.values() for column in found))

    def both(self, pair: tuple[int, ...]) -> str:
        return " and ".join(map(self.table.name, pair))

    def headed_as_sides(self, pair: Pair) -> bool:
        """Whether the headings alone mark these two out, as winner and loser or home and away."""
        titles = self.table.headings
        return {*pair} in (
            {*(headings.sides(titles) or ())},
            {*(headings.contestants(titles) or ())},
        )

    def shared(self, pair: Pair) -> float:
        """The share of the shorter list of names that is also in the other."""
        a, b = (self[column].distinct for column in pair)
        return float(np.isin(a, b).sum() / max(min(len(a), len(b)), 1))

    def naming(self, column: int, pair: Pair) -> float:
        """The share of a column's filled cells that repeat one of the pair beside them."""
        cells, a, b = (self[at].sample for at in (column, *pair))
        filled = cells != BLANK
        return float((((cells == a) != (cells == b)) & filled).sum() / max(filled.sum(), 1))

    def repeats(self, *columns: int) -> bool:
        """Whether any two rows are alike in these columns."""
        keys = np.zeros(self.body.height, dtype=np.uint64)
        for column in columns:
            keys = keys * np.uint64(2**31 - 1) + self.body.cells[:, column].astype(np.uint64)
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
