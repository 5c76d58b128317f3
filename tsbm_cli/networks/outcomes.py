"""Who won each row of a list that has a column for it, and which rows are draws."""

import numpy as np

from tsbm_cli.engine.arrays import Bools
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, some
from tsbm_cli.networks.columns import Roles
from tsbm_cli.networks.numbers import MISSING, mostly_numbers
from tsbm_cli.networks.tables import Table

_DRAW = r"draw|drawn|tie|tied|undecided|unclear|neither"
_NO_WINNER = rf"|{_DRAW}|{MISSING}|[-–=]|d|0[.,]5|1/2-1/2|½-½"
_FIRST = r"w|wins?|won|1-0"
_SECOND = r"l|loss|lose|loses|lost|0-1"


def read_outcomes(table: Table, roles: Roles, log: Log) -> tuple[Bools, Bools]:
    """The rows that the second side won, and the rows that no one won."""
    body = table.body
    drawn = _flagged_draws(table, roles)
    if roles.outcome is None:
        return np.zeros(body.height, dtype=bool), drawn
    cells = body.cells[:, roles.outcome]
    first, second = (cells == body.cells[:, side] for side in roles.sides)
    if not (first | second).any() or _is_coded(table, roles):
        first, second = (body.matches(cells, code) for code in _codes(table, roles))
    no_winner = _NO_WINNER + ("|0" if body.matches(cells, "2").any() else "")
    drawn |= ~(first | second) & body.matches(cells, no_winner)
    if (unread := ~(first | second | drawn)).any():
        row = int(unread.argmax())
        a, b = (some([body.text(row, side)]) for side in roles.sides)
        raise log.refusal(
            f"{some([body.text(row, roles.outcome)])} is neither {a} nor {b}, nor a draw. Write "
            "the winner's name there. To ignore the column, give data.winner and data.loser.",
            body.place(row, roles.outcome),
        )
    return second & ~first, drawn


def _is_coded(table: Table, roles: Roles) -> bool:
    """Whether 1 and 2 mean the sides, though some nodes have those numbers too."""
    body = table.body
    cells = body.cells[:, roles.outcome]
    named = (cells[:, None] == body.cells[:, roles.sides]).any(axis=1)
    return bool(body.matches(cells, "[12]").all() and named.mean() < 0.5)


def _codes(table: Table, roles: Roles) -> tuple[str, str]:
    """Patterns for a win of each side: its heading, its number, or a word for the result."""
    body = table.body
    first, second = (set(headings.tokens(table.headings[side])) for side in roles.sides)
    codes = [
        [r"\W*".join(headings.tokens(table.headings[side])) or word, *own, word]
        for side, own, word in zip(
            roles.sides, (first - second, second - first), (_FIRST, _SECOND), strict=True
        )
    ]
    cells = body.cells[:, roles.outcome]
    asks_if_won = headings.tokens(table.headings[roles.outcome or 0]) in (("win",), ("won",))
    if asks_if_won and not body.matches(cells, "2").any():
        codes[0].append("1|true|yes")
        codes[1].append("0|false|no")
    elif mostly_numbers(body, cells):
        codes[0].append("1")
        codes[1].append("2")
    return "|".join(codes[0]), "|".join(codes[1])


def _flagged_draws(table: Table, roles: Roles) -> Bools:
    body = table.body
    drawn = np.zeros(body.height, dtype=bool)
    # Beside counts, such a column counts draws and does not mark the row as one.
    for column in [] if roles.counts else headings.having(table.headings, headings.DRAWS):
        drawn |= body.matches(body.cells[:, column], rf"true|t|yes|y|x|1|{_DRAW}")
    for column in headings.having(table.headings, headings.OUTCOMES):
        if column != roles.outcome:
            drawn |= body.matches(body.cells[:, column], _DRAW)
    return drawn
