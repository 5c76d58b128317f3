"""From the cells of the two sides to nodes, where a cell may hold several names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Ints, runs
from tsbm_cli.reading.apply.selection import is_written_once
from tsbm_cli.reading.assembly import Log, Settings, check_size
from tsbm_cli.reading.formats.arrow_tables import UNREADABLE
from tsbm_cli.reading.formats.grid import JOINED, TEXT, matching
from tsbm_cli.reading.limits import MAX_ROWS
from tsbm_cli.reading.tables.labels import SPREADSHEET_ERROR, natural_order
from tsbm_cli.reading.tables.lists import quote
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import plural, some


class Named(NamedTuple):
    labels: list[str]  # in natural order
    text: Ints  # of each row's two cells
    members: Ints  # the nodes of each text, one after another
    size: Ints  # of each text

    def entries(self, rows: Ints) -> tuple[Ints, Ints]:
        """For an event in each of these rows: twice each entry's event plus its side, and its
        node."""
        texts = self.text[rows].ravel()
        if len(self.members) == len(self.size):
            return np.arange(len(texts), dtype=np.int32), self.members[texts]
        size, start = self.size[texts], (np.cumsum(self.size) - self.size)[texts]
        cell, within = runs(size)
        return cell, self.members[start[cell] + within]


def read_names(table: ListTable, pair: list[int], data: DataConfig, log: Log) -> Named:
    words, position = table.body.distinct(table.body.cells[:, pair])
    if (unnamed := matching(words, f"|{SPREADSHEET_ERROR}")).any():
        raise _missing(table, pair, unnamed[position], log)
    named = named_cells(words, position, data, log)
    if (n_pairs := named.size[position].prod(axis=1)).sum() > MAX_ROWS:
        raise log.refusal(f"its sides give more than the limit of {MAX_ROWS:,} contests.")
    if split_mark(data) and not data.members:
        log.notes.append(
            f"Split the names in {np.count_nonzero(n_pairs > 1):,} of the rows: each on one side "
            "met each on the other."
        )
    return named


def split_mark(data: DataConfig) -> str | None:
    return None if (data.split or "none").lower() == "none" else data.split


def named_cells(words: pa.Array, position: Ints, data: DataConfig, log: Log) -> Named:
    """From some cells' distinct texts, and each cell's position among them."""
    check_size(len(words), log)
    spellings, size, mark = words.to_pylist(), np.ones(len(words), np.int64), split_mark(data)
    if mark or pc.match_substring(words, JOINED).true_count:
        teams = [text.split(JOINED) for text in spellings]
        teams = (
            [[x for own in team for x in pieces(own, mark)] for team in teams] if mark else teams
        )
        spellings, size = [name for team in teams for name in team], np.array([*map(len, teams)])
    encoded = pa.array(renamed(spellings, data, log), TEXT).dictionary_encode()
    order = natural_order(encoded.dictionary.to_pylist())
    members = np.argsort(order).astype(np.int32)[encoded.indices.to_numpy()]
    return Named(encoded.dictionary.take(order).to_pylist(), position, members, size)


def pieces(text: str, mark: str) -> list[str]:
    # A word divides only where it stands alone: "and" is also in Sandy.
    parts = text.split(f" {mark.strip()} " if mark.strip().isalpha() else mark.strip() or " ")
    return list(dict.fromkeys(filter(None, map(str.strip, parts)))) or [text]


def renamed(spellings: Sequence[str], data: DataConfig, log: Log) -> Sequence[str]:
    if not isinstance(aliases := data.aliases, dict):
        return spellings
    if used := sorted(aliases.keys() & spellings):
        shown = some(f"{spelling} as {aliases[spelling]}" for spelling in used)
        log.notes.append(f"Read {plural(len(used), 'spelling')} by data.aliases: {shown}.")
    else:
        log.warnings.append(f"No name is spelt as in data.aliases: {some(aliases)}.")
    return [aliases.get(spelling, spelling) for spelling in spellings]


def _missing(table: ListTable, pair: list[int], unnamed: Bools, log: Log) -> Exception:
    cells, keys = table.body.part(columns=pair), table.keys(pair)
    row, side = np.argwhere(unnamed)[0]
    if cells.text(row, side) == UNREADABLE:
        return log.refusal(
            f"column {table.name(pair[side])} has a type that cannot be read as names. "
            "Convert it to text."
        )
    blank = {keys[at]: cells.texts(np.unique(cells.cells[unnamed[:, at], at])) for at in (0, 1)}
    options: list[Settings] = [{"drop": {key: texts for key, texts in blank.items() if texts}}]
    if not unnamed[:, 1 - side].any() and is_written_once(cells.cells[:, side]):
        options.insert(0, {"fill_down": [keys[side]]})
    return log.question(
        f"a name is missing beside {quote(cells, row)}. Fill it in, or remove the row. "
        "Nodes that met no one go in data.nodes.",
        options,
        cells.place(row, side),
    )
