"""The settings that read a list: one set, or a question with several."""

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.errors import InputError
from tsbm_cli.reading import headings
from tsbm_cli.reading.apply import results as applied
from tsbm_cli.reading.apply.selection import Division
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.reading.formats.grid import folded
from tsbm_cli.reading.meaning import is_stated, reconciled
from tsbm_cli.reading.propose import roles, surveys, teams
from tsbm_cli.reading.propose.nominations import nominations
from tsbm_cli.reading.propose.results import Offer, offers
from tsbm_cli.reading.propose.sides import find_sides, is_crossed, is_winner
from tsbm_cli.reading.questions import changed
from tsbm_cli.reading.tables import shapes
from tsbm_cli.reading.tables.columns import Column, columns_of, listing
from tsbm_cli.text.verbs import BEATS, VERBS, opposite
from tsbm_cli.text.wording import plural, some

_ROLES = ("winner", "loser", "contestants", "scores", "count", "draws", "columns")
_ROLES_IN_ORDERS = ("entrant", "team", "place", "best", "worst")
_CIRCUMSTANCES = ("date", "time", "venue", "neutral", "event", "ignore", "group")
_OF_RESULTS = frozenset().union(
    *(headings.WORDS[role] for role in ("won", "draws", *headings.SEATS))
)
_FILTERS = ("keep", "drop", "reverse", "mutual")


def propose(
    whole: list[Column], columns: list[Column], data: DataConfig, division: Division, log: Log
) -> DataConfig:
    """With the key ``edge`` still unset, if nothing says what a row means. ``columns`` have the
    chosen rows. The sides are found in the ``whole``, so that no choice of rows changes them."""
    if found := nominations(columns, data, log):
        data = changed(data, found)
    else:
        sides = find_sides(whole, unnamed(whole, data), data, log)
        data = _of_pairs(columns, sides, division, data, log)
    if data.edge and VERBS[data.edge].standing == "sought":
        own, *chosen = surveys.chooser_and_chosen(columns, data, log)
        data = changed(data, surveys.feeling(chosen, data))
        rest = [x for x in unnamed(columns, data) if x not in (own, *chosen)]
        rest = [x for x in rest if not any(map(x.is_called, division.columns.values()))]
        if not data.group:
            data = changed(data, surveys.closed_group(own, chosen, rest, log))
    if data.date or data.time:
        return data
    return changed(data, roles.date(unnamed(columns, data), division.needs_dates(data), log))


def unnamed(
    columns: list[Column],
    data: DataConfig,
    filters_too: bool = False,
    widest: int = headings.WIDEST,
) -> list[Column]:
    """The columns to which no setting gives a role."""
    table = columns[0].table
    given = [getattr(data, key) or () for key in (*_ROLES, *_ROLES_IN_ORDERS, *_CIRCUMSTANCES)]
    given += (data.covariates or {}).values()
    given += [getattr(data, key) or () for key in _FILTERS if filters_too]
    names = {folded(x) for each in given for x in ([each] if isinstance(each, str) else each)}
    numbers = names - {*map(folded, table.headings)}
    return [
        column
        for column in columns[:widest]
        if folded(column.heading) not in names and column.at not in table.parts
        if str(table.body.columns[column.at]) not in numbers and column.sample.any()
    ]


def _of_pairs(
    columns: list[Column], sides: headings.Sides, division: Division, data: DataConfig, log: Log
) -> DataConfig:
    first, second = (columns[at] for at in sides.pair)
    if first is second:
        raise log.refusal("one column has two roles. Check data.winner and data.loser.")

    def rest() -> list[Column]:
        return [column for column in unnamed(columns, data) if column.at not in sides.pair]

    if data.relation and "relation" not in log.settings:
        data = changed(data, roles.relation(data.relation, rest(), log))
    told = [
        columns[first.table.find(x, "data.winner", log)] for x in (data.winner, data.loser) if x
    ]
    if any(column.at in sides.pair for column in told):  # as the winner or the loser
        is_first = (told[0] is first) == bool(data.winner)
        first, second = (first, second) if is_first else (second, first)
        decided = _beside_a_winner(first, second, rest(), data, log)
        data = changed(data, {"winner": first.key, "loser": second.key} | decided)
        data = changed(data, {"edge": data.edge or _verb_of_winner(first, second, sides.role)})
    else:
        others = [
            column for column in rest() if not any(map(column.is_called, division.columns.values()))
        ]
        data = changed(data, _decided(first, second, sides.role, told, others, data, log))
    first, second = (columns[at] for at in applied.sides_of(first.table, data, log))
    is_plain = not applied.deciding(first.table, data, log)
    data = changed(data, roles.count(first, second, rest(), is_plain, data, log))
    if not data.draws and VERBS[data.edge or BEATS].is_contest:
        data = changed(data, roles.draws(rest(), bool(data.count), is_plain))
    found = roles.venue(first, second, rest(), bool(data.reverse) or not is_plain, data)
    found = {
        key: x
        for key, x in (found | roles.event(first, second, rest())).items()
        if not getattr(data, key)
    }
    return changed(data, found | roles.covariates(first, second, columns, data))


def _verb_of_winner(winner: Column, loser: Column, role: str) -> str:
    """The user has said which is on top, and the headings may still give the words for it."""
    if role in headings.VERBS and role != "names":
        verb = opposite(role) if is_crossed(winner, loser, role) else role
        return verb if verb == VERBS[verb].down else BEATS
    return BEATS


def _beside_a_winner(
    winner: Column, loser: Column, rest: list[Column], data: DataConfig, log: Log
) -> Settings:
    """With a winner and a loser, only each side's count of wins can say more."""
    if data.count or data.layout == "events":
        return {}
    sure = [offer for offer in offers(winner, loser, rest) if offer.is_sure]
    sides = {"winner": None, "loser": None, "contestants": [winner.key, loser.key]}
    for offer in sure:
        if "count" in offer.settings:
            return sides | offer.settings
        verdict = _verdicts(offer, sides, data)
        is_seated = winner.words & headings.WORDS["home"] and (verdict == applied.SECOND).any()
        is_level = "scores" in offer.settings and (verdict == applied.DRAW).any()
        if is_seated or (is_level and (verdict == applied.FIRST).any()):
            rows = winner.table.body.rows[np.isin(verdict, (applied.DRAW, applied.SECOND))]
            raise log.question(
                f"by {_both(offer)}, {winner.name} did not win {plural(len(rows), 'row')} "
                f"({some(map(str, rows))}).",
                [sides | offer.settings, {"ignore": [column.key for column in offer.columns]}],
            )
    return {}


def _decided(
    first: Column,
    second: Column,
    role: str,
    told: list[Column],
    rest: list[Column],
    data: DataConfig,
    log: Log,
) -> Settings:
    """``told`` has any column that the config says gives the result."""
    sides = {"contestants": [first.key, second.key]}
    if data.scores or len(data.count or ()) == 2 or (told and data.outcomes):
        return sides | {"edge": data.edge or BEATS}
    if data.outcomes and (data.outcomes.first or data.outcomes.second):  # but not their column
        values = {*data.outcomes.first, *data.outcomes.second}
        found = [x for x in rest if values & {*x.values}]
        if len(found) != 1:
            raise log.refusal("name the column that holds data.outcomes in data.winner.")
        return sides | {"winner": found[0].key, "edge": data.edge or BEATS}
    if role == "won" and not told:
        winner, loser = (second, first) if is_crossed(first, second, role) else (first, second)
        plain = {"winner": winner.key, "loser": loser.key, "contestants": None}
        verb = reconciled(BEATS, data.edge, winner.at > loser.at, log.warnings)
        return plain | {"edge": verb} | _beside_a_winner(winner, loser, rest, data, log)
    if data.members and not told and (scores := teams.two_scores(rest)):
        return sides | scores | {"edge": data.edge or BEATS}
    found_offers = offers(first, second, told or rest, bool(told))
    if told:
        found_offers = [
            x._replace(is_sure=True) if "outcomes" not in x.settings else x for x in found_offers
        ]
        found_offers = [_as_told(offer, data) for offer in found_offers]
    if data.edge and not VERBS[data.edge].is_contest:
        found_offers = [x for x in found_offers if x.is_sure and "count" in x.settings]
    if sure := [offer for offer in found_offers if offer.is_sure]:
        return sides | _agreed(sure, sides, data, log) | {"edge": data.edge or BEATS}
    needs_result = bool(told) or (role in (*headings.SEATS, "against") and not is_stated(data))
    doubtful = [
        x for x in found_offers if needs_result or _may_decide(x, first.words | second.words, role)
    ]
    if doubtful or needs_result:
        raise _undecided(first, second, doubtful, told, needs_result, log)
    return _plain(first, second, role, data, log)


def _as_told(offer: Offer, data: DataConfig) -> Offer:
    """The column is known to give the result, whatever its heading."""
    if "outcomes" in offer.settings or "scores" in offer.settings:
        return offer._replace(settings={"winner": None, "loser": None} | offer.settings)
    return offer._replace(settings={"winner": data.winner, "loser": data.loser})


def _may_decide(offer: Offer, of_sides: headings.Words, role: str) -> bool:
    """Where the first side may well win every row, only what looks like a result is asked about."""
    column = offer.columns[0]
    if headings.says_result(column.heading):
        return True
    if role in headings.VERBS or role == "arrow":
        return False
    is_words = "outcomes" in offer.settings and not column.is_numeric and not column.is_marks
    known, said = of_sides | _OF_RESULTS, map(headings.words, column.values)
    looks_coded = column.share(r"\w{1,2}") == 1 or any(
        x & known and x <= known | headings.IDLE for x in said
    )
    looks_coded |= not column.heading and column.share(shapes.AGGRESSION) < 1
    return (not is_words or looks_coded) and not (role == "acts" and len(offer.columns) > 1)


def _undecided(
    first: Column,
    second: Column,
    doubtful: list[Offer],
    told: list[Column],
    needs_result: bool,
    log: Log,
) -> InputError:
    sides = {"contestants": [first.key, second.key]}
    if not doubtful:
        headed = (x for x in columns_of(first.table) if x.has_role("result", "won"))
        where = "no column seems to"
        if column := next(iter(told or headed), None):
            where = f"column {column.name}, with {listing(column.values, 4)}, does not seem to"
        return log.refusal(
            f"{first.name} and {second.name} do not say who won, and {where} hold a result. "
            "Name its column in data.winner, with data.outcomes, or the columns in data.scores."
        )
    doubtful.sort(key=_likeliest_first)
    shown = dict.fromkeys(column for offer in doubtful for column in offer.columns)
    options = [sides | offer.settings for offer in doubtful[:8]]
    if not needs_result:
        options.append({"ignore": [column.key for column in shown]})
    described = (f"{x.name}, with {listing(x.values, 4)}" if x.values else x.name for x in shown)
    return log.question(
        f"cannot tell who won from column {'; '.join(list(described)[:4])}.", options
    )


def _likeliest_first(offer: Offer) -> tuple[bool, ...]:
    """A column that repeats a side's name, then scores, and only then codes."""
    is_headed = headings.says_result(offer.columns[0].heading)
    return not is_headed, "outcomes" in offer.settings, len(offer.columns) > 1


def _agreed(sure: list[Offer], sides: Settings, data: DataConfig, log: Log) -> Settings:
    """The first, unless another gives some contest to the other side."""
    best = next((offer for offer in sure if offer.columns[0].has_role("won")), sure[0])
    for other in (offer for offer in sure if offer is not best):
        if "count" in best.settings or "count" in other.settings:
            continue
        ours, theirs = (_verdicts(offer, sides, data) for offer in (best, other))
        opposed = (ours != theirs) & (ours + theirs == applied.FIRST + applied.SECOND)
        if (rows := best.columns[0].table.body.rows[opposed]).size:
            raise log.question(
                f"the columns {_both(best)} and {_both(other)} give different winners in "
                f"{plural(len(rows), 'row')} ({some(map(str, rows))}).",
                [sides | best.settings, sides | other.settings],
            )
    return best.settings


def _verdicts(offer: Offer, sides: Settings, data: DataConfig) -> Ints:
    table = offer.columns[0].table
    try:
        return applied.verdicts(table, changed(data, sides | offer.settings), Log(""))
    except InputError:  # A reading that fails says so when it is used.
        return np.full(table.body.height, applied.NO_RESULT)


def _both(offer: Offer) -> str:
    return " and ".join(column.name for column in offer.columns)


def _plain(first: Column, second: Column, role: str, data: DataConfig, log: Log) -> Settings:
    """Each row is an edge from its first side to its second."""
    if data.contestants and is_crossed(first, second, role) and role in ("acts", *headings.VERBS):
        first, second = second, first
    said = role if role in headings.VERBS else BEATS if role == "acts" else None
    if not said:
        is_won = is_winner(first, second) or data.members
        verb = data.edge or first.table.body.verb or (BEATS if is_won or is_stated(data) else None)
        return {"contestants": [first.key, second.key], "edge": verb}
    verb = reconciled(said, data.edge, first.at > second.at, log.warnings)
    if first.at > second.at and role != "acts":
        first, second, verb = second, first, opposite(verb)
    return {"contestants": [first.key, second.key], "edge": verb}
