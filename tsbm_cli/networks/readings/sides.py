"""Finding the two columns of names: by the config, by their headings, or by what they hold."""

from itertools import combinations

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import TWO_MODES, Log
from tsbm_cli.networks.formats.grid import BLANK, folded
from tsbm_cli.networks.readings import teams
from tsbm_cli.networks.readings.reading import Pair, Sides
from tsbm_cli.networks.readings.survey import ListColumn, Survey
from tsbm_cli.networks.tables.other_kinds import other_kind
from tsbm_cli.networks.tables.shapes import LOSS, NO, RESULT_WORD, SCORE, WIN, YES

_NAME_THEM = "name them in data.winner and data.loser, or in data.contestants"
_NOT_NAMES = rf"{RESULT_WORD}|{SCORE}|white|black|home|away|left|right|male|female|true|false"
_IDS = frozenset(["id", "code", "no", "nr", "number", "tag"])
_NAMES = frozenset(["name", "team", "player"])
_NEVER_NAMES = headings.SCORES | {"behaviour", "behavior", "last"}  # not even a player's
_SHORT = 5  # rows, in which no name need both win and lose
_MOST = 0.5  # of a column's cells, to say what kind of column it is
_NEARLY_ALL = 0.9  # of them, where a few typing errors must not change the verdict
_NAMING = 0.6  # of the rows name a side in a column of winners; the rest may be draws
_COPY = 0.9  # of the rows are equal in a column and its copy
_CATEGORIES = 0.45  # of the rows are equal in two columns of sexes, which two sides seldom are
_RIVAL = 0.25  # of the best pair's share of common names makes another pair worth a question
_MOST_CODES = 4  # in a column of sides: first, second, and a word or two for a draw
_MOST_CANDIDATES = 20  # columns, of which every two are compared
_MOST_SHOWN = 4  # pairs in a question


def find_sides(survey: Survey, log: Log) -> Sides:
    if survey.body.width < 2:
        raise log.refusal(
            "found only one column, but a list needs a winner and a loser. "
            "If the delimiter is unusual, name it in data.delimiter."
        )
    named = survey.named
    if survey.table.verb:
        return Sides((0, 1), "acts")
    if named["contestants"]:
        return Sides((named["contestants"][0], named["contestants"][1]), "paired")
    if named["winner"] and named["loser"]:
        return Sides((named["winner"][0], named["loser"][0]), "given")
    sides = _by_headings(survey, log) or _by_content(survey, log)
    names = survey.table.headings
    if twice := [names[at] for at in sides.pair if names[at] and names.count(names[at]) > 1]:
        raise log.refusal(
            f"several columns are called {twice[0]}. Keep one table to a file, or give the "
            "columns by number in data.winner and data.loser."
        )
    if {*sides.pair} & {*named["winner"], *named["loser"]}:
        return sides
    return Sides(_names_for_ids(survey, sides.pair, log), sides.role)


def _headed(survey: Survey, key: str) -> int | None:
    """The winner's or the loser's column, as the config or a heading has it."""
    words = headings.SIDES[0][key == "loser"]
    taken = {*survey.named["winner"], *survey.named["loser"]}
    found = [at for at in headings.having(survey.table.headings, words) if at not in taken]
    return next(iter([*survey.named[key], *found]), None)


def _by_headings(survey: Survey, log: Log) -> Sides | None:
    winner, loser = _headed(survey, "winner"), _headed(survey, "loser")
    given = [*survey.named["winner"], *survey.named["loser"]]
    pairs = _contestants(survey)
    if winner is not None and loser is not None and not survey.data.outcomes:
        # Beside left and right, winner and loser may hold those words, and not names.
        coded = (
            pairs
            and len(survey[winner].distinct) <= _MOST_CODES
            and not survey.naming(winner, pairs[0])
        )
        if not (coded and survey[winner].share("|".join(_side_words(survey, pairs[0]))) > _MOST):
            return Sides((winner, loser), "given" if given else "won")
    rest = ["" if at in (winner, loser) else text for at, text in enumerate(survey.table.headings)]
    acting = headings.sides(survey.table.headings if given else rest)
    if not acting and [folded(text) for text in survey.table.headings[:2]] == ["u", "v"]:
        acting = 0, 1
    if not (acting or pairs or given) and (verbs := _won_and_lost(survey)):
        return Sides(verbs, "won")
    if acting and any(survey[at].is_date for at in acting):
        acting = None
    for pair in [*([acting] if acting else []), *pairs]:
        if given and given[0] in pair and not survey.data.outcomes:
            return Sides(
                pair if (given[0] == pair[0]) == (given[0] == winner) else pair[::-1], "given"
            )
    if acting and winner not in acting:
        return Sides(acting, "acts")
    if len(pairs) > 1 and winner is not None:
        best = max(pairs, key=lambda pair: survey.naming(winner, pair))
        ties = [p for p in pairs if survey.naming(winner, p) == survey.naming(winner, best)]
        pairs = ties if survey.naming(winner, best) > _MOST else pairs
    pairs = sorted(pairs, key=lambda pair: not survey.shared(pair))
    # Ids and names of the same teams are one candidate, but teams and players are two.
    kinds = [survey[a].words & survey[b].words - _IDS - {"name"} for a, b in pairs]
    rivals = [pair for pair, kind in zip(pairs, kinds, strict=True) if kind and kind != kinds[0]]
    if rivals and kinds[0]:
        _ask_which(survey, [pair for pair in (pairs[0], *rivals) if survey.shared(pair)], log)
    return Sides(pairs[0], "paired") if pairs else None


def _won_and_lost(survey: Survey) -> Pair | None:
    """Under win and lose there may be names, and not counts or marks."""
    marks = f"{_NOT_NAMES}|{YES}|{NO}|{WIN}|{LOSS}|x"
    texts = [c for c in survey.others() if not c.is_numeric and c.share(marks) < _MOST]
    won, lost = (
        [c.at for c in texts if c.words and c.words <= words]
        for words in (headings.WON, headings.LOST)
    )
    return (won[0], lost[0]) if won and lost else None


def _side_words(survey: Survey, pair: Pair) -> list[str]:
    return [
        *(word for at in pair for word in survey[at].words),
        *(r"[\W_]*".join(headings.tokens(survey[at].heading)) for at in pair),
    ]


def _contestants(survey: Survey) -> list[Pair]:
    """Twin headings over names. Those such as elo1 and elo2 are over something else."""
    twins = headings.contestant_pairs(survey.table.headings)
    plain = [(a, b) for stem, a, b in twins if stem <= headings.FILLER]
    # Under a bare home and away there may be goals, with the teams elsewhere.
    bare = [(a, b) for stem, a, b in twins if not stem and survey[a].is_numeric]
    texts = _sharing(survey, [c for c in survey.others() if not c.is_numeric]) if bare else []
    if any(
        np.equal(*(survey[at].sample for at in pair)).mean() < 1 - _NEARLY_ALL for pair in texts
    ):
        plain = [pair for pair in plain if pair not in bare]
    if plain:
        return plain
    pairs = [(a, b) for _, a, b in twins if _may_be_names(survey, survey[a])]
    worded = [pair for pair in pairs if not survey[pair[0]].is_numeric]
    rest = survey.others(*(at for pair in pairs for at in pair))
    n_texts = sum(not column.is_numeric and _may_be_names(survey, column) for column in rest)
    if worded and n_texts > 1:
        # Beside player and opponent, country1 and country2 are only one candidate.
        return [] if _sharing(survey, [c for c in rest if not c.is_numeric]) else worded
    return worded or (pairs if n_texts < 2 else [])


def _sharing(survey: Survey, columns: list[ListColumn]) -> list[Pair]:
    """The pairs of columns that draw on one set of names, likeliest first."""
    free = [column.at for column in columns if _may_be_names(survey, column)][:_MOST_CANDIDATES]
    same = {(a, b): (survey[a].sample == survey[b].sample).mean() for a, b in combinations(free, 2)}
    scores = {pair: survey.shared(pair) for pair in same if same[pair] < _COPY}
    # Two sides seldom hold the same name, but two categories often do.
    scores = {pair: n for pair, n in scores.items() if n and same[pair] < _CATEGORIES} or scores
    best = max(scores.values(), default=0)
    return [pair for pair, score in scores.items() if score > best * _RIVAL]


def _by_content(survey: Survey, log: Log) -> Sides:
    winner, loser = _headed(survey, "winner"), _headed(survey, "loser")
    known = winner if winner is not None else loser
    taken = [*survey.named["count"], *survey.named["scores"], *survey.named["date"]]
    free = [c for c in survey.others(*taken) if c.at != known and _may_be_names(survey, c)][
        :_MOST_CANDIDATES
    ]
    if kind := other_kind(survey.body) if survey.data.layout == "auto" and known is None else "":
        raise log.refusal(f"this is not a list of contests.{kind}")
    if pair := _named_by_a_third(survey, free, known):
        return _in_order(survey, pair)
    if known is not None and not survey.data.outcomes and not _is_coded(survey, known, free):
        return _with_partner(survey, known, free, known == winner, log)
    worded = [column for column in free if not column.is_numeric]
    against = _against(survey, free)
    pairs = [pair for pair in against if survey.shared(pair)] or _sharing(survey, worded)
    _ask_which(survey, pairs, log)
    if not (pairs or against):
        teams.check_entrants(survey, log)
    pairs = pairs or against or _numbered(survey, free, log) or _few_rows(survey, free)
    if not pairs:
        raise log.refusal(
            "cannot tell which columns hold the names: no two columns share any. Each row needs "
            f"the names of both sides. If it has them, {_NAME_THEM}. {TWO_MODES}"
        )
    return _in_order(survey, pairs[0])


def _named_by_a_third(survey: Survey, free: list[ListColumn], known: int | None) -> Pair | None:
    """Two columns, one of whose names a third column repeats in each row."""
    thirds = [known] if known is not None else [c.at for c in free[::-1] if not c.is_numeric]
    trios = [
        (survey.naming(third, (a.at, b.at)), (a.at, b.at))
        for third in thirds
        for a, b in combinations(free, 2)
        if third not in (a.at, b.at) and survey.shared((third, a.at)) + survey.shared((third, b.at))
        if survey.naming(third, (a.at, b.at)) > _NAMING
        # A copy of one column names a side of any pair that it is in.
        and (survey.shared((a.at, b.at)) or len(free) <= 2 + (known is None))
    ]
    return max(trios, key=lambda trio: trio[0])[1] if trios else None


def _is_coded(survey: Survey, known: int, free: list[ListColumn]) -> bool:
    """Whether the winner's column has no part in the names that two others share."""
    pairs = _sharing(survey, free)
    if any(not survey.shared((known, a)) and not survey.shared((known, b)) for a, b in pairs):
        return True
    is_small = survey[known].is_numeric and set(survey[known].numbers) <= {-1, 0, 0.5, 1, 2}
    return (bool(pairs) and is_small) or survey[known].share(_NOT_NAMES) > _MOST


def _with_partner(survey: Survey, known: int, free: list[ListColumn], won: bool, log: Log) -> Sides:
    alike = [c.at for c in free if c.is_numeric == survey[known].is_numeric]
    partners = [at for at in alike if survey.shared((known, at))]
    partners = partners or (alike if survey.body.height <= _SHORT else [])
    if len(partners) != 1:
        raise log.question(
            f"cannot tell which columns hold the names: {_NAME_THEM}.",
            [
                dict(zip(("winner", "loser"), survey.table.keys(pair), strict=True))
                for pair in [(known, at) if won else (at, known) for at in partners]
                if survey.shared(pair)
            ],
        )
    pair = (known, partners[0]) if won else (partners[0], known)
    return Sides(pair, "given" if survey.named["winner"] or survey.named["loser"] else "won")


def _against(survey: Survey, free: list[ListColumn]) -> list[Pair]:
    """A player and an opponent, who need not share names: the games may all be one player's."""
    ours = [
        c.at for c in free if c.words <= headings.FILLER and c.words & headings.ENTRANTS - {"id"}
    ]
    theirs = [c.at for c in free if c.words and c.words - headings.FILLER <= headings.OPPONENTS]
    theirs = [at for at in theirs if survey[at].words & headings.OPPONENTS]
    return [(ours[0], theirs[0])] if len(ours) == len(theirs) == 1 else []


def _numbered(survey: Survey, free: list[ListColumn], log: Log) -> list[Pair]:
    """Numbers overlap by chance, so numbered nodes must come before any other candidate."""
    if len(free) < 2 or sum(not column.is_numeric for column in free) > 1:
        return []
    numeric = [c for c in free if c.is_numeric or np.isfinite(c.numbers).mean() > _MOST]
    result = f"{_NOT_NAMES}|{WIN}|{LOSS}"
    is_bare = not any(column.heading or column.share(result) > _MOST for column in survey.others())
    if not is_bare and survey.data.layout == "auto":
        # Beside a result, a round or a judge's number may be taken for a side.
        _ask_which(survey, _sharing(survey, numeric), log)
    if any(survey.table.headings):
        return _sharing(survey, numeric)[:1]
    pair = (free[0].at, free[0].at + 1)
    if len(numeric) < 2 or (numeric[0].at, numeric[1].at) != pair:
        return []
    return [pair] if survey.shared(pair) or len(free) == 2 else []


def _few_rows(survey: Survey, free: list[ListColumn]) -> list[Pair]:
    """The only two columns that can be names, if it is no wonder that they share none."""
    worded = [column for column in free if not column.is_numeric]
    two = worded if len(worded) == 2 else free[:2]
    rest = survey.others(*(column.at for column in two))
    if len(two) < 2:
        return []
    in_front = not any(survey.table.headings) and two[1].at == two[0].at + 1
    if len(worded) != 2 and len(free) > 2 and not in_front:
        return []
    pair = (two[0].at, two[1].at)
    is_plain = survey.body.height <= _SHORT and all(c.is_numeric or c.is_date for c in rest)
    alike = two[0].is_numeric == two[1].is_numeric
    return [pair] if survey.shared(pair) or (is_plain and alike) else []


def _ask_which(survey: Survey, pairs: list[Pair], log: Log) -> None:
    if len(pairs) > 1:
        pairs = [_in_order(survey, pair).pair for pair in pairs]
        raise log.question(
            "cannot tell which columns hold the names, since several share them: "
            f"{'; '.join(map(survey.both, pairs[:_MOST_SHOWN]))}. Please {_NAME_THEM}.",
            [{"contestants": survey.table.keys(pair)} for pair in pairs[:_MOST_SHOWN]],
        )


def _in_order(survey: Survey, pair: Pair) -> Sides:
    """By any word in the headings that tells the sides apart, as in losing_school."""

    def has(words: frozenset[str]) -> tuple[bool, bool]:
        return bool(survey[pair[0]].words & words), bool(survey[pair[1]].words & words)

    for winning, losing in (map(has, words) for words in (headings.SIDES[0], headings.PICKED)):
        if winning[0] != winning[1] and losing == winning[::-1]:
            return Sides(pair if winning[0] else pair[::-1], "won")
    if (against := has(headings.OPPONENTS))[0] != against[1]:
        return Sides(pair if against[1] else pair[::-1], "paired")
    turned = has(headings.WINNERS) == (False, True) or has(headings.LOSERS) == (True, False)
    return Sides(pair[::-1] if turned else pair, "found")


def _may_be_names(survey: Survey, column: ListColumn) -> bool:
    other = headings.NOT_COUNTS - {"id", "x", "code"} | headings.SCORES | headings.OUTCOMES
    if column.words & other and not column.words & headings.ENTRANTS - _IDS - {"name"}:
        return False
    if headings.is_count(column.heading) or column.words & _NEVER_NAMES or column.is_date:
        return False
    is_flag = headings.says_result(column.heading) and column.share("[01]") == 1
    if is_flag or not column.filled.size or column.share(_NOT_NAMES) > _NEARLY_ALL:
        return False
    if column.at or survey.body.width < 3 or not column.counts_rows:
        return True
    # In a short list of numbered nodes, the winners may be 1, 2, 3 by chance.
    second = survey[1]
    few_rows = not len(column.sample) > 2 * len(second.distinct) > 2
    return not any(survey.table.headings) and second.is_numeric and few_rows


def _names_for_ids(survey: Survey, pair: Pair, log: Log) -> Pair:
    """The names beside two columns of ids, if each id has a name of its own."""
    found = []
    for side in (survey[at] for at in pair):
        found += [
            column.at
            for column in survey.others(*pair)
            if side.words & _IDS and not column.is_numeric
            if column.words - _NAMES == side.words - _IDS - _NAMES
        ][:1]
    # A column that gives the winner's id can be read only beside the ids.
    others = survey.others(*pair, *found)
    if len(found) < 2 or any(survey.naming(column.at, pair) > _NEARLY_ALL for column in others):
        return pair
    ids, names = (survey.body.cells[:, list(columns)].ravel() for columns in (pair, found))
    name_of, id_of = np.zeros((2, len(survey.body.words)), dtype=ids.dtype)
    name_of[ids], id_of[names] = names, ids
    if BLANK not in names and (name_of[ids] == names).all() and (id_of[names] == ids).all():
        return found[0], found[1]
    log.notes.append(
        f"Used the ids, since {survey.both(tuple(found))} do not match them one to one."
    )
    return pair
