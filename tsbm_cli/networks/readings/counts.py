"""The column that says how often a row happened."""

from dataclasses import replace

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, Settings
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.reading import Reading, Sides, Tally
from tsbm_cli.networks.readings.survey import ListColumn, Survey
from tsbm_cli.networks.readings.twins import find_twins
from tsbm_cli.networks.tables.numbers import numbers, read_counts, unobserved_cells
from tsbm_cli.text.wording import some

_EVENTS: Settings = {"layout": "events"}
_WIDEST_BARE = 5  # columns with no header, among which a lone number is taken for a count


def choose_count(survey: Survey, sides: Sides, reading: Reading, log: Log) -> int | None:
    if reading.kind == "both counts" or survey.data.layout == "events":
        return None
    if survey.named["count"]:
        return survey.named["count"][0]
    expected, decided = (
        bool(survey.data.layout == "edges" or survey.data.weights),
        reading.kind != "first wins",
    )
    # What each side has one of, as it has a score, is not the row's count.
    twins = [at for found in find_twins(survey, sides) for at in found.columns]
    rest = survey.unexplained(*sides.pair, *reading.columns, *twins)
    named = named_counts(survey, sides, rest)
    if decided:
        named = [c for c in named if c.is_numeric and not c.words & headings.WON]
    if len(named) == 1 and (expected or not (decided and named[0].words <= headings.VAGUE_COUNTS)):
        return named[0].at
    found = named or unnamed_counts(survey, sides, rest)
    if decided and not (named or expected):
        found = [c for c in found if len(found) == 1 and (c.numbers % 1 == 0).all()]
        found = [c for c in found if not headings.says_count(c.heading)]
    if not found:
        return None
    if len(found) == 1 and expected:
        return found[0].at
    return _settle(survey, sides, reading, found, bool(named) or expected, len(rest) > 1, log)


def named_counts(survey: Survey, sides: Sides, rest: list[ListColumn]) -> list[ListColumn]:
    named = [c for c in rest if headings.is_count(c.heading) and not _is_serial(survey, c, sides)]
    named = [
        c for c in named if np.isfinite(c.numbers).any() or not c.words <= headings.VAGUE_COUNTS
    ]
    # A "weight" or "value" beside a plain count is something else.
    return [c for c in named if not c.words & {"weight", "value"}] or named


def unnamed_counts(survey: Survey, sides: Sides, rest: list[ListColumn]) -> list[ListColumn]:
    """Columns of numbers that no heading explains."""
    return [
        column
        for column in rest
        if not headings.is_not_count(column.heading)
        and (column.at > min(sides.pair) or (column.heading and not column.counts_rows))
        and column.filled.size
        and np.isfinite(column.numbers).mean() >= 0.5
    ]


def _settle(
    survey: Survey,
    sides: Sides,
    reading: Reading,
    found: list[ListColumn],
    likely: bool,
    has_others: bool,
    log: Log,
) -> int | None:
    """Whether numbers that may be counts are taken, left with a warning, or asked about."""
    which = some(survey.table.name(column.at) for column in found)
    decided = reading.kind != "first wins"
    # A list of counts has each pair once.
    repeats = survey.repeats(*sides.pair, *reading.columns)
    is_bare = len(found) == 1 and not found[0].heading and not _looks_like_time(found[0])
    if is_bare and not decided and survey.body.width <= _WIDEST_BARE:
        doubtful = repeats or set(found[0].numbers) == {1, 2}
        (log.warnings if doubtful else log.notes).append(
            f"Column {which} has no heading, and was read as counts. If each row is one "
            "interaction, use --set data.layout=events."
            + (
                " If it says which side won, use data.outcomes."
                if found[0].share("[12]") == 1
                else ""
            )
        )
        return found[0].at
    if (
        decided
        and not likely
        and (repeats or has_others or reading.kind == "scores")
        and found[0].heading
    ):
        return None
    likely |= not (decided or repeats) and any(headings.says_count(c.heading) for c in found)
    if likely or not all(column.heading for column in found) or not (repeats or has_others):
        counts: list[Settings] = [{"count": [survey.table.key(c.at)]} for c in found[:3]]
        raise log.question(
            f"cannot tell whether column {which} holds counts, or times, ids or the like.",
            [_EVENTS, *counts] if decided or (is_bare and repeats) else [*counts, _EVENTS],
        )
    is_code = len(found[0].distinct) < 4 and sides.role == "acts"
    log.warnings.append(
        f"Column {which} holds numbers, but was not used. If it counts wins, name it in data.count."
        + (" If it says who won, explain its values in data.outcomes." if is_code else "")
    )
    return None


def _is_serial(survey: Survey, column: ListColumn, sides: Sides) -> bool:
    """A column called n or number may only number the rows."""
    vague = column.words <= {"n", "num", "number"}
    return vague and (column.at < min(sides.pair) or survey.body.height > 5) and column.counts_rows


def _looks_like_time(column: ListColumn) -> bool:
    values = numbers(column.body, column.body.cells[:, column.at])
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    rising = len(values) > 7 and (steps >= 0).all() and (steps > 0).sum() > 2
    years = ((values >= 1900) & (values <= 2100)).all()
    # Spreadsheet day numbers, YYYYMMDD and epoch seconds are large and close together.
    stamps = len(values) > 2 and values.min() > 20_000 and 0 < np.ptp(values) < values.min() / 4
    return bool(rising or years or stamps)


def with_count(survey: Survey, reading: Reading, column: int | None) -> Reading:
    """The reading in which each row happened as often as ``column`` says."""
    if column is None:
        if reading.kind == "both counts":
            return reading
        summary = reading.summary + (", once for each row" if reading.kind == "first wins" else "")
        return replace(reading, summary=summary, settings=reading.settings | _EVENTS)
    data = survey.data

    def tally(body: Grid, log: Log) -> Tally:
        once, grid = reading.tally(body, log), body.part(columns=[column])
        # Only a column that may be something else is worth ignoring.
        vague = (
            survey[column].words <= headings.VAGUE_COUNTS
            and not data.count
            and survey[column].heading
        )
        count, blank, na, _ = read_counts(
            grid, log, options=[_EVENTS] if vague else [], weights=data.weights or "counts"
        )
        if blank.any() and "blank" not in data.model_fields_set:
            raise log.question(
                "the count is blank, which may mean one, none or unknown. Fill it in.",
                [{"blank": "zero"}, {"blank": "unobserved"}],
                grid.place(int(blank.argmax()), 0),
            )
        unknown = unobserved_cells(blank, na, data, log) & (once.wins > 0)
        wins = np.where(count < 0, once.wins[:, ::-1], once.wins) * abs(count)
        return Tally(wins, once.draws * abs(count[:, 0]), unknown, once.unplayed)

    return replace(
        reading,
        columns=(*reading.columns, column),
        summary=f"{reading.summary}, with counts in column {survey.table.name(column)}",
        settings=reading.settings | {"count": [survey.table.key(column)]},
        tally=tally,
    )
