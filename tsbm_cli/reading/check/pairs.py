"""Rows that are not one against one: teams, and contests of three or more."""

import re
from itertools import combinations

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import hashed
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import ONLY_PAIRS, Log, NotPairs
from tsbm_cli.reading.formats.grid import folded
from tsbm_cli.reading.headings import WORDS
from tsbm_cli.reading.propose.sides import role_of
from tsbm_cli.reading.tables.columns import NEARLY_ALL, Column
from tsbm_cli.reading.tables.numbers import SAMPLE
from tsbm_cli.reading.tables.other_kinds import other_kind
from tsbm_cli.text.wording import some

_KNOWN = 0.6  # of a column's names are also the sides', if it holds further players
_BETWEEN_NAMES = r"\s*[,;+&/|-]\s*| and "
_FEWEST_EVENTS = 3


def refuse_other_tables(columns: list[Column], data: DataConfig, log: Log) -> None:
    """Those in which no two columns are the sides."""
    titles = [column.heading for column in columns]
    if data.layout != "auto" or data.contestants or data.winner or data.loser:
        return
    if WORDS["extremes"] <= set(map(folded, titles)):
        raise NotPairs(f"{log.source}: each row picks the best and worst of several. {ONLY_PAIRS}")
    has_result = any(map(headings.says_result, titles))
    if any(
        has_result or (len(titles[x.first]) > 1 and x.role != "numbered")
        for x in headings.sides(titles)
    ):
        return
    if kind := other_kind(columns[0].table.body, titles):
        raise NotPairs(f"{log.source}: this is not a list of pairs.{kind}")
    if any(headings.sides(titles)) or not (found := _entrants(columns)):
        return
    raise NotPairs(
        f"{log.source}: each {found[0]} seems to have a row for each {found[1]}. {found[2]}"
    )


def _entrants(columns: list[Column]) -> tuple[str, str, str] | None:
    """Does each contest take several rows, one for each entrant with its place or its score?"""
    cells = columns[0].table.body.cells[: 10 * SAMPLE]
    results = [x for x in columns if x.has_role("place", "score", "won", "result", "amount")]
    results = [x for x in results if x.share(r"[\d.]+") > 0.5 or 0 < len(x.values) <= 3]
    worded = [x for x in columns if not (x.is_numeric or x.is_date)]
    if not results or any(a.shared_with(b) > 0.5 for a, b in combinations(worded, 2)):
        return None
    others = [x for x in columns[:10] if x not in results]
    for contest in (*combinations(others, 1), *combinations(others, 2)):
        run = hashed(*(cells[:, x.at] for x in contest))
        if not 1 < (n_runs := len(np.unique(run))) <= len(run) / 2:
            continue
        for name in (x for x in others if x not in contest):
            is_arrow = name.is_numeric and (results[0].has_role("amount") or len(contest) > 1)
            once_each = len(np.unique(hashed(run, cells[:, name.at]))) >= NEARLY_ALL * len(run)
            if once_each and not is_arrow and len(np.unique(cells[:, name.at])) < 0.7 * len(run):
                advice = ONLY_PAIRS if len(run) > 2 * n_runs else "Put both sides on one row."
                return " and ".join(x.name for x in contest), name.name, advice
    return None


def refuse_teams(
    first: Column, second: Column, rest: list[Column], data: DataConfig, log: Log
) -> None:
    if more := [column for column in rest if _takes_part(column, first, second)]:
        cause = (
            f"beside {first.name} and {second.name}, further names are in "
            f"{some((column.name for column in more), 6)}. {ONLY_PAIRS}"
        )
        # One more name beside a winner and a loser may be a bystander's.
        is_numbered = any(word.isdigit() for column in more for word in column.words)
        if len(more) > 1 or is_numbered or role_of(first, second) in ("", "numbered"):
            raise NotPairs(f"{log.source}: {cause} If they take no part, list them in data.ignore.")
        raise log.question(f"{cause} They may take no part.", [{"ignore": [more[0].key]}])
    if data.split is None and (cell := _line_up(first, second)):
        raise NotPairs(
            f'{log.source}: each side has several names, as in "{some([cell])}". {ONLY_PAIRS} '
            "If each such cell is one name, set data.split to none."
        )
    if not data.count and (event := next((x for x in rest if _is_race(x, first, second)), None)):
        raise NotPairs(
            f"{log.source}: the rows of each {event.name} are all the pairs of one order, so they "
            f"are one event, and not separate contests. {ONLY_PAIRS} If each pair really met "
            f"apart, list {event.name} in data.ignore."
        )
    if data.mirrored is None and rest and _is_in_both_orders(first, second, rest):
        raise log.question(
            "each two rows are one pair in both orders, with all else alike, so they are one "
            "event, and would count as two independent contests.",
            [{"mirrored": False}]
            if role_of(first, second) != "against"
            else [{"mirrored": x} for x in (True, False)],
        )


def _is_in_both_orders(first: Column, second: Column, rest: list[Column]) -> bool:
    cells = first.table.body.cells[:SAMPLE]
    odd, even = cells[:-1:2], cells[1::2]
    pair, others = [first.at, second.at], [column.at for column in rest]
    is_swapped = (odd[:, pair] == even[:, pair[::-1]]).all(axis=1)
    is_alike = (odd[:, others] == even[:, others]).all(axis=1)
    return (
        len(odd) > _FEWEST_EVENTS
        and bool((is_swapped & is_alike).all())
        and any(len(x.distinct) > 2 for x in rest)
    )


def _takes_part(column: Column, first: Column, second: Column) -> bool:
    """Does it hold the same names, and never the row's own two?"""
    filled = np.isin(column.sample, column.filled)
    cells, a, b = column.filled, first.sample[filled], second.sample[filled]
    if not cells.size or ((cells == a) | (cells == b)).mean() > 0.02 or column.is_order:
        return False
    known = np.union1d(first.distinct, second.distinct)

    def core(of: Column) -> set[str]:
        words = {word for word in of.words if not word.isdigit()} - {"partner", "a", "b", "c", "d"}
        return {"winner" if word in WORDS["won"] else word for word in words}

    is_sibling = core(column) and core(column) in (core(first), core(second))
    if is_sibling and column.is_numeric == first.is_numeric:
        return not column.is_numeric or bool(np.isin(cells, known).mean() > _KNOWN)
    if column.words & WORDS["background"] or np.isin(cells, known).mean() < _KNOWN:
        return False
    # A number would equal a side's by chance, now and then.
    if column.is_numeric and (len(cells) < 4 * len(known) or len(column.distinct) < len(known) / 2):
        return False
    # A mother is always the same for one individual. A partner or a third runner is not.
    return all(len(np.unique(hashed(side, cells))) > len(np.unique(side)) for side in (a, b))


def _line_up(first: Column, second: Column) -> str:
    """A cell such as "Ash & Bay", if most are such and their names come in either place."""
    if any(side.share(f".+({_BETWEEN_NAMES}).+") <= 0.5 for side in (first, second)):
        return ""
    cells = first.table.body.texts(np.union1d(first.filled, second.filled))
    teams = {cell: names for cell in cells if len(names := re.split(_BETWEEN_NAMES, cell)) > 1}
    leading = {names[0] for names in teams.values()}
    others = {name for names in teams.values() for name in names[1:]}
    mixing = (leading & others) | (leading | others) & ({*cells} - {*teams})
    return next(iter(teams)) if len(mixing) > max(1, len(leading | others) / 4) else ""


def _is_race(column: Column, first: Column, second: Column) -> bool:
    """Whether each of its values has every pair of four or more nodes once, and in one order."""
    group, a, b = column.table.body.cells[: 10 * SAMPLE, [column.at, first.at, second.at]].T
    _, group, n_rows = np.unique(group, return_inverse=True, return_counts=True)
    size = (1 + np.sqrt(1 + 8 * n_rows)) / 2
    is_whole = (size % 1 == 0) & (size > 3)
    if len(n_rows) < _FEWEST_EVENTS or is_whole.mean() < NEARLY_ALL:
        return False
    for side in (a, b):  # In one order, all but one of the nodes win, each a different number.
        _, row, times = np.unique(hashed(group, side), return_index=True, return_counts=True)
        kinds = np.unique(hashed(group[row], times), return_index=True)[1]
        is_whole &= np.bincount(group[row][kinds], minlength=len(size)) == size - 1
    return bool(is_whole.mean() >= NEARLY_ALL)
