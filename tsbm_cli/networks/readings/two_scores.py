"""Two columns of scores: the higher score wins one contest."""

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
    Doubt,
    Offer,
    Pair,
    Reading,
    Sides,
    Tally,
)
from tsbm_cli.networks.readings.survey import EMPTY, Survey
from tsbm_cli.networks.readings.twins import find_twins
from tsbm_cli.networks.tables.numbers import exact_numbers
from tsbm_cli.text.wording import some

_SCORE_WORDS = headings.SCORES | {"result"}


def offers(survey: Survey, sides: Sides) -> Iterator[Offer]:
    if len(given := survey.named["scores"]) == 2:
        yield _reading(survey, sides, (given[0], given[1]))
        return
    paired: list[int] = []
    for stem, columns, sure in find_twins(survey, sides):
        paired += columns
        if stem & headings.WIN_COUNTS or not all(_is_scored(survey, at) for at in columns):
            continue
        is_score = bool(stem & _SCORE_WORDS)
        is_race = sides.role == "paired" and bool(stem & headings.TIMINGS)
        if sure and is_score and stem <= _SCORE_WORDS | headings.FINAL | headings.FILLER:
            yield _reading(survey, sides, columns)
        elif is_score or is_race or not stem & (headings.NOT_COUNTS | headings.FILLER):
            # With the columns crossed the lower number wins, as a time or a stroke count does.
            options = [_reading(survey, sides, p).settings for p in (columns, columns[::-1])]
            cause = f"{survey.both(columns)} may be the two sides' scores."
            yield Doubt(columns, cause, options[: 1 if sure and is_score else 2], serious=is_score)
    yield from _unpaired(survey, sides, paired)


def _is_scored(survey: Survey, column: int) -> bool:
    values = survey[column].numbers
    return bool(values.size and np.isfinite(values).mean() > 0.6)


def _unpaired(survey: Survey, sides: Sides, paired: list[int]) -> Iterator[Doubt]:
    """Two columns of like numbers, which no heading ties to a side."""
    found = [
        column.at
        for column in survey.unexplained(*sides.pair, *paired)
        if column.is_numeric and not column.counts_rows and np.nanmax(column.numbers) < 1000
        if column.words & headings.SCORES
        or not (headings.is_not_count(column.heading) or headings.is_count(column.heading))
    ]
    scored = [at for at in found if survey[at].words & headings.SCORES]
    has_count = any(headings.is_count(column.heading) for column in survey.columns)
    found = scored if len(scored) == 2 or has_count or survey.named["count"] else found
    sizes = [abs(np.nanmedian(survey[at].numbers)) + 1 for at in found]
    if survey.data.layout != "auto" and not scored:
        return
    if len(found) == 2 and (len(scored) == 2 or max(sizes) < 4 * min(sizes)):
        columns = (found[1], found[0]) if sides.crossed else (found[0], found[1])
        scores = _reading(survey, sides, columns).settings
        counts = {"contestants": scores["contestants"], "count": scores["scores"]}
        cause = f"cannot tell whether columns {survey.both(columns)} are scores, wins or neither."
        yield Doubt(columns, cause, [scores] if scored else [scores, counts], serious=bool(scored))


def _reading(survey: Survey, sides: Sides, columns: Pair) -> Reading:
    def tally(body: Grid, log: Log) -> Tally:
        grid = body.part(columns=list(columns))
        value, position = exact_numbers(grid, log)
        score, empty = value[position], grid.matches(grid.cells, EMPTY)
        unplayed = empty[:, 0] & empty[:, 1]
        if (bad := np.isnan(score) & ~unplayed[:, None]).any():
            row, column = np.argwhere(bad)[0]
            text = grid.text(row, column)
            raise log.question(
                f"{some([text]) or 'a blank'} is not a score. Give both scores, or neither.",
                [{"drop": {survey.table.key(columns[column]): [text]}}],
                grid.place(row, column),
            )
        cases = [unplayed, score[:, 0] > score[:, 1], score[:, 0] < score[:, 1]]
        return Tally.of(np.select(cases, [NO_RESULT, FIRST, SECOND], DRAW))

    keys = survey.table.keys
    return Reading(
        "scores",
        columns,
        f"A list of contests of {survey.both(sides.pair)}, won by the higher score in "
        f"{survey.both(columns)}",
        {"contestants": keys(sides.pair), "scores": keys(columns)},
        tally,
    )
