"""From the cells of the two sides to nodes, where a cell may hold several names or none."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.networks import headings, limits
from tsbm_cli.networks.assembly import Log, Settings, check_size
from tsbm_cli.networks.formats.arrow_tables import UNREADABLE
from tsbm_cli.networks.formats.grid import BLANK, TEXT, Grid, matching
from tsbm_cli.networks.readings.reading import Pair, Reading, Sides
from tsbm_cli.networks.readings.selection import is_written_once, leave_out
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.networks.tables.labels import SPREADSHEET_ERROR, natural_order
from tsbm_cli.networks.tables.lists import quote
from tsbm_cli.networks.tables.numbers import numbers
from tsbm_cli.networks.tables.shapes import DRAW
from tsbm_cli.text.wording import plural, some

_NO_NAME = {"NA", "N/A", "NaN", "nan", "NULL", "?", "-", "unknown", "Unknown"}
_MARKS = (",", ";", "+", "&", "/", "|", " and ", " ")
_ANY_MARK = re.compile(r"[,;+&/| ]")
_MARKERS = r"start|begin|stop|end|pause|break"
_MOST_PAIRS = limits.MAX_CELLS // 5


class Named(NamedTuple):
    labels: list[str]  # in natural order
    nodes: Ints  # the two sides of each contest
    row: Ints  # of the table, for each contest


def with_names(survey: Survey, body: Grid, sides: Sides, reading: Reading, log: Log) -> Grid:
    """Without the rows that are not between two individuals."""
    first, second = sides.pair
    unnamed = np.all([body.cells[:, at] == BLANK for at in (*sides.pair, *reading.columns)], axis=0)
    # Units under the headings.
    top = body.cells[0]
    unnamed[0] |= not (top[[first, second]].any() or np.isfinite(numbers(body, top)).any())
    body = leave_out(body, unnamed, "with no names", log)
    body = leave_out(body, _markers(survey, body, sides), "that only mark a start or an end", log)
    a, b = body.cells[:, sides.pair].T
    nameless = a == b
    nameless[nameless] = body.matches(a[nameless], DRAW)
    body = leave_out(body, nameless, "with draw in place of both names", log)
    is_log = any(column.words & headings.BEHAVIOURS for column in survey.others(*sides.pair))
    if is_log and not survey[second].words & headings.SIDES[0][1]:
        alone = (body.cells[:, second] == BLANK) & (body.cells[:, first] != BLANK)
        body = leave_out(body, alone, f"with no {survey.table.name(second)}", log)
    return body


def _markers(survey: Survey, body: Grid, sides: Sides) -> Bools:
    """Rows such as Start, Start, Start, whose word is no one's name in any other row."""
    a, b = body.cells[:, sides.pair].T
    same = (a == b) & (a != BLANK)
    if same.any():
        rows = body.cells[same]
        others = [c.at for c in survey.others(*sides.pair) if c.words & headings.BEHAVIOURS]
        marks = (rows[:, others] == a[same, None]).any(axis=1) | body.matches(a[same], _MARKERS)
        if marks.any():
            marks &= ~np.isin(a[same], np.concatenate([a[~same], b[~same]]))
        same[same] = marks
    return np.asarray(same)


def read_names(survey: Survey, body: Grid, pair: Pair, log: Log) -> Named:
    pairs, split = body.part(columns=list(pair)), survey.data.split
    words, position = pairs.distinct(pairs.cells)
    if (unnamed := matching(words, f"|{SPREADSHEET_ERROR}")).any():
        raise _missing(survey, pairs, pair, unnamed[position], log)
    check_size(len(words), log)
    cells = words.to_pylist()
    if split is None:
        _check_for_several(cells, pairs, position, log)
    mark = None if split is None or split.lower() == "none" else split
    pieces = [_pieces(cell, mark) for cell in cells] if mark else None
    spellings = list({n for names in pieces for n in names}) if pieces else cells
    names = renamed(spellings, survey.aliases, log)
    encoded = pa.array(names, TEXT).dictionary_encode()
    order = natural_order(encoded.dictionary.to_pylist())
    labels = encoded.dictionary.take(order).to_pylist()
    if doubtful := sorted(_NO_NAME.intersection(labels)):
        log.warnings.append(
            f"{some(doubtful)} was read as a node's name. If it marks an unknown individual, "
            "remove those rows, or list it in data.drop."
        )
    node = np.argsort(order).astype(np.int32)[encoded.indices.to_numpy()]  # of each spelling
    if pieces:
        node_of = dict(zip(spellings, node.tolist(), strict=True))
        return Named(labels, *_each_with_each(pieces, node_of, position, log))
    return Named(labels, node[position], np.arange(pairs.height, dtype=np.int32))


def renamed(spellings: Sequence[str], aliases: dict[str, str], log: Log) -> Sequence[str]:
    if not aliases:
        return spellings
    if used := sorted(aliases.keys() & spellings):
        shown = some(f"{spelling} as {aliases[spelling]}" for spelling in used)
        log.notes.append(f"Read {plural(len(used), 'spelling')} by data.aliases: {shown}.")
    else:
        log.warnings.append(f"No name is spelt as in data.aliases: {some(aliases)}.")
    log.settings["aliases"] = aliases
    return [aliases.get(spelling, spelling) for spelling in spellings]


def _missing(survey: Survey, pairs: Grid, pair: Pair, unnamed: Bools, log: Log) -> Exception:
    row, side = np.argwhere(unnamed)[0]
    if pairs.text(row, side) == UNREADABLE:
        return log.refusal(
            f"column {survey.table.name(pair[side])} has a type that cannot be read as names. "
            "Convert it to text."
        )
    keys = survey.table.keys(pair)
    blank = {keys[at]: pairs.texts(np.unique(pairs.cells[unnamed[:, at], at])) for at in (0, 1)}
    options: list[Settings] = [{"drop": {key: texts for key, texts in blank.items() if texts}}]
    if not (log.sides_given or survey.headed_as_sides(pair)):
        options = []  # the columns may well be the wrong ones
    elif not unnamed[:, 1 - side].any() and is_written_once(pairs.cells[:, side]):
        options.insert(0, {"fill_down": [keys[side]]})
    return log.question(
        f"a name is missing beside {quote(pairs, row)}. Fill it in, or remove the row. "
        "Nodes that met no one go in data.nodes.",
        options,
        pairs.place(row, side),
    )


def _pieces(cell: str, mark: str) -> list[str]:
    # A word divides only where it stands alone: "and" is also in Sandy.
    parts = cell.split(f" {mark.strip()} " if mark.strip().isalpha() else mark.strip() or " ")
    return list(dict.fromkeys(filter(None, map(str.strip, parts)))) or [cell]


def _each_with_each(
    pieces: list[list[str]], node: dict[str, int], position: Ints, log: Log
) -> tuple[Ints, Ints]:
    sizes = np.array([len(names) for names in pieces])
    flat = np.array([node[name] for names in pieces for name in names], dtype=np.int32)
    start, size = (np.cumsum(sizes) - sizes)[position], sizes[position]
    n_pairs = size.prod(axis=1)
    if n_pairs.sum() > _MOST_PAIRS:
        raise log.refusal(f"data.split gives more than the limit of {_MOST_PAIRS:,} contests.")
    row = np.repeat(np.arange(len(position)), n_pairs)
    within = np.arange(len(row)) - np.repeat(np.cumsum(n_pairs) - n_pairs, n_pairs)
    offsets = np.column_stack(np.divmod(within, size[row, 1]))
    if several := int((n_pairs > 1).sum()):
        log.notes.append(
            f"Split the names in {several:,} of the rows: each on one side met each on the other."
        )
    return flat[start[row] + offsets], row


def _check_for_several(cells: list[str], pairs: Grid, position: Ints, log: Log) -> None:
    """Ask about a cell that is made of other nodes' names."""
    known = set(cells)
    joined = [(at, cell) for at, cell in enumerate(cells) if _ANY_MARK.search(cell)]
    partly = []
    for mark in _MARKS:
        for at, cell in joined:
            if mark not in cell or len(pieces := _pieces(cell, mark)) < 2:
                continue
            n_known = len(known.intersection(pieces))
            if n_known == len(pieces) or (n_known and all(map(str.isdigit, pieces))):
                row, column = np.argwhere(position == at)[0]
                options = [{"split": mark.strip() or "space"}, {"split": "none"}]
                # One Trinidad and Tobago among many names is likelier to be a name itself.
                is_rare = 20 * sum(mark in other for _, other in joined) < len(cells)
                raise log.question(
                    f'"{some([cell])}" may be several names in one cell.',
                    options[::-1] if is_rare and mark not in ",;" else options,
                    pairs.place(row, column),
                )
            if n_known and mark != " ":
                partly.append(f'"{cell}"')
    if partly:
        log.warnings.append(
            f"{some(partly)} was read as one name. If it is several, give the mark between them "
            "in data.split."
        )
