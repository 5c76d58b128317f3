"""A winner and a loser: the first side won every row."""

import numpy as np

from tsbm_cli.networks.assembly import Log, Settings
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.reading import FIRST, Pair, Reading, Sides, Tally
from tsbm_cli.networks.readings.survey import Survey


def reading(survey: Survey, sides: Sides) -> Reading:
    def tally(body: Grid, log: Log) -> Tally:
        return Tally.of(np.full(body.height, FIRST, dtype=np.int8))

    first, second = map(survey.table.name, sides.pair)
    summary = f"A list in which column {first} beats column {second}"
    return Reading("first wins", (), summary, settings(survey, sides.pair), tally)


def settings(survey: Survey, pair: Pair) -> Settings:
    return {"winner": survey.table.key(pair[0]), "loser": survey.table.key(pair[1])}
