"""Which columns may say who won."""

import re
from collections.abc import Iterator
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import hashed
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Settings
from tsbm_cli.reading.headings import IDLE, PAIRS, WORDS, Words, is_role
from tsbm_cli.reading.tables import shapes
from tsbm_cli.reading.tables.columns import FEW, NEARLY_ALL, Column, fits, plain
from tsbm_cli.reading.tables.numbers import EMPTY

_DRAW = rf"{shapes.DRAW}|[dtx=½]|0\.5|1/2"
_RESULTS = ("won", "choice", "result")
_WHEN_OR_WHERE = WORDS["background"] - WORDS["final"] - {"code"}


class Offer(NamedTuple):
    columns: tuple[Column, ...]
    settings: Settings
    is_sure: bool  # its headings match whole, and its values can be read in only one way


def offers(first: Column, second: Column, rest: list[Column], is_told: bool = False) -> list[Offer]:
    """Of those that agree, the first is taken. ``is_told`` says that ``rest`` has the result."""
    paired = list(twins(first, second, rest))
    ids = [twin for twin in paired if _are_ids((first, second), twin[:2])]
    common = first.words & second.words  # as team is in team1_goals, beside team1 and team2
    found = [
        x
        for a, b, stem in paired
        if (a, b, stem) not in ids
        for x in _of_twins(a, b, stem - common or stem)
    ]
    taken = {column for offer in found for column in offer.columns}
    taken |= {column for twin in ids for column in twin[:2]}
    single = [column for column in rest if column not in taken]
    single = [
        x
        for x in single
        if is_told or x.has_role(*_RESULTS, "score") or not x.words & _WHEN_OR_WHERE
    ]
    found = [x for column in single for x in _of_one_column(first, second, column, rest)] + found
    return sorted(found, key=lambda offer: not (offer.is_sure and "count" in offer.settings))


def _are_ids(sides: tuple[Column, Column], columns: tuple[Column, Column]) -> bool:
    """Whether each name always has the same value, and no other name has it."""
    names, values = (np.concatenate([x.sample for x in pair]) for pair in (sides, columns))
    sizes = {len(np.unique(x)) for x in (names, values, hashed(names, values))}
    return len(sizes) == 1 and 2 < min(sizes) < len(names) - 2


def twins(
    first: Column, second: Column, rest: list[Column]
) -> Iterator[tuple[Column, Column, Words]]:
    """Two columns that each say the same of one side, and the words that they share."""
    marks = [_marks(first, second), _marks(second, first)]
    bare = [x for x in rest if x.is_numeric and not (x.heading or x.is_order or first.heading)]
    adjacent = [(a, b) for a, b in pairwise(bare) if b.at == a.at + 1 and a.at > first.at]
    for ours, theirs in [bare] if len(bare) == 2 else adjacent[:2]:
        yield ours, theirs, frozenset(["?"])
    for ours, theirs in permutations(rest[: headings.WIDEST], 2):
        only = ours.words - theirs.words, theirs.words - ours.words
        for role in ("two scores", "two counts"):
            if ours.words and ours.words <= PAIRS[role][0] and theirs.words <= PAIRS[role][1]:
                if theirs.words:
                    yield ours, theirs, frozenset(["score" if "scores" in role else "count"])
                break
        else:
            is_bare = not only[0] and marks[1] & PAIRS["against"][1]  # as in points, opp_points
            is_own = all(x - IDLE <= mark for x, mark in zip(only, marks, strict=True))
            if is_own and only[1] & marks[1] and (only[0] & marks[0] or is_bare):
                yield ours, theirs, ours.words & theirs.words


def _marks(own: Column, other: Column) -> Words:
    """The words by which another heading can speak of this side."""
    words = own.words - other.words
    marks = {*words, *(word[0] for word in words if word.isalpha())}
    theirs = other.words - own.words
    for role in (*headings.SEATS, "against", "numbered"):
        for mine, yours in permutations(PAIRS[role]):
            if theirs & yours and (words & mine or role == "against" or len(min(theirs)) > 3):
                marks |= mine
            if words & mine and role == "against":
                marks |= mine
    return frozenset(marks)


def _of_twins(ours: Column, theirs: Column, stem: Words) -> Iterator[Offer]:
    columns, keys = (ours, theirs), [ours.key, theirs.key]
    if ours.is_marks and theirs.is_marks and is_role(stem, *_RESULTS):
        is_counts = ours.is_numeric and stem == {"win"}
        yield Offer(columns, {"count" if is_counts else "scores": keys}, not stem & PAIRS["won"][1])
    elif not (ours.is_numeric and theirs.is_numeric):
        if is_role(stem, "score") and ours.has_numbers and theirs.has_numbers:
            yield Offer(columns, {"scores": keys}, True)  # Reading them will name the odd cells.
        elif is_role(stem, "result") and max(ours.share(shapes.WIN), theirs.share(shapes.WIN)):
            yield Offer(columns, {"scores": keys}, True)
    elif is_role(stem, "count") or (stem and stem <= {"win", "won"}):
        yield Offer(columns, {"count": keys}, True)
    elif is_role(stem, "score") or (not stem and not ours.words & IDLE):
        yield Offer(columns, {"scores": keys}, bool(stem))
    elif not stem & (WORDS["background"] - {"time"} | IDLE):
        yield Offer(columns, {"scores": keys}, False)
        yield Offer(columns, {"scores": keys[::-1]}, False)
        yield Offer(columns, {"count": keys}, False)


def _of_one_column(
    first: Column, second: Column, column: Column, rest: list[Column]
) -> Iterator[Offer]:
    marks = [_marks(first, second), _marks(second, first)]
    owners = [bool(column.words & mark - WORDS["won"]) for mark in marks]
    owner = owners.index(True) if sum(owners) == 1 else None
    words = column.words - (marks[owner] - WORDS["won"] if owner is not None else set())
    words = frozenset(["result"]) if words >= {"w", "l"} else words  # as in W/L
    is_result = is_role(words, *_RESULTS) and not words & WORDS["draws"]

    is_losing = bool(words & PAIRS["won"][1] and not words & PAIRS["won"][0])
    key = "loser" if is_losing else "winner"
    is_sentences = is_result and (
        column.share(r".+ won( by .*)?") or column.share(shapes.DRAW) == 1
    )
    naming = column.naming(first, second)
    if naming > 0.5 or is_sentences or (is_result and (naming == 0.5 or _names(column, first))):
        is_copy = any((column.sample == side.sample).all() for side in (first, second))
        if is_result or not (is_copy or column.is_numeric):
            yield Offer((column,), {key: column.key}, is_result)
        if naming > NEARLY_ALL or not column.is_numeric:
            return
    if column.share(shapes.SCORE) > 0.5:
        is_headed = is_role(words, "score", "result") or not column.heading
        # Is the first number of the side that comes first, or of the home side?
        is_clear = first.at < second.at or column.share("1-0|0-1|1/2-1/2|½-½") == 1
        yield Offer((column,), {"scores": [column.key]}, is_headed and is_clear)
        if not is_clear:
            sides = {"contestants": [second.key, first.key]}
            yield Offer((column,), {"scores": [column.key]} | sides, False)
        return
    if column.has_role("margin") and column.is_numeric and np.nanmin(column.numbers) < 0:
        for pair in permutations([first.key, second.key]):  # in either side's favour
            yield Offer((column,), {"scores": [column.key], "contestants": [*pair]}, False)
        return
    values = [text for text in column.values if not fits(f"{EMPTY}|{shapes.VOID}", text)]
    if not 0 < len(values) <= FEW or column.is_date:
        return
    # A column that names one of the sides may say whose result it is.
    has_viewer = any(x is not column and x.naming(first, second) > NEARLY_ALL for x in rest)
    has_viewer &= not second.words & PAIRS["against"][1]
    is_points = is_role(words, "score") and (owner is not None or "0.5" in map(plain, values))
    for code, is_relative in _codes(first, second, words, values, is_result or is_points):
        if is_losing != (is_relative and owner == 1):
            code |= {"first": code["second"], "second": code["first"]}
        is_sure = (is_result or is_points) and not (is_relative and has_viewer and owner is None)
        is_sure |= (
            not is_relative
            and all(len(x) > 3 for x in code["first"] + code["second"])
            and not column.heading
        )
        yield Offer((column,), _coded(column, code), is_sure)
        if is_sure:
            return
        yield Offer(
            (column,),
            _coded(column, code | {"first": code["second"], "second": code["first"]}),
            False,
        )
        return
    is_open = not column.words & (
        WORDS["background"] - {"code"} | WORDS["behaviour"] | WORDS["venue"]
    )
    is_open &= 2 * len(column.filled) > len(column.sample)
    is_open &= column.is_numeric or max(map(column.shared_with, (first, second))) < NEARLY_ALL
    is_counts = column.has_role("count", "amount") or (
        column.is_numeric and not is_result and max(column.numbers) > 2
    )
    if is_result or headings.says_result(column.heading) or (is_open and not is_counts):
        yield from (Offer((column,), _coded(column, code), False) for code in _guesses(values))


def _names(column: Column, side: Column) -> bool:
    return not column.is_numeric and column.shared_with(side) > 0.5 and column.share(r"\w") < 0.5


def _coded(column: Column, code: dict[str, list[str]]) -> Settings:
    return {"winner": column.key, "loser": None, "outcomes": {k: x for k, x in code.items() if x}}


def _codes(
    first: Column, second: Column, words: Words, values: list[str], is_result: bool
) -> Iterator[tuple[dict[str, list[str]], bool]]:
    """Each usual code that explains the values, and whether it is told from one side's view."""
    seen = set(map(plain, values))
    numbered = (first.words - second.words, second.words - first.words) == ({"1"}, {"2"})
    picks = bool(words & (WORDS["won"] | WORDS["choice"]) - {"win", "won", "lose", "lost", "loss"})
    schemes = []
    # Beside 1 and 2, a 0 is a draw only where they surely are the sides, and not points.
    if not (numbered and "0" in seen and not (picks and "2" in seen)):
        schemes.append((_as_value(first, second), _as_value(second, first), "0|[nur]", False))
    if is_result and "0" not in seen and first.at < second.at and (picks or seen >= {"1", "2"}):
        schemes.append(("1", "2", "n", False))
    if not picks:
        schemes.append((shapes.WIN, shapes.LOSS, "(?!)", True))
    answers = bool(words & {"win", "won", "lose", "lost", "loss", "success", "successful"})
    if is_result and (answers or (not picks and seen & {"0.5", "½", "1/2"})):
        schemes.append((shapes.YES, shapes.NO, "(?!)", True))
    for ours, theirs, draw, is_relative in schemes:
        code = {
            "first": [x for x in values if fits(ours, x) and not fits(theirs, x)],
            "second": [x for x in values if fits(theirs, x) and not fits(ours, x)],
        }
        decided = code["first"] + code["second"]
        code["draw"] = [x for x in values if x not in decided and fits(f"{_DRAW}|{draw}", x)]
        n_odd = len(values) - len(decided) - len(code["draw"])
        has_both = is_result and code["first"] and code["second"]
        if decided and (not n_odd or (has_both and not all(x.isdigit() for x in values))):
            yield code, is_relative


def _as_value(own: Column, other: Column) -> str:
    """A side's heading, the word that sets it apart, or that word's initial."""
    if not own.words:
        return "(?!)"
    words = own.words - other.words - IDLE
    names = [r"[\W_]*".join(headings.tokens(own.heading)), *words]
    names += [word[0] for word in words if word.isalpha()]
    return rf"({'|'.join(names)})([ _](team|side|player|wins?|won|is better))?"


def _guesses(values: list[str]) -> list[dict[str, list[str]]]:
    """The codes worth offering for values that no usual code explains."""
    draws = [text for text in values if fits(_DRAW, text)]
    rest = [text for text in values if text not in draws]
    rest.sort(key=lambda text: (bool(re.fullmatch("0|-1|false|no", plain(text))), plain(text)))
    if len(rest) == 2:
        return [{"first": [a], "second": [b], "draw": draws} for a, b in permutations(rest)]
    if len(rest) == 3 and not draws:
        return [{"first": [a], "second": [b], "draw": [c]} for a, b, c in permutations(rest)]
    return []
