"""Interpreting a list: a row for each pair, or for each interaction."""

from dataclasses import replace

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Interactions, Log, check_size, plural, some
from tsbm_cli.networks.columns import EVENTS_ADVICE, Roles, choose_columns
from tsbm_cli.networks.grid import BLANK, Grid
from tsbm_cli.networks.labels import SPREADSHEET_ERROR, natural_key
from tsbm_cli.networks.numbers import numbers, read_counts, unobserved_cells
from tsbm_cli.networks.outcomes import read_outcomes
from tsbm_cli.networks.tables import TOP, Table, quote

_NO_NAME = {"NA", "N/A", "NaN", "nan", "NULL", "?", "-", "unknown", "Unknown"}


def read_list(table: Table, data: DataConfig, log: Log) -> Interactions:
    table = replace(table, body=_without_footer(table.body, log))
    roles = choose_columns(table, data, log)
    log.notes.insert(0, _describe(table, roles))
    _warn_of_long_rows(table, roles, log)
    table = replace(table, body=_named_rows(table.body, roles, log))
    labels, nodes = _read_labels(table.body.part(columns=list(roles.sides)), log)
    swapped, drawn = read_outcomes(table, roles, log)
    count, missing = _read_counts(table.body, roles, data, log)
    if drawn.any():
        log.notes.append(f"Dropped {plural(int(count[drawn].sum()), 'draw')} (no winner).")
    nodes = np.where(swapped[:, None], nodes[:, ::-1], nodes)[~drawn]
    if len(roles.counts) == 2:
        nodes = np.vstack([nodes, nodes[:, ::-1]])
    count, missing = count[~drawn].T.ravel(), missing[~drawn].T.ravel()
    return Interactions(labels, nodes[:, 0], nodes[:, 1], count, nodes[missing])


def _describe(table: Table, roles: Roles) -> str:
    first, second = map(table.name, roles.sides)
    counts = [table.name(column) for column in roles.counts]
    if len(counts) == 2:
        text = f"A list of pairs, {first} and {second}, with their wins in {' and '.join(counts)}"
    elif roles.outcome is not None:
        text = f"A list of contests of {first} and {second}, decided by {table.name(roles.outcome)}"
    else:
        text = f"A list in which column {first} beats column {second}"
    if len(counts) < 2:
        text += f", with counts in column {counts[0]}" if counts else ", once for each row"
    used = {*roles.sides, *roles.counts, roles.outcome}
    unused = some((table.name(c) for c in range(table.body.width) if c not in used), 8)
    return f"{text}. Other columns: {unused}." if unused else f"{text}."


def _warn_of_long_rows(table: Table, roles: Roles, log: Log) -> None:
    """A delimiter inside a name or number pushes the rest of its row past the header."""
    body = table.body
    beyond = max((column + 1 for column, name in enumerate(table.headings) if name), default=0)
    if not 0 < beyond < body.width or beyond in (*roles.sides, *roles.counts, roles.outcome):
        return
    long = body.cells[:, beyond] != BLANK
    if long.any() and body.columns[beyond] == body.columns[beyond - 1] + 1:
        log.warnings.append(
            f"Some rows have more cells than the header: {some(map(str, body.rows[long]))}. "
            "If a name or number there holds the delimiter, put it in quotes."
        )


def _without_footer(body: Grid, log: Log) -> Grid:
    """Without the notes and totals below the data."""
    end = body.height
    while end > max(1, body.height - TOP) and (kind := _footer(body.part(slice(end)))):
        end -= 1
        # With no gap above it, a note may be a row that was left unfinished.
        doubtful = kind == "a note" and body.rows[end] == body.rows[end - 1] + 1
        (log.warnings if doubtful else log.notes).append(
            f"Skipped {kind} in row {body.rows[end]}: {quote(body, end)}"
        )
    return body.part(slice(end))


def _footer(body: Grid) -> str | None:
    last, above = body.cells[-1], body.cells[:-1]
    filled = last != BLANK
    values = numbers(body, last)
    words = last[filled & np.isnan(values)]
    if np.isin(words, above).any():
        return None
    is_total = body.matches(words, headings.TOTALS).any()
    if is_total or not (words.size or filled[:2].all()):
        sums = (
            np.nansum(numbers(body, above[:, c])) == values[c] for c in np.flatnonzero(values > 0)
        )
        if any(sums) or (is_total and filled.sum() < np.count_nonzero(above[-1])):
            return "the totals"
    set_off = body.rows[-1] > body.rows[-2] + 1
    if filled.sum() == words.size == 1 and (set_off or " " in body.texts(words)[0]):
        return "a note"
    return None


def _named_rows(body: Grid, roles: Roles, log: Log) -> Grid:
    named = np.asarray(body.cells[:, [*roles.sides, *roles.counts]].any(axis=1))
    # Units under the headings.
    first = body.cells[0]
    named[0] &= first[list(roles.sides)].any() or np.isfinite(numbers(body, first)).any()
    if named.all():
        return body
    log.notes.append(f"Skipped {plural(int((~named).sum()), 'row')} with no names.")
    return body.part(named)


def _read_labels(pairs: Grid, log: Log) -> tuple[list[str], Ints]:
    unnamed = pairs.matches(pairs.cells, f"|{SPREADSHEET_ERROR}")
    if unnamed.any():
        row, column = np.argwhere(unnamed)[0]
        raise log.refusal(
            f"a name is missing beside {quote(pairs, row)}. Fill it in, or remove the row. "
            "Nodes that met no one go in data.nodes.",
            pairs.place(row, column),
        )
    words, position = pairs.distinct(pairs.cells)
    check_size(len(words), log)
    found = words.to_pylist()
    order = sorted(range(len(found)), key=lambda word: natural_key(found[word]))
    if doubtful := sorted(_NO_NAME.intersection(found)):
        log.warnings.append(
            f"{some(doubtful)} was read as a node's name. If it marks an unknown individual, "
            "remove those rows."
        )
    return [found[word] for word in order], np.argsort(order)[position]


def _read_counts(body: Grid, roles: Roles, data: DataConfig, log: Log) -> tuple[Ints, Bools]:
    if not roles.counts:
        return np.ones((body.height, 1), dtype=np.int64), np.zeros((body.height, 1), dtype=bool)
    grid = body.part(columns=list(roles.counts))
    count, blank, na = read_counts(grid, log, advice="" if data.count else f" {EVENTS_ADVICE}")
    if blank.any() and grid.width == 1 and "blank" not in data.model_fields_set:
        raise log.refusal(
            "the count is blank, which may mean one, none or unknown. Fill it in, or use "
            "--set data.blank=zero or --set data.blank=unobserved.",
            grid.place(int(blank.argmax()), 0),
        )
    return count, unobserved_cells(blank, na, data, log)
