"""The numbers that describe a row: its covariates, and its time where it has no date."""

import numpy as np

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.reading import Pair
from tsbm_cli.networks.readings.survey import EMPTY, Survey
from tsbm_cli.networks.tables.numbers import exact_numbers
from tsbm_cli.networks.tables.shapes import NO, YES
from tsbm_cli.text.wording import Notice, plural, some

_FAR = 30  # times as far from the median as nine values in ten are
_DIFFERENCES = frozenset(["difference", "diff", "dif", "delta", "gap", "minus", "lead", "relative"])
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
        for at, own in zip(columns, values, strict=True):
            _warn_of_outliers(survey, body, at, own, log)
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


def _warn_of_outliers(survey: Survey, body: Grid, column: int, values: Floats, log: Log) -> None:
    distance = abs(values - np.median(values))
    usual = np.quantile(distance, 0.9, method="lower")
    if usual and (rows := np.flatnonzero(distance > _FAR * usual)).size:
        text = (
            f"In {plural(len(rows), 'row')} ({some((f'row {x}' for x in body.rows[rows]), 5)}), "
            f"{survey.table.name(column)} is far from all its other values, such as "
            f"{body.text(rows[0], column)}. One such value can erase a real effect. If it stands "
            f"for a missing one, leave it out with data.drop.{survey.table.key(column)}."
        )
        log.warnings.append(Notice(text, "outlier"))


def check_sides(survey: Survey, found: dict[str, Floats], log: Log) -> None:
    """Where the first side is always the winner, a column must say whose value it holds."""
    for name, (column, *other) in survey.covariates.items():
        has_both_signs = found[name].min() < 0 < found[name].max()
        if not other and not (has_both_signs and survey[column].words & _DIFFERENCES):
            raise log.question(
                f"the first side wins every row, so the one column {survey.table.name(column)} "
                "belongs to neither side, and would seem to explain every win. Give each side a "
                f"column, as in data.covariates.{name}=winner_{name},loser_{name}, or give the "
                "winner's value less the loser's in a column whose heading has the word "
                "difference. What a pair shares, such as kinship, cannot say which of them wins.",
                [],
            )
