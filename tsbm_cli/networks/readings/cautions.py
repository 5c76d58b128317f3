"""Signs that a list, though read as it stands, does not mean what its owner thinks."""

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.grid import BLANK
from tsbm_cli.networks.readings.reading import Reading, Sides
from tsbm_cli.networks.readings.survey import FEW, ListColumn, Survey, listing, tabulate
from tsbm_cli.networks.readings.tallied import Tallied
from tsbm_cli.networks.tables.shapes import AGGRESSION
from tsbm_cli.text.wording import plural, some

_OVERALL = r"all|total|overall|any|combined|all \w+"
_PLACES = headings.GROUPS | {"site", "location", "area", "plot", "region", "league"}
_MOST_CATEGORIES = 10  # columns that are looked at


def check(survey: Survey, sides: Sides, reading: Reading, contests: Tallied, log: Log) -> None:
    rest = survey.unexplained(*sides.pair, *reading.columns)
    _long_rows(survey, (*sides.pair, *reading.columns), log)
    is_ranked = survey[sides.pair[0]].words & (headings.SIDES[0][0] | headings.SIDES[1][0])
    if reading.kind == "first wins" and not is_ranked:
        _behaviours(survey, sides, rest, contests, log)
    categories = [
        column
        for column in rest
        if 1 < len(np.unique(column.filled)) <= 4 * FEW and not column.is_date
        if not column.is_numeric or column.words & headings.GROUPS
    ]
    for column in categories[:_MOST_CATEGORIES]:
        if column.words & _PLACES or not headings.is_background(column.heading):
            _shared_labels(survey, column, contests, log)
        if "count" in reading.settings:
            _nested_levels(survey, column, contests, log)


def _long_rows(survey: Survey, used: tuple[int, ...], log: Log) -> None:
    """A delimiter inside a name or number pushes the rest of its row past the header."""
    body = survey.body
    beyond = max((column.at + 1 for column in survey.columns if column.heading), default=0)
    if not 0 < beyond < body.width or beyond in used:
        return
    long = body.cells[:, beyond] != BLANK
    if long.any() and body.columns[beyond] == body.columns[beyond - 1] + 1:
        log.warnings.append(
            f"Some rows have more cells than the header: {some(map(str, body.rows[long]))}. "
            "If a name or number there holds the delimiter, put it in quotes."
        )


def _behaviours(
    survey: Survey, sides: Sides, rest: list[ListColumn], contests: Tallied, log: Log
) -> None:
    """In a log of who did what to whom, only some acts are wins."""
    body = contests.table.body
    if any(survey[at].words & headings.BEHAVIOURS for at in _filtered(survey)):
        return
    # With data.reverse alone, grooming still counts.
    rest = [*rest, *(survey[at] for at in survey.named["reverse"] if at not in _filtered(survey))]
    acts = [column for column in rest if column.words & headings.BEHAVIOURS - {"code", "event"}]
    acts = sorted(acts, key=lambda column: len(column.words)) or [
        column
        for column in rest
        if not headings.is_background(column.heading) and sides.role == "acts"
        if log.meaning.relation.is_contest
        if len(np.unique(column.filled)) < len(column.filled)
        and not survey.naming(column.at, sides.pair)
        if 1 < len(np.unique(column.filled)) <= FEW and not (column.is_numeric or column.is_date)
    ]
    for column in acts[:1]:
        cells = body.cells[:, column.at]
        if body.matches(cells, f"|directed|{AGGRESSION}").all() or column.counts_rows:
            continue
        name = survey.table.name(column.at)
        if not log.meaning.relation.is_contest:
            if len(kinds := tabulate(body, cells)) > 1:
                log.warnings.append(
                    f"Every row counts, whatever its {name}: {listing(kinds, 20)}. To choose among "
                    f"them, use data.keep.{name}."
                )
            return
        log.warnings.append(
            f"Rows count as a win for {survey.table.name(sides.pair[0])} whatever their {name}: "
            f"{listing(tabulate(body, cells), 20)}. List those that show dominance in "
            f"data.keep.{name}, and those in which the actor loses in data.reverse.{name} too."
        )


def _filtered(survey: Survey) -> tuple[int, ...]:
    return (*survey.named["keep"], *survey.named["drop"], *survey.named["by"])


def _shared_labels(survey: Survey, column: ListColumn, contests: Tallied, log: Log) -> None:
    """Groups that only a label or two link, as a label for the unmarked would."""
    body = contests.table.body
    words, group = body.distinct(body.cells[:, column.at])
    groups = words.to_pylist()
    if "" in groups or not 1 < len(groups) <= 4 * FEW:
        return
    member = np.zeros((len(contests.labels), len(groups)), dtype=bool)
    member[contests.nodes, group[contests.row, None]] = True
    shared = member.sum(axis=1) > 1
    labels = [contests.labels[node] for node in np.flatnonzero(shared)[:4]]
    name, n_shared = survey.table.name(column.at), int(shared.sum())
    if not n_shared:
        return
    if n_shared <= max(1, len(shared) // 10) and (member[~shared].sum(axis=0) > 1).all():
        linked = [groups[at] for at in np.flatnonzero(member[shared].any(axis=0))]
        log.warnings.append(
            f"Only {some(labels)} {'links' if n_shared == 1 else 'link'} "
            f"{' and '.join(linked) if len(linked) == 2 else some(linked, 6)} in column {name}. "
            "If a label there stands for different individuals, give each its own, or read one "
            f"group at a time with data.keep.{name}."
        )
    elif column.words & headings.GROUPS:
        log.notes.append(
            f"{plural(n_shared, 'label')} ({some(labels)}) came in more than one {name}, and "
            "each was read as one individual."
        )


def _nested_levels(survey: Survey, column: ListColumn, contests: Tallied, log: Log) -> None:
    """Counts given twice, once in all and once by field, must not be added up."""
    body = contests.table.body
    words, level = body.distinct(body.cells[:, column.at])
    level, count = level[contests.row], contests.tally.wins.sum(axis=1)
    if len(words) < 2:
        return
    top = int(np.bincount(level, count).argmax())
    _, pair = np.unique(contests.nodes.astype(np.int64) @ [1 << 32, 1], return_inverse=True)
    whole = np.bincount(pair, count * (level == top))
    parts = [np.bincount(pair, count * (level == at)) for at in range(len(words)) if at != top]
    if not all((part <= whole).all() for part in parts[:FEW]):
        return
    name, value = survey.table.name(column.at), words[top].as_py()
    cause = (
        f"the counts where {name} is {value} may include those of the other rows, which would "
        "then count twice."
    )
    is_overall = body.matches(body.cells[contests.row[level == top][:1], column.at], _OVERALL)
    if is_overall.any() or column.words & {"level", "taxonomy", "aggregation", "scope"}:
        key, every = survey.table.key(column.at), words.to_pylist()
        options = [{"keep": {key: values}} for values in ([value], every) if len(values) <= FEW]
        raise log.question(cause, options)
    if not _filtered(survey) and np.count_nonzero(sum(parts)) > 4:
        log.warnings.append(f"T{cause[1:]} If so, choose with data.keep.{name}.")
