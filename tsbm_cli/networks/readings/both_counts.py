"""Both counts on a row: how often each side won."""

from collections.abc import Iterator

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.draws import count_column
from tsbm_cli.networks.readings.reading import Doubt, Offer, Pair, Reading, Sides, Tally
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.networks.readings.twins import find_twins
from tsbm_cli.networks.tables.numbers import read_counts, unobserved_cells


def offers(survey: Survey, sides: Sides) -> Iterator[Offer]:
    if len(given := survey.named["count"]) == 2:
        yield _reading(survey, sides, (given[0], given[1]))
    for stem, columns, sure in () if given else find_twins(survey, sides):
        # Beside a winner, winner_wins is a record and not this row's.
        is_record = any(survey[at].words & headings.SIDES[0][0] for at in columns)
        if is_record or not stem & headings.WIN_COUNTS:
            continue
        if not all(np.isfinite(survey[at].numbers).any() for at in columns):
            continue
        plain = stem <= headings.WIN_COUNTS | headings.FILLER | {"num", "total", "times"}
        if sure and plain and survey.data.layout != "events":
            yield _reading(survey, sides, columns)
            continue
        options = [_reading(survey, sides, p).settings for p in (columns, columns[::-1])]
        if survey.data.layout == "events":
            options = [option | {"layout": "auto"} for option in options]
        cause = f"{survey.both(columns)} may count each side's wins."
        yield Doubt(columns, cause, options[: 1 if sure else 2], serious=plain)


def _reading(survey: Survey, sides: Sides, columns: Pair) -> Reading:
    def tally(body: Grid, log: Log) -> Tally:
        # Beside a column of draws, a half would count one of them twice.
        facing = np.fliplr if count_column(survey, columns) is None else None
        wins, blank, na, half = read_counts(body.part(columns=list(columns)), log, facing=facing)
        draws = half[:, 0].astype(np.int64)
        unknown = unobserved_cells(blank, na, survey.data, log)
        return Tally(wins, draws, unknown, np.zeros(body.height, dtype=bool))

    keys = survey.table.keys
    return Reading(
        "both counts",
        columns,
        f"A list of pairs, {survey.both(sides.pair)}, with their wins in {survey.both(columns)}",
        {"contestants": keys(sides.pair), "count": keys(columns)},
        tally,
    )
