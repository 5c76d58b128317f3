"""The one place that chooses how a list is read.

Each kind of reading offers what it can account for. One that leaves nothing suspicious is taken;
otherwise the user is asked. The first column wins only if no other column could say who won.
"""

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, Question, plural, some
from tsbm_cli.networks.readings import (
    both_counts,
    first_wins,
    one_hot,
    result_column,
    score_cell,
    suspicions,
    two_scores,
)
from tsbm_cli.networks.readings.counts import choose_count, with_count
from tsbm_cli.networks.readings.reading import Doubt, Offer, Reading, Sides
from tsbm_cli.networks.readings.sides import find_sides
from tsbm_cli.networks.readings.survey import Survey

# Of readings that agree, the earliest is taken.
KINDS = (one_hot, both_counts, result_column, two_scores, score_cell)


def choose(survey: Survey, log: Log) -> tuple[Sides, Reading]:
    sides = find_sides(survey, log)
    offers = [offer for kind in KINDS for offer in kind.offers(survey, sides)]
    if sides.settled:
        reading = _as_the_sides_say(survey, sides, offers, log)
    else:
        reading = _among(survey, sides, _asked_for(survey, sides, offers, log), log)
    return sides, with_count(survey, reading, choose_count(survey, sides, reading, log))


def _as_the_sides_say(survey: Survey, sides: Sides, offers: list[Offer], log: Log) -> Reading:
    """With a winner and a loser, other columns only describe the contest."""
    plain = first_wins.reading(survey, sides)
    readings = [offer for offer in offers if isinstance(offer, Reading)]
    for reading in readings:
        if reading.kind == "both counts" or reading.columns == survey.named["scores"]:
            return reading
    for reading in readings if sides.role == "given" else ():
        if _disputed(survey, plain, reading).size:
            log.warnings.append(
                f"By {survey.both(reading.columns)}, {survey.table.name(sides.pair[0])} did not win "
                "every row. To read the results from there, remove data.winner and data.loser."
            )
            break
    return plain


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
    if sides.role == "acts":
        doubts = [doubt for doubt in doubts if doubt.grave]
    else:
        seen = {column for doubt in doubts for column in doubt.columns}
        doubts += [d for d in suspicions.unexplained(survey, sides) if not seen & {*d.columns}]
        doubts += suspicions.of_the_sides(survey, sides)
    if doubts:
        raise _question(survey, sides, doubts, log)
    if survey.named["contestants"]:
        raise log.refusal(
            "with data.contestants, give data.winner, data.scores, or two columns in data.count."
        )
    first, second = map(survey.table.name, sides.pair)
    if sides.role != "acts" and any(survey.table.headings):
        log.warnings.append(
            f"The headings {first} and {second} do not say who won, so {first} was taken to win. "
            "To be sure, name them in data.winner and data.loser."
        )
    return first_wins.reading(survey, sides)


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


def _disputed(survey: Survey, one: Reading, other: Reading) -> np.ndarray:
    """The numbers of the rows in which two readings have opposite winners."""
    try:
        ours, theirs = (np.diff(r.tally(survey.body, Log("")).wins)[:, 0] for r in (one, other))
    except Question:
        return np.zeros(0, dtype=int)  # a reading that fails says so when it is used
    return survey.body.rows[np.sign(ours) * np.sign(theirs) < 0]


def _question(survey: Survey, sides: Sides, doubts: list[Doubt], log: Log) -> Question:
    grave = [doubt for doubt in doubts if doubt.grave]
    options = [option for doubt in (grave or doubts)[:2] for option in doubt.options]
    if not survey.named["contestants"] and not survey.named["winner"]:
        if not grave:
            plain = [first_wins.settings(survey, pair) for pair in (sides.pair, sides.pair[::-1])]
            options = [*plain, *options]
        elif sides.role == "acts":
            options.append(first_wins.settings(survey, sides.pair))
    cause = (grave or doubts)[0].cause
    if grave:
        return log.question(cause, options)
    subject = "the headings" if any(survey.table.headings) else "columns"
    return log.question(
        f"{subject} {survey.both(sides.pair)} do not say who won, and {cause}", options
    )
