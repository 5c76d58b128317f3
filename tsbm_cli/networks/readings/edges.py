"""Lists of edges, as network researchers keep them: what they mean, and which rows are edges."""

from dataclasses import replace

import numpy as np

from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, Settings
from tsbm_cli.networks.formats.grid import Grid, folded
from tsbm_cli.networks.meaning import decide
from tsbm_cli.networks.readings.reading import Pair, Reading, Sides, Tally
from tsbm_cli.networks.readings.survey import ListColumn, Survey, listing
from tsbm_cli.networks.tables.shapes import NO, YES
from tsbm_cli.text.verbs import BEATS, VERBS, first_on_top, opposite
from tsbm_cli.text.wording import some

_RELATIONS = frozenset(["relation", "relationship", "layer"])
_RELATION_WORDS = [{word} for word in _RELATIONS]
_KINDS = _RELATIONS | {"type", "kind", "network", "tie"}
_SIGNS = frozenset(["sign", "rating", "vote", "sentiment", "trust", "polarity"])
_ALL_PAIRS = 0.9  # of the ordered pairs have a row, so that a row alone is no edge
_ENOUGH = 6  # rows


def is_stated(survey: Survey, pair: Pair) -> bool:
    """Whether the config or the headings say that each row is an edge."""
    said = headings.verb_of(*(survey[at].heading for at in pair))
    return bool(survey.data.edge or survey.table.verb) or said not in (None, BEATS)


def is_edge_list(survey: Survey, pair: Pair) -> bool:
    if survey.data.edge and not VERBS[survey.data.edge].is_contest:
        return True
    return is_stated(survey, pair) or bool(survey[pair[0]].words & headings.SILENT)


def further_settings(survey: Survey, pair: Pair, log: Log) -> Settings:
    """Those that the other columns call for: the rows to keep, or the column that marks edges."""
    rest, data = survey.unexplained(*pair), survey.data
    _refuse_undirected(survey, rest, log)
    if data.relation and "relation" not in log.settings:
        return _one_relation(survey, data.relation, rest, log)
    for column in rest:
        if column.words - {"type", "id", "name"} in _RELATION_WORDS and len(column.values) > 1:
            every = {"keep": {survey.table.key(column.at): list(column.values)}}
            raise log.question(
                f"it holds several relations: {listing(column.values)}. Choose one.",
                [*({"relation": text} for text in list(column.values)[:5]), every],
            )
    if data.count or data.layout == "events" or data.outcomes or data.scores:
        return {}
    signed = [c for c in rest if c.words and c.words <= _SIGNS and c.is_numeric]
    if signed and (data.weights or (signed[0].numbers < 0).any()):
        return {"count": [survey.table.key(signed[0].at)]}
    return _marked_pairs(survey, pair, rest, log)


def _refuse_undirected(survey: Survey, rest: list[ListColumn], log: Log) -> None:
    for column in rest:
        if column.words <= {"type", "edge"} and column.share("(un)?directed|mutual") == 1:
            directed = [text for text in column.values if folded(text) == "directed"]
            if len(directed) < len(column.values):
                raise log.question(
                    f"column {survey.table.name(column.at)} says that {'some of ' * bool(directed)}"
                    "its edges are undirected, and those cannot show who is above whom.",
                    [{"keep": {survey.table.key(column.at): directed}}] * bool(directed),
                )


def _one_relation(survey: Survey, name: str, rest: list[ListColumn], log: Log) -> Settings:
    """A column with that heading, or the rows that have it in a column of kinds."""
    for column in sorted(rest, key=lambda column: not column.words & _KINDS):
        if folded(column.heading) == folded(name):
            return _as_marks(survey, column)
        if column.words & _KINDS and folded(name) in map(folded, column.values):
            return {"keep": {survey.table.key(column.at): [name]}}
    kinds = [text for column in rest if column.words & _KINDS for text in column.values]
    choices = some(kinds or (column.heading for column in rest), 12) or "none"
    raise log.refusal(f"data.relation: there is no relation {name}. The choices are: {choices}.")


def _as_marks(survey: Survey, column: ListColumn) -> Settings:
    key = survey.table.key(column.at)
    if column.is_numeric or not column.share(YES):
        return {"count": [key]}
    return {
        "keep": {key: survey.body.texts(column.distinct[survey.body.matches(column.distinct, YES)])}
    }


def _marked_pairs(survey: Survey, pair: Pair, rest: list[ListColumn], log: Log) -> Settings:
    """A table with a row for each pair, in which a column of 0 and 1 says which are edges."""
    marks = [
        column
        for column in rest
        if len(column.values) > 1
        if max(np.isin(column.numbers, (0, 1)).mean(), column.share(f"{YES}|{NO}")) >= _ALL_PAIRS
        if not headings.says_result(column.heading)
    ]
    if not marks or any(headings.is_count(c.heading) for c in rest if c not in marks):
        return {}
    a, b = survey.body.cells[:, pair].astype(np.int64).T
    n_pairs, n_nodes = len(np.unique((a << 32 | b)[a != b])), len(np.union1d(a, b))
    is_full = n_pairs >= max(_ALL_PAIRS * n_nodes * (n_nodes - 1), _ENOUGH)
    is_once = n_pairs == np.count_nonzero(a != b)
    likely = [
        c for c in marks if c.words & {"tie", "edge", "link"} or headings.verb_for_object(c.heading)
    ]
    if not (is_once and is_full) and not (likely and is_stated(survey, pair)):
        return {}
    marks += [c for c in rest if c not in marks and c.is_numeric and c.words & marks[0].words]
    if len(marks) == 1:
        return _as_marks(survey, marks[0])
    raise log.question(
        f"each of the columns {some((survey.table.name(c.at) for c in marks), 8)} may say which "
        "pairs are linked. Choose the relation to rank by.",
        [
            {"relation": survey.table.key(c.at)}
            for c in sorted(marks, key=lambda c: c not in likely)
        ],
    )


def with_meaning(survey: Survey, sides: Sides, reading: Reading, log: Log) -> Reading:
    """The reading in which the upper side of each edge counts as its winner."""
    table, data, plain = survey.table, survey.data, reading.kind == "first wins"
    said = headings.verb_of(*(survey[at].heading for at in sides.pair))
    if table.verb:
        said = headings.verb_for_object(survey[sides.pair[1]].heading)
    elif not plain or sides.role == "won":
        said = BEATS
    elif sides.role == "given" and not data.edge:
        is_words_only = said and first_on_top(said) and VERBS[said].standing == "exchange"
        said = said if is_words_only else BEATS
    elif not said and reading.columns and survey[reading.columns[0]].words & headings.WON:
        said = BEATS
    crossed = sides.crossed and sides.role != "given"
    log.meaning = meaning = decide(said, data, log.warnings, crossed, table.verb or BEATS)
    settings, summary = dict(reading.settings), reading.summary
    if plain:
        first, second = (f"column {table.name(at)}" for at in sides.pair)
        clause = meaning.clause(first, second, data.transpose)
        summary = f"A list in which {clause}{summary}"
        if meaning.turns:
            settings["winner"], settings["loser"] = settings["loser"], settings["winner"]
        settings |= (
            {"edge": meaning.relation.down} if data.edge or said not in (None, BEATS) else {}
        )
    elif meaning.turns != data.transpose:
        summary += ", with each result turned round"
    if table.verb:
        clause = meaning.clause("the first of each row", "the rest", data.transpose)
        summary = f"A table in which {clause}"
        verb = opposite(meaning.verb) if data.transpose else meaning.verb
        settings = {"layout": "nominations", "edge": verb}

    def tally(body: Grid, log: Log) -> Tally:
        found = reading.tally(body, log)
        return found._replace(wins=found.wins[:, ::-1], unknown=found.unknown[:, ::-1])

    return replace(
        reading, summary=summary, settings=settings, tally=tally if meaning.turns else reading.tally
    )
