"""A row for each respondent, with those whom it names: under numbered headings, or ragged."""

from collections import defaultdict

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading import headings
from tsbm_cli.reading.apply.nominations import is_named
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.reading.formats.grid import BLANK
from tsbm_cli.reading.headings import PAIRS, WORDS
from tsbm_cli.reading.tables.columns import NEARLY_ALL, Column
from tsbm_cli.reading.tables.numbers import SAMPLE
from tsbm_cli.text.wording import plural, some

_ORDINALS = frozenset(["first", "second", "third", "fourth", "fifth", "st", "nd", "rd", "th"])
_KNOWN = 0.6  # of those named have a row of their own
_OF_SEVERAL = ("closed group", "any group", "wave")  # across which a respondent's label may recur


def nominations(columns: list[Column], data: DataConfig, log: Log) -> Settings | None:
    """None if the table is not of this kind."""
    asked, titles = data.layout == "nominations", [column.heading for column in columns]
    if data.columns:
        return {"layout": "nominations", "edge": data.edge or "names"}
    is_named_pairs = data.winner or data.loser or data.contestants or data.count or data.scores
    if not asked and (data.layout != "auto" or is_named_pairs or len(columns) < 3):
        return None
    if not asked and any(map(headings.says_result, set(titles) - choices_among(titles))):
        return None
    if found := _numbered(columns, asked or bool(data.edge)):
        own, groups = found
        stem = _chosen(groups, data, log)
        keys = [column.key for column in (own, *groups[stem])]
        return {"layout": "nominations", "columns": keys, "edge": data.edge or _verb(stem)}
    if asked or (not any(headings.sides(titles)) and _is_ragged(columns)):
        return {"layout": "nominations", "edge": data.edge or ("names" if asked else None)}
    return None


def choices_among(titles: list[str]) -> set[str]:
    """Headings such as friend1."""
    return {title for title in titles if _verb(_stem(title))}


def choices_of(own: Column, columns: list[Column]) -> list[Column]:
    """Those of every question in which these respondents name each other."""
    questions = {stem: group for stem, group in _by_stem(columns).items() if stem}
    return [
        column
        for stem, group in questions.items()
        if _verb(stem) or _are_choices(own, group, is_likely=False, recurs=True)
        for column in group
    ]


def _by_stem(columns: list[Column]) -> dict[str, list[Column]]:
    groups = defaultdict(list)
    for column in columns[: headings.WIDEST]:
        groups[_stem(column.heading)].append(column)
    return groups


def _stem(heading: str) -> str:
    """What a numbered heading shares with the others of its question."""
    words = headings.tokens(heading)
    stem = [word for word in words if not word.isdigit() and word not in _ORDINALS]
    return " ".join(stem) if len(stem) < len(words) else ""


def _verb(stem: str) -> str | None:
    words = {word.removesuffix("s") for word in stem.split()}
    if words & WORDS["nomination"] or words & WORDS["dislike"]:
        return "names"
    return next((verb for verb in headings.VERBS if words & PAIRS[verb][1]), None)


def _numbered(
    columns: list[Column], is_expected: bool
) -> tuple[Column, dict[str, list[Column]]] | None:
    """The respondents' column, and each question's columns, such as friend1 and friend2."""
    groups = _by_stem(columns)
    questions = {stem: group for stem, group in groups.items() if stem and len(group) > 1}
    if not questions:
        return None
    others = [x for x in groups[""] if not x.has_role(*_OF_SEVERAL)]
    recurs = len(others) < len(groups[""])
    named = np.concatenate([x.filled for group in questions.values() for x in group])
    for own in sorted(
        others, key=lambda x: -round(np.isin(named, x.distinct).sum() / (len(named) + 1), 1)
    ):
        found = {k: x for k, x in questions.items() if _are_choices(own, x, bool(_verb(k)), recurs)}
        if any(
            is_expected or len(x) > 2 or not {*k.split()} <= headings.IDLE for k, x in found.items()
        ):
            return own, {k: x for k, x in questions.items() if _are_choices(own, x, True)}
    return None


def _are_choices(own: Column, group: list[Column], is_likely: bool, recurs: bool = False) -> bool:
    body = own.table.body
    askers = body.cells[: 10 * SAMPLE, own.at]
    cells = body.cells[: 10 * SAMPLE, [column.at for column in group]]
    named, n_askers = is_named(body, askers, cells), len(np.unique(askers))
    if not named.any() or (n_askers < len(askers) and not (is_likely or recurs)):
        return False
    rows = np.sort(np.column_stack([askers, np.where(named, cells, BLANK)]), axis=1)
    n_repeats = ((np.diff(rows, axis=1) == 0) & (rows[:, 1:] != BLANK)).sum()
    known, distinct = np.isin(cells[named], askers).mean(), 1 - n_repeats / named.sum()
    if is_likely:
        return bool(known >= _KNOWN / 2 and distinct >= 0.7)
    # Ratings take few values, and repeat within a row.
    is_varied = len(np.unique(cells[named])) > min(max(n_askers / 3, len(group) + 2), 50)
    return bool(known >= _KNOWN and distinct >= NEARLY_ALL and is_varied)


def _is_ragged(columns: list[Column]) -> bool:
    body = columns[0].table.body
    askers, cells = body.cells[:, 0], body.cells[:SAMPLE, 1:]
    filled = cells != BLANK
    if BLANK in askers or np.bincount(askers).max() > 1 or (filled[:, 1:] & ~filled[:, :-1]).any():
        return False
    n_lengths = len(np.unique(filled.sum(axis=1)))
    if n_lengths < (3 if any(column.is_numeric for column in columns) else 2):
        return False
    return _are_choices(columns[0], columns[1:], is_likely=True)


def _chosen(groups: dict[str, list[Column]], data: DataConfig, log: Log) -> str:
    wanted = " ".join(headings.tokens(data.relation or ""))
    if wanted in groups or (len(groups) == 1 and not wanted):
        return wanted or next(iter(groups))
    raise log.question(
        f"it has nominations of {plural(len(groups), 'kind')}: {some(groups, 8)}. Choose one.",
        [{"relation": stem} for stem in groups],
    )
