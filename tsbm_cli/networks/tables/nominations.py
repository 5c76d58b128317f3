"""A row for each respondent, with those whom it names: under numbered headings, or ragged."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import BLANK, Grid, folded
from tsbm_cli.networks.tables.lists import count_titles, skip_titles
from tsbm_cli.networks.tables.numbers import DASH, MISSING, SAMPLE, mostly_numbers
from tsbm_cli.networks.tables.table import ListTable
from tsbm_cli.text.wording import plural, some

_NO_ONE = rf"|{MISSING}|{DASH}|0(\.0)?|-\d+(\.0)?|nobody|no ?one"
_ORDINALS = frozenset(["first", "second", "third", "fourth", "fifth", "st", "nd", "rd", "th"])
_KNOWN = 0.6  # of those named have a row of their own
_DISTINCT = 0.9  # of a row's names differ from its others, as counts and ratings do not


def find_nominations(grid: Grid, data: DataConfig, by: str | None, log: Log) -> ListTable | None:
    """A list with a row for each nomination, if the grid holds such rows."""
    asked = data.layout == "nominations"
    if not asked and (data.layout != "auto" or grid.width < 3 or grid.height < 3):
        return None
    titles = 0 if grid.headed else count_titles(grid)
    top = grid.part(slice(titles, None)).row(0)
    body = grid.part(slice(titles + 1, None))
    if data.header is not False and (found := _numbered(top, body, asked)):
        skip_titles(grid, titles, log)
        (own, groups), named = found, _named_columns(data, by)
        stem = _choose(groups, data, log)
        kept = [at for at, text in enumerate(top) if folded(text) in named or _is_date(text)]
        names = [top[own] or "respondent", stem, *(top[at] for at in kept)]
        return _unfolded(body, own, groups[stem], kept, names, log)
    names = grid.row(0)
    has_header = data.header is True or (data.header == "auto" and _is_header(names, grid))
    body = grid.part(slice(int(has_header or grid.headed), None))
    if asked or (
        not headings.sides(names) and not any(map(headings.says_result, names)) and _is_ragged(body)
    ):
        return _unfolded(body, 0, list(range(1, body.width)), [], ["", ""], log)
    return None


def _is_header(names: list[str], grid: Grid) -> bool:
    is_new = not np.isin(grid.cells[0][grid.cells[0] != BLANK], grid.cells[1:]).any()
    return is_new and any(headings.is_known(x) or headings.verb_for_object(x) for x in names)


def _is_date(heading: str) -> bool:
    return bool(headings.having([heading], headings.DATES))


def _named_columns(data: DataConfig, by: str | None) -> set[str]:
    named = (*(data.keep or ()), *(data.drop or ()), data.date, data.time, by)
    return {folded(name) for name in named if name}


def _numbered(top: list[str], body: Grid, asked: bool) -> tuple[int, dict[str, list[int]]] | None:
    """The respondents' column, and each question's columns, such as friend1 and friend2."""
    if not body.height or (not asked and any(map(headings.says_result, top))):
        return None
    groups = defaultdict(list)
    for at, heading in enumerate(top[: headings.WIDEST]):
        words = headings.tokens(heading)
        stem = [word for word in words if not word.isdigit() and word not in _ORDINALS]
        if 0 < len(stem) < len(words) and not {*stem} <= headings.FILLER:
            groups[" ".join(stem)].append(at)
    body = body.part(slice(10 * SAMPLE))
    for own in range(min(body.width, headings.WIDEST)) if groups else ():
        found = {
            stem: columns
            for stem, columns in groups.items()
            if len(columns) > 1 and own not in columns
            if len(columns) < len(np.unique(body.cells[:, own])) or headings.verb_for_object(stem)
            if _are_choices(body, own, columns, bool(asked or headings.verb_for_object(stem)))
        }
        if found and not {*top[1:]} & {*body.texts(body.cells[:, own])} - {""}:
            others = {k: x for k, x in groups.items() if len(x) > 1 and own not in x}
            return own, {k: x for k, x in others.items() if _are_choices(body, own, x, True)}
    return None


def _are_choices(body: Grid, own: int, columns: list[int], likely: bool) -> bool:
    askers, cells = body.cells[:, own], body.cells[:, columns]
    named = _is_named(body, askers, cells)
    n_askers = len(np.unique(askers))
    if not named.any() or n_askers < len(askers) / (8 if likely else 1):
        return False
    known = np.isin(cells[named], askers).mean() >= _KNOWN / (1 + likely)
    varied = likely or len(np.unique(cells[named])) > max(n_askers / 3, len(columns) + 2)
    return bool(
        known and varied and _distinct_share(askers, cells, named) >= _DISTINCT - 0.2 * likely
    )


def _is_named(body: Grid, askers: Ints, cells: Ints) -> Bools:
    """A code for no one, such as 0, is a name only where it has a row."""
    named = ~body.matches(cells, _NO_ONE) | (np.isin(cells, askers) & (cells != BLANK))
    ordered = np.sort(cells, axis=1)
    twice = ordered[:, 1:][np.diff(ordered, axis=1) == 0]
    fillers = np.setdiff1d(twice, askers)
    return named & ~np.isin(cells, fillers[body.matches(fillers, r"9[89]+|8+")])


def _distinct_share(askers: Ints, cells: Ints, named: Bools) -> float:
    rows = np.sort(np.column_stack([askers, np.where(named, cells, BLANK)]), axis=1)
    repeats = (np.diff(rows, axis=1) == 0) & (rows[:, 1:] != BLANK)
    return float(1 - repeats.sum() / max(named.sum(), 1))


def _is_ragged(body: Grid) -> bool:
    askers = body.cells[:, 0]
    if BLANK in askers or np.bincount(askers).max() > 1:
        return False
    cells = body.cells[:SAMPLE, 1:]
    filled = cells != BLANK
    if (filled[:, 1:] & ~filled[:, :-1]).any() or not filled[:, 1:].any():
        return False
    n_lengths = len(np.unique(filled.sum(axis=1)))
    if mostly_numbers(body, cells.ravel()) or mostly_numbers(body, askers):
        if (
            n_lengths < 3
            or body.width < 4
            or not mostly_numbers(body, body.cells[:SAMPLE].ravel(), 0.99)
        ):
            return False
    elif n_lengths == 1 and body.height < 5:
        return False
    further = cells[:, 1:][filled[:, 1:]]
    is_known = np.isin(further, body.cells[:, :2]).mean() >= _KNOWN / 2
    is_known &= np.isin(cells[filled], askers).mean() >= _KNOWN / 4
    return bool(is_known and _distinct_share(askers[:SAMPLE], cells, filled) >= _DISTINCT)


def _choose(groups: dict[str, list[int]], data: DataConfig, log: Log) -> str:
    wanted = " ".join(headings.tokens(data.relation or ""))
    if wanted in groups or (len(groups) == 1 and not wanted):
        log.settings |= {"relation": wanted} if wanted else {}
        return wanted or next(iter(groups))
    raise log.question(
        f"it has nominations of {plural(len(groups), 'kind')}: {some(groups, 8)}. Choose one.",
        [{"relation": stem} for stem in groups],
    )


def _unfolded(
    body: Grid, own: int, columns: list[int], kept: list[int], names: list[str], log: Log
) -> ListTable:
    askers, cells = body.cells[:, own], body.cells[:, columns]
    named = _is_named(body, askers, cells)
    if not named.any():
        raise log.refusal("no row names anyone.")
    if (codes := np.setdiff1d(cells[~named], [BLANK])).size:
        log.notes.append(f"Took {some(body.texts(codes))} to mean no one.")
    if (strangers := np.setdiff1d(cells[named], askers)).size and names[1]:
        log.warnings.append(
            f"Of those named, {len(strangers):,} had no row: {some(body.texts(strangers), 8)}. "
            "They are ranked too. Check for misspelt names, and for codes that mean no one."
        )
    row, place = np.nonzero(named)
    pairs = np.column_stack(
        [
            askers[row],
            cells[row, place],
            body.cells[row][:, kept] if kept else np.empty((len(row), 0), cells.dtype),
        ]
    )
    listed = replace(
        body, cells=pairs, rows=body.rows[row], columns=body.columns[[own, columns[0], *kept]]
    )
    nodes = tuple(dict.fromkeys(body.texts(askers)))
    return ListTable(listed, names, verb="names", nodes=nodes)
