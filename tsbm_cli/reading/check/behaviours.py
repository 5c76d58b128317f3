"""In a log of who did what to whom, only some acts are wins, and some are losses."""

from collections.abc import Iterator

from tsbm_cli.config.data import DataConfig, Filter
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Log, Question, Settings
from tsbm_cli.reading.check.leftovers import of_the_row
from tsbm_cli.reading.formats.grid import folded
from tsbm_cli.reading.headings import WORDS
from tsbm_cli.reading.meaning import verb_in
from tsbm_cli.reading.propose.sides import role_of
from tsbm_cli.reading.tables import shapes
from tsbm_cli.reading.tables.columns import FEW, Column, fits, listing
from tsbm_cli.text.verbs import BEATS, first_on_top

_BY_CHANCE = 0.1  # of the texts in any column may start as the word for an act does


def questions(
    first: Column,
    second: Column,
    filtered: list[Column],
    rest: list[Column],
    data: DataConfig,
    log: Log,
) -> Iterator[Question]:
    """``filtered`` are the columns by which rows are already chosen or reversed."""
    is_acts = role_of(first, second) == "acts"
    is_chosen = any(headings.words(name) & WORDS["behaviour"] for name in data.keep or ())
    for column in [*filtered, *([] if is_chosen else of_the_row(first, second, rest))]:
        turned = _listed(column, data.reverse)
        acts = [x for x in column.values if x not in turned and not fits("(un)?directed", x)]
        won = [act for act in acts if fits(shapes.AGGRESSION, act)]
        lost = [act for act in acts if fits(shapes.SUBMISSION, act)]
        n_known = sum(column.values[act] for act in won + lost)
        if not column.words & WORDS["behaviour"] and n_known < _BY_CHANCE * sum(
            column.values.values()
        ):
            won, lost = [], []
        if acts and acts == (won if first_on_top(verb_in(data)) else lost):
            continue
        if lost or (
            not _listed(column, data.keep) and _may_be_acts(column, acts, is_acts or bool(won))
        ):
            yield log.question(
                f"it logs several behaviours in column {column.name}: "
                f"{listing(column.values, 20)}. List those that count in data.keep, and those by "
                "which the actor loses in data.reverse too.",
                _options(column, acts, won, lost, data),
            )


def _listed(column: Column, chosen: Filter | None) -> list[str]:
    """The column's values that a filter names."""
    own = (x for name, x in (chosen or {}).items() if column.is_called(name))
    wanted = {folded(value) for values in own for value in values}
    return [text for text in column.values if folded(text) in wanted]


def _may_be_acts(column: Column, acts: list[str], is_likely: bool) -> bool:
    if column.words & WORDS["behaviour"]:
        return len(acts) > 1 or not column.values
    is_few = 1 < len(acts) <= FEW and len(acts) < len(column.filled)
    return is_few and is_likely and not (column.is_numeric or column.words & WORDS["background"])


def _options(
    column: Column, acts: list[str], won: list[str], lost: list[str], data: DataConfig
) -> list[Settings]:
    key, turned = column.key, _listed(column, data.reverse)
    if _listed(column, data.keep):
        return [{"reverse": {key: lost}}, {"drop": {key: lost}}]
    verb = {} if data.edge else {"edge": BEATS}
    options: list[Settings] = []
    if lost:
        options.append({"keep": {key: won + lost + turned}, "reverse": {key: lost}} | verb)
    if won:
        options.append({"keep": {key: won + turned}} | verb)
    if not (won and lost):
        others = [act for act in acts[:6] if act not in lost and [act] != won]
        options += [{"keep": {key: [act, *turned]}} for act in others]
    return options if lost else [*options, {"ignore": [key]}]
