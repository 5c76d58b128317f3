"""Which columns hold the members of two teams."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Settings
from tsbm_cli.reading.headings import PAIRS, WORDS
from tsbm_cli.reading.propose.rows_of_events import one_set
from tsbm_cli.reading.tables.columns import Column

_WON = PAIRS["won"][0] | {"w"}, PAIRS["won"][1] | {"l"}
_LETTERED = frozenset("a"), frozenset("b")
_MARKS = (_WON, *(PAIRS[role] for role in ("acts", *headings.SEATS)), _LETTERED)


def teams(rest: list[Column], data: DataConfig) -> Settings:
    """Empty unless each heading says whose side it is on."""
    is_named = data.members or data.contestants or data.winner or data.loser
    if is_named or data.edge not in (None, "beats") or len(names := one_set(rest)) < 3:
        return {}
    for marks in (*_MARKS, None):
        sides = [_side(column, marks) for column in names]
        # An ally is with the side that it follows.
        for at, column in enumerate(names):
            if at and sides[at] is None and column.has_role("ally"):
                sides[at] = sides[at - 1]
        if {*sides} == {0, 1}:
            return members(
                *([x for x, own in zip(names, sides, strict=True) if own == at] for at in (0, 1))
            )
    return {}


def _side(column: Column, marks: tuple[headings.Words, headings.Words] | None) -> int | None:
    """With no marks, by the number after the word team, as in team2_player1."""
    if marks:
        has = [bool(column.words & own) for own in marks]
        return has.index(True) if sum(has) == 1 else None
    words = headings.tokens(column.heading)
    numbered = (b for a, b in pairwise(words) if a in WORDS["side"] | {"t"})
    return {"1": 0, "2": 1}.get(next(numbered, ""))


def members(first: Sequence[Column], second: Sequence[Column]) -> Settings:
    return {"members": {"first": [x.key for x in first], "second": [x.key for x in second]}}


def halves(names: list[Column]) -> Iterator[Settings]:
    """The ways in which columns that are only numbered may make two equal teams."""
    if len(names) % 2 == 0 and all(len(x.filled) == len(x.sample) for x in names):
        yield members(names[: len(names) // 2], names[len(names) // 2 :])
        yield members(names[::2], names[1::2])


def two_scores(rest: list[Column]) -> Settings:
    """As score1 and score2, whose numbers are the teams' and not those of the players."""
    for first, second in permutations([x for x in rest if x.has_numbers][:20], 2):
        ours, theirs, stem = (
            first.words - second.words,
            second.words - first.words,
            first.words & second.words,
        )
        if (ours, theirs) in (({"1"}, {"2"}), ({"a"}, {"b"})) and headings.is_role(stem, "score"):
            return {"scores": [first.key, second.key]}
    return {}
