"""A table of traits, such as mass and sex, matched to a network's nodes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.errors import InputError
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Log, Question
from tsbm_cli.reading.formats.arrow_tables import UNREADABLE, table_grid
from tsbm_cli.reading.formats.files import open_table
from tsbm_cli.reading.formats.graphs import attribute_columns
from tsbm_cli.reading.formats.grid import BLANK, Grid, clean
from tsbm_cli.reading.frames import frame_grid, graph_nodes
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.propose.nominations import choices_of
from tsbm_cli.reading.tables.columns import columns_of
from tsbm_cli.reading.tables.labels import SPREADSHEET_ERROR
from tsbm_cli.reading.tables.node_tables import find_node_table
from tsbm_cli.reading.tables.numbers import DASH, MISSING, exact_numbers
from tsbm_cli.reading.tables.shapes import DATE
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import plural, some

_CHOOSE = "data.traits.columns"
_IDS = frozenset(["id", "tag", "ring", "chip", "index", "row", "unnamed"])


@dataclass(frozen=True, eq=False)
class Trait:
    """Either ``numbers`` or ``levels``, with an entry for each node."""

    name: str
    numbers: Floats | None = None  # NaN where it is missing
    levels: tuple[str | None, ...] | None = None

    @property
    def values(self) -> list[Any]:
        """With None where one is missing."""
        if self.numbers is None:
            return list(self.levels or ())
        return [None if np.isnan(x) else x for x in self.numbers.tolist()]


@dataclass(frozen=True, eq=False)
class Traits:
    columns: tuple[Trait, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    groups: tuple[Trait, ...] = ()  # the column of data.group, which is no trait

    @property
    def every(self) -> dict[str, list[Any]]:
        return {trait.name: trait.values for trait in (*self.columns, *self.groups)}


class Survey(NamedTuple):
    """How the network was read, which the table of traits may repeat."""

    columns: Sequence[str] = ()  # of a table of nominations, with the respondents' first
    group: str | None = None

    @classmethod
    def of(cls, network: Network) -> "Survey":
        return cls(network.settings.get("columns", ()), network.settings.get("group"))


_NO_SURVEY = Survey()


def load_traits(
    data: DataConfig,
    labels: Sequence[str],
    attributes: Mapping[str, Sequence[Any]] = {},
    survey: Survey = _NO_SURVEY,
) -> Traits:
    """The table in ``data.traits``, for the nodes with these labels. With no file there, their
    ``attributes`` serve."""
    if data.traits is None or not (data.traits.path or attributes):
        raise InputError("The config names no traits. Set data.traits to a file.")
    if data.traits.path is None:
        return from_attributes(attributes, labels, data.traits.columns)
    path = Path(data.traits.path)
    log = Log(path.name)
    options = DataConfig(sheet=data.traits.sheet, encoding=data.encoding)
    grid = open_table(path, options, log)
    if grid.nodes:
        described = attribute_columns(grid.nodes, labels)
        return from_attributes(described, labels, data.traits.columns, path.name)
    if grid.width == 1:  # as R's write.table leaves it
        log = Log(path.name)
        grid = open_table(path, options.model_copy(update={"delimiter": " "}), log)
    grid = replace(grid, decimal=grid.decimal or data.decimal)
    return _traits(grid, labels, data.traits.columns, data.traits.node, log, survey)


def from_attributes(
    attributes: Mapping[str, Sequence[Any]],
    labels: Sequence[str],
    columns: Sequence[str] | None = None,
    source: str = "the graph",
) -> Traits:
    log = Log(source)
    if not attributes:
        raise log.refusal("the nodes of this graph have no attributes to serve as traits.")
    values = [pa.chunked_array([pa.array(x)]) for x in (labels, *attributes.values())]
    return _traits(
        table_grid(["label", *attributes], values, log, 1), labels, columns, "label", log
    )


def traits_from_frame(
    frame: Any,
    labels: Sequence[str],
    columns: Sequence[str] | None = None,
    node: str | None = None,
    survey: Survey = _NO_SURVEY,
) -> Traits:
    log = Log("traits")
    if hasattr(frame, "is_directed"):
        described = attribute_columns(graph_nodes(frame), labels)
        return from_attributes(described, labels, columns)
    grid = frame_grid(frame, log, keep_index=True)
    if grid is None:
        raise log.refusal("give a file or a data frame, with a row for each node.")
    return _traits(grid, labels, columns, node, log, survey)


def _traits(
    grid: Grid,
    labels: Sequence[str],
    chosen: Sequence[str] | None,
    node: str | None,
    log: Log,
    survey: Survey = _NO_SURVEY,
) -> Traits:
    labels = [clean(label) for label in labels]
    in_group = [label.rpartition("/")[2] for label in labels if survey.group]
    is_survey = bool(survey.columns) and {*survey.columns} <= {*grid.words.to_pylist()}
    node = node or (survey.columns[0] if is_survey else None)
    table, key = find_node_table(grid, [*labels, *in_group], node, log)
    parts = (survey.group or "").split("+")
    group = [table.find(x, "data.group", log) for x in parts] if all(map(table.has, parts)) else []
    spelt = _spellings(table, key, group, labels, bool(survey.group), log)
    spare = {key, *group, *(_of_the_survey(table, key, spelt, survey) if is_survey else ())}
    rows, nodes = _match_rows(table, spelt, spare, labels, log)
    body = table.body.part(rows)
    wanted = [table.find(name, _CHOOSE, log) for name in chosen or ()]
    if key in wanted:
        raise log.refusal(f"{table.name(key)} holds the labels. Remove it from {_CHOOSE}.")
    traits = []
    for column in dict.fromkeys(wanted or (at for at in range(body.width) if at not in spare)):
        name = table.headings[column] or f"column {body.columns[column]}"
        trait = _trait(name, body.part(columns=[column]), nodes, len(labels), log)
        if not (flaw := _flaw(trait, table.headings[column], bool(wanted))):
            traits.append(trait)
        elif wanted:
            raise log.refusal(f"{name} {flaw}. Remove it from {_CHOOSE}.")
        elif table.headings[column]:
            log.warnings.append(f"The trait {name} {flaw}, and was left out.")
    groups = [
        _trait(table.name(at), body.part(columns=[at]), nodes, len(labels), log) for at in group
    ]
    if not (traits or groups):
        raise log.refusal(" ".join(["found no trait to use.", *log.warnings]))
    _check_distinct(traits, len(nodes), log)
    names = some((trait.name for trait in traits), 20)
    log.notes.insert(
        0, f"Traits from {log.source}, with the labels in column {table.name(key)}: {names}."
    )
    return Traits(tuple(traits), tuple(log.notes), tuple(log.warnings), tuple(groups))


def _spellings(
    table: ListTable, key: int, group: list[int], labels: list[str], has_groups: bool, log: Log
) -> list[str]:
    """Each row's label as the network has it, which is GROUP/LABEL where labels recur."""
    body, known = table.body, set(labels)
    own = body.texts(body.cells[:, key])
    if group:
        groups = map(" ".join, zip(*(body.texts(body.cells[:, at]) for at in group), strict=True))
        whole = (f"{name}/{label}" for name, label in zip(groups, own, strict=True))
        return [x if x in known else label for x, label in zip(whole, own, strict=True)]
    if has_groups and known.isdisjoint(own):
        raise log.refusal(
            f"the labels recur across groups, so add the column of data.group, or write each as in "
            f"{some(labels[:1])}."
        )
    return own


def _of_the_survey(table: ListTable, key: int, spelt: list[str], survey: Survey) -> set[int]:
    """The columns that say nothing lasting of a respondent: its choices under any question, and
    whatever changes from wave to wave."""
    columns, cells = columns_of(table), table.body.cells
    _, first, row = np.unique(spelt, return_index=True, return_inverse=True)
    changing = np.flatnonzero((cells != cells[first[row]]).any(axis=0)).tolist()
    named = [x.at for x in columns if any(map(x.is_called, survey.columns))]
    return {*changing, *named, *(x.at for x in choices_of(columns[key], columns))}


def _match_rows(
    table: ListTable, spelt: list[str], spare: set[int], labels: list[str], log: Log
) -> tuple[list[int], Ints]:
    """The row of each node that has one, and those nodes."""
    body, node_of = table.body, {label: at for at, label in enumerate(labels)}
    # Rows may differ in their own numbers, and still say the same.
    compared = [at for at, heading in enumerate(table.headings) if heading and at not in spare]
    row_of: dict[int, int] = {}
    strangers = []
    for row, label in enumerate(spelt):
        if label not in node_of:
            strangers += [label] if label else []
            continue
        first = row_of.setdefault(node_of[label], row)
        if differing := [at for at in compared if body.cells[first, at] != body.cells[row, at]]:
            raise log.refusal(
                f"{some([label])} is also in row {body.rows[first]}, with another "
                f"{table.name(differing[0])}. Keep one row for each node.",
                f"row {body.rows[row]}",
            )
    if strangers:
        log.warnings.append(
            f"In {log.source}, no node matches {plural(len(strangers), 'label')}: "
            f"{some(strangers, 20)}."
        )
    if lacking := [label for at, label in enumerate(labels) if at not in row_of]:
        log.warnings.append(
            f"{log.source} has no row for {plural(len(lacking), 'node')}: {some(lacking, 20)}."
        )
    return list(row_of.values()), np.array(list(row_of))


def _trait(name: str, column: Grid, nodes: Ints, n_nodes: int, log: Log) -> Trait:
    cells = column.cells[:, 0]
    try:
        value, position = exact_numbers(column, log)
    except Question as question:
        raise InputError(f"{question} Name the decimal mark in data.decimal.") from None
    values = value[position[:, 0]]
    missing = column.matches(cells, f"|{MISSING}|{DASH}")
    is_number = np.isfinite(values)
    if not is_number.any():
        missing &= ~column.matches(cells, "none")  # among words, it is a category
    text = ~(missing | is_number)
    mostly_numbers = is_number.any() and is_number.sum() >= text.sum()
    wrong = text if mostly_numbers else text & column.matches(cells, SPREADSHEET_ERROR)
    if wrong.any() and not (column.texts(cells[wrong])[0] == UNREADABLE and wrong.all()):
        row = int(wrong.argmax())
        raise log.refusal(
            f"{some([column.text(row, 0)])} is not a {'number' if mostly_numbers else 'value'}, as "
            f"the rest of {name} is. Correct it, write NA if it is unknown, or choose other "
            f"columns in {_CHOOSE}.",
            column.place(row, 0),
        )
    if 0 < (n_missing := int(missing.sum())) < len(cells):
        log.notes.append(f"{name} is missing for {plural(n_missing, 'node')}.")
    if mostly_numbers:
        numbers = np.full(n_nodes, np.nan)
        numbers[nodes] = values
        return Trait(name, numbers=numbers)
    found = dict(zip(nodes.tolist(), column.texts(np.where(missing, BLANK, cells)), strict=True))
    spellings = {level.casefold() for level in found.values()}
    if len(spellings) < len(set(found.values())):
        log.warnings.append(f"Some values of {name} differ only by case, and count as different.")
    return Trait(name, levels=tuple(found.get(node) or None for node in range(n_nodes)))


def _flaw(trait: Trait, heading: str, chosen: bool) -> str:
    """Why a column cannot be a trait, or nothing."""
    if trait.numbers is None:
        known: list[Any] = [level for level in trait.levels or () if level is not None]
    else:
        known = trait.numbers[~np.isnan(trait.numbers)].tolist()
    n_values = len(set(known))
    if n_values < 2:
        return "is the same for every node" if known else "is empty"
    if trait.levels and all(re.fullmatch(DATE, level) for level in known):
        return "holds dates, where a number such as an age is needed"
    if n_values < len(known):
        return ""
    if trait.numbers is None:
        return "is different for every node, as an identifier is"
    words = set(headings.tokens(heading))
    is_id = words & _IDS - {"index"} or words <= _IDS | {"no", "nr", "number", "x"}
    whole = all(value % 1 == 0 for value in known)
    return "is an identifier" if is_id and whole and (heading or not chosen) else ""


def _coded(trait: Trait) -> Floats:
    """A column for a number, or for each level but one. NaN marks what is missing."""
    if trait.numbers is not None:
        return trait.numbers[:, None]
    cells = np.array(trait.levels, dtype=object)
    levels = sorted({level for level in cells if level is not None})[1:]
    marks = np.column_stack([cells == level for level in levels])
    return np.where(np.array([level is None for level in cells])[:, None], np.nan, marks)


def _check_distinct(traits: list[Trait], n_nodes: int, log: Log) -> None:
    """Refuse traits that determine one another, as mass in grams and in kilograms do."""
    n_effects = sum(1 if t.levels is None else len({*t.levels} - {None}) - 1 for t in traits)
    if n_effects >= n_nodes:
        raise log.refusal(
            f"the traits have {n_effects:,} effects, which {plural(n_nodes, 'node')} cannot tell "
            f"apart. Choose fewer in {_CHOOSE}."
        )
    coded = [_coded(trait) for trait in traits]
    for last in range(1, len(traits)):
        # Pairs are tried too, since gaps in other traits may leave too few rows for all together.
        candidates = [*([at, last] for at in range(last)), list(range(last + 1))]
        group = next((g for g in candidates if _collinear([coded[at] for at in g])), None)
        if group is None:
            continue
        for at in group[:-1]:
            fewer = [other for other in group if other != at]
            group = fewer if _collinear([coded[other] for other in fewer]) else group
        rest = ",".join(trait.name for at, trait in enumerate(traits) if at != last)
        raise log.refusal(
            f"the traits {' and '.join(traits[at].name for at in group)} repeat each other, so "
            f'their effects cannot be told apart. Leave one out, as in --set {_CHOOSE}="{rest}".'
        )


def _collinear(blocks: list[Floats]) -> bool:
    """Whether the last block adds fewer dimensions than it has, on the nodes with every value."""
    complete = ~np.isnan(np.hstack(blocks)).any(axis=1)
    if len(blocks) < 2 or complete.sum() <= sum(block.shape[1] for block in blocks):
        return False

    def rank(parts: list[Floats]) -> int:
        centred = np.hstack(parts)[complete]
        centred -= centred.mean(axis=0)
        scaled = centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-300)
        return int(np.linalg.matrix_rank(scaled, tol=1e-6))

    return rank(blocks) < rank(blocks[:-1]) + rank(blocks[-1:])
