"""Which side of each row had the advantage, as the home side has."""

import numpy as np

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.networks import headings
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.reading import Reading, Sides
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.networks.readings.twins import own_words

Roles = tuple[str, str]

_HOME_AND_AWAY = ("home", "away")


def hosts(
    survey: Survey, body: Grid, sides: Sides, reading: Reading
) -> tuple[Ints | None, Roles | None]:
    """For each row, 1 if the first side hosted, -1 if the second did, and 0 if neither."""
    both_can_win = survey.data.reverse or not (sides.settled or reading.kind == "first wins")
    if not both_can_win:
        return None, None
    host, roles = _seats(survey, sides)
    return np.full(body.height, host, dtype=np.int8), roles


def _seats(survey: Survey, sides: Sides) -> tuple[int, Roles | None]:
    """The roles that the headings give the sides before the contest, and whose is the first."""
    shared = survey[sides.pair[0]].words & survey[sides.pair[1]].words
    own = own_words(survey, sides)
    for host in (1, -1):
        ours, theirs = own[::host]
        for first, second in (seats.split("/") for seats in sorted(headings.SEATS)):
            if first in ours and second in theirs:
                return host, _HOME_AND_AWAY if first == "home" else (first, second)
        if (ours, theirs) == ({"h"}, {"a"}):
            return host, _HOME_AND_AWAY
        if (ours, theirs) == ({"a"}, {"b"}) and "model" in shared:
            first, second = map(survey.table.name, sides.pair[::host])
            return host, (first, second)
    return 1, None
