"""Which side of each row had the advantage, as the home side has."""

import numpy as np

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings.reading import Pair, Sides
from tsbm_cli.networks.readings.survey import EMPTY, ListColumn, Survey
from tsbm_cli.networks.readings.twins import find_twins
from tsbm_cli.networks.tables.shapes import NO, YES
from tsbm_cli.text.wording import plural, some

Roles = tuple[str, str]
Hosts = Ints  # for each row: 1 if the first side hosted, -1 if the second did, 0 if neither

_HOME_AND_AWAY = ("home", "away")
_VISITORS = frozenset(["visitor", "visiting", "away", "guest", "road"])
_TRUE, _FALSE = rf"{YES}|x|1(\.0)?", rf"{NO}|0(\.0)?"
_NEUTRAL = rf"n|neutral.*|{EMPTY}"
# What heads a column of venues, what it says of the first side when it hosts, and when it visits.
_VENUES = (
    (headings.VENUES | {"lloc"}, _HOME_AND_AWAY, r"h|home|vs\.?", r"a|away|road|visitor|@|at"),
    (frozenset(["home"]), _HOME_AND_AWAY, _TRUE, _FALSE),
    (frozenset(["color", "colour"]), ("white", "black"), "w|white", "b|black"),
)


def hosts(
    survey: Survey, body: Grid, pair: Pair, rest: list[ListColumn], sided: bool, log: Log
) -> tuple[Hosts | None, Roles | None]:
    """``sided`` says that the sides' columns do not depend on who won."""
    host, roles = _seats(survey, pair) if sided else (0, None)
    found: Hosts = np.full(body.height, host, dtype=np.int8)
    given = [survey[at] for at in survey.named["venue"]]
    if (marked := None if given else _marked_hosts(survey, body, pair, rest, log)) is not None:
        found, roles = marked, _HOME_AND_AWAY
    for column in given or ([] if roles else rest):
        if told := _venues(body, column, pair, bool(given)):
            found, roles = told
            if _is_seconds(survey, column, pair) and survey.naming(column.at, pair) < 0.5:
                found = -found
            log.settings["venue"] = survey.table.key(column.at)
            log.notes.append(f"Column {survey.table.name(column.at)} says who was {roles[0]}.")
            break
        if given:
            raise log.refusal(
                f"data.venue: column {survey.table.name(column.at)} should hold Home, Away or "
                "Neutral for the first side, or the name of the host."
            )
    if not (sided or roles):
        if survey.named["neutral"]:
            raise log.refusal(
                "data.neutral needs a home side, but this list has only a winner and a loser. "
                "Name the column that says who hosted in data.venue."
            )
        return None, None
    if sided and _seats(survey, pair)[1] == _HOME_AND_AWAY and not given and marked is None:
        _clear_unhosted(survey, body, rest, found, log)
    _clear_neutral(survey, body, rest if roles else [], found, log)
    return found, roles


def _seats(survey: Survey, pair: Pair) -> tuple[int, Roles | None]:
    """The roles that the headings give the sides before the contest, and whose is the first."""
    for host in (1, -1):
        a, b = (survey[at].words for at in pair[::host])
        for first, second in (seats.split("/") for seats in sorted(headings.SEATS)):
            if first in a - b and second in b - a:
                return host, _HOME_AND_AWAY if first == "home" else (first, second)
        for roles in (_HOME_AND_AWAY, ("white", "black")):
            if (a - b, b - a) == ({roles[0][0]}, {roles[1][0]}):
                return host, roles
        if (a - b, b - a) == ({"a"}, {"b"}) and "model" in a:
            first, second = map(survey.table.name, pair[::host])
            return host, (first, second)
    for host in (1, -1):
        a, b = (survey[at].words for at in pair[::host])
        if (a - b) & {"home", "host"} or (b - a) & _VISITORS:
            return host, _HOME_AND_AWAY
    return 1, None


def _is_seconds(survey: Survey, column: ListColumn, pair: Pair) -> bool:
    """Whether a heading speaks of the second side, as loser_location does."""
    first, second = (survey[at].words for at in pair)
    its_own = (second - first - headings.FILLER) | ({"lloc", "l"} if "loser" in second else set())
    its_own |= headings.OPPONENTS if second & headings.OPPONENTS else set()
    return bool(column.words & its_own - {"home"})


def _marked_hosts(
    survey: Survey, body: Grid, pair: Pair, rest: list[ListColumn], log: Log
) -> Hosts | None:
    """A column for each side, such as at.home1 and at.home2."""
    marks = [c.at for c in rest if "home" in c.words and c.share(f"{_TRUE}|{_FALSE}") == 1]
    for twins in find_twins(survey, Sides(pair, "paired")) if len(marks) > 1 else ():
        if {*twins.columns} <= {*marks} and "home" in twins.stem:
            first, second = (body.matches(body.cells[:, at], _TRUE) for at in twins.columns)
            log.notes.append(f"Columns {survey.both(twins.columns)} say who was home.")
            return first.astype(np.int8) - second
    return None


def _venues(body: Grid, column: ListColumn, pair: Pair, given: bool) -> tuple[Hosts, Roles] | None:
    is_place = column.words & {"loc", "location", "venue", "home", "site"}
    is_owned = column.words & (headings.SIDES[0][0] | headings.SIDES[0][1])
    if headings.says_result(column.heading) and not (given or (is_place and is_owned)):
        return None
    cells = body.cells[:, column.at]
    ways = [
        (roles, body.matches(cells, first), body.matches(cells, second))
        for words, roles, first, second in _VENUES
        if given or column.words & words
    ]
    if given or column.words - headings.FILLER in ({"home"}, {"host"}):
        ways.append(
            (_HOME_AND_AWAY, cells == body.cells[:, pair[0]], cells == body.cells[:, pair[1]])
        )
    if (given or not column.heading) and column.share("@|at"):
        # In a schedule, the first side is at home unless it is "at" the second.
        ways.insert(
            0, (_HOME_AND_AWAY, body.matches(cells, r"|vs\.?"), body.matches(cells, "@|at"))
        )
    for roles, first, second in ways:
        if (first | second).any() and body.matches(cells[~(first | second)], _NEUTRAL).all():
            return first.astype(np.int8) - second, roles
    return None


def _clear_unhosted(
    survey: Survey, body: Grid, rest: list[ListColumn], host: Hosts, log: Log
) -> None:
    """Where the headings say who is the host, a column such as home.ice says whether it was."""
    ground = headings.VENUES | {"ice", "pitch", "turf", "advantage", "at", "is"}
    for column in rest:
        if column.words - ground == {"home"} and column.share(f"{_TRUE}|{_FALSE}") == 1:
            away = body.matches(body.cells[:, column.at], _FALSE)
            host[away] = 0
            rows = plural(int(away.sum()), "row")
            log.notes.append(
                f"Column {survey.table.name(column.at)} puts {rows} on neutral ground."
            )


def _clear_neutral(
    survey: Survey, body: Grid, rest: list[ListColumn], host: Hosts, log: Log
) -> None:
    idle = headings.VENUES | headings.FINAL
    headed = [column.at for column in rest if column.words - idle == {"neutral"}]
    for column in survey.named["neutral"] or headed[:1]:
        cells, name = body.cells[:, column], survey.table.name(column)
        neutral = body.matches(cells, rf"{_TRUE}|neutral.*")
        if (odd := ~(neutral | body.matches(cells, f"{_FALSE}|{EMPTY}"))).any():
            row = int(odd.argmax())
            cause = f"{some([body.text(row, column)])} in column {name} is neither true nor false."
            if survey.named["neutral"]:
                raise log.refusal(cause, body.place(row, column))
            log.warnings.append(f"No ground was taken as neutral, since {cause}")
            return
        host[neutral] = 0
        log.settings["neutral"] = survey.table.key(column)
        log.notes.append(
            f"Column {name} puts {plural(int(neutral.sum()), 'row')} on neutral ground."
        )
