"""One-hot results: a column for each side, with a mark in the winner's."""

from collections.abc import Iterator

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.reading import (
    DRAW,
    FIRST,
    SECOND,
    Doubt,
    Offer,
    Pair,
    Reading,
    Sides,
    Tally,
)
from tsbm_cli.networks.readings.survey import EMPTY, Survey
from tsbm_cli.networks.readings.twins import find_twins
from tsbm_cli.networks.tables.shapes import LOSS, NO, WIN, YES

_ZEROS = r"([.,]0+)?(e\+00)?"
_MARKED = rf"1{_ZEROS}|x|✓|{YES}|{WIN}"
_UNMARKED = rf"0{_ZEROS}|d|draw|tie|{NO}|{LOSS}|{EMPTY}"
_STEMS = headings.SIDES[0][0] | headings.WON | headings.CHOSEN | {"result", "outcome"}


def offers(survey: Survey, sides: Sides) -> Iterator[Offer]:
    """``data.scores`` pins this reading, since a mark outscores none."""
    if len(given := survey.named["scores"]) == 2:
        if not all(survey[at].is_numeric for at in given) and are_marks(survey, given):
            yield _reading(survey, sides, (given[0], given[1]))
        return
    for stem, columns, sure in find_twins(survey, sides):
        if {*columns} & {*survey.named["count"]}:
            continue
        if not (stem & _STEMS and are_marks(survey, columns)):
            continue
        marked = survey.body.matches(survey.body.cells[:, list(columns)], _MARKED)
        if stem & headings.WIN_COUNTS and marked.all(axis=1).any():
            continue  # a win each
        if sure and stem <= _STEMS | headings.FINAL | headings.FILLER:
            yield _reading(survey, sides, columns)
        else:
            options = [_reading(survey, sides, p).settings for p in (columns, columns[::-1])]
            cause = f"{survey.both(columns)} may mark the winner."
            yield Doubt(columns, cause, options[: 1 if sure else 2], serious=True)


def are_marks(survey: Survey, columns: tuple[int, ...]) -> bool:
    found = [survey[at].distinct for at in columns]
    if all(survey.body.matches(cells, f"{_MARKED}|{_UNMARKED}").all() for cells in found):
        return True
    # The winner's cell may say win, and the loser's how the game was lost.
    won = np.array([survey.body.matches(survey[at].sample, "wins?|won") for at in columns])
    return bool(
        won.any(axis=1).all() and won.any(axis=0).mean() > 0.5 and not won.all(axis=0).any()
    )


def _reading(survey: Survey, sides: Sides, columns: Pair) -> Reading:
    def tally(body: Grid, log: Log) -> Tally:
        first, second = body.matches(body.cells[:, list(columns)], _MARKED).T
        tally = Tally.of(np.select([first & ~second, second & ~first], [FIRST, SECOND], DRAW))
        unplayed = np.logical_and(*body.matches(body.cells[:, list(columns)], EMPTY).T)
        return tally._replace(draws=tally.draws * ~unplayed, unplayed=unplayed)

    keys = survey.table.keys
    return Reading(
        "result",
        columns,
        f"A list of contests of {survey.both(sides.pair)}, with the winner marked in "
        f"{survey.table.name(columns[0])} or {survey.table.name(columns[1])}",
        {"contestants": keys(sides.pair), "scores": keys(columns)},
        tally,
    )
