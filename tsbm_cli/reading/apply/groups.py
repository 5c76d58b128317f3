"""Closed groups in a list: whose each node is, where one label may be several people."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import compress

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading.apply.selection import is_written_once
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.reading.events import Events
from tsbm_cli.reading.formats.grid import BLANK
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import natural_key, plural, some

MOSTLY = 0.5  # of the labels recur, where each group numbers its members afresh


def group_column(table: ListTable, data: DataConfig, log: Log) -> int:
    return table.find(str(data.group), "data.group", log)


def grouped(events: Events, data: DataConfig, log: Log) -> Events:
    """A row's group is that of the one who chose. One who is named is of that group too, unless
    the label is known in just one other."""
    table, column = events.table, group_column(events.table, data, log)
    _refuse_blanks(table, column, log)
    words, position = table.body.distinct(table.body.cells[:, column])
    names, n_labels = words.to_pylist(), len(events.labels)
    keys = position[events.row[events.event]].astype(np.int64) * n_labels + events.node
    seen, entry = np.unique(keys, return_inverse=True)
    is_own = np.bincount(entry, (events.place > 0) | (log.relation.standing != "sought")) > 0
    people = [(names[key // n_labels], events.labels[key % n_labels]) for key in seen.tolist()]
    aliases = data.aliases if isinstance(data.aliases, dict) else {}
    asked = [
        (x, aliases.get(y, y)) for x, y in zip(table.their_groups, table.nodes, strict=True) if x
    ]
    homes = defaultdict(set)
    for group, label in [*asked, *compress(people, is_own)]:
        homes[label].add(group)
    restarts = sum(len(own) > 1 for own in homes.values()) >= MOSTLY * len(homes)
    for at, (_, label) in enumerate(people):
        if not restarts and len(homes[label]) == 1:
            people[at] = min(homes[label]), label
    times = Counter(label for _, label in {*people, *asked})

    def called(group: str, label: str) -> str:
        return f"{group}/{label}" if restarts or times[label] > 1 else label

    if recurring := sorted((label for label, n in times.items() if n > 1), key=natural_key):
        example = next(called(*x) for x in [*asked, *people] if x[1] == recurring[0])
        log.notes.append(
            f"{plural(len(recurring), 'label')} came up in more than one {table.name(column)}, and "
            f"each time is another {log.relation.node}, as in {some([example])}."
        )
    labels = sorted({called(*person) for person in people}, key=natural_key)
    number = {label: node for node, label in enumerate(labels)}
    return replace(
        events,
        table=replace(table, nodes=tuple(called(*person) for person in asked)),
        labels=labels,
        node=np.array([number[called(*person)] for person in people])[entry],
        groups={called(*person): person[0] for person in [*asked, *people]},
    )


def _refuse_blanks(table: ListTable, column: int, log: Log) -> None:
    cells, key = table.body.cells[:, column], table.key(column)
    if (blank := cells == BLANK).any():
        options: list[Settings] = [{"fill_down": [key]}] if is_written_once(cells) else []
        raise log.question(
            f"the {table.name(column)} is blank. Fill it in, or leave such rows out.",
            [*options, {"drop": {key: [""]}}],
            table.body.place(int(blank.argmax()), column),
        )
