"""From the ``data`` section of a config to a Network, in four steps.

``formats`` loads a file as a grid of text, and ``tables`` finds the table in it. ``propose``
completes the settings, ``apply`` follows them, and ``check`` asks if the result is in doubt. With
``guess: false``, only the first and ``apply`` are run. ``docs/data.md`` gives the rules.
"""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import numpy as np

from tsbm_cli.config.data import OF_SEVERAL, DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading.apply import entries, lists, matrix
from tsbm_cli.reading.apply.groups import grouped
from tsbm_cli.reading.apply.names import renamed
from tsbm_cli.reading.apply.repairs import read_aliases, repaired
from tsbm_cli.reading.apply.selection import Division, by_values
from tsbm_cli.reading.apply.teams import joined, with_sides
from tsbm_cli.reading.assembly import Interactions, Log, NoSuchColumn, Question, assemble
from tsbm_cli.reading.check.lists import check_columns, check_events, check_orders
from tsbm_cli.reading.check.matrices import check_matrix
from tsbm_cli.reading.closed_groups import with_groups
from tsbm_cli.reading.datasets import DATASETS, fetch_dataset
from tsbm_cli.reading.events import Events
from tsbm_cli.reading.formats.files import open_file
from tsbm_cli.reading.formats.graphs import attribute_columns
from tsbm_cli.reading.formats.grid import Grid
from tsbm_cli.reading.meaning import as_felt, clause, is_stated, reconciled, verb_in
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.node_lists import add_nodes, with_nodes
from tsbm_cli.reading.presence import with_presence
from tsbm_cli.reading.propose.layouts import with_layout
from tsbm_cli.reading.propose.lists import propose
from tsbm_cli.reading.propose.nominations import choices_among
from tsbm_cli.reading.questions import asked, changed
from tsbm_cli.reading.tables.columns import columns_of
from tsbm_cli.reading.tables.dates import DAY_ZERO
from tsbm_cli.reading.tables.lists import find_list, without_comments
from tsbm_cli.reading.tables.matrix_frames import find_matrix
from tsbm_cli.reading.tables.table import Frame, ListTable
from tsbm_cli.text.verbs import BEATS, first_on_top
from tsbm_cli.text.wording import some

Content = Grid | Interactions
_UNDIVIDED = Division()


def load_network(data: DataConfig, dated: bool = False) -> Network:
    """``dated`` says that each row needs its time, so that a doubt about it becomes a question."""
    return interpret(*open_data(data), Division(timed=dated))[0]


def open_data(data: DataConfig) -> tuple[Content, DataConfig, Log]:
    """What the file holds, and the config with what is known of a registered dataset."""
    if not (data.dataset or data.path):
        raise InputError("The config names no data. Set data.path or data.dataset.")
    path = fetch_dataset(data.dataset) if data.dataset else Path(str(data.path))
    if data.dataset and data.layout == "auto" and not data.count:
        data = changed(data, {"layout": DATASETS[data.dataset].layout})
    if data.dataset and not data.edge:  # as in the paper
        data = changed(data, {"edge": BEATS})

    def opened(data: DataConfig) -> tuple[Content, DataConfig, Log]:
        log = Log(data.dataset or path.name)
        return open_file(path, data, log), data, log

    try:
        return opened(data)
    except MemoryError:
        raise _too_large(Log(path.name)) from None
    except Question as question:  # of which sheet, for example
        raise asked(question, data, lambda other: _read(*opened(other))[0]) from None


def interpret(
    content: Content, data: DataConfig, log: Log, division: Division = _UNDIVIDED
) -> tuple[Network, Events | None]:
    """The network, and its events if it came from a list."""
    if data.aliases:
        data = data.model_copy(update={"aliases": read_aliases(data)})

    def attempt(data: DataConfig) -> tuple[Network, Events | None]:
        return _read(content, data, deepcopy(log), division)

    try:
        return attempt(data)
    except MemoryError:
        raise _too_large(log) from None
    except Question as question:
        raise asked(question, data, lambda other: attempt(other)[0]) from None


def _too_large(log: Log) -> InputError:
    return log.refusal(
        "there is not enough memory to read it. Save only the columns that are needed, as CSV or "
        "Parquet, with repeated rows added up in a column of counts."
    )


def _read(
    content: Content, data: DataConfig, log: Log, division: Division = _UNDIVIDED
) -> tuple[Network, Events | None]:
    found = _table_in(content, data, log) if isinstance(content, Grid) else content
    declared, events = content.nodes if isinstance(content, Grid) else {}, None
    if isinstance(found, ListTable):
        events, data = _read_list(found, data, division, log)
        read = _named_though_absent(events.interactions(), data, log)
    else:
        _refuse_keys_of_lists(data, division, log)
        read, data = read_matrix(found, data, log)
    aliases = data.aliases if isinstance(data.aliases, dict) else {}
    listed = declared or (events.table.nodes if events else ())
    if listed and not log.left_out:
        read = with_nodes(read, [aliases.get(node, node) for node in listed], True, log)
    if data.nodes:
        read = add_nodes(read, data, events is not None, log)
    pinned = data.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    log.settings = pinned | log.settings | {"guess": False}
    network = assemble(read, log, apart=bool(division.by or data.group))
    described = {aliases.get(node, node): own for node, own in declared.items()}
    network = replace(network, attributes=attribute_columns(described, network.labels))
    if events and events.groups:
        network = with_groups(network, str(data.group), _groups_of(network, events, log))
    elif data.group:
        note = f"It has no column {data.group}, so data.group must name one of the traits."
        network = replace(network, notes=(*network.notes, note))
    if data.presence and network.contests.time is not None:
        network = with_presence(network, data)
    return network, events


def _groups_of(network: Network, events: Events, log: Log) -> list[str]:
    if lacking := [label for label in network.labels if label not in events.groups]:
        raise log.refusal(f"data.group: no row gives the group of {some(lacking)}.")
    return [events.groups[label] for label in network.labels]


def _table_in(grid: Grid, data: DataConfig, log: Log) -> Frame | ListTable:
    grid, comment = without_comments(replace(grid, decimal=data.decimal or grid.decimal), log)
    if grid.headed and data.header == "auto":
        data = data.model_copy(update={"header": True})
    if data.epoch:
        grid = replace(grid, day_zero=DAY_ZERO[data.epoch])
    names_columns = data.winner or data.loser or data.count or data.contestants or data.scores
    is_survey = len(choices_among(grid.row(0))) > 1 and not {*grid.row(0)[1:]} & {
        *grid.texts(grid.cells[1:, 0])
    }
    may_be_matrix = data.layout == "matrix" or (
        data.implied_layout == "auto"
        and not (names_columns or data.members or grid.layout or is_survey)
    )
    frame = find_matrix(grid, comment, data, log) if may_be_matrix else None
    return frame or find_list(grid, comment, data, log)


def _read_list(
    table: ListTable, data: DataConfig, division: Division, log: Log
) -> tuple[Events, DataConfig]:
    table = repaired(table, data, log)
    if data.guess:
        if table.body.layout and data.layout == "auto" and not data.count:
            data = changed(data, {"layout": table.body.layout})
        data = with_layout(columns_of(table), data, division, log)
    if data.implied_layout not in OF_SEVERAL:
        table = repaired(table, DataConfig(members=data.members), log)
        return _read_pairs(table, with_sides(data), division, log)
    data = changed(data, {"layout": data.implied_layout})
    events = entries.apply(table, data, division, log)
    if data.guess:
        check_orders(events, data, division, log)
    return events, data


def _read_pairs(
    table: ListTable, data: DataConfig, division: Division, log: Log
) -> tuple[Events, DataConfig]:
    joins = bool(data.event) and data.mirrored is None
    if data.guess:
        columns = whole = columns_of(table)
        if data.keep or data.drop:
            columns = columns_of(replace(table, body=by_values(table, data, Log(log.source))))
        data = propose(whole, columns, data, division, log)
        if data.group and not table.has(data.group):  # It may be two columns, to be joined.
            table = repaired(table, DataConfig(group=data.group), log)
        check_columns(columns, data, division, log)
    log.verb = verb_in(data)
    events = lists.apply(table, data, division, log)
    if data.guess:
        check_events(events, changed(data, {"mirrored": False} if joins else {}), division, log)
    if joins:
        events = joined(events, data, log)
    elif data.event and data.mirrored is None:  # It was proposed, to look for two views of each.
        data = changed(data, {"mirrored": False})
    return grouped(events, data, log) if table.has(data.group) else events, data


def read_matrix(
    found: Frame | Interactions, data: DataConfig, log: Log
) -> tuple[Interactions, DataConfig]:
    """With nothing said, the row beats the column, as in the paper."""
    frame = found if isinstance(found, Frame) else None
    if data.guess and frame and frame.column_wins and not is_stated(data):
        raise log.question(
            f'the caption "{frame.column_wins}" suggests that the column beats the row.',
            [{"transpose": True}, {"transpose": False}],
        )
    said = frame.verb if frame and data.guess else None
    log.assumed = not (said or is_stated(data))
    verb = reconciled(said, data.edge, False, log.warnings) if said else data.edge or BEATS
    verb = (
        as_felt(verb, filter(None, [data.relation or data.sheet]), data.weights)
        if data.guess
        else verb
    )
    data = changed(data, {"layout": "matrix", "edge": verb})
    log.verb = verb_in(data)
    log.notes.insert(0, f"A matrix in which {clause(log.verb, 'the row', 'the column')}.")
    read = matrix.apply(found, data, log) if isinstance(found, Frame) else found
    read = _named_though_absent(read, data, log)
    if data.guess:
        check_matrix(read, data, log)
    log.examples += matrix.examples(read, frame, log.verb)
    names = renamed(read.labels, data, log)
    read = read.relabelled(names, list(dict.fromkeys(names)))
    return read if first_on_top(log.verb) else read.turned(), data


def _named_though_absent(read: Interactions, data: DataConfig, log: Log) -> Interactions:
    """One who did not answer can still be named, so only a dyad with no answer is unobserved."""
    if log.relation.standing != "sought" or {"na", "blank"} & data.model_fields_set:
        return read
    first, second = read.missing.astype(np.int64).reshape(-1, 2).T
    both = np.isin(second * len(read.labels) + first, first * len(read.labels) + second)
    return replace(read, missing=read.missing[both])


def _refuse_keys_of_lists(data: DataConfig, division: Division, log: Log) -> None:
    if division != _UNDIVIDED:
        raise NoSuchColumn(
            f"{log.source}: a matrix cannot be divided by group or period, nor followed through "
            "time. Give a list with a row for each contest, and its group or date. Or for --by, "
            "give each node's group in --traits."
        )
    selecting = set(data.list_keys)
    if data.relation and "relation" not in log.settings:
        selecting.add("relation")
    if selecting:
        raise log.refusal(f"a matrix has no rows to select or score. Remove data.{min(selecting)}.")
