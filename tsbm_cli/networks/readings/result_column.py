"""A result column: it names the winner, or the winner's side, or holds a code."""

from collections.abc import Iterator

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, Settings
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings import codes
from tsbm_cli.networks.readings.codes import Code, Heading
from tsbm_cli.networks.readings.one_hot import are_marks
from tsbm_cli.networks.readings.reading import (
    DRAW,
    FIRST,
    NO_RESULT,
    SECOND,
    UNREAD,
    Doubt,
    Offer,
    Reading,
    Sides,
    Tally,
)
from tsbm_cli.networks.readings.survey import FEW, ListColumn, Survey, listing
from tsbm_cli.networks.readings.twins import find_twins
from tsbm_cli.networks.tables import shapes
from tsbm_cli.text.wording import some

_EXPLAIN = "Say what each value means in data.outcomes."
_SIDE_WORDS = "|".join([*sorted(headings.SEAT_WORDS - {"red", "blue"}), "first", "second"])


def offers(survey: Survey, sides: Sides) -> Iterator[Offer]:
    # Twins are read together, as scores or marks.
    scores = [
        at
        for twins in find_twins(survey, sides)
        if all(survey[at].is_numeric for at in twins.columns) or are_marks(survey, twins.columns)
        for at in twins.columns
        if at not in survey.named["winner"]
    ]
    columns = survey.others(*sides.pair, *scores, *survey.named["count"])
    if survey.data.outcomes:
        yield from _by_outcomes(survey, sides, columns)
        return
    for column in columns:
        heading = codes.read_heading(survey, sides, column)
        if not column.filled.size or _counts_wins(column, heading):
            continue
        named = _by_name(survey, sides, column, heading)
        coded = _by_code(survey, sides, column, heading)
        # Among nodes 1, 2 and 3, a 1 may be a name or a side. Then both are offered.
        both = isinstance(named, Reading) and isinstance(coded, Reading)
        wanted = [named, coded] if both and not survey.named["winner"] else [named or coded]
        yield from filter(None, wanted)


def _counts_wins(column: ListColumn, heading: Heading) -> bool:
    if not (headings.is_count(column.heading) and column.is_numeric):
        return False
    return not heading.asks or bool((column.numbers > 2).any())


def _by_outcomes(survey: Survey, sides: Sides, columns: list[ListColumn]) -> Iterator[Offer]:
    """The config says what the values mean, so their column is the one that holds them."""
    assert survey.data.outcomes
    found = []
    for column in columns:
        code = codes.given_code(survey.data.outcomes, list(column.values))
        if (column.at,) == survey.named["winner"] or {FIRST, SECOND} & set(code.values()):
            found.append((column, code))
    headed = [one for one in found if codes.read_heading(survey, sides, one[0]).trusted]
    for column, code in headed or found:
        yield _reading(survey, sides, column, code)


def _by_name(survey: Survey, sides: Sides, column: ListColumn, heading: Heading) -> Offer | None:
    share = survey.naming(column.at, sides.pair)
    if not share:
        return None
    drawn = np.mean([codes.undecided(t) is not None for t in survey.body.texts(column.filled)])
    always = share + drawn > 0.98
    if not always and (
        (share < 0.6 and not heading.picks)
        # With numbered or lettered nodes, a side's code is a name now and then.
        or column.share(r"[0-2ab]|draw|tie") == 1
    ):
        return None
    reading = _reading(survey, sides, column, None, heading.losing)
    if heading.trusted or not (column.heading or column.is_numeric):
        return reading
    if column.is_numeric and (not always or survey.body.height < 4):
        return None
    name = survey.table.name(column.at)
    other = _reading(survey, sides, column, None, not heading.losing)
    return Doubt(
        (column.at,),
        f"column {name} names one of the two sides, but does not say that it is the winner.",
        [reading.settings, other.settings],
    )


def _by_code(survey: Survey, sides: Sides, column: ListColumn, heading: Heading) -> Offer | None:
    values = column.values
    if column.share(shapes.SCORE) > 0.5:
        return None
    if heading.trusted and column.share(f"{shapes.DRAW}|d") == 1:
        return _reading(survey, sides, column, None)
    ranked = sorted(
        codes.known_codes(survey, sides, heading, list(values)),
        key=lambda found: -sum(values[text] for text in found[0]),
    )
    code, relative = ranked[0] if ranked else ({}, False)
    explained = sum(values[text] for text in code) / max(sum(values.values()), 1)
    # A few odd cells are named when they are reached, but only if both results were seen.
    fits = explained == 1 or (explained > 0.7 and {FIRST, SECOND} <= set(code.values()))
    # 0, 1 and 2 may as well be first, second and draw, unless 0 is as rare as draws are.
    zeros = sum(values[text] for text in code if codes.plain(text) == "0" and code[text] == DRAW)
    fits &= all(values[text] >= zeros for text in code if code[text] in (FIRST, SECOND))
    disputed = any(len(other) == len(code) and other != code for other, _ in ranked)
    worded = column.share(rf"{shapes.RESULT_WORD}|{_SIDE_WORDS}") > 0.5
    if fits and not disputed:
        self_evident = not column.heading and relative and (worded or len(code) > 1)
        if relative and heading.owner is None and (viewer := _viewer(survey, sides, column)):
            cause = (
                f"cannot tell whose result column {survey.table.name(column.at)} gives, since "
                f"column {survey.table.name(viewer.at)} also picks a side."
            )
            return Doubt(
                (column.at,), cause, [_settings(survey, sides, column, code)], serious=True
            )
        if heading.trusted or self_evident:
            return _reading(survey, sides, column, code)
    if headings.is_background(column.heading) and not heading.trusted:
        return None
    both_seen = {FIRST, SECOND} <= set(code.values())
    serious = heading.trusted or worded or (fits and both_seen and not column.is_numeric)
    if not (serious or (headings.says_result(column.heading) and not column.is_numeric)):
        return None
    return doubt(survey, sides, column, serious)


def _viewer(survey: Survey, sides: Sides, result: ListColumn) -> ListColumn | None:
    """A column that says whose side the row is told from, as colour does in a player's games."""
    if sides.role == "acts":
        return None
    own = {word for at in sides.pair for word in survey[at].words} & headings.SEAT_WORDS
    for column in survey.others(*sides.pair, result.at):
        names_one = not column.is_numeric and survey.naming(column.at, sides.pair) > 0.9
        if names_one or (own and column.share("|".join(own)) > 0.9):
            return column
    return None


def doubt(survey: Survey, sides: Sides, column: ListColumn, serious: bool) -> Doubt:
    """That this column may hold results in a code that is not known."""
    values = column.values
    # Long values are notes or file names: to offer them as results would mislead.
    is_code = len(values) <= FEW and (serious or all(len(text) <= 12 for text in values))
    guesses = codes.guesses(list(values)) if is_code else []
    shown = listing(values, 6) or some(survey.body.texts(column.filled[:4]))
    name = survey.table.name(column.at)
    return Doubt(
        (column.at,),
        f"cannot tell who won from column {name}, which holds {shown}. {_EXPLAIN}"
        if serious
        else f"column {name} may say who won: it holds {shown}.",
        [_settings(survey, sides, column, code) for code in guesses],
        serious,
    )


def _settings(survey: Survey, sides: Sides, column: ListColumn, code: Code | None) -> Settings:
    table = survey.table
    settings: Settings = {"contestants": table.keys(sides.pair), "winner": table.key(column.at)}
    return settings | ({"outcomes": codes.as_outcomes(code)} if code else {})


def _reading(
    survey: Survey, sides: Sides, column: ListColumn, code: Code | None, losing: bool = False
) -> Reading:
    """With no ``code``, the column holds the name of the winner, or if ``losing``, the loser."""
    table, at = survey.table, column.at

    def tally(body: Grid, log: Log) -> Tally:
        cells = body.cells[:, at]
        verdict = np.full(body.height, UNREAD, dtype=np.int8)
        if code is None:
            for side, won in zip(sides.pair[::-1], (SECOND, FIRST), strict=True):
                verdict[survey.same[cells] == survey.same[body.cells[:, side]]] = won ^ losing
        rest = verdict == UNREAD
        words, position = body.distinct(cells[rest])
        texts = words.to_pylist()
        found = [(code or {}).get(text, codes.undecided(text)) for text in texts]
        verdict[rest] = np.array([UNREAD if v is None else v for v in found], dtype=int)[position]
        if (verdict == UNREAD).any():
            odd = [text for text, v in zip(texts, found, strict=True) if v is None]
            raise _unread(
                survey, sides, body, at, int((verdict == UNREAD).argmax()), odd, code, log
            )
        if code is None:
            # Where names are written, a blank is the usual way to write a draw.
            verdict[(verdict == NO_RESULT) & ~body.matches(cells, shapes.VOID)] = DRAW
        return Tally.of(verdict)

    summary = f"A list of contests of {survey.both(sides.pair)}, decided by {table.name(at)}"
    if code:
        wins = [("first", sides.pair[0]), ("second", sides.pair[1])]
        lists = codes.as_outcomes(code)
        told = [f"{some(lists[key])} for {table.name(side)}" for key, side in wins if key in lists]
        told += ["0 for a draw"] if "0" in lists.get("draw", ()) else []
        is_plain = all([table.name(side)] == lists.get(key) for key, side in wins)
        summary += "" if is_plain else f" ({'; '.join(told)})"
    elif losing:
        summary += ", which names the loser"
    settings = _settings(survey, sides, column, code)
    if losing:
        settings["loser"] = settings.pop("winner")
    return Reading("result", (at,), summary, settings, tally)


def _unread(
    survey: Survey,
    sides: Sides,
    body: Grid,
    column: int,
    row: int,
    odd: list[str],
    code: Code | None,
    log: Log,
) -> Exception:
    a, b = (some([body.text(row, side)]) for side in sides.pair)
    text = some([body.text(row, column)])
    cause = (
        f"{text} is neither {a} nor {b}, nor a draw. Write the winner's name there."
        if code is None
        else f"cannot tell whether {text} is a win for {a}, for {b}, or a draw. {_EXPLAIN}"
    )
    droppable = len(odd) < 4 and not np.isin(body.cells[row, column], body.cells[:, sides.pair])
    options = [{"drop": {survey.table.key(column): odd}}] if droppable else []
    if code and len(odd) == 1:
        options.append(_settings(survey, sides, survey[column], code | {odd[0]: DRAW}))
    return log.question(cause, options, body.place(row, column))
