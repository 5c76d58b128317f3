"""A result in a sentence, such as "India won by 5 wickets" or "Game drawn by agreement"."""

import re
from collections.abc import Iterator

import numpy as np

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.reading import (
    DRAW,
    FIRST,
    NO_RESULT,
    SECOND,
    UNREAD,
    Offer,
    Reading,
    Sides,
    Tally,
)
from tsbm_cli.networks.readings.survey import EMPTY, Survey
from tsbm_cli.networks.tables.shapes import VOID
from tsbm_cli.text.wording import some

_WON = re.compile(r" (won|wins|beat|def\.|defeated)(?= |$)", re.IGNORECASE)
_NOT_THE_CONTEST = r".*\b(toss|half|set|auction)\b.*"


def offers(survey: Survey, sides: Sides) -> Iterator[Offer]:
    for column in [] if sides.settled else survey.others(*sides.pair):
        if column.share(r".+ (won|wins|beat|def\.|defeated)( .*)?") > 0.5:
            cells = np.column_stack([survey[at].sample for at in (column.at, *sides.pair)])
            is_other = "toss" in column.words or column.share(_NOT_THE_CONTEST) > 0.5
            if not is_other and (_verdicts(survey.body, cells) == UNREAD).mean() < 0.2:
                yield _reading(survey, sides, column.at)


def _verdicts(body: Grid, cells: Ints) -> Ints:
    rows = zip(*map(body.texts, cells.T), strict=True)
    return np.array([_verdict(*row) for row in rows])


def _verdict(text: str, first: str, second: str) -> int:
    if won := _WON.search(text):
        subject = re.sub(r"[(\[]", " ", f" {text[: won.start()]}")
        # Of India and West India, the longer name is the one that is meant.
        named = [name for name in (first, second) if subject.endswith(f" {name}")]
        return (FIRST if max(named, key=len) == first else SECOND) if named else UNREAD
    if re.search(r"(?i)\b(draw|drawn|tie|tied)\b", text):
        return DRAW
    is_void = re.fullmatch(rf"(?i){EMPTY}|.*\b({VOID})\b.*", text)
    return NO_RESULT if is_void else UNREAD


def _reading(survey: Survey, sides: Sides, column: int) -> Reading:
    table = survey.table

    def tally(body: Grid, log: Log) -> Tally:
        verdict = _verdicts(body, body.cells[:, [column, *sides.pair]])
        if (unread := verdict == UNREAD).any():
            odd, row = body.texts(np.unique(body.cells[unread, column])), int(unread.argmax())
            raise log.question(
                f'cannot tell which side won from "{some([body.text(row, column)])}".',
                [{"drop": {table.key(column): odd}}] if len(odd) < 4 else [],
                body.place(row, column),
            )
        return Tally.of(verdict)

    summary = f"A list of contests of {survey.both(sides.pair)}, decided by {table.name(column)}"
    settings = {"contestants": table.keys(sides.pair), "winner": table.key(column)}
    return Reading("result", (column,), summary, settings, tally)
