"""The one audit of a reading: does what it made look like a set of contests?

Headings suggest a reading, and values must bear it out. A doubt about what the reader guessed
becomes a question. The same doubt about what the user named is only a warning.
"""

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import TWO_MODES, Log, Settings, similar_labels, warn_if_undirected
from tsbm_cli.networks.readings import cautions, edges, mirrors
from tsbm_cli.networks.readings.reading import Reading, Sides
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.networks.readings.tallied import Tallied
from tsbm_cli.networks.readings.twins import find_twins
from tsbm_cli.text.wording import plural, some

_ENOUGH = 6  # rows, in fewer of which any pattern may be chance
_NEARLY_ALL = 0.9  # so that a few odd rows do not change a verdict
_LOOKED_AT = 100_000  # rows
_LONGEST_NAME = 80  # characters; longer texts are answers or comments
_MANY_WITH_SELF = 0.2  # of the rows; even universities hire only a tenth from themselves
_MOST_OF_THE_WINS = 4  # a row: at this mean, a count column gives three quarters of all wins


def audited(survey: Survey, sides: Sides, reading: Reading, found: Tallied, log: Log) -> Tallied:
    """The contests, each counted once."""
    _names_recur(survey, sides, reading, found, log)
    _few_with_self(survey, sides, reading, found, log)
    if reading.kind == "first wins" and (
        log.meaning.assumed or edges.is_stated(survey, sides.pair)
    ):
        warn_if_undirected(found.interactions(), log)
    _count_is_one(survey, sides, reading, found, log)
    _wins_have_a_direction(survey, sides, reading, found, log)
    found = mirrors.counted_once(survey, sides, reading, found, log)
    cautions.check(survey, sides, reading, found, log)
    return found


def _doubt(cause: str, options: list[Settings], log: Log, serious: bool = False) -> None:
    if (options or serious) and not log.sides_given:
        raise log.question(cause, options)
    log.warnings.append(cause[0].upper() + cause[1:])


def _names_recur(survey: Survey, sides: Sides, reading: Reading, found: Tallied, log: Log) -> None:
    labels, both = found.labels, survey.both(sides.pair)
    if len(found.nodes) < _ENOUGH:
        return
    is_apart = not (survey.shared(sides.pair) or survey.aliases or similar_labels(labels))
    if is_apart and edges.is_edge_list(survey, sides.pair):
        is_large = min(len(survey[at].distinct) for at in sides.pair) > 2
        _doubt(f"no name is in both {both}. {TWO_MODES}", [], log, serious=is_large)
        return
    are_texts = np.median([len(label) for label in labels[:1000]]) > _LONGEST_NAME
    if are_texts or len(labels) > _NEARLY_ALL * found.nodes.size:
        pairs = [
            twins.columns
            for twins in find_twins(survey, sides)
            if sum(len(survey[at].distinct) for at in twins.columns) < len(labels)
            if not any(survey[at].is_numeric or at in reading.columns for at in twins.columns)
        ]
        options = [_as_sides(survey, sides, survey.table.keys(pair)) for pair in pairs]
        fault = "hold long texts" if are_texts else "hardly ever hold a name twice"
        _doubt(f"columns {both} {fault}, so they may not be the two sides.", options, log)
    elif not (survey.shared(sides.pair) or survey.aliases):
        aliases = similar_labels(labels)
        if aliases or (
            sides.role == "paired" and min(len(survey[at].distinct) for at in sides.pair) > 1
        ):
            cause = f"no name is in both {both}. If they are spelt in two ways, use data.aliases."
            _doubt(cause, [{"aliases": aliases}] if aliases else [], log)


def _few_with_self(
    survey: Survey, sides: Sides, reading: Reading, found: Tallied, log: Log
) -> None:
    """Sides that are often equal hold only a part of each name, or no names at all."""
    alone = np.equal(*found.nodes.T)
    if alone.sum() < 2 or alone.mean() < _MANY_WITH_SELF or "count" in reading.settings:
        return
    cells, key = found.table.body.cells[found.row[alone]], survey.table.key
    options = [
        _as_sides(
            survey,
            sides,
            ["+".join(map(key, sorted(p))) for p in zip(sides.pair, twins.columns, strict=True)],
        )
        for twins in find_twins(survey, sides)
        if not {*twins.columns} & {*reading.columns} and survey.shared(twins.columns)
        if all(survey[at].values or not survey[at].is_numeric for at in twins.columns)
        if np.not_equal(*cells[:, twins.columns].T).mean() > 0.5
    ]
    cause = (
        f"columns {survey.both(sides.pair)} hold the same name in {int(alone.sum()):,} of "
        f"{plural(len(alone), 'row')}, so they may be only a part of each name, or no names."
    )
    if options or len(alone) >= _ENOUGH:
        _doubt(cause, options, log, serious=not survey.headed_as_sides(sides.pair))


def _as_sides(survey: Survey, sides: Sides, keys: list[str]) -> Settings:
    if sides.role == "paired" or survey.named["contestants"]:
        return {"contestants": keys}
    return {"winner": keys[0], "loser": keys[1]}


def _wins_have_a_direction(
    survey: Survey, sides: Sides, reading: Reading, found: Tallied, log: Log
) -> None:
    """Where each pair has one row each way, a row is no win, and its numbers say the rest."""
    if (
        reading.kind != "first wins"
        or reading.columns
        or not _ENOUGH <= len(found.row) <= len(found.labels) ** 2
    ):
        return
    numeric = [column for column in survey.unexplained(*sides.pair) if column.is_numeric]
    a, b = found.nodes[:_LOOKED_AT].astype(np.int64).T
    if (
        numeric
        and np.isin(a << 32 | b, b << 32 | a).mean() > _NEARLY_ALL
        and not survey.repeats(*sides.pair)
    ):
        # Numbers that only ever rise put the rows in order.
        counts = [c for c in numeric if (np.diff(c.numbers) < 0).any()]
        counts = [c for c in counts if not headings.is_not_count(c.heading)]
        _doubt(
            f"each pair in {survey.both(sides.pair)} has a row each way, so a row is no win.",
            [{"count": [survey.table.key(column.at)], "layout": "auto"} for column in counts[:3]],
            log,
            serious=not survey.headed_as_sides(sides.pair),
        )


def _count_is_one(survey: Survey, sides: Sides, reading: Reading, found: Tallied, log: Log) -> None:
    """A weight may be the winner's own. Counts have no unit, and come once for each pair."""
    if survey.data.count or survey.data.layout != "auto" or "count" not in reading.settings:
        return
    column = survey[reading.columns[-1]]
    if edges.is_edge_list(survey, sides.pair) or not (
        column.words and column.words <= headings.VAGUE_COUNTS
    ):
        return
    mean = found.tally.wins.sum() / len(found.row)
    has_unit = column.heading.endswith((")", "]"))
    if has_unit or (mean >= _MOST_OF_THE_WINS and survey.repeats(*sides.pair)):
        raise log.question(
            f"column {some([column.heading])} would make each row {mean:,.1f} contests on average, "
            "but it may hold something other than counts.",
            [{"layout": "events"}, {"count": reading.settings["count"]}],
        )
