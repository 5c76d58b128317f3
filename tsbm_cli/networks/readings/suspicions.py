"""What stands in the way of reading a list as a winner and a loser."""

from collections.abc import Iterator

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.readings import counts, result_column
from tsbm_cli.networks.readings.reading import Doubt, Sides
from tsbm_cli.networks.readings.survey import ListColumn, Survey, listing
from tsbm_cli.networks.tables import shapes

_MOST_CODES = 7  # a scale of preference has this many steps
_CODES = {-1, 0, 0.5, 1, 2}
_VERDICT = r".*\b(won|wins?|beat|lost|loses|def|defeated)\b.*"
_HINT_OF_RESULT = rf".*\d ?[-–:] ?\d.*|{_VERDICT}"
_HARMLESS = rf"{shapes.AGGRESSION}|https?://.*|m|f|male|female"


def unexplained(survey: Survey, sides: Sides) -> Iterator[Doubt]:
    """Where no heading says who won, each column that could."""
    rest = survey.unexplained(*sides.pair)
    counted = counts.named_counts(survey, sides, rest)
    numeric = [] if counted else counts.unnamed_counts(survey, sides, rest)
    # Plainest first, so that Behavior is spoken of before Behavior type.
    for column in sorted(rest, key=lambda column: len(column.words - headings.BEHAVIOURS)):
        if not column.filled.size or column.is_date or column.counts_rows:
            continue
        if column.is_numeric:
            may_count = column in counted or (numeric == [column] and not column.heading)
            yield from _numbers(survey, sides, column, may_count)
        elif column.share(_HARMLESS) == 1:
            continue
        elif column.words & headings.BEHAVIOURS:
            cause = f"column {column.heading} holds {listing(column.values)}, not all of them wins."
            yield Doubt((column.at,), cause) if column.values else _doubt(survey, sides, column)
        elif headings.is_background(column.heading) and column.share(_VERDICT) < 0.6:
            continue
        elif _may_be_result(survey, sides, column):
            yield _doubt(survey, sides, column)


def _doubt(survey: Survey, sides: Sides, column: ListColumn) -> Doubt:
    return result_column.doubt(survey, sides, column, serious=False)


def _numbers(survey: Survey, sides: Sides, column: ListColumn, may_count: bool) -> Iterator[Doubt]:
    seen = set(column.numbers[np.isfinite(column.numbers)].tolist())
    is_code = 1 < len(seen) < 4 and seen <= _CODES | {3}
    is_small = (
        1 < len(seen) < len(column.filled) and max(seen) < 200
    )  # as scores are, and ids are not
    layout = survey.data.layout
    if headings.is_background(column.heading):
        return
    if may_count:
        # Counts are hardly ever 0, and come once for each pair.
        odd = min(seen) < 1 or (max(seen) == 2 and survey.repeats(*sides.pair))
        is_plain = column.words & {"count", "counts", "n", "freq", "frequency"}
        if is_code and odd and not is_plain and layout == "auto":
            found = _doubt(survey, sides, column)
            as_counts = {"layout": "edges"}
            yield Doubt(found.columns, found.cause, [*found.options, as_counts], serious=True)
    elif is_code or (layout == "auto" and (column.heading or is_small)):
        yield _doubt(survey, sides, column)


def _may_be_result(survey: Survey, sides: Sides, column: ListColumn) -> bool:
    n_values = len(column.distinct)
    if n_values == 1:
        return column.share(rf"{shapes.WIN}|{shapes.LOSS}|.") > 0
    shares_names = any(survey.shared((column.at, side)) for side in sides.pair)
    few = n_values <= _MOST_CODES
    return sides.role == "paired" or few or shares_names or column.share(_HINT_OF_RESULT) > 0.3


def of_the_sides(survey: Survey, sides: Sides, has_candidates: bool) -> Iterator[Doubt]:
    """Headings and names that speak against the first side's winning."""
    first, second = (survey[at] for at in sides.pair)
    if first.words & headings.SEAT_WORDS and second.words & headings.SEAT_WORDS:
        yield from [] if has_candidates else [Doubt((), "no column holds a result.")]
    elif first.heading and (first.words < second.words or second.words < first.words):
        yield Doubt((), "either may be the winner.")
    elif second.words & headings.OPPONENTS and not survey.shared(sides.pair):
        yield Doubt((), "they share no names.")
    elif survey.data.layout == "auto" and any(_is_code(survey, sides, c) for c in (first, second)):
        yield Doubt((), "one of them may hold results, and not names.")


def _is_code(survey: Survey, sides: Sides, side: ListColumn) -> bool:
    if not (side.is_numeric and survey.body.width > 2 and set(side.numbers) <= _CODES):
        return False
    return bool(set(side.numbers) & {-1, 0.5}) or (not side.heading and survey.repeats(*sides.pair))
