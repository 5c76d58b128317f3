"""A row for each entrant in each event: which columns hold the event, the name and the result."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Ints, hashed
from tsbm_cli.reading import headings
from tsbm_cli.reading.apply.layouts import NO_TEAM
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.reading.headings import PAIRS, WORDS
from tsbm_cli.reading.tables import shapes
from tsbm_cli.reading.tables.columns import Column
from tsbm_cli.reading.tables.numbers import SAMPLE, numbers
from tsbm_cli.text.wording import listed, some

_ROWS, _COLUMNS = 10 * SAMPLE, 12  # that are looked at
_ONCE = 0.97  # of the entrants have one row in their event. A driver may have changed cars.
_MOST_OPTIONS = 6
_MEASURED = frozenset(["test", "val", "validation", "mean", "avg", "average", "total"])

Shape = tuple[tuple[Column, ...], Column]  # the event's columns, and the entrant's


def entries(rest: list[Column], columns: list[Column], data: DataConfig, log: Log) -> Settings:
    """Empty if the table is not of this kind. ``rest`` are the columns that have no role yet."""
    table, asked = columns[0].table, data.implied_layout == "entries"

    def given(key: str) -> list[Column]:
        names = [data.entrant] if key == "entrant" else getattr(data, key)
        return [columns[table.find(x, f"data.{key}", log)] for x in names or () if x]

    worded = [x for x in rest if not (x.is_numeric or x.is_date or x.has_role("place", "side"))]
    if not asked and any(a.shared_with(b) > 0.5 for a, b in combinations(worded[:_COLUMNS], 2)):
        return {}
    told = given("place") or given("scores")
    results = told or _headed_results(rest)
    others = [x for x in rest if x not in results and not x.has_role("place", "higher", "lower")]
    found = _shapes(others[:_COLUMNS], given("event"), given("entrant"), results[:1])
    found = [
        x for x in found if asked or _evidence(x) > 3 or (results and not _is_arrow(x, results[0]))
    ]
    if not found:
        if asked:
            raise log.refusal(
                "cannot tell which columns hold the event and the entrant. Name them in data.event "
                "and data.entrant."
            )
        return {}

    surest = [shape for shape in found if _evidence(shape) == max(map(_evidence, found))]
    options = [
        {"layout": "entries", "event": [x.key for x in a], "entrant": b.key} for a, b in surest
    ]
    if len(options) > 1:
        raise log.question(
            "each row seems to be one entrant in one event, but several columns could be those.",
            options[:_MOST_OPTIONS],
        )
    event, entrant = surest[0]
    others = [x for x in rest if x not in (*event, entrant)]
    settings = options[0] | ({} if told else _result(results, others, options[0], log))
    result = told[0] if told else results[0]
    return settings | ({} if data.team else _team(event, result, others, settings, log))


def _headed_results(rest: list[Column]) -> list[Column]:
    """Those of the surest kind: a place, then a measure of success, then an amount."""
    filled = [x for x in rest if x.share(r".*\d.*") > 0.02 or 0 < len(x.values) <= 3]
    filled = [x for x in filled if not (x.is_date and not x.share(shapes.CLOCK))]
    for roles in (("place",), ("score", "higher", "lower", "won", "result"), ("amount",)):
        if found := [x for x in filled if headings.is_role(x.words - _MEASURED, *roles)]:
            return found
    return []


def _cells(*columns: Column) -> Ints:
    return hashed(*(column.table.body.cells[:_ROWS, column.at] for column in columns))


def _kinds(*columns: Column) -> int:
    return len(np.unique(_cells(*columns)))


def _shapes(
    others: list[Column], event: list[Column], entrant: list[Column], result: list[Column]
) -> list[Shape]:
    """Repeated runs on one data set are not events of their own, if anything else can be."""
    if event and entrant:
        return [(tuple(event), entrant[0])]
    runs = [x for x in others if x.has_role("replicate")]
    plain = [x for x in others if x not in runs]
    found = [*_fitting(plain, runs, event, entrant, result)] if runs else []
    return found or [*_fitting(others, [], event, entrant, result)]


def _fitting(
    others: list[Column],
    runs: list[Column],
    told: list[Column],
    entrants: list[Column],
    result: list[Column],
) -> Iterator[Shape]:
    """With the fewest columns, and one of those that divide the rows alike."""
    n_rows = min(_ROWS, (others or entrants or told)[0].table.body.height) if others else 0
    events = [tuple(told)] if told else [x for n in (1, 2, 3) for x in combinations(others, n)]
    for name in entrants or [x for x in others if 1 < _kinds(x) < 0.7 * n_rows]:
        found: list[tuple[Column, ...]] = []
        is_headed = bool(name.words & WORDS["entrant"])  # Then even a short file may repeat one.
        for event in events:
            if name in event or any({*smaller} < {*event} for smaller in found):
                continue
            is_once = _kinds(*event, *runs, name) >= min(_ONCE * n_rows, n_rows - is_headed)
            if 1 < _kinds(*event) <= n_rows / 2 and is_once:
                found += [event] if not result or _could_hold(result[0], (*event, *runs)) else []
        found.sort(key=lambda event: (-_evidence((event, name)), len(event)))
        for at, event in enumerate(found):
            if not any(_kinds(*x) == _kinds(*event) == _kinds(*x, *event) for x in found[:at]):
                yield event, name


def _could_hold(result: Column, event: tuple[Column, ...]) -> bool:
    """Where the results are places, nearly every event has a first."""
    if not result.has_role("place"):
        return True
    place = numbers(result.table.body, result.table.body.cells[:_ROWS, result.at])
    has_first = np.unique(_cells(*event)[place <= 1])
    return len(has_first) >= 0.8 * _kinds(*event) or not (place <= 1).any()


def _evidence(shape: Shape) -> int:
    """From the headings, and then from names that are words."""
    event, name = shape
    is_entrant = name.words & WORDS["entrant"] and not name.words & WORDS["event"]
    is_event = any(x.words & WORDS["event"] and not x.words & WORDS["entrant"] for x in event)
    is_name = not (name.is_numeric or name.words & WORDS["event"]) or name.has_role("side")
    return 3 * bool(is_entrant) + 2 * is_event + (is_name and not is_entrant)


def _is_arrow(shape: Shape, result: Column) -> bool:
    """Two columns of numbers and a weight are a list of edges."""
    event, name = shape
    return (
        name.is_numeric and _evidence(shape) < 2 and (result.has_role("amount") or len(event) > 1)
    )


def _result(results: list[Column], others: list[Column], found: Settings, log: Log) -> Settings:
    column = results[0] if len(results) == 1 else None
    if column and (column.has_role("place") or column.words & WORDS["lower"]):
        return {"place": [column.key]}
    if column and _is_success(column):
        return {"scores": [column.key]}
    numeric = results or [
        x for x in others if x.share(r"[^a-z]*\d[^a-z]*") > 0.5 and not x.is_order
    ]
    if not numeric:
        raise log.refusal(
            f"each {listed(found['event'])} has a row for each {found['entrant']}, but no column "
            "seems to hold their results. Name one in data.place or data.scores."
        )
    keys = ("place", "scores") if "time" in numeric[0].words else ("scores", "place")
    raise log.question(
        f"cannot tell who did best from column {some((x.name for x in numeric), 6)}. With "
        "data.scores the highest wins, and with data.place the lowest.",
        [found | {key: [x.key]} for x in numeric[:_MOST_OPTIONS] for key in keys],
    )


def _is_success(column: Column) -> bool:
    """A result in numbers may as well be a place as a score."""
    is_unclear = column.has_role("result") and column.has_numbers and not column.is_marks
    return not (is_unclear or column.has_role("amount") or column.words & PAIRS["won"][1])


def _team(
    event: tuple[Column, ...], result: Column, others: list[Column], found: Settings, log: Log
) -> Settings:
    """A column whose members share their result. Those of a racing stable do not."""
    n_rows = len(_cells(result))
    for column in (x for x in others if x.has_role("side")):
        n_sides = _kinds(*event, column)
        if _kinds(*event) < n_sides == _kinds(*event, column, result) < n_rows:
            return {"team": column.key}
    _, first, size = np.unique(_cells(*event, result), return_index=True, return_counts=True)
    events = _cells(*event)[first]
    if len(first) == 2 * len(np.unique(events)) and np.mean(size > 1) > 0.8:
        raise log.question(
            f"in each event, several share each of two results in column {result.name}. They may "
            "be a team, or have tied.",
            [found | {"team": result.key}, found | {"team": NO_TEAM}],
        )
    return {}
