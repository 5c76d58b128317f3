"""Choosing the columns of a list: by the config, by their headings, or by what they hold."""

from dataclasses import dataclass

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.validation import suggest
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, some
from tsbm_cli.networks.grid import BLANK, clean
from tsbm_cli.networks.numbers import SAMPLE, mostly_numbers, numbers
from tsbm_cli.networks.tables import Table

Pair = tuple[int, int]

EVENTS_ADVICE = "If each row is one interaction, use --set data.layout=events."
_NAME_THEM = "--set data.winner=COLUMN --set data.loser=COLUMN"
_DATE = r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}([ T].*)?|\d{1,2}:\d\d.*"


@dataclass(frozen=True)
class Roles:
    sides: Pair  # the first wins, unless there is an outcome or a count for each
    outcome: int | None
    counts: tuple[int, ...]


def choose_columns(table: Table, data: DataConfig, log: Log) -> Roles:
    if table.body.width < 2:
        raise log.refusal(
            "found only one column, but a list needs a winner and a loser. "
            "If the delimiter is unusual, use --set data.delimiter=MARK."
        )
    counts = tuple(_find(table, name, "count", log) for name in data.count or ())
    if not counts and data.layout != "events":
        counts = headings.both_counts(table.headings) or ()
    sides, outcome = _choose_sides(table, data, counts, log)
    used = [*sides, *counts, *([] if outcome is None else [outcome])]
    if len(set(used)) < len(used):
        raise log.refusal("one column has two roles. Check data.winner, data.loser and data.count.")
    twice = [name for name in map(table.name, sides) if table.headings.count(name) > 1]
    if twice and not (data.winner or data.contestants):
        raise log.refusal(
            f"several columns are called {twice[0]}. Keep one table to a file, or give the "
            f"columns by number: {_NAME_THEM}."
        )
    if not counts and data.layout != "events":
        rest = [column for column in range(table.body.width) if column not in used]
        counts = _choose_count(table, sides, rest, data.layout == "edges", log)
    return Roles(sides, outcome, counts)


def _find(table: Table, name: str, key: str, log: Log) -> int:
    wanted = clean(name)
    found = [at for at, text in enumerate(table.headings) if text == wanted] or [
        at for at, text in enumerate(table.headings) if text.casefold() == wanted.casefold()
    ]
    found = found or [at for at, number in enumerate(table.body.columns) if str(number) == wanted]
    if len(found) > 1:
        raise log.refusal(f"several columns are called {name}. Give data.{key} as a number.")
    if not found:
        raise log.refusal(
            f"data.{key}: there is no column {name}.{suggest(name, table.headings)} "
            f"The columns are {some(map(table.name, range(table.body.width)), 20)}."
        )
    return found[0]


def _choose_sides(
    table: Table, data: DataConfig, counts: tuple[int, ...], log: Log
) -> tuple[Pair, int | None]:
    names = table.headings
    winner = _find(table, data.winner, "winner", log) if data.winner else None
    loser = _find(table, data.loser, "loser", log) if data.loser else None
    if winner is not None and loser is not None:
        return (winner, loser), None
    if winner is None:
        winner = next(iter(headings.having(names, headings.SIDES[0][0])), None)
    if loser is None and not data.contestants:
        loser = next(iter(headings.having(names, headings.SIDES[0][1])), None)
    if winner is not None and loser is not None:
        return (winner, loser), None
    outcome = winner
    if outcome is None and len(counts) < 2:
        outcome = _outcome_column(table, counts)
    if data.contestants:
        first, second = (_find(table, name, "contestants", log) for name in data.contestants)
        if outcome is None and len(counts) < 2:
            raise log.refusal(
                "with data.contestants, give data.winner, or two columns in data.count."
            )
        return (first, second), outcome
    directed = headings.sides(names)
    if directed and winner in (None, directed[0]) and loser in (None, directed[1]):
        return directed, None if outcome in directed else outcome
    pair = directed or headings.contestants(names)
    if pair and outcome not in (None, *pair):
        return pair, outcome
    if pair and winner is None and loser is None:
        if len(counts) < 2:
            _doubt_direction(table, pair, log)
        return pair, None
    outcome = outcome if winner is None and loser is None else None
    pair, named = _sides_by_content(table, winner, loser, (*counts, outcome), log)
    outcome = outcome if named is None else named
    if (winner, loser, outcome) == (None, None, None) and len(counts) < 2 and any(names):
        _doubt_direction(table, pair, log)
    return pair, outcome


def _outcome_column(table: Table, counts: tuple[int, ...]) -> int | None:
    """A column such as outcome or won, unless it counts wins."""
    for column in headings.having(table.headings, headings.OUTCOMES):
        above_two = numbers(table.body, table.body.cells[:SAMPLE, column]) > 2
        if column not in counts and not (
            headings.is_count(table.headings[column]) and above_two.any()
        ):
            return column
    return None


def _sides_by_content(
    table: Table, winner: int | None, loser: int | None, taken: tuple[int | None, ...], log: Log
) -> tuple[Pair, int | None]:
    cells = table.body.cells[:SAMPLE]
    free = [
        c for c in range(min(table.body.width, 50)) if c not in taken and _may_be_names(table, c)
    ]
    known = winner if winner is not None else loser
    pairs = [(a, b) for a in free for b in free if a < b]
    for a, b in pairs:
        for third in free if winner is None else [winner]:
            agrees = (cells[:, third] == cells[:, a]) | (cells[:, third] == cells[:, b])
            named = third == winner or (
                third > b and not mostly_numbers(table.body, cells[:, third])
            )
            if third not in (a, b) and named and loser is None and agrees.mean() > 0.6:
                return (a, b), third
    if known is not None:
        pairs = [(known, c) if known == winner else (c, known) for c in free if c != known]
    # Winners and losers come from one set of names. Numbers also overlap by chance.
    numeric = {c for pair in pairs for c in pair if mostly_numbers(table.body, cells[:, c], 0.9)}
    sharing = [(a, b) for a, b in pairs if np.isin(cells[:, a], cells[:, b]).any()]
    worded = [pair for pair in sharing + pairs if numeric.isdisjoint(pair)]
    alike = [pair for pair in pairs if pair in sharing or numeric.issuperset(pair)]
    if not any(table.headings):
        alike = [(a, b) for a, b in alike if (a, b) == (free[0], free[0] + 1) or known is not None]
    if not (worded or alike):
        raise log.refusal(f"cannot tell which columns hold the names. Use {_NAME_THEM}.")
    return (worded or alike)[0], None


def _may_be_names(table: Table, column: int) -> bool:
    body, heading = table.body, table.headings[column]
    cells = body.cells[:SAMPLE, column]
    words = set(headings.tokens(heading))
    if words & (headings.NOT_COUNTS - {"id", "x", "code"}) or headings.is_count(heading):
        return False
    if (cells == BLANK).mean() > 0.5 or body.matches(cells, _DATE).mean() > 0.5:
        return False
    if column or body.width < 3:
        return True
    if any(table.headings):
        return not _counts_rows(table, column)
    # In a short list of numbered nodes, the winners may be 1, 2, 3 by chance.
    return not (
        _counts_rows(table, column) and len(cells) > 2 * len(np.unique(body.cells[:SAMPLE, 1])) > 2
    )


def _counts_rows(table: Table, column: int) -> bool:
    values = numbers(table.body, table.body.cells[:SAMPLE, column])
    return bool(values[0] in (0, 1) and len(values) > 1 and (np.diff(values) == 1).all())


def _doubt_direction(table: Table, pair: Pair, log: Log) -> None:
    first, second = map(table.name, pair)
    problem = f"The headings {first} and {second} do not say who won"
    if any((a, b) != pair for _, a, b in headings.twins(table.headings)):
        raise log.refusal(
            f"{problem.replace('The', 'the', 1)}. Use {_NAME_THEM}, or, if two columns count each "
            "side's wins, --set data.count=COLUMN,COLUMN."
        )
    log.warnings.append(f"{problem}, so {first} was taken to win. To be sure, use {_NAME_THEM}.")


def _choose_count(
    table: Table, sides: Pair, rest: list[int], expected: bool, log: Log
) -> tuple[int, ...]:
    body, names = table.body, table.headings
    named = [c for c in rest if headings.is_count(names[c]) and not _is_serial(table, c, sides)]
    # A "weight" or "value" beside a plain count is something else.
    found = [c for c in named if not {"weight", "value"} & {*headings.tokens(names[c])}] or named
    if len(found) == 1:
        return (found[0],)
    if not found:
        found = [
            column
            for column in rest
            if not headings.is_not_count(names[column])
            and (column > min(sides) or (names[column] and not _counts_rows(table, column)))
            and mostly_numbers(body, body.cells[:SAMPLE, column])
        ]
    if not found:
        return ()
    which = some(map(table.name, found))
    advice = f'If it counts wins, use --set data.count="{table.name(found[0])}".'
    pairs = body.cells[:, sides[0]].astype(np.int64) << 32 | body.cells[:, sides[1]]
    repeats = bool((np.diff(np.sort(pairs)) == 0).any())
    if len(found) == 1 and expected:
        return (found[0],)
    if len(found) == 1 and not names[found[0]] and not _looks_like_time(table, found[0]):
        (log.warnings if repeats else log.notes).append(
            f"Column {which} has no heading, and was read as counts. {EVENTS_ADVICE}"
        )
        return (found[0],)
    if named or expected or not all(names[c] for c in found) or not (repeats or len(rest) > 1):
        raise log.refusal(
            f"cannot tell whether column {which} holds counts, or times, ids or the like. "
            f"{advice} {EVENTS_ADVICE}"
        )
    log.warnings.append(f"Column {which} holds numbers, but was not used. {advice}")
    return ()


def _is_serial(table: Table, column: int, sides: Pair) -> bool:
    """A column called n or number may only number the rows."""
    vague = set(headings.tokens(table.headings[column])) <= {"n", "num", "number"}
    return vague and (column < min(sides) or table.body.height > 5) and _counts_rows(table, column)


def _looks_like_time(table: Table, column: int) -> bool:
    values = numbers(table.body, table.body.cells[:, column])
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    rising = len(values) > 7 and (steps >= 0).all() and (steps > 0).sum() > 2
    years = ((values >= 1900) & (values <= 2100)).all()
    # Spreadsheet day numbers, YYYYMMDD and epoch seconds are large and close together.
    stamps = len(values) > 2 and values.min() > 20_000 and 0 < np.ptp(values) < values.min() / 4
    return bool(rising or years or stamps)
