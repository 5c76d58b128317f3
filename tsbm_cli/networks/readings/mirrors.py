"""Lists that give each contest twice: once from each side's view."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.readings.reading import Reading, Sides
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.networks.readings.tallied import Tallied
from tsbm_cli.text.wording import plural, some

_MOST = 0.8  # of the rows; by chance, at most half of them pair off
_FEWEST = 3  # pairs of rows that are more than a coincidence
_LOOKED_AT = 50_000  # rows
_SOME = 0.15  # of the rows pair off by their day, where each is one side's view
_BY_NOTHING, _BY_DAY, _BY_ID = range(3)
_CONTESTS = frozenset(
    ["match", "game", "bout", "contest", "fixture", "fight", "id", "matchid", "gameid"]
)
_MOST_NAMES = 2_000  # among which two spellings are looked for


class _Mirror(NamedTuple):
    share: float  # that pair off exactly, of the rows whose two sides both have rows of their own
    second: Bools  # the rows that repeat another
    witnessed: bool  # by a day or an id that the two rows share
    viewed: bool  # a column or a heading says that each row is one side's view


def counted_once(
    survey: Survey, sides: Sides, reading: Reading, found: Tallied, log: Log
) -> Tallied:
    if (asked := survey.data.mirrored) is False:
        return found
    step = len(found.row) // _LOOKED_AT + 1
    # Both rows of a contest have the same two nodes, and so are both among these or both not.
    some_rows = (
        found.take(np.flatnonzero(np.add(*found.nodes.T) % step == 0)) if step > 1 else found
    )
    if not asked and (likely := _find(survey, sides, reading, some_rows)).share < _MOST:
        _ask_about_spellings(survey, sides, reading, found, log)
        if (
            likely.share > _SOME
            and likely.witnessed
            and likely.viewed
            and likely.second.sum() >= _FEWEST
        ):
            log.warnings.append(
                f"{likely.share:.0%} of the rows pair off as two views of one contest on one day. "
                "If each pair is one contest, it counts twice: set data.mirrored=true."
            )
        return found
    mirror = _find(survey, sides, reading, found)
    n_pairs = int(mirror.second.sum())
    is_sure = mirror.share == 1 and mirror.witnessed and mirror.viewed and n_pairs >= _FEWEST
    cause = (
        f"{2 * n_pairs:,} of {plural(len(found.row), 'row')} pair off as two views of one contest"
    )
    if asked and not n_pairs:
        raise log.refusal(
            "no row has a second with the same sides and result. Remove data.mirrored."
        )
    if asked or is_sure:
        log.settings["mirrored"] = True
        log.leave_out(n_pairs, "that repeat a contest from the other side")
        if not asked:
            _ask_about_spellings(survey, sides, reading, found, log)
            log.warnings.append(
                f"{cause}, which counts once. If they are two, set data.mirrored=false."
            )
        return found.take(~mirror.second)
    if n_pairs >= _FEWEST and (mirror.witnessed or mirror.viewed or len(reading.columns) > 1):
        _ask_about_spellings(survey, sides, reading, found, log)
        raise log.question(
            f"{cause}, which would count twice.", [{"mirrored": True}, {"mirrored": False}]
        )
    if n_pairs >= _FEWEST and mirror.share == 1:
        log.warnings.append(f"{cause}. If each is one, it counts twice: set data.mirrored=true.")
    return found


def _find(survey: Survey, sides: Sides, reading: Reading, found: Tallied) -> _Mirror:
    """The likeliest way in which the rows pair off."""
    best = _Mirror(0, np.zeros(len(found.row), dtype=bool), False, False)
    (a, b), facts = found.nodes.T, _facts(reading, found)
    for own, viewed in _views(survey, sides, reading, found):
        viewers = np.bincount(np.where(own, a, b), minlength=len(found.labels)) > 0
        eligible = viewers[a] & viewers[b] & (a != b)
        for witness, witnessed in _witnesses(survey, sides, found):
            _, earliest, key = np.unique(_hashed(witness, *facts), True, True)
            view = own != (a < b)
            later = view != view[earliest[key]]
            times = np.bincount(2 * key + later, minlength=2 * len(key)).reshape(-1, 2)[key]
            share = (np.equal(*times.T) & eligible).sum() / max(eligible.sum(), 1)
            if witnessed == _BY_ID:  # then a contest that is told only once is no evidence
                twice = np.bincount(witness)[witness] > 1
                share = (np.equal(*times.T) & twice).sum() / max(twice.sum(), _FEWEST * 2)
            second = later & (_occurrence(2 * key + later) < times[:, 0])
            if (share, second.sum()) > (best.share, best.second.sum()):
                best = _Mirror(float(share), second, witnessed > _BY_NOTHING, viewed)
    return best


def _views(
    survey: Survey, sides: Sides, reading: Reading, found: Tallied
) -> Iterator[tuple[Bools, bool]]:
    """Each way to tell whether a row is its first side's own, and whether the file says so."""
    cells = found.table.body.cells
    for column in survey.others(*sides.pair, *reading.columns):
        if survey.naming(column.at, sides.pair) > 0.9:
            yield (cells[:, column.at] == cells[:, sides.pair[0]])[found.row], True
    if reading.kind != "first wins":
        yield (
            np.ones(len(found.row), dtype=bool),
            bool(survey[sides.pair[1]].words & headings.OPPONENTS),
        )
    if survey.data.mirrored and (reading.kind == "first wins" or found.circumstances.roles):
        yield _occurrence(_hashed(*_facts(reading, found))) % 2 == 0, False


def _witnesses(survey: Survey, sides: Sides, found: Tallied) -> Iterator[tuple[Ints, int]]:
    """What the two rows of a contest share: an id that comes twice, or the date if there is one."""
    for column in survey.others(*sides.pair):
        ratio = 2 * len(column.distinct) / survey.body.height
        if (
            _MOST < ratio < 2
            and column.words & _CONTESTS
            and column.words <= _CONTESTS | headings.FILLER
        ):
            yield found.table.body.cells[found.row, column.at], _BY_ID
        elif _MOST < ratio < 1 / _MOST:
            yield found.table.body.cells[found.row, column.at], _BY_DAY
    if dates := found.dates:
        yield dates.first[found.row], _BY_DAY if np.equal(*dates.spans.T).all() else _BY_NOTHING
    else:
        yield np.zeros(len(found.row), dtype=int), _BY_NOTHING


def _facts(reading: Reading, found: Tallied) -> list[Ints]:
    """What a row says, in a form that is the same from either side."""
    a, b = found.nodes.T
    pairs = [found.nodes, found.tally.wins]
    if len(reading.settings.get("scores", ())) == 2 and reading.kind == "scores":
        pairs.append(found.table.body.cells[:, reading.columns[:2]][found.row])
    if found.circumstances.roles and (host := found.circumstances.host) is not None:
        pairs.append(np.column_stack([host, -host]))
    return [
        found.tally.draws,
        *np.hstack([np.where((a < b)[:, None], p, p[:, ::-1]) for p in pairs]).T,
    ]


def _hashed(*columns: Ints) -> Any:
    key = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        key = (key + column.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    return key


def _occurrence(key: Any) -> Ints:
    """How many earlier rows have each row's key."""
    order = np.argsort(key, kind="stable")
    return (np.arange(len(key)) - np.searchsorted(key[order], key[order]))[np.argsort(order)]


def _ask_about_spellings(
    survey: Survey, sides: Sides, reading: Reading, found: Tallied, log: Log
) -> None:
    """A team may have one name in its own rows, and another as an opponent."""
    if reading.kind == "first wins" or len(found.labels) > _MOST_NAMES:
        return
    labels, same = found.labels, np.arange(len(found.labels))
    if not (twins := _likely_twins(found)):
        return
    same[list(twins)] = list(twins.values())
    mirror = _find(survey, sides, reading, replace(found, nodes=same[found.nodes]))
    if mirror.share >= _MOST and mirror.second.sum() >= _FEWEST:
        aliases = {labels[short]: labels[long] for short, long in twins.items()}
        raise log.question(
            "each contest seems to have two rows, one from each side, in which some names are "
            f"spelt in two ways: {some(f'{a} and {b}' for a, b in aliases.items())}.",
            [{"aliases": aliases, "mirrored": True}, {"mirrored": False}],
        )


def _likely_twins(found: Tallied) -> dict[int, int]:
    """Names that keep to one column, matched by their record day by day, or by their letters."""
    labels, wins = found.labels, found.tally.wins
    seen = [np.bincount(side, minlength=len(labels)) for side in found.nodes.T]
    ours, theirs = (np.flatnonzero((seen[at] > 0) & (seen[1 - at] == 0)) for at in (0, 1))
    if not (ours.size and theirs.size):
        return {}
    record = np.zeros(len(labels), dtype=np.uint64)
    day = found.dates.first[found.row] if found.dates else found.tally.draws
    for at in (0, 1):
        np.add.at(record, found.nodes[:, at], _hashed(day, wins[:, at], wins[:, 1 - at]))
    twins: dict[int, int] = {}
    for node in ours.tolist():
        alike = theirs[record[theirs] == record[node]].tolist()
        if len(alike) != 1 or not found.dates:
            alike = [other for other in alike if _abbreviates(labels[node], labels[other])]
        twins |= {node: alike[0]} if len(alike) == 1 else {}
    claims = Counter(twins.values())
    pairs = (sorted(p, key=lambda at: len(labels[at])) for p in twins.items() if claims[p[1]] == 1)
    return {short: long for short, long in pairs}  # noqa: C416


def _abbreviates(one: str, other: str) -> bool:
    short, long = sorted((re.sub(r"\W", "", name.casefold()) for name in (one, other)), key=len)
    letters = iter(long)
    return short[:1] == long[:1] and all(letter in letters for letter in short)
