"""A score in one cell, such as 2-1 or ½-½: the higher number wins one contest."""

import re
from collections.abc import Iterator

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.reading import (
    DRAW,
    FIRST,
    NO_RESULT,
    SECOND,
    UNREAD,
    Doubt,
    Offer,
    Reading,
    Sides,
    Tally,
)
from tsbm_cli.networks.readings.survey import EMPTY, ListColumn, Survey
from tsbm_cli.networks.tables import shapes
from tsbm_cli.text.wording import some

_SCORE = re.compile(rf"({shapes.POINTS}){shapes.BETWEEN}({shapes.POINTS}){shapes.AFTER}", re.I)
_MOST_ODD = 20  # cells that a setting can still list
_HEADINGS = headings.SCORES | headings.OUTCOMES | headings.SIDES[0][0]


def offers(survey: Survey, sides: Sides) -> Iterator[Offer]:
    named = survey.named
    for column in survey.others(*sides.pair):
        given = (column.at,) in (named["scores"], named["winner"]) and not survey.data.outcomes
        if (column.at,) != named["scores"] and not _holds_scores(column):
            continue
        rest = column.words - headings.FINAL - headings.FILLER
        headed = given or (column.words & _HEADINGS and rest <= _HEADINGS)
        reading = _reading(survey, sides, column.at)
        name = survey.table.name(column.at)
        is_chess = "white" in survey[sides.pair[0]].words  # White's score always comes first
        if sides.crossed and sides.role == "paired" and not (named["contestants"] or is_chess):
            # Under away, home, the score may follow the columns, or put the home side first.
            other = _reading(survey, Sides(sides.pair[::-1], sides.role), column.at)
            cause = f"cannot tell whose score comes first in column {name}."
            yield Doubt((column.at,), cause, [other.settings, reading.settings], serious=True)
        elif headed or not column.heading:
            yield reading
        elif not headings.is_background(column.heading):
            yield Doubt((column.at,), f"column {name} may hold the score.", [reading.settings])


def _holds_scores(column: ListColumn) -> bool:
    is_time = column.share(shapes.CLOCK) > 0.9 and not column.words & _HEADINGS
    is_score = column.share(rf"{shapes.SCORE}|{shapes.DRAW}|\*") > 0.6
    return is_score and not is_time and column.share(shapes.SCORE) > 0


def parts(text: str) -> list[str]:
    """The two numbers of a score as they are written, or the text if it is none."""
    score = _SCORE.fullmatch(text)
    return list(score.groups()) if score else [text]


def _verdict(text: str) -> int:
    if score := _SCORE.fullmatch(text):
        first, second = (
            float(re.sub("½|1/2", ".5", part).replace(",", ".")) for part in score.groups()
        )
        return FIRST if first > second else SECOND if first < second else DRAW
    if re.fullmatch(rf"{shapes.DRAW}|d|=|½|1/2", text, re.IGNORECASE):
        return DRAW
    return (
        NO_RESULT
        if re.fullmatch(rf"{EMPTY}|\*|{shapes.VOID}|-:-|vs?\.?", text, re.IGNORECASE)
        else UNREAD
    )


def _reading(survey: Survey, sides: Sides, column: int) -> Reading:
    table = survey.table

    def tally(body: Grid, log: Log) -> Tally:
        words, position = body.distinct(body.cells[:, column])
        texts = words.to_pylist()
        verdicts = np.array([_verdict(text) for text in texts], dtype=np.int8)
        if (unread := (verdicts == UNREAD)[position]).any():
            row = int(unread.argmax())
            odd = [texts[at] for at in np.flatnonzero(verdicts == UNREAD)]
            is_date = re.fullmatch(rf"{shapes.DATE}|\d+-[a-z]{{3}}", odd[0], re.IGNORECASE)
            raise log.question(
                f"{some([body.text(row, column)])} is not a score such as 2-1."
                + (" A spreadsheet may have turned the score into a date." if is_date else ""),
                [{"drop": {table.key(column): odd}}]
                if len(odd) <= _MOST_ODD and not is_date
                else [],
                body.place(row, column),
            )
        return Tally.of(verdicts[position])

    return Reading(
        "scores",
        (column,),
        f"A list of contests of {survey.both(sides.pair)}, won by the higher score in "
        f"{table.name(column)}",
        {"contestants": table.keys(sides.pair), "scores": [table.key(column)]},
        tally,
    )
