"""What the values of a result column mean, where they are not names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tsbm_cli.config.data import Outcomes
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Settings
from tsbm_cli.networks.formats.grid import folded
from tsbm_cli.networks.readings.reading import DRAW, FIRST, NO_RESULT, SECOND, Sides
from tsbm_cli.networks.readings.survey import EMPTY, ListColumn, Survey
from tsbm_cli.networks.readings.twins import own_words
from tsbm_cli.networks.tables import shapes

Code = dict[str, int]  # from a cell's text to its verdict

_DRAW = rf"{shapes.DRAW}|[dtx=½]|0\.5|1/2|1/2-1/2|½-½"
_WINNING = headings.SIDES[0][0] | headings.CHOSEN
_LOSING = headings.SIDES[0][1] | headings.LOST
_DECIDING = _WINNING | _LOSING | headings.WON | headings.OUTCOMES


@dataclass(frozen=True)
class Heading:
    """What a result column's heading says about its values."""

    trusted: bool  # it means the result of the contest, and not of the toss or the first half
    picks: bool  # its values point at a side, as under winner
    asks: bool  # its values answer a question, as under won
    losing: bool  # it is about the loser
    owner: int | None  # the side that it speaks of, as in home_win


def read_heading(survey: Survey, sides: Sides, column: ListColumn) -> Heading:
    ours, theirs = own_words(survey, sides)
    owners = [bool(column.words & own - _DECIDING) for own in (ours, theirs)]
    owner = owners.index(True) if sum(owners) == 1 else None
    of_sides = survey[sides.pair[0]].words | survey[sides.pair[1]].words
    rest = column.words - (of_sides - _DECIDING) - headings.FINAL - headings.FILLER
    rest -= {"w", "l", "d"} if rest >= {"w", "l"} else set()
    # A lone score is a result only as chess writes it: 1, 0.5 and 0.
    is_points = owner is not None or (column.is_numeric and 0.5 in column.numbers)
    deciding = _DECIDING | headings.SCORES if is_points else _DECIDING
    given = column.at in (*survey.named["winner"], *survey.named["loser"])
    return Heading(
        trusted=given or (bool(column.words & (deciding | {"w"})) and rest <= deciding),
        picks=bool(rest & (_WINNING | headings.SIDES[0][1])) and owner is None,
        asks=bool(rest & (headings.WON | headings.LOST)) and "wins" not in rest,
        losing=(column.at,) == survey.named["loser"]
        or (bool(rest & _LOSING) and not rest & (_WINNING | headings.WON) and not given),
        owner=owner,
    )


def plain(text: str) -> str:
    """One spelling for 1, 1.0 and 1,0, and for any case."""
    text = folded(text)
    if re.fullmatch(r"[-+−]?\d*[.,]?\d+(e[-+]\d\d)?", text):
        return f"{float(text.replace(',', '.').replace('−', '-')):.15g}"
    return text


def undecided(text: str) -> int | None:
    if re.fullmatch(_DRAW, plain(text)):
        return DRAW
    return NO_RESULT if re.fullmatch(rf"{EMPTY}|\*|{shapes.VOID}", plain(text)) else None


def given_code(outcomes: Outcomes, values: Sequence[str]) -> Code:
    lists = {FIRST: outcomes.first, SECOND: outcomes.second, DRAW: outcomes.draw}
    exact = {text: verdict for verdict, texts in lists.items() for text in texts}
    loose = {plain(text): verdict for text, verdict in exact.items()}
    found = {text: exact.get(text, loose.get(plain(text), undecided(text))) for text in values}
    return {text: verdict for text, verdict in found.items() if verdict is not None}


def known_codes(
    survey: Survey, sides: Sides, heading: Heading, values: Sequence[str]
) -> Iterator[tuple[Code, bool]]:
    """Each code that explains some of the values, and whether it is told from one side's view."""
    for first, second, draw, relative in _schemes(survey, sides, heading, set(map(plain, values))):
        turned = (heading.owner == 1 and relative) != heading.losing
        code = {}
        for text in values:
            found = [bool(re.fullmatch(p, plain(text))) for p in (first, second)]
            if found[0] != found[1]:
                code[text] = FIRST if found[0] != turned else SECOND
            elif draw and re.fullmatch(draw, plain(text)):
                code[text] = DRAW
            elif (verdict := undecided(text)) is not None:
                code[text] = verdict
        if {FIRST, SECOND} & set(code.values()):
            yield code, relative


def _schemes(
    survey: Survey, sides: Sides, heading: Heading, seen: set[str]
) -> Iterator[tuple[str, str, str, bool]]:
    """Patterns for a win of the first side, of the second, and a draw; and if they are relative."""
    ours, theirs = own_words(survey, sides)
    numbered = (ours, theirs) == ({"1"}, {"2"})
    if heading.owner is None:
        # Beside 1 and 2, a 0 is a draw only where they surely are the sides, and not points.
        if not (numbered and "0" in seen and not (heading.picks and "2" in seen)):
            first, second = (_side_pattern(survey, sides, side) for side in (0, 1))
            yield first, second, "0" if numbered else "[nur]", False
        lettered = heading.trusted and not (sides.crossed or any(w.isdigit() for w in ours))
        if lettered and "0" not in seen and (heading.picks or seen >= {"1", "2"}):
            yield "1", "2", "n", False
    if not heading.picks:
        yield shapes.WIN, shapes.LOSS, "", True
    answers = heading.asks or (heading.owner is not None and heading.trusted)
    if answers and not seen & {"2", "3", "-1"}:
        yield f"1|{shapes.YES}", f"0|{shapes.NO}", "", True
    if heading.trusted and not heading.picks and seen & {"0.5", "½", "1/2"}:
        yield "1", "0", "", True


def _side_pattern(survey: Survey, sides: Sides, side: int) -> str:
    """A side's heading, the word that sets it apart, or that word's initial."""
    whole = r"[\W_]*".join(headings.tokens(survey[sides.pair[side]].heading))
    own = own_words(survey, sides)[side] - headings.FILLER
    names = [whole, *own, *(word[0] for word in own if word.isalpha())]
    if not whole:
        return "(?!)"
    return rf"({'|'.join(names)})([ _](team|side|player|wins?|won|is better))?"


def as_outcomes(code: Code) -> Settings:
    keys = {FIRST: "first", SECOND: "second", DRAW: "draw"}
    lists = {key: [text for text in code if code[text] == v] for v, key in keys.items()}
    return {key: texts for key, texts in lists.items() if texts}


def guesses(values: Sequence[str]) -> list[Code]:
    """The codes worth offering for values that no known code explains, commonest value first."""
    code = {text: verdict for text in values if (verdict := undecided(text)) is not None}
    rest = [text for text in values if text not in code]
    if len(rest) == 2:
        a, b = sorted(rest, key=lambda text: (plain(text) in ("0", "-1"), plain(text)))
        return [code | {a: FIRST, b: SECOND}, code | {a: SECOND, b: FIRST}]
    if len(rest) != 3 or DRAW in code.values():
        return []
    return [
        guess | {draw: DRAW}
        for draw in rest[::-1]
        for guess in guesses([text for text in values if text != draw])
    ]
