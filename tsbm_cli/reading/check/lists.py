"""Does what a reading made of a list look like a set of contests?"""

from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.reading import headings
from tsbm_cli.reading.apply import circumstances, nominations, results
from tsbm_cli.reading.apply.mirrors import second_views
from tsbm_cli.reading.apply.selection import Division
from tsbm_cli.reading.assembly import TWO_MODES, Log, Question, Settings, warn_if_undirected
from tsbm_cli.reading.check import behaviours, labels, leftovers, pairs, waves
from tsbm_cli.reading.events import Events
from tsbm_cli.reading.meaning import ANY_VERB, OTHER_VERBS
from tsbm_cli.reading.network import OTHER_COLUMNS
from tsbm_cli.reading.propose.lists import unnamed
from tsbm_cli.reading.propose.results import twins
from tsbm_cli.reading.propose.sides import role_of
from tsbm_cli.reading.tables.columns import FEW, NEARLY_ALL, Column, columns_of, fits
from tsbm_cli.reading.tables.dates import Dates, day_text
from tsbm_cli.reading.tables.numbers import numbers
from tsbm_cli.text.verbs import BEATS, VERBS
from tsbm_cli.text.wording import Notice, plural, some

_ENOUGH = 6  # rows, in fewer of which any pattern may be chance
_MANY_WITH_SELF = 0.2  # of the rows; even universities hire only a tenth from themselves
_LOOKED_AT = 50_000  # events, in the search for two views of one contest
_FAR_DAYS = (3 * 365, 50 * 365)  # the gap that is doubted: twice the span, within these bounds
_FAR = 30  # times as far from the median as nine values in ten are
_FOR_MISSING = r"-?9{2,}[89]?|-[19]"
_DIFFERENCES = frozenset(["difference", "diff", "dif", "delta", "gap", "minus", "lead", "relative"])


def check_columns(columns: list[Column], data: DataConfig, division: Division, log: Log) -> None:
    """Before the rows are read, since a column that is left over may say which of them count."""
    if data.edge and VERBS[data.edge].standing == "sought":
        for question in waves.questions(columns, unnamed(columns, data), data, division, log):
            raise question
    if data.layout == "nominations":
        return
    divided = [x for x in columns if any(map(x.is_called, division.columns.values()))]
    table = columns[0].table
    first, second = (columns[at] for at in results.sides_of(table, data, log))
    rest = [x for x in unnamed(columns, data, True) if x not in divided]
    for question in pairs.questions(first, second, rest, data, log):
        raise question
    is_plain = not results.deciding(table, data, log)
    for question in leftovers.questions(first, second, rest, is_plain, data, log):
        raise question
    if is_plain and role_of(first, second) != "won" and VERBS[data.edge or BEATS].is_contest:
        filtered = [x for x in unnamed(columns, data) if x not in (*rest, *divided)]
        for question in behaviours.questions(first, second, filtered, rest, data, log):
            raise question
    if rest:
        log.others = f"{OTHER_COLUMNS}{some((column.name for column in rest), 8)}."


def check_events(events: Events, data: DataConfig, division: Division, log: Log) -> None:
    if data.layout == "nominations":
        data = data.model_copy(update={"contestants": nominations.SIDES})
    table, columns = events.table, columns_of(events.table)
    first, second = (columns[at] for at in results.sides_of(table, data, log))
    deciding = [columns[at] for at in results.deciding(table, data, log)]
    rest = unnamed(columns, data)
    for question in _questions(events, first, second, deciding, rest, data, division, log):
        raise question
    if not (deciding or data.members) and role_of(first, second) not in ("won", "acts"):
        warn_if_undirected(events.interactions(), log)


def check_orders(events: Events, data: DataConfig, division: Division, log: Log) -> None:
    """Of a layout in which an event may have any size."""
    table = events.table
    if data.layout == "entries" or (data.layout == "orders" and not table.body.nodes):
        name = Column(table, table.find(data.entrant or (data.columns or [""])[0], "data", log))
        for question in labels.questions(events.labels, [name], data, log):
            raise question
    if events.dates and (division.dated or division.timed):
        for question in _stray_dates(events.dates, table.body.rows, data, log):
            raise question
    if data.layout == "entries" and data.place:
        place = Column(table, table.find(data.place[0], "data.place", log))
        for question in _codes_among_places(events, place, data, log):
            raise question


def _codes_among_places(
    events: Events, place: Column, data: DataConfig, log: Log
) -> Iterator[Question]:
    """A 0 or a -1 would come first. Where places count from 0, each event has just one side
    there."""
    body, settled = place.table.body, {*(data.unfinished or ()), *(data.names or ())}
    codes = [x for x in body.texts(place.distinct) if fits("0|-1", x) and x not in settled]
    n_rows = np.sum(numbers(body, body.cells[:, place.at]) <= 0)
    if (
        codes
        and place.has_role("place")
        and n_rows != np.sum((events.place == 0) & (events.side == 0))
    ):
        yield log.question(
            f"{some(codes)} in column {place.name} may mark one who did not finish, or the winner.",
            [{"unfinished": codes}, {"names": codes}],
        )


def _questions(
    events: Events,
    first: Column,
    second: Column,
    deciding: list[Column],
    rest: list[Column],
    data: DataConfig,
    division: Division,
    log: Log,
) -> Iterator[Question]:
    if not events.table.body.nodes:  # A graph declares each of its nodes.
        sides = [first, second] if data.layout != "nominations" else [second]
        yield from labels.questions(events.labels, sides, data, log)
    yield from _of_the_sides(first, second, rest, data, log)
    if data.scores and len(deciding) == 2:
        yield from _walkovers(deciding, data, log)
    if data.mirrored is None and not data.members:
        yield from _mirrors(events, first, second, deciding, rest, data, log)
    if events.dates and (division.dated or division.timed):
        yield from _stray_dates(events.dates, events.table.body.rows, data, log)
    yield from _covariates(events, bool(deciding or data.reverse), data, log)
    if not data.edge:
        yield _of_the_verb(events, first, second, data, log)


def _of_the_verb(
    events: Events, first: Column, second: Column, data: DataConfig, log: Log
) -> Question:
    if data.layout == "nominations":
        cause = "the data do not say what the first of each row does to the rest."
        return log.question(cause, [{"edge": "names"}, *ANY_VERB])
    cause = (
        f"the data do not say what an edge from column {first.name} to column {second.name} "
        "means, and so which of them is on top."
    )
    doubt = Log(log.source)
    warn_if_undirected(events.interactions(), doubt)
    # A weight that respondents gave may rate the tie, and count nothing.
    is_weighted = any(headings.words(x) <= headings.WORDS["amount"] for x in data.count or ())
    unweighted = [{"edge": "names", "layout": "events", "count": None}] if is_weighted else []
    return log.question(" ".join([cause, OTHER_VERBS, *doubt.warnings]), [*ANY_VERB, *unweighted])


def _of_the_sides(
    first: Column, second: Column, rest: list[Column], data: DataConfig, log: Log
) -> Iterator[Question]:
    both, sides = f"{first.name} and {second.name}", (first, second)
    if len(first.sample) < _ENOUGH or data.aliases or data.split or data.members:
        return
    is_large = min(len(side.distinct) for side in sides) > 2 and not first.table.body.nodes
    if is_large and not first.shared_with(second) and role_of(*sides) != "won":
        raise log.refusal(
            f"no name is in both {both}. If they are spelt in two ways, use data.aliases. "
            f"{TWO_MODES}"
        )
    alone = first.sample == second.sample
    if alone.mean() < _MANY_WITH_SELF or (data.count and role_of(*sides) not in ("", "numbered")):
        return
    cause = f"columns {both} hold the same name in {alone.mean():.0%} of the rows"
    parts = [
        (ours, theirs)
        for ours, theirs, _ in twins(first, second, rest)
        if (ours.sample != theirs.sample)[alone].mean() > 0.5 and ours.shared_with(theirs)
    ]
    options: list[Settings] = []
    for ours, theirs in parts:
        names = [_joined(first, ours), _joined(second, theirs)]
        is_paired = bool(data.contestants)
        options.append(
            {"contestants": names} if is_paired else {"winner": names[0], "loser": names[1]}
        )
    if options:
        ignored = {"ignore": [column.key for part in parts for column in part]}
        yield log.question(f"{cause}, so they may hold a part of each name.", [*options, ignored])
    elif role_of(*sides) in ("", "numbered") and not (data.winner or data.scores):
        raise log.refusal(
            f"{cause}, so they seem to be categories. Name the two sides in data.contestants."
        )


def _joined(*columns: Column) -> str:
    return "+".join(column.key for column in sorted(columns, key=lambda column: column.at))


def _walkovers(scores: list[Column], data: DataConfig, log: Log) -> Iterator[Question]:
    for column in scores:
        negative = [text for text in column.table.body.texts(column.distinct) if text[:1] == "-"]
        if negative in (["-1"], ["-9"], ["-99"], ["-999"]) and negative[0] not in (
            data.names or ()
        ):
            yield log.question(
                f"column {column.name} has one negative score, {negative[0]}, which may mark a "
                "contest that was not played.",
                [{"drop": {column.key: negative}}, {"names": negative}],
            )


def _mirrors(
    events: Events,
    first: Column,
    second: Column,
    deciding: list[Column],
    rest: list[Column],
    data: DataConfig,
    log: Log,
) -> Iterator[Question]:
    has_viewer = any(column.naming(first, second) > NEARLY_ALL for column in rest)
    is_viewed = has_viewer or role_of(first, second) == "against"
    if not (deciding or has_viewer):
        return
    if (step := len(events.row) // _LOOKED_AT + 1) > 1:
        # Both views have the same two nodes, and so are both among these or both not.
        events = events.take(np.bincount(events.event, events.node) % step == 0)
    if len(events.row) < _ENOUGH:
        return
    swapped, repeated = second_views(events, [x.at for x in deciding if data.scores], data, log)
    second_view = swapped if swapped.any() or not (has_viewer or data.event) else repeated
    share = 2 * second_view.mean()
    # By chance, up to half of the rows pair off, and with dates or ids hardly any.
    is_dated = data.event or (events.dates and np.equal(*events.dates.spans.T).all())
    if second_view.sum() >= _ENOUGH / 2 and share > (
        0.15 if data.event or (is_viewed and is_dated) else 0.8
    ):
        is_by_chance = len(np.unique(events.node)) ** 2 < len(events.row) and share < 0.98
        if is_viewed or is_dated or not is_by_chance:
            yield log.question(
                f"{share:.0%} of the rows pair off as two views of one contest, which would count "
                "twice.",
                [*_respelt(first, second), {"mirrored": True}, {"mirrored": False}],
            )


def _respelt(first: Column, second: Column) -> list[Settings]:
    """Each side may have its own spelling of a name, so that its two views do not pair off."""
    ours, theirs = (
        first.table.body.texts(np.setdiff1d(a.distinct, b.distinct)[:FEW])
        for a, b in ((first, second), (second, first))
    )
    aliases = {x: close[0] for x in theirs if (close := get_close_matches(x, ours, 1, 0.75))}
    return [{"aliases": aliases, "mirrored": True}] if aliases else []


def _stray_dates(dates: Dates, rows: Ints, data: DataConfig, log: Log) -> Iterator[Question]:
    """A few rows that lie far from all the others have most likely a mistyped year."""
    days = np.sort(dates.first)
    few = max(2, len(days) // 200)
    if len(days) < 5 * few:
        return
    far = np.clip(2 * (days[-few - 1] - days[few]), _FAR_DAYS[0], _FAR_DAYS[1])
    for at in np.flatnonzero(np.diff(days) > far):
        is_late = at >= len(days) - few - 1
        key, stray, usual = ("until", at + 1, at) if is_late else ("since", at, at + 1)
        if (is_late or at < few) and not getattr(data, key):
            ends = days[usual], dates.last.max() if is_late else days[0]
            yield log.question(
                f"the date {day_text(days[stray])} is {(days[at + 1] - days[at]) / 365.25:,.0f} "
                f"years from the nearest other, {day_text(days[usual])}, so its year may be "
                "mistyped. Correct it, or say which dates belong.",
                [{key: day_text(day)} for day in ends],
                f"row {rows[np.argmax(dates.first == days[stray])]}",
            )


def _covariates(events: Events, is_sided: bool, data: DataConfig, log: Log) -> Iterator[Question]:
    table = events.table
    for name, given in (data.covariates or {}).items():
        columns = [Column(table, table.find(x, "data.covariates", log)) for x in given]
        values = events.circumstances.covariates[name]
        is_difference = values.min() < 0 < values.max() and columns[0].words & _DIFFERENCES
        if len(columns) == 1 and not (is_sided or is_difference):
            raise log.refusal(
                f"the first side wins every row, so the one column {columns[0].name} belongs to "
                "neither side, and would seem to explain every win. Give each side a column, as "
                f"in data.covariates.{name}=winner_{name},loser_{name}, or give the winner's "
                "value less the loser's in a column whose heading has the word difference. What "
                "a pair shares, such as kinship, cannot say which of them wins."
            )
        for column in columns:
            values = circumstances.numbers_of(table, column.at, "data.covariates", log)
            distance = abs(values - np.median(values))
            usual = np.quantile(distance, 0.9, method="lower")
            if usual and (far := np.flatnonzero(distance > _FAR * usual)).size:
                texts = set(table.body.texts(table.body.cells[far, column.at]))
                codes = sorted(x for x in texts - {*(data.names or ())} if fits(_FOR_MISSING, x))
                if codes:
                    yield log.question(
                        f"{some(codes)} in column {column.name} may stand for a missing value.",
                        [{"drop": {column.key: codes}}, {"names": codes}],
                    )
                rows = some((f"row {x}" for x in table.body.rows[far]), 5)
                text = (
                    f"In {plural(len(far), 'row')} ({rows}), {column.name} is far from all its "
                    f"other values, such as {table.body.text(far[0], column.at)}. One such value "
                    f"can erase a real effect. To leave it out, use data.drop.{column.key}."
                )
                log.warnings.append(Notice(text, "outlier"))
