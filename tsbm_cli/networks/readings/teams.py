"""Rows that are not between two individuals: teams, and contests of three or more."""

import re

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, NotPairs
from tsbm_cli.networks.readings.reading import Pair
from tsbm_cli.networks.readings.survey import ListColumn, Survey
from tsbm_cli.networks.tables.numbers import SAMPLE
from tsbm_cli.text.wording import some

_KNOWN = 0.6  # of a column's names are also the sides', if it holds further players
_USUAL = 0.5  # of the rows, if the file is of teams, and not only a few of its rows
_TELLING = 8  # times that a number would equal a side's by chance, for never to mean something
_MARKS = frozenset(["partner", "teammate", "a", "b", "c", "d"])
_BETWEEN_NAMES = r"\s*[,;+&/|]\s*| and "
_ELSE = (
    "If they take no part, remove them. If the first of each row names the rest, set "
    "data.layout to nominations."
)
_ONLY_PAIRS = "Teams, and contests of three or more, cannot be read: tsbm needs one against one."


def check(survey: Survey, pair: Pair, log: Log) -> None:
    """Does an unused column hold the same names, and never the row's own two?"""
    more = [column for column in survey.unexplained(*pair) if _takes_part(survey, column, pair)]
    usual = [column for column in more if len(column.filled) >= _USUAL * len(column.sample)]
    names = some((survey.table.name(column.at) for column in more), 6)
    cause = f"beside {survey.both(pair)}, further names are in {names}."
    # One more name beside a winner and a loser may be a bystander's.
    is_meant = log.sides_given or survey.headed_as_sides(pair)
    if len(usual) > is_meant or any(_is_sibling(survey, column, pair) for column in usual):
        raise NotPairs(f"{log.source}: {cause} {_ONLY_PAIRS} {_ELSE}")
    if more:
        log.warnings.append(f"B{cause[1:]} Each row was read as one against one, without them.")
    if survey.data.split is None and (cell := _line_up(survey, pair)):
        raise NotPairs(
            f'{log.source}: each side has several names, as in "{some([cell])}". {_ONLY_PAIRS} '
            "If each such cell is one name, set data.split to none."
        )


def _is_sibling(survey: Survey, column: ListColumn, pair: Pair) -> bool:
    """As player3 is of player1, and loser2 or winner_partner of winner."""

    def core(at: int) -> set[str]:
        words = {word for word in survey[at].words - _MARKS if not word.isdigit()}
        return {"winner" if word in headings.SIDES[0][1] else word for word in words}

    alike = [at for at in pair if core(at) == core(column.at) and survey[at].words != column.words]
    is_marked = any(word in _MARKS or word.isdigit() for word in column.words)
    return is_marked and any(
        core(at) and survey[at].is_numeric == column.is_numeric for at in alike
    )


def _takes_part(survey: Survey, column: ListColumn, pair: Pair) -> bool:
    filled = np.isin(column.sample, column.filled)
    cells, (a, b) = column.filled, (survey[at].sample[filled] for at in pair)
    if not cells.size or ((cells == a) | (cells == b)).mean() > 0.02:
        return False
    if _is_sibling(survey, column, pair):
        return not column.is_numeric or bool(survey.shared((column.at, pair[0])) > _KNOWN)
    if headings.is_background(column.heading) or column.counts_rows:
        return False
    known = np.flatnonzero(np.bincount(np.concatenate([survey[at].distinct for at in pair])))
    if np.isin(cells, known).mean() < _KNOWN:
        return False
    is_telling = 2 * len(cells) >= _TELLING * len(known) and len(column.distinct) > len(known) / 2
    if column.is_numeric and not is_telling:
        return False
    # A mother is always the same for one individual. A partner or a third runner is not.
    return all(len(set(zip(side, cells, strict=True))) > len(set(side)) for side in (a, b))


def _line_up(survey: Survey, pair: Pair) -> str:
    """A cell such as "Ash & Bay", if most are such and their names come in either place."""
    if any(survey[at].share(f".+({_BETWEEN_NAMES}).+") <= _USUAL for at in pair):
        return ""
    cells = survey.body.texts(np.union1d(*(survey[at].filled for at in pair)))
    teams = {cell: names for cell in cells if len(names := re.split(_BETWEEN_NAMES, cell)) > 1}
    leading = {names[0] for names in teams.values()}
    others = {name for names in teams.values() for name in names[1:]}
    alone = {*cells} - {*teams}
    mixing = (leading & others) | (leading | others) & alone
    return next(iter(teams)) if len(mixing) > max(1, len(leading | others) / 4) else ""


def check_entrants(survey: Survey, log: Log) -> None:
    """Does each contest take several rows, one for each entrant with its place or its score?"""
    cells = survey.body.cells[:SAMPLE]
    named = [c for c in survey.others() if not (c.is_numeric or c.is_date) and len(c.distinct) > 2]
    for contest in survey.others()[:10] if survey.body.width > 2 else ():
        run = np.cumsum(np.diff(cells[:, contest.at], prepend=-1) != 0)
        if not 1 < run[-1] == len(np.unique(cells[:, contest.at])) <= len(run) / 2:
            continue
        for name in named:
            once_each = len(set(zip(run, cells[:, name.at], strict=True))) == len(run)
            if once_each and len(np.unique(cells[:, name.at])) < 0.7 * len(run):
                advice = _ONLY_PAIRS if len(run) > 2 * run[-1] else "Put both sides on one row."
                raise NotPairs(
                    f"{log.source}: each {survey.table.name(contest.at)} seems to have a row for "
                    f"each {survey.table.name(name.at)}. {advice}"
                )
