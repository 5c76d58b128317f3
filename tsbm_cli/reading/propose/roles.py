"""The columns beside the sides and the result: counts, draws, dates and venues."""

from collections.abc import Iterator

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading import headings
from tsbm_cli.reading.apply.circumstances import NO_COLUMN, hosts_by
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.reading.formats.grid import folded
from tsbm_cli.reading.headings import WORDS, is_role
from tsbm_cli.reading.propose.results import twins
from tsbm_cli.reading.propose.sides import is_crossed, role_of
from tsbm_cli.reading.tables import shapes
from tsbm_cli.reading.tables.columns import Column, has_repeats
from tsbm_cli.text.wording import some

_HOME_AND_AWAY = ["home", "away"]
_ENOUGH_ROWS = 12  # that share an id, for that to be no chance


def count(
    first: Column, second: Column, rest: list[Column], is_plain: bool, data: DataConfig, log: Log
) -> Settings:
    """``is_plain`` says that no column decides the rows."""
    if data.count or data.layout == "events":
        return {}
    numeric = [x for x in rest if x.has_numbers or (x.has_role("count") and not x.values)]
    wins = [x for x in numeric if x.words and x.words <= {"win", "won"}]
    headed = [x for x in numeric if headings.is_count(x.heading) or x in wins]
    headed = [x for x in headed if not (x.is_order and x.numbers[0] <= 1 and len(x.sample) > 4)]
    signs = [
        x for x in numeric if x.has_role("sign") and (data.weights or np.nanmin(x.numbers) < 0)
    ]
    bare = rest[:1] if not (first.heading or second.heading) and rest and is_plain else []
    bare = [x for x in bare if x.has_numbers and x.at == second.at + 1] or (
        [x for x in rest if x.is_numeric and not x.is_order][:1] if bare else []
    )
    found = headed or signs or bare or (numeric if data.layout == "edges" and is_plain else [])
    if not found:
        # In a list of all pairs, a column of 0 and 1 says which are edges.
        marks = [x for x in rest if x.is_marks and len(x.values) > 1]
        is_ties = len(marks) == 1 and marks[0].words & {"tie", "edge", "link"}
        return marked(marks[0]) if is_ties and role_of(first, second) in headings.VERBS else {}
    column = found[0]
    others = [x for x in rest if x not in found and not (x.is_order or x.share("(un)?directed"))]
    is_weight = column.words <= {"weight", "weights"} and role_of(first, second) != "won"
    is_weight |= column.words == {"total"} and role_of(first, second) in headings.VERBS
    is_alone = not (others or has_repeats(first, second) or column.is_order)
    is_sure = bool(column.words & WORDS["count"]) or column in (*wins, *signs)
    is_sure |= is_plain and (is_alone or (is_weight and bool(column.heading)))
    is_sure |= data.layout == "edges" or (column.share(r"1(\.0*)?") == 1 and len(rest) == 1)
    if len(found) == 1 and is_sure:
        return {"count": [column.key]}
    raise log.question(
        f"cannot tell whether column {some(x.name for x in found)} holds counts.",
        [{"layout": "events"}, *({"count": [x.key]} for x in found[:3] if not x.is_order)],
    )


def draws(rest: list[Column], has_counts: bool, is_plain: bool) -> Settings:
    """A column that counts them beside counts, and else one that marks them."""
    for column in rest:
        is_headed = column.words & WORDS["draws"] and column.has_role(
            "draws", "count", "amount", "won", "result"
        )
        if is_headed and (column.is_numeric if has_counts else column.is_marks):
            return {"draws": column.key}
        is_result = column.has_role("result") or is_headed
        if is_result and is_plain and not has_counts and column.share(f"{shapes.DRAW}|x"):
            return {"draws": column.key}
    return {}


def date(rest: list[Column], is_needed: bool, log: Log) -> Settings:
    timeless = [x for x in rest if x.filled.size and x.share(shapes.CLOCK) < 0.5]
    found = (
        [x for x in timeless if x.is_date]
        or [x for x in timeless if x.words & WORDS["date"]]
        or [x for x in timeless if x.words == {"year"}]
    )
    found = [x for x in found if x.words - WORDS["final"] == {"date"}] or found
    if len(found) > 1 and is_needed:
        raise log.question(
            f"several columns hold dates: {some((x.name for x in found), 12)}.",
            [{"date": column.key} for column in found[:4]],
        )
    return {"date": found[0].key} if len(found) == 1 else {}


def venue(
    first: Column, second: Column, rest: list[Column], is_sided: bool, data: DataConfig
) -> Settings:
    """``is_sided`` says that which side comes first does not depend on who won."""
    role, found = role_of(first, second), Settings()
    if is_sided and role in headings.SEATS:
        host, guest = (second, first) if is_crossed(first, second, role) else (first, second)
        names = [max(x.words & WORDS[role] or {role}, key=len) for x in (host, guest)]
        usual = {"home": _HOME_AND_AWAY, "white": ["white", "black"], "red": ["red", "blue"]}
        is_english = role == "home" and names[0] in ("home", "h", "away", "visitor", "host")
        roles = usual.get(role, names) if is_english or len(names[0]) == 1 else names
        found = {"venue": [host.key], "roles": roles}
    elif is_sided and first.words ^ second.words == {"a", "b"} and "model" in first.words:
        host, guest = (first, second) if "a" in first.words else (second, first)
        found = {"venue": [host.key], "roles": [host.name, guest.name]}
    told = next(_venue_columns(first, second, rest, found), {})
    found |= {"roles": _HOME_AND_AWAY, "venue": data.venue} if data.venue else told
    neutral = [x for x in rest if x.has_role("neutral", "venue") and "neutral" in x.words]
    return found | ({"neutral": neutral[0].key} if found and neutral else {})


def _venue_columns(
    first: Column, second: Column, rest: list[Column], seated: Settings
) -> Iterator[Settings]:
    body, pair = first.table.body, [first.at, second.at]
    for ours, theirs, stem in twins(first, second, rest):
        if "home" in stem and ours.is_marks and theirs.is_marks:
            yield {"venue": [ours.key, theirs.key], "roles": _HOME_AND_AWAY}
    for column in rest:
        of_second = bool(column.words & (second.words - first.words | {"lloc"}) - {"home"})
        words = column.words - first.words - second.words or column.words
        is_home = "home" in column.words and column.words <= WORDS["venue"] | {"home", "is"}
        if is_home and column.is_marks and seated.get("roles") == _HOME_AND_AWAY:
            is_first = seated["venue"] == [first.key]
            yield {"venue": [column.key, NO_COLUMN][:: 1 if is_first else -1]}
        is_headed = is_role(words, "venue") or words - headings.IDLE in (
            {"home"},
            {"host"},
            {"home", "away"},
            {"h", "a"},
        )
        is_schedule = not column.heading and column.share("@|at")
        if seated or not (is_schedule or (is_headed and column.heading)):
            continue
        hosts = hosts_by(body, column.at, pair)
        if hosts is None or (column.is_marks and not is_home):
            continue
        # Sites that are called A and B are not both away.
        if is_home or is_schedule or column.share(r"\w") < 1 or hosts.min() < 0 < hosts.max():
            roles = ["white", "black"] if column.share("w|b|white|black") else _HOME_AND_AWAY
            yield {"venue": [NO_COLUMN, column.key] if of_second else [column.key], "roles": roles}


def covariates(first: Column, second: Column, columns: list[Column], data: DataConfig) -> Settings:
    """With each side's column in the order of the sides, if their headings say whose they are."""
    by_name = {folded(column.heading): column for column in columns}
    found = {}
    for name, given in (data.covariates or {}).items():
        own = [by_name[folded(x)] for x in given if folded(x) in by_name]
        ordered = [[ours.key, theirs.key] for ours, theirs, _ in twins(first, second, own)]
        found[name] = ordered[0] if len(ordered) == 1 else given
    return {"covariates": found} if found else {}


def relation(name: str, rest: list[Column], log: Log) -> Settings:
    """A column with that heading, or the rows that have it in a column of kinds."""
    kinds = [x for x in rest if x.words & (WORDS["relation"] | {"type", "tie"})]
    for column in kinds:
        if folded(name) in map(folded, column.values):
            return {"keep": {column.key: [name]}}
    for column in rest:
        if folded(column.heading) == folded(name):
            return marked(column)
    choices = some([x for kind in kinds for x in kind.values] or [x.heading for x in rest], 12)
    raise log.refusal(
        f"data.relation: there is no relation {name}. The choices are: {choices or 'none'}."
    )


def marked(column: Column) -> Settings:
    """The rows that a column marks as edges."""
    if column.is_numeric or not column.share(shapes.YES):
        return {"count": [column.key]}
    body = column.table.body
    return {
        "keep": {column.key: body.texts(column.distinct[body.matches(column.distinct, shapes.YES)])}
    }


def event(first: Column, second: Column, rest: list[Column]) -> Settings:
    """A column of ids, each of which has two rows at most. Under any heading, it is one if the two
    rows of an id always have the same sides."""
    cells = first.table.body.cells
    for column in rest:
        is_headed = column.words & WORDS["final"] and column.has_role("final", "amount")
        if not (is_headed or len(np.unique(column.sample)) > len(column.sample) / 3):
            continue
        times = np.bincount(own := cells[:, column.at])
        if times.max() != 2:
            continue
        rows = np.flatnonzero(times[own] == 2)
        sides = cells[rows[np.argsort(own[rows])]][:, [first.at, second.at]]
        if is_headed or (len(rows) > _ENOUGH_ROWS and (sides[::2] == sides[1::2]).all()):
            return {"event": [column.key]}
    return {}
