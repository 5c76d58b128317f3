"""What the config asks to have done to a table before it is read."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.yaml_files import read_yaml
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.files import open_table
from tsbm_cli.reading.formats.grid import BLANK, JOINED, clean, folded
from tsbm_cli.reading.tables.numbers import EMPTY
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import plural, some


def repaired(table: ListTable, data: DataConfig, log: Log) -> ListTable:
    for name in data.fill_down or ():
        column, cells = table.find(name, "data.fill_down", log), table.body.cells.copy()
        written = cells[:, column] != BLANK
        above = np.maximum.accumulate(np.arange(len(cells)) * written)
        cells[:, column] = cells[above, column]
        table = replace(table, body=replace(table.body, cells=cells))
        n_filled = np.count_nonzero(cells[~written, column])
        log.notes.append(
            f"Filled {plural(int(n_filled), 'blank')} in column {table.name(column)} from above."
        )
    for name in data.members.joined if data.members else ():
        table = table if table.has(name) else _joined(table, name, log, JOINED)
    for name in filter(None, (data.winner, data.loser, data.group, *(data.contestants or ()))):
        if "+" in name and folded(name) not in map(folded, table.headings):
            table = _joined(table, name, log)
    return table


def _joined(table: ListTable, name: str, log: Log, mark: str = " ") -> ListTable:
    """With one more column, which holds the texts of those in "type+level" with a mark between."""
    body, columns = table.body, [table.find(part, name, log) for part in name.split("+")]
    cells = body.cells[:, columns]
    if mark == JOINED:  # A small side has blanks, or NA, in the place of its further members.
        cells = np.where(body.matches(cells, EMPTY), BLANK, cells)
    found, position = np.unique(cells, axis=0, return_inverse=True)
    rows = zip(*map(body.texts, found.T), strict=True)
    texts = [clean(mark.join(filter(None, parts))) for parts in rows]
    body, codes = body.with_words(texts)
    cells = np.column_stack([body.cells, codes[position.ravel()]])
    body = replace(body, cells=cells, columns=np.append(body.columns, body.columns.max() + 1))
    return ListTable(body, [*table.headings, name], (*table.parts, *columns))


def read_aliases(data: DataConfig) -> dict[str, str]:
    """From each spelling to its name: as given, or from a YAML file or a table of two columns."""
    if not isinstance(data.aliases, str):
        return {clean(key): clean(name) for key, name in (data.aliases or {}).items()}
    path = Path(data.aliases)
    log = Log(path.name)
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        pairs = [[clean(str(text or "")) for text in pair] for pair in read_yaml(path).items()]
    else:
        grid = open_table(path, DataConfig(encoding=data.encoding), log).trimmed()
        pairs = [grid.row(row) for row in range(grid.height)]
    aliases: dict[str, str] = {}
    for pair in pairs:
        if len(pair) != 2 or not all(pair):
            raise log.refusal(
                f"each alias needs a spelling and a name, unlike {some(filter(None, pair))}."
            )
        if aliases.setdefault(*pair) != pair[1]:
            raise log.refusal(f"{some(pair[:1])} is given two names. Keep one.")
    return aliases
