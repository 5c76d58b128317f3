"""Which two columns hold the names."""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import TWO_MODES, Log
from tsbm_cli.reading.formats.grid import BLANK
from tsbm_cli.reading.headings import IDLE, PAIRS, WORDS, Sides, Words
from tsbm_cli.reading.propose.teams import halves
from tsbm_cli.reading.tables import shapes
from tsbm_cli.reading.tables.columns import NEARLY_ALL, Column
from tsbm_cli.reading.tables.numbers import SAMPLE
from tsbm_cli.text.wording import some

_NO_NAMES = f"{shapes.RESULT_WORD}|{shapes.SCORE}|true|false|yes|no|@|vs?\\.?"
_NOT_OF_NAMES = (
    "count",
    "amount",
    "score",
    "result",
    "draws",
    "date",
    "behaviour",
    "place",
    "higher",
    "venue",
)
_SHORT = 5  # rows, in which two columns of names need share none
_MOST_CANDIDATES, _MOST_GUESSES = 30, 6  # columns, and pairs of them
_IDS = frozenset(["id", "ids", "code", "no", "nr", "number", "tag", "numid"])


def find_sides(columns: list[Column], free: list[Column], data: DataConfig, log: Log) -> Sides:
    """``free`` are those that no setting names."""
    table = columns[0].table
    if len(columns) == 1:
        raise log.refusal("it has only one column. If it has more, set data.delimiter.")
    if data.contestants or (data.winner and data.loser):
        key = "data.contestants" if data.contestants else "data.winner"
        names = data.contestants or (str(data.winner), str(data.loser))
        first, second = (table.find(name, key, log) for name in names)
        return Sides(role_of(columns[first], columns[second]), first, second)
    given = [table.find(name, "data.winner", log) for name in (data.winner, data.loser) if name]
    usable = [*free, *(columns[at] for at in given)]
    found = _by_headings(columns, usable, log) or _by_values(columns, usable, given)
    if given and (own := [sides for sides in found if given[0] in sides.pair]):
        found = own if not data.outcomes else found
    if len(found) == 1:
        return found[0]
    advice = "Name them in data.winner and data.loser, or in data.contestants."
    if not found:
        raise log.question(
            f"cannot tell which columns hold the names, since no two columns share any. {advice} "
            "If each side spells them in its own way, add data.aliases. If a row is one entrant in "
            f"a race, name that column in data.entrant. {TWO_MODES}",
            [{"contestants": table.keys(pair)} for pair in _numbered_alike(usable)],
        )
    if several := _three_or_more(columns, found):
        raise log.question(
            f"columns {some((x.name for x in several), 8)} hold names from one set. Each row may "
            "be an order, best first, or two teams, whose columns go in data.members. If only two "
            "are sides, name those in data.contestants, and list the others in data.ignore.",
            [*halves(several), {"layout": "orders", "columns": [x.key for x in several]}],
        )
    found.sort(key=lambda sides: not sides.role)
    if len(found) >= _MOST_GUESSES and not found[0].role:
        sharing = sorted({at for sides in found for at in sides.pair})
        raise log.refusal(
            f"columns {some(map(table.name, sharing), 8)} share their values, as the answers to a "
            f"questionnaire do, so no two stand out as the sides. {advice} If each row is one who "
            "names others, set data.layout to nominations, and list that column and the columns of "
            "the named in data.columns."
        )
    both = "; ".join(" and ".join(map(table.name, sides.pair)) for sides in found[:_MOST_GUESSES])
    raise log.question(
        f"cannot tell which columns hold the names, since several share them: {both}. {advice}",
        [{"contestants": table.keys(sides.pair)} for sides in found[:_MOST_GUESSES]],
    )


def _numbered_alike(columns: list[Column]) -> Iterator[tuple[int, int]]:
    """As model_1 and model_2 are, where one baseline may meet all the others."""
    recurring = [x for x in columns if not x.is_numeric and 2 * len(x.distinct) < len(x.sample)]
    for first, second in combinations(recurring[:_MOST_CANDIDATES], 2):
        if len(first.words ^ second.words) == 2 and role_of(first, second) == "numbered":
            yield first.at, second.at


def _three_or_more(columns: list[Column], found: list[Sides]) -> list[Column]:
    """The columns of pairs that overlap, if no row has one name in two of them."""
    places = [at for sides in found for at in sides.pair]
    sharing = [columns[at] for at in sorted(set(places))]
    repeats = (((a.sample == b.sample) & (a.sample != BLANK)) for a, b in combinations(sharing, 2))
    if (
        len(sharing) == len(places)
        or any(x.is_numeric for x in sharing)
        or any(map(np.any, repeats))
    ):
        return []
    return sharing


def role_of(first: Column, second: Column) -> str:
    """Of two columns that are known to be the sides, in either order. Other words do not matter."""
    ours, theirs = first.words - second.words, second.words - first.words
    for role in headings.SIDES:
        for own, other in permutations(PAIRS[role]):
            if ours & own and theirs & other:
                return role
    for role in ("home", "against", *headings.VERBS):  # for which one heading is enough
        if any(len(word) > 3 for word in (ours | theirs) & WORDS[role]):
            return role
    return ""


def is_winner(column: Column, other: Column) -> bool:
    """By its heading alone. Beside a bare id or name, one who is chosen may be only named."""
    says_won = column.has_role("won") and not column.words & PAIRS["won"][1]
    return says_won and not other.words <= IDLE


def is_crossed(first: Column, second: Column, role: str) -> bool:
    """Whether the headings give these two in the other order."""
    ours, theirs = first.words - second.words, second.words - first.words
    return bool(role) and not (ours & PAIRS[role][0] or theirs & PAIRS[role][1])


def _by_headings(columns: list[Column], usable: list[Column], log: Log) -> list[Sides]:
    titles = [column.heading if column in usable else "" for column in columns]
    found = [x for x in headings.sides(titles) if all(_may_be_names(columns[at]) for at in x.pair)]
    # Beside left and right, a winner and a loser may hold those words, and not names.
    coded = {word for x in found if x.role != "won" for at in x.pair for word in columns[at].words}
    found = [
        x
        for x in found
        if not (coded and x.role == "won" and columns[x.first].share("|".join(coded)) > 0.5)
    ]
    if not found:
        return []
    if twice := [titles[at] for at in found[0].pair if titles.count(titles[at]) > 1]:
        raise log.refusal(
            f"several columns are called {twice[0]}. Keep one table to a file, or give the "
            "columns by number in data.winner and data.loser."
        )

    def rank(sides: Sides) -> tuple[bool, bool]:
        first, second = (columns[at] for at in sides.pair)
        return not first.shared_with(second), first.is_numeric and not first.words & IDLE

    best = min(found, key=rank)
    alike = [x for x in found if x.role == best.role and rank(x) == rank(best)]
    # Ids and names of the same teams are one candidate, but teams and players are two.
    kinds: dict[Words, list[Sides]] = {}
    for sides in alike:
        kinds.setdefault(columns[sides.first].words & WORDS["nodes"], []).append(sides)
    if len(kinds) == 2 and frozenset() in kinds:
        kinds = {frozenset(): alike}
    chosen = [_names_or_ids(columns, group, log) for group in kinds.values()]
    is_apart, is_bare = rank(best)
    # Under a bare home and away there may be goals, with the teams elsewhere.
    is_goals = is_bare and best.role in headings.SEATS
    if not (is_goals or (is_apart and len(columns[0].sample) > _SHORT)):
        return chosen
    others = [x for x in _by_values(columns, usable, []) if not {*x.pair} & {*best.pair}]
    others = [x for x in others if x.role and not columns[x.first].is_numeric]
    return others if others and is_goals else others + chosen


def _names_or_ids(columns: list[Column], group: list[Sides], log: Log) -> Sides:
    """The names, if each id has one of its own."""
    ids = [sides for sides in group if columns[sides.first].words & _IDS]
    names = [x for x in group if x not in ids and not columns[x.first].is_numeric]
    if not (ids and names):
        return (names or group)[0]
    table = columns[0].table
    pairs = np.unique(
        np.stack([table.body.cells[:, x[0].pair].ravel() for x in (ids, names)]), axis=1
    )
    used = {at for sides in group for at in sides.pair}
    rest = (x for x in columns if x.at not in used and x.has_role("won", "choice", "result"))
    if any(x.naming(*(columns[at] for at in ids[0].pair)) > NEARLY_ALL for x in rest):
        return ids[0]  # a column that gives the winner's id can be read only beside them
    if pairs.all() and all(len(np.unique(side)) == len(side) for side in pairs):
        return names[0]
    both = " and ".join(map(table.name, names[0].pair))
    log.notes.append(f"Used the ids, since {both} do not match them one to one.")
    return ids[0]


def _by_values(columns: list[Column], usable: list[Column], given: list[int]) -> list[Sides]:
    """The pairs of columns that draw on one set of names, with no copies among them."""
    free = [x for x in usable if x.at in given or (_may_be_names(x) and not _is_other(x))]
    free = sorted(free, key=lambda column: column.at)[:_MOST_CANDIDATES]
    free = [
        x for at, x in enumerate(free) if not any((x.sample == y.sample).all() for y in free[:at])
    ]
    if len(worded := [column for column in free if not column.is_numeric]) > 1:
        free = worded
    elif not any(column.heading for column in columns):
        # Numbers overlap by chance, so numbered nodes must come before any others.
        free = ([x for x in free if x.is_numeric] if len(free) > 2 else free)[:2]
    pairs = [x for x in combinations(free, 2) if x[0].is_numeric == x[1].is_numeric or free == [*x]]
    # Two sides seldom hold the same name, but two categories often do.
    apart = [(a, b) for a, b in pairs if (a.sample == b.sample).mean() < 0.3 and a.shared_with(b)]
    shared = apart or [(a, b) for a, b in pairs if a.shared_with(b)]
    full = [column for column in free if 2 * len(column.filled) > len(column.sample)]
    named = [x for x in shared if any(c.naming(*x) > 0.7 for c in full if c not in x)]
    if not (found := named or shared) and len(free) == 2 and len(free[0].sample) <= _SHORT:
        found = pairs
    best = max((a.shared_with(b) for a, b in found), default=0)
    return list(_in_order((a, b) for a, b in found if a.shared_with(b) >= best / 2))


def _in_order(pairs: Iterator[tuple[Column, Column]]) -> Iterator[Sides]:
    for first, second in pairs:
        role = role_of(first, second)
        if is_crossed(first, second, role) or (not role and is_winner(second, first)):
            yield Sides(role, second.at, first.at)
        else:
            yield Sides(role, first.at, second.at)


def _may_be_names(column: Column) -> bool:
    is_mark = headings.says_result(column.heading) and column.is_marks
    is_count = column.is_numeric and column.words <= {"win", "won", "lose", "lost", "loss"}
    is_value = column.is_date or is_mark or (is_count and bool(column.words))
    return bool(column.sample.any()) and not is_value and column.share(_NO_NAMES) < NEARLY_ALL


def _is_other(column: Column) -> bool:
    is_background = column.words & WORDS["background"] - _IDS and not column.words & IDLE - _IDS
    following = column.table.body.cells[:SAMPLE, 1:3] != BLANK
    is_row_number = not column.at and column.is_order and following.mean(axis=0).sum() > 1.8
    is_score = (
        column.is_numeric and headings.says_result(column.heading) and not column.has_role("won")
    )
    is_marks = column.is_marks and column.table.body.width > 3
    is_value = is_row_number or is_score or is_marks
    return bool(
        is_background
        or is_value
        or (column.has_role(*_NOT_OF_NAMES) and not column.has_role(*headings.VERBS))
    )
