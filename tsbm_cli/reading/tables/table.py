"""The two kinds of table that a grid may hold."""

from collections.abc import Iterable
from dataclasses import dataclass

from tsbm_cli.config.validation import suggest
from tsbm_cli.reading.assembly import Log, NoSuchColumn
from tsbm_cli.reading.formats.grid import Grid, clean, folded
from tsbm_cli.text.wording import some


@dataclass(frozen=True)
class Frame:
    """A matrix's cells, and its labels."""

    body: Grid
    row_labels: list[str]
    column_labels: list[str]
    column_wins: str = ""  # a caption that says that the column beats the row
    verb: str | None = None  # what its captions say that the row does to the column


@dataclass(frozen=True)
class ListTable:
    """A list's rows, and its headings: all empty if it has none."""

    body: Grid
    headings: list[str]
    parts: tuple[int, ...] = ()  # the columns that were joined into another
    nodes: tuple[str, ...] = ()  # all who had a row, if it was made from rows of nominations
    their_groups: tuple[str, ...] = ()  # by data.group

    def name(self, column: int) -> str:
        """What a message calls a column."""
        return some([self.headings[column]]) or str(self.body.columns[column])

    def key(self, column: int) -> str:
        """What a setting calls a column, so that ``find`` gives it back."""
        heading = self.headings[column]
        is_plain = heading and self.headings.count(heading) == 1 and "=" not in heading
        return heading if is_plain else str(self.body.columns[column])

    def keys(self, columns: Iterable[int]) -> list[str]:
        return [self.key(column) for column in columns]

    def has(self, name: str | None) -> bool:
        names = [*self.headings, *map(str, self.body.columns)]
        return bool(name) and folded(str(name)) in map(folded, names)

    def find(self, name: str, key: str, log: Log) -> int:
        """The column with this heading or number, which the setting ``key`` gave."""
        numbers = list(map(str, self.body.columns))
        for spell, texts in ((clean, self.headings), (folded, self.headings), (clean, numbers)):
            found = [at for at, text in enumerate(texts) if spell(text) == spell(name)]
            if len(found) > 1:
                raise log.refusal(f"several columns are called {name}. Give {key} as a number.")
            if found:
                return found[0]
        raise NoSuchColumn(
            f"{log.source}: {key}: there is no column {name}.{suggest(name, self.headings)} "
            f"The columns are {some(map(self.name, range(self.body.width)), 20)}."
        )
