"""Rows that are not one against one: teams, and contests of three or more."""

import re
from collections.abc import Iterator

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import hashed
from tsbm_cli.reading.apply.results import deciding
from tsbm_cli.reading.assembly import Log, Question
from tsbm_cli.reading.headings import WORDS
from tsbm_cli.reading.propose.sides import role_of
from tsbm_cli.reading.propose.teams import halves, members
from tsbm_cli.reading.tables.columns import NEARLY_ALL, Column
from tsbm_cli.reading.tables.numbers import SAMPLE
from tsbm_cli.text.wording import some

_KNOWN = 0.6  # of a column's names are also the sides', if it holds further players
_BETWEEN_NAMES = r"\s*[,;+&/|-]\s*| and "
_FEWEST_EVENTS = 3


def questions(
    first: Column, second: Column, rest: list[Column], data: DataConfig, log: Log
) -> Iterator[Question]:
    if more := [column for column in rest if _takes_part(column, first, second)]:
        names = sorted([first, second, *more], key=lambda column: column.at)
        ways = [*halves(names)]
        if not deciding(first.table, data, log):
            ways.append({"layout": "orders", "columns": [x.key for x in names]})
        if len(more) == 1:
            ways[:0] = members([first, *more], [second]), members([first], [second, *more])
        yield log.question(
            f"beside {first.name} and {second.name}, further names are in "
            f"{some((column.name for column in more), 6)}. They may be members of the two sides, "
            "entrants of their own, or take no part.",
            [*([] if data.members else ways), {"ignore": [column.key for column in more]}],
        )
    if data.split is None and not data.members and (cell := _line_up(first, second)):
        mark = re.findall(_BETWEEN_NAMES, cell)[0].strip()
        yield log.question(
            f'each side may be a team of several names, as in "{some([cell])}", or one name.',
            [members([first], [second]) | {"split": mark}, {"split": "none"}],
        )
    if data.event:
        return
    if not data.count and (event := next((x for x in rest if _is_race(x, first, second)), None)):
        yield log.question(
            f"the rows of each {event.name} are all the pairs of one order, so they seem to be one "
            "event. Counted as separate contests, they would show a hierarchy among equals.",
            [{"event": [event.key]}, {"ignore": [event.key]}],
        )
    if data.mirrored is None and rest and _is_in_both_orders(first, second, rest):
        one = {"event": [column.key for column in rest]}
        yield log.question(
            "each two rows are one pair in both orders, with all else alike, so they are one "
            "event, and would count as two independent contests.",
            [
                {"mirrored": True} if role_of(first, second) == "against" else one,
                {"mirrored": False},
            ],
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
