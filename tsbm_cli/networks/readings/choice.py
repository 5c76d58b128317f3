"""The one place that chooses how a list is read.

Each kind of reading offers what it can account for. One that leaves nothing suspicious is taken;
otherwise the user is asked. The first column wins only if no other column could say who won.
"""

import numpy as np

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, Question, Settings
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.readings import (
    both_counts,
    edges,
    one_hot,
    result_column,
    score_cell,
    sentences,
    suspicions,
    teams,
    two_scores,
)
from tsbm_cli.networks.readings.counts import choose_count, with_count
from tsbm_cli.networks.readings.reading import (
    FIRST,
    NO_RESULT,
    Doubt,
    Offer,
    Pair,
    Reading,
    Sides,
    Tally,
)
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.text.verbs import VERBS
from tsbm_cli.text.wording import plural, some

# Of readings that agree, the earliest is taken.
KINDS = (one_hot, both_counts, result_column, two_scores, score_cell, sentences)


def choose(survey: Survey, sides: Sides, log: Log) -> Reading:
    teams.check(survey, sides.pair, log)  # first, so that no advice makes pairs of teams
    offers = [offer for kind in KINDS for offer in kind.offers(survey, sides)]
    if survey.data.edge and not VERBS[survey.data.edge].is_contest:
        offers = [x for x in offers if isinstance(x, Reading) and x.kind == "both counts"]
    if sides.settled:
        reading = _as_the_sides_say(survey, sides, offers, log)
    else:
        reading = _among(survey, sides, _asked_for(survey, sides, offers, log), log)
    reading = with_count(survey, reading, choose_count(survey, sides, reading, log))
    return edges.with_meaning(survey, sides, reading, log)


def _as_the_sides_say(survey: Survey, sides: Sides, offers: list[Offer], log: Log) -> Reading:
    """With a winner and a loser, other columns only describe the contest."""
    plain = _first_wins(survey, sides)
    readings = [offer for offer in offers if isinstance(offer, Reading)]
    for reading in readings:
        if reading.kind == "both counts" or reading.columns == survey.named["scores"]:
            return reading
    for reading in readings if sides.role == "given" else ():
        if _disputed(survey, plain, reading).size:
            log.warnings.append(
                f"By {survey.both(reading.columns)}, {survey.table.name(sides.pair[0])} lost some "
                "rows. To read the results from there, remove data.winner and data.loser."
            )
            return plain
    for reading in readings:
        if reading.kind == "scores" and (level := _level_rows(survey, reading)).size:
            log.warnings.append(
                f"The score is level in {plural(len(level), 'row')} ({some(map(str, level))}), "
                "each of which counts as a win. If they are draws, name the columns of the "
                "score in data.scores."
            )
            break
    return plain


def _tried(survey: Survey, reading: Reading) -> Tally:
    try:
        return reading.tally(survey.body, Log(""))
    except Question:  # a reading that fails says so when it is used
        return Tally.of(np.full(survey.body.height, NO_RESULT))


def _level_rows(survey: Survey, reading: Reading) -> Ints:
    return survey.body.rows[_tried(survey, reading).draws > 0]


def _asked_for(survey: Survey, sides: Sides, offers: list[Offer], log: Log) -> list[Offer]:
    """The offers that use the columns which the config says decide, if it names any."""
    named = survey.named
    both = named["count"] if len(named["count"]) == 2 else ()
    deciding = both or named["scores"] or named["winner"] or named["loser"]
    if survey.data.outcomes:
        offers = [o for o in offers if isinstance(o, Reading) and "outcomes" in o.settings]
    if deciding:
        offers = [offer for offer in offers if offer.columns == deciding]
    if not offers and (deciding or survey.data.outcomes):
        where = f"column {survey.both(deciding)}" if deciding else "any column"
        wanted = "the values of data.outcomes" if survey.data.outcomes else "who won"
        raise log.refusal(f"cannot find {wanted} in {where}, beside {survey.both(sides.pair)}.")
    return offers


def _among(survey: Survey, sides: Sides, offers: list[Offer], log: Log) -> Reading:
    readings = [offer for offer in offers if isinstance(offer, Reading)]
    doubts = [offer for offer in offers if isinstance(offer, Doubt)]
    if readings:
        return _agreed(survey, readings, log)
    is_result = any(
        x.serious and headings.says_result(survey[x.columns[0]].heading) for x in doubts
    )
    if edges.is_stated(survey, sides.pair) and not is_result:
        return _first_wins(survey, sides)
    if sides.role == "acts":
        log.warnings += [
            f"{survey.table.name(sides.pair[0])} was taken to win every row, but {doubt.cause}"
            for doubt in doubts[:2]
            if not any(headings.is_background(survey[at].heading) for at in doubt.columns)
        ]
        doubts = [doubt for doubt in doubts if doubt.serious]
    else:
        seen = {column for doubt in doubts for column in doubt.columns}
        doubts += [d for d in suspicions.unexplained(survey, sides) if not seen & {*d.columns}]
        doubts = [*suspicions.of_the_sides(survey, sides, bool(doubts)), *doubts]
    if doubts:
        raise _question(survey, sides, doubts, log)
    if survey.named["contestants"]:
        cause = "data.contestants needs data.winner, data.scores, or two columns in data.count."
        raise _question(survey, sides, [Doubt((), cause)], log)
    return _first_wins(survey, sides)


def _agreed(survey: Survey, readings: list[Reading], log: Log) -> Reading:
    """The first reading, unless another gives some contest to the other side."""
    names = headings.having(survey.table.headings, headings.SIDES[0][0])
    best = next((one for one in readings if set(one.columns) <= set(names)), readings[0])
    for other in readings:
        if other is best or not (rows := _disputed(survey, best, other)).size:
            continue
        cause = (
            f"{survey.both(best.columns)} and {survey.both(other.columns)} give different winners "
            f"in {plural(len(rows), 'row')} ({some(map(str, rows))})."
        )
        if not set(best.columns) <= set(names) or set(other.columns) <= set(names):
            raise log.question(f"the columns {cause}", [best.settings, other.settings])
        log.warnings.append(f"The columns {cause} The first was used.")
    return best


def _disputed(survey: Survey, one: Reading, other: Reading) -> Ints:
    """The numbers of the rows in which two readings have opposite winners."""
    ours, theirs = (np.diff(_tried(survey, reading).wins)[:, 0] for reading in (one, other))
    return survey.body.rows[np.sign(ours) * np.sign(theirs) < 0]


def _question(survey: Survey, sides: Sides, doubts: list[Doubt], log: Log) -> Question:
    serious = [doubt for doubt in doubts if doubt.serious]
    options = [option for doubt in serious[:2] or doubts[:1] for option in doubt.options]
    if not survey.named["winner"]:
        pairs = [] if serious and sides.role != "acts" else [sides.pair, sides.pair[::-1]]
        plain = [_as_winner_and_loser(survey, pair) | {"contestants": None} for pair in pairs]
        if (
            not (serious or any(survey.table.headings))
            and survey[doubts[0].columns[0] if doubts[0].columns else 0].is_numeric
        ):
            plain.insert(0, {"layout": "edges"})  # which leaves the meaning open, and says so
        options = [*options, *plain[:1]] if serious else [*options[:4], *plain]
    cause = (serious or doubts)[0].cause
    if serious:
        return log.question(cause, options)
    subject = "the headings" if any(survey.table.headings) else "columns"
    if sides.role == "found":
        cause += " If the rows are not contests, say what they are with --edge, as in --edge names."
    return log.question(
        f"{subject} {survey.both(sides.pair)} do not say who won, and {cause}", options
    )


def _first_wins(survey: Survey, sides: Sides) -> Reading:
    def tally(body: Grid, log: Log) -> Tally:
        return Tally.of(np.full(body.height, FIRST, dtype=np.int8))

    return Reading("first wins", (), "", _as_winner_and_loser(survey, sides.pair), tally)


def _as_winner_and_loser(survey: Survey, pair: Pair) -> Settings:
    return {"winner": survey.table.key(pair[0]), "loser": survey.table.key(pair[1])}
