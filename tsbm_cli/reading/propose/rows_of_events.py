"""A row for each event: with its names in order, or with a column for each entrant."""

from itertools import combinations

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.reading.formats.grid import BLANK
from tsbm_cli.reading.headings import IDLE, PAIRS, WORDS
from tsbm_cli.reading.tables.columns import Column
from tsbm_cli.reading.tables.numbers import SAMPLE, numbers
from tsbm_cli.reading.tables.other_kinds import are_places, is_rankings
from tsbm_cli.text.wording import some

_OF_ORDER = WORDS["ordinal"] | WORDS["place"] | WORDS["choice"] | {"pref"}
_SUMS = WORDS["totals"] | WORDS["score"] | WORDS["count"] | {"mean", "average", "avg", "overall"}
_SHARED = 0.3  # of a column's names, that another of the same set has too
_MARKS = "|,;/+&"  # between the names that were shown


def one_set(columns: list[Column]) -> list[Column]:
    """The most columns that draw on one set of names, with no name twice in a row."""
    free = [x for x in columns if len(x.filled) and not (x.is_date or x.is_marks or x.is_order)]
    worded = [x for x in free if not (x.is_numeric or (x.words and x.words <= WORDS["extremes"]))]
    picks = [x for x in worded if x.has_role("won", "extremes") and _repeats(x, worded)]
    worded, best = [x for x in worded if x not in picks][: headings.WIDEST], list[Column]()
    for column in worded[:3]:
        found = [column]
        for _ in range(3):  # The first and last of an order may share no name.
            found = [x for x in worded if any(_are_alike(x, own) for own in found[:20])]
        is_shared = any(a.shared_with(b) > _SHARED for a, b in combinations(found[:20], 2))
        best = max(best, found * is_shared, key=len)
    return [] if best and _share_twice(best) > 0.02 else best


def _are_alike(one: Column, other: Column) -> bool:
    """Fixed partners share no names, but their headings differ only by a number."""
    differ = one.words ^ other.words
    return "".join(differ).isdigit() or one.shared_with(other) > _SHARED


def _share_twice(columns: list[Column]) -> float:
    cells = np.sort(
        [np.where(np.isin(x.sample, x.filled), x.sample, BLANK) for x in columns], axis=0
    )
    return float(((np.diff(cells, axis=0) == 0) & (cells[1:] != BLANK)).any(axis=0).mean())


def _repeats(column: Column, others: list[Column]) -> bool:
    return (
        np.any([x.sample == column.sample for x in others if x is not column], axis=0).mean() > 0.5
    )


def _is_numbered(column: Column) -> bool:
    return any(word.isdigit() for word in column.words)


def orders(rest: list[Column], data: DataConfig, log: Log) -> Settings:
    """Empty if the table is not of this kind."""
    asked = data.implied_layout == "orders"
    counts = [
        x for x in rest if x.is_numeric and (headings.is_count(x.heading) or x.words == {"voters"})
    ]
    counted = {"count": [counts[0].key]} if len(counts) == 1 and not data.count else {}
    rest = [x for x in rest if x not in counts]
    if data.columns:
        return {"layout": "orders"} | counted if asked else {}
    ordinal = [x for x in rest if x.words & _OF_ORDER and x.words - WORDS["place"] - IDLE]
    ordinal = [x for x in ordinal if x.words & WORDS["ordinal"] or _is_numbered(x)]
    names = one_set(rest)
    if asked and not (data.best or data.worst) and len(names) < len(ordinal or names or rest):
        names = ordinal or rest
    found: Settings = {"layout": "orders", "columns": [x.key for x in names]} | counted
    others = [x for x in rest if x not in names]
    if asked and not others:
        del found["columns"]

    if picks := _picks(names, others, data, log):
        return found | picks
    if len(names) < 3 or data.scores or data.place:
        return found if asked else {}
    if seats := _results_of_seats(names, others):
        return found | seats
    winners = [x for x in names if x.words & PAIRS["won"][0]]
    if len(winners) == 1 and all(x.words & PAIRS["won"][1] for x in names if x not in winners):
        return found | {"best": winners[0].key}
    if asked or (names == ordinal and _rises(names)):
        return found
    body = names[0].table.body.part(columns=[x.at for x in names])
    return found if is_rankings(body) and not any(x.heading for x in names) else {}


def _rises(names: list[Column]) -> bool:
    """Whether any numbers in their headings do. A sheet may sort choice10 before choice2."""
    numbered = [int(word) for x in names for word in x.words if word.isdigit()]
    return numbered == sorted(numbered)


def _picks(names: list[Column], others: list[Column], data: DataConfig, log: Log) -> Settings:
    """A column that gives the best of several, the worst, or one for each."""
    picks: Settings = {}
    for key, side in (("best", 0), ("worst", 1)):
        roles = ("extremes", "won") if len(names) > 2 else ("extremes",)
        headed = (x for x in others for role in roles if headings.is_side(x.heading, role, side))
        if not getattr(data, key) and (column := next(headed, None)):
            picks[key] = column.key
    if not (picks or data.best or data.worst) or len(names) > 2:
        return picks
    for column, mark in ((x, mark) for x in others for mark in _MARKS):
        if column.share(f".+[{mark}].+") > 0.9:
            return picks | {"columns": [column.key], "split": data.split or mark}
    if len(picks) == 2:
        raise log.refusal(
            "each row picks the best and worst of several, but does not seem to say which were "
            "shown. Name their columns in data.columns."
        )
    return {}


def _results_of_seats(names: list[Column], others: list[Column]) -> Settings:
    """As score1, score2 and score3 are beside player1, player2 and player3."""
    seats = [
        column.words - names[0].words.intersection(*(x.words for x in names)) for column in names
    ]
    for key, role in (("place", "place"), ("scores", "score")):
        found = [
            [x.key for x in others if seat <= x.words and headings.is_role(x.words - seat, role)]
            for seat in seats
        ]
        if all(len(own) == 1 for own in found) and len({own[0] for own in found}) == len(names):
            return {key: [own[0] for own in found]}
    return {}


def places(rest: list[Column], data: DataConfig, log: Log) -> Settings:
    """Empty if the table is not of this kind."""
    asked, body = data.implied_layout == "places", rest[0].table.body if rest else None
    if body is None or (data.columns and not asked):
        return {"layout": "places"} if asked else {}
    table = rest[0].table
    if data.columns:
        cells = [Column(table, table.find(x, "data.columns", log)) for x in data.columns]
    else:
        sure = [x.at for x in rest if _holds_results(x)]
        # Between two entrants, a column headed n or age is one too.
        cells = [x for x in rest if sure and sure[0] <= x.at <= sure[-1] and _holds_values(x)]
    values = numbers(body, body.cells[:SAMPLE, [x.at for x in cells]])
    found: Settings = {"layout": "places", "columns": [x.key for x in cells]}
    names = [
        x for x in rest if x not in cells and len(x.distinct) == body.height and not x.is_numeric
    ]
    ways = [found]
    if names and not data.entrant:
        turned = found | {"entrant": names[0].key}
        is_entrant = data.transpose or names[0].words & WORDS["entrant"]
        ways = (
            [turned]
            if is_entrant
            else [found]
            if names[0].words & WORDS["event"]
            else [found, turned]
        )

    fitting = [
        x for x in ways if are_places(values.T if data.entrant or "entrant" in x else values)
    ]
    if fitting and (asked or len(cells) > 2):
        return fitting[0] | {"cells": data.cells or "places"}
    are_scores = len(cells) >= max(3, len(rest) - 2) and all(x.heading for x in cells)
    if not (asked or (are_scores and not any(headings.is_known(x.heading) for x in cells))):
        return {}
    if data.cells and (len(ways) == 1 or asked):
        return ways[0]
    if rest[0].is_date and np.isin(values, (0, 1)).all() and not asked:
        raise log.refusal(
            "this is not a list of pairs. It has a 0 or 1 for each individual on each date, as a "
            "table of presence does."
        )
    raise log.question(
        f"columns {some((x.name for x in cells), 6)} may hold each entrant's result in each event. "
        "With scores the highest wins, and with places the lowest.",
        [way | {"cells": kind} for way in ways for kind in ("scores", "places")],
    )


def _holds_results(column: Column) -> bool:
    """Unlike one that numbers the rows, or sums them up."""
    words = column.words - {"number", "no"}
    is_about_the_row = words and words <= WORDS["event"] | WORDS["background"] - {"g", "m"} | _SUMS
    is_label = (
        not column.at and (column.is_order or not column.heading) and any(column.table.headings)
    )
    return _holds_values(column) and not (is_label or is_about_the_row)


def _holds_values(column: Column) -> bool:
    return column.share(r"[^a-z]*\d.{0,20}|true|false") > 0.3 and not column.is_date
