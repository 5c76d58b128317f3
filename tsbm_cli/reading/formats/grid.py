"""A file's cells as text, whatever held them.

Each distinct text is stored once and cells are its position, so that the work of cleaning and
parsing grows with the vocabulary, and all else is array arithmetic.
"""

import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_DEPTH, MAX_ROWS

BLANK = 0
TEXT = pa.large_string()
JOINED = "\ufdd0"  # between the names in a cell that tsbm makes. No text may hold this character.
# Invisible marks go, and full-width ASCII becomes ASCII.
_PLAIN = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"), "") | {
    code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)
}
_ALL = slice(None)
_FEW_WORDS = 5_000


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Ints  # positions in ``words``
    words: pa.Array
    rows: Ints  # the number, from 1, that each row has in the file
    columns: Ints
    decimal: str | None = None  # the decimal mark, where the container implies it
    headed: bool = False  # whether the container says that the first row holds headings
    # Those that a graph declares, with their attributes.
    nodes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    verb: str | None = None  # what the file says that its edges mean
    layout: str | None = None  # as in the config, if the format says what a row is
    is_turned: bool = False  # whether its rows are the file's columns
    day_zero: int | None = None  # from which it counts days, as an ordinal, if that is known
    known: dict[Hashable, Any] = field(default_factory=dict)  # what ``apply`` found of ``words``

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    def part(self, rows: Any = _ALL, columns: Any = _ALL) -> "Grid":
        is_mask = isinstance(rows, np.ndarray) and rows.dtype == bool
        cells = (self.cells.compress(rows, axis=0) if is_mask else self.cells[rows])[:, columns]
        return replace(self, cells=cells, rows=self.rows[rows], columns=self.columns[columns])

    def trimmed(self) -> "Grid":
        """Without empty rows and columns."""
        if self.cells.all():
            return self
        return self.part(self.cells.any(axis=1), self.cells.any(axis=0))

    def texts(self, cells: Any) -> list[str]:
        return list(self.words.take(np.ravel(cells)).to_pylist())

    def row(self, row: int) -> list[str]:
        return self.texts(self.cells[row])

    def text(self, row: int, column: int) -> str:
        return self.texts(self.cells[row, column])[0]

    def distinct(self, cells: Ints) -> tuple[pa.Array, Ints]:
        """The different texts in these cells, and each cell's position among them."""
        if cells.size * 20 < len(self.words):
            found, position = np.unique(cells, return_inverse=True)
            return self.words.take(found), position.reshape(cells.shape)
        used = np.zeros(len(self.words), dtype=bool)
        used[cells] = True
        return self.words.filter(used), (np.cumsum(used, dtype=np.int32) - 1).take(cells)

    def matches(self, cells: Ints, pattern: str) -> Bools:
        """Which cells match the whole of a pattern, in any case."""
        return np.asarray(self.apply(lambda words: matching(words, pattern), pattern, cells))

    def apply(self, function: Callable[[pa.Array], Any], key: Hashable, cells: Ints) -> Any:
        """A function of each cell's text. Where texts are few, it runs once for each ``key``."""
        if len(self.words) > _FEW_WORDS:
            words, position = self.distinct(cells)
            return np.asarray(function(words)[position])
        if key not in self.known:
            self.known[key] = function(self.words)
        return np.asarray(self.known[key][cells])

    def with_words(self, texts: Sequence[str]) -> "tuple[Grid, Ints]":
        """The grid with these among its words, and their positions."""
        merged = pa.concat_arrays([self.words, pa.array(texts, TEXT)]).dictionary_encode()
        codes = merged.indices.to_numpy()[len(self.words) :]
        return replace(self, words=merged.dictionary, known={}), codes

    def place(self, row: int, column: int) -> str:
        numbers = self.rows[row], self.columns[column]
        return "row {}, column {}".format(*numbers[:: -1 if self.is_turned else 1])


def matching(words: pa.Array, pattern: str) -> Bools:
    found = pc.match_substring_regex(words, f"^(?:{pattern})$", ignore_case=True)
    return np.asarray(found.to_numpy(zero_copy_only=False))


def clean(text: str) -> str:
    """One spelling for texts that look the same."""
    return " ".join(unicodedata.normalize("NFC", text.translate(_PLAIN)).split())


def folded(text: str) -> str:
    """The form in which a name that the user typed is compared with a file's."""
    return clean(text).casefold()


def check_shape(height: int, width: int, log: Log) -> None:
    if width > MAX_COLUMNS:
        raise log.refusal(
            f"{width:,} columns are more than the limit of {MAX_COLUMNS:,}. "
            "Give a large network as a list of winner, loser and count."
        )
    if height > MAX_ROWS:
        raise log.refusal(f"{height:,} rows are more than the limit of {MAX_ROWS:,}.")
    if height * width > MAX_CELLS:
        raise log.refusal(
            f"{height:,} rows of {width:,} columns are more than the limit of {MAX_CELLS:,} cells."
        )


def too_deep(log: Log) -> Exception:
    return log.refusal(f"it is nested too deeply: more than the limit of {MAX_DEPTH} levels.")


def build_grid(
    rows: Iterable[Sequence[str]],
    log: Log,
    decimal: str | None = None,
    below: Sequence[pa.ChunkedArray] = (),
) -> Grid:
    """A grid of rows of any lengths, followed by the equally long columns ``below``."""
    chunks, lengths = [], [np.zeros(0, dtype=np.int32)]
    n_below = len(below[0]) if below else 0
    height, width = n_below, len(below)
    rows = iter(rows)
    while batch := list(islice(rows, 500)):
        lists = pa.array(batch, pa.list_(TEXT))
        chunks.append(lists.flatten())
        lengths.append(lists.value_lengths().to_numpy())
        height, width = height + len(batch), max(width, int(lengths[-1].max()))
        check_shape(height, width, log)
    # Columns whose texts repeat go first, while the table of words is still small and quick.
    order = np.argsort([len(column[:_FEW_WORDS].unique()) for column in below], kind="stable")
    codes, words = _encode(
        chunks + [chunk for at in order for chunk in below[at].cast(TEXT).chunks]
    )
    cells = np.zeros((height, width), dtype=np.int32)
    written = np.arange(width) < np.concatenate(lengths)[:, None]
    n_written = int(written.sum())
    cells[: len(written)][written] = codes[:n_written]
    cells[len(written) :, order] = codes[n_written:].reshape(len(below), n_below).T
    return Grid(cells, words, np.arange(1, height + 1), np.arange(1, width + 1), decimal)


def records_grid(records: Iterable[Mapping[str, str]], log: Log) -> Grid:
    """A column for each key. Rows are numbered as the records are."""
    keys: dict[str, int] = {}
    lengths: list[int] = []
    chunks, places = [], []
    records = iter(records)
    while batch := list(islice(records, 100)):
        columns = [keys.setdefault(key, len(keys)) for record in batch for key in record]
        lengths += map(len, batch)
        check_shape(len(lengths), len(keys), log)
        chunks.append(pa.array([text for record in batch for text in record.values()], TEXT))
        places.append(np.array(columns, dtype=np.int16))
    if not keys:
        raise log.refusal("found no records of who beat whom.")
    codes, words = _encode(chunks)
    rows, cells = np.arange(len(lengths)), np.zeros((len(lengths), len(keys)), dtype=np.int32)
    cells[np.repeat(rows, lengths), np.concatenate(places)] = codes
    return with_headings(Grid(cells, words, rows + 1, np.arange(len(keys)) + 1, "."), list(keys))


def with_headings(grid: Grid, headings: Sequence[str]) -> Grid:
    """The grid below a row 0 that the format supplies."""
    grid, top = grid.with_words([*map(clean, headings), *[""] * (grid.width - len(headings))])
    cells = np.vstack([top[-grid.width :], grid.cells])
    return replace(grid, cells=cells, rows=np.append(0, grid.rows), headed=True)


def _encode(chunks: list[pa.Array]) -> tuple[Ints, pa.Array]:
    # The blank goes first, so that its code is 0.
    encoded = pa.chunked_array([pa.array([""], TEXT), *chunks]).dictionary_encode()
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])[1:]
    words = encoded.chunks[-1].dictionary
    del encoded
    pa.default_memory_pool().release_unused()
    unusual = pc.match_substring_regex(words, "[^ -~]|  |^ | $")
    if not unusual.true_count:
        return codes, words
    words = pc.utf8_trim_whitespace(words)
    unusual = pc.match_substring_regex(words, "[^ -~]|  ")
    cleaned = pa.array(map(clean, words.filter(unusual).to_pylist()), TEXT)
    merged = pc.replace_with_mask(words, unusual, cleaned).dictionary_encode()
    return merged.indices.to_numpy()[codes], merged.dictionary
