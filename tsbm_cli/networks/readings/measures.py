"""The numbers that describe a row: its covariates, and its time where it has no date."""

import numpy as np

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.reading import Pair
from tsbm_cli.networks.readings.survey import EMPTY, Survey
from tsbm_cli.networks.tables.numbers import exact_numbers
from tsbm_cli.networks.tables.shapes import NO, YES
from tsbm_cli.text.wording import some

_LARGEST = 1e100  # whose square can still be summed


def covariates(survey: Survey, body: Grid, pair: Pair, log: Log) -> dict[str, Floats]:
    """Each as the first side's value less the second's."""
    first, second = (survey[at].words for at in pair)
    found: dict[str, Floats] = {}
    for name, columns in survey.covariates.items():
        owners = [
            (survey[at].words & first - second, survey[at].words & second - first) for at in columns
        ]
        if [tuple(map(bool, owner)) for owner in owners] == [(False, True), (True, False)]:
            columns = columns[::-1]  # their headings say whose they are
        values = [_numbers(survey, body, at, f"data.covariates.{name}", log) for at in columns]
        found[name] = np.subtract.reduce(values)
        made_of = " less ".join(map(survey.table.name, columns))
        log.notes.append(f"The covariate {name} is {made_of}, for {survey.table.name(pair[0])}.")
    return found


def times(survey: Survey, body: Grid, log: Log) -> Floats:
    """What ``data.time`` names: a column, or each row's place in the table."""
    if not survey.named["time"]:
        log.notes.append("Time is the order of the rows, counted from 1.")
        return np.searchsorted(survey.body.rows, body.rows).astype(np.float64) + 1
    log.notes.append(f"Time is the number in column {survey.table.name(survey.named['time'][0])}.")
    return _numbers(survey, body, survey.named["time"][0], "data.time", log)


def _numbers(survey: Survey, body: Grid, column: int, key: str, log: Log) -> Floats:
    grid = body.part(columns=[column])
    value, position = exact_numbers(grid, log)
    values = value[position[:, 0]]
    if np.isnan(values).all():
        values = np.select([grid.matches(grid.cells[:, 0], p) for p in (YES, NO)], [1, 0], np.nan)
    if (bad := ~(abs(values) < _LARGEST)).any():
        row, odd = int(bad.argmax()), np.unique(grid.cells[bad])
        missing = grid.matches(odd, EMPTY).all() and not bad.all()
        raise log.question(
            f"{key} needs a number in every row, but {survey.table.name(column)} has "
            f"{some([grid.text(row, 0)]) or 'a blank'}.",
            [{"drop": {survey.table.key(column): grid.texts(odd)}}] if missing else [],
            grid.place(row, 0),
        )
    return values
