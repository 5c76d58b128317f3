"""Columns that a reading leaves over, and that may change what the rows mean."""

from collections.abc import Iterator

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Log, Question, Settings
from tsbm_cli.reading.formats.grid import folded
from tsbm_cli.reading.headings import WORDS
from tsbm_cli.reading.propose import roles
from tsbm_cli.reading.propose.results import twins
from tsbm_cli.reading.propose.sides import role_of
from tsbm_cli.reading.tables.columns import FEW, Column, fits, listing
from tsbm_cli.text.verbs import BEATS, VERBS
from tsbm_cli.text.wording import some

_OVERALL = r"all|total|overall|combined|all \w+"


def questions(
    first: Column, second: Column, rest: list[Column], is_plain: bool, data: DataConfig, log: Log
) -> Iterator[Question]:
    """``is_plain`` says that no column decides the rows."""
    rest = of_the_row(first, second, rest)
    has_winner = role_of(first, second) == "won" or not is_plain
    for column in rest:
        yield from _overflow(column, log)
        yield from _undirected(column, log)
        yield from _kinds(column, data, log)
    if is_plain and not data.count and data.layout != "events" and not data.relation:
        yield from _counts(rest, has_winner, log)


def of_the_row(first: Column, second: Column, rest: list[Column]) -> list[Column]:
    """What a column says of one side, such as its age, says nothing of the row."""
    own = {column for twin in twins(first, second, rest) for column in twin[:2]}
    marks = (first.words ^ second.words) - headings.IDLE
    own |= {column for column in rest if marks & column.words and len(column.words) > 1}
    return [column for column in rest if column not in own and not column.is_date]


def _ignored(*columns: Column) -> Settings:
    return {"ignore": [column.key for column in columns]}


def _overflow(column: Column, log: Log) -> Iterator[Question]:
    """A delimiter inside a name or number pushes the rest of its row past the header."""
    table = column.table
    last = max((at for at, heading in enumerate(table.headings) if heading), default=column.at)
    is_next = table.body.columns[column.at] == table.body.columns[last] + 1
    if column.at > last and is_next and len(column.filled) < len(column.sample):
        rows = table.body.rows[table.body.cells[:, column.at] > 0]
        yield log.question(
            f"some rows have more cells than the header: {some(map(str, rows))}. If a name or "
            "number there holds the delimiter, put it in quotes.",
            [_ignored(column)],
        )


def _undirected(column: Column, log: Log) -> Iterator[Question]:
    if column.share("(un)?directed|mutual") < 1:
        return
    if both_ways := [text for text in column.values if folded(text) != "directed"]:
        is_mixed = len(both_ways) < len(column.values) or len(column.filled) < len(column.sample)
        options = [{key: {column.key: both_ways}} for key in ("drop", "mutual")]
        yield log.question(
            f"{'some of ' if is_mixed else ''}its edges are undirected, and those cannot show who "
            "is above whom." + (" They can be left out, or count both ways." if is_mixed else ""),
            options if is_mixed else [],
        )


def _kinds(column: Column, data: DataConfig, log: Log) -> Iterator[Question]:
    """Several relations or questions in one list, or counts that are given again as totals."""
    values = list(column.values)
    if not 1 < len(values) <= FEW or column.share("(un)?directed"):
        return
    is_edges = not VERBS[data.edge or BEATS].is_contest
    overall = [text for text in values if fits(_OVERALL, text)]
    if column.has_role("relation", "behaviour") and (is_edges or column.words & WORDS["relation"]):
        cause = "it holds several relations"
    elif column.has_role("question") and not column.is_numeric:
        cause = "it holds answers to several questions"
    elif data.count and (column.has_role("level") or (overall and not column.is_numeric)):
        cause = "some counts may include those of other rows"
    else:
        return
    options = [{"keep": {column.key: [text]}} for text in (overall or values)[:8]]
    options += [{"drop": {column.key: [text]}} for text in overall[:1]]
    are_opposed = len({not headings.words(text) & WORDS["dislike"] for text in values}) > 1
    yield log.question(
        f"{cause}, by column {column.name}: {listing(column.values)}. Choose one"
        + ("." if are_opposed else ", or take all."),
        options if are_opposed else [*options, _ignored(column)],
    )


def _counts(rest: list[Column], has_winner: bool, log: Log) -> Iterator[Question]:
    """Whole numbers may count the row, and marks may say which rows are edges at all."""
    unexplained = [x for x in rest if not (x.words & WORDS["background"] or x.is_order)]
    # R and pandas write the rows' labels first, under no heading.
    unexplained = [x for x in unexplained if x.at or x.heading or not any(x.table.headings)]
    marks = [x for x in unexplained if x.is_marks and len(x.values) > 1 and not has_winner]
    counts = [
        column
        for column in unexplained
        if column.is_numeric
        and not (column.numbers % 1 > 0).any()
        and np.nanmin(column.numbers) >= 0
        if np.nanmax(column.numbers) > 1
        and not column.words & (WORDS["score"] | WORDS["venue"] | WORDS["names"])
    ]
    if found := marks + counts:
        options = [roles.marked(column) for column in found[:6]]
        what = "say which pairs are linked" if marks else "hold counts"
        yield log.question(
            f"column {some((x.name for x in found), 8)} may {what}.",
            [*options, {"layout": "events"}],
        )
