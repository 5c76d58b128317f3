"""A series in words and tables: a line for each part, and who moved."""

from collections.abc import Callable, Iterator
from operator import itemgetter
from typing import Any

from rich.console import RenderableType

from tsbm_cli.answers.answer import RankedAnswer
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.series import Series
from tsbm_cli.text.verbs import CONTEST, DISLIKE, Relation
from tsbm_cli.text.wording import plural, some
from tsbm_cli.views.answer.lines import assumed, lines
from tsbm_cli.views.answer.parameters import unconverged
from tsbm_cli.views.answer.time_lines import date_phrase, drift_lines
from tsbm_cli.views.console import listed_name, out, say
from tsbm_cli.views.tables import Column, Table, interval_column

_FINDINGS = {"hierarchy": "yes", "none": "no sign", "too_few_data": "too few data"}
_NO_DATA = _FINDINGS["too_few_data"], None, None
_WEAKNESSES = {
    "changed": "There is change over time, or a winner effect, in",
    "unconverged": "Some chains did not converge, so the results may change, in",
    "groups": "Some groups never met, and cannot be ranked against each other, in",
    "draws_left_out": "Draws were left out, which can change the order, in",
    "undirected": "The data may be undirected, or ordered by age, in",
    "sending": "The score mostly reflects the edges sent in",
    "misfit": "The ladder fails a check of fit in",
}
_ADVICE = {
    "changed": " For ranks through time, add --drift.",
    "sending": " If the edges are choices, use --edge names.",
}
_MOVES_SHOWN = 30
_WHOLE_NAME = 22  # characters, which 80 columns have room for


def show_series(series: Series) -> None:
    table = parts_table(series)
    if assumption := series_assumption(series):
        say(assumption, "yellow")
        out.print()
    out.print(_for_screen(table))
    for sentence in histories(series):
        say(sentence, indent="- ")
    if series.period:
        out.print()
        say(moves_sentence(series))
    largest = sorted(series.moves, key=lambda move: -abs(move["change"]))[:_MOVES_SHOWN]
    for move in (move for move in series.moves if move in largest):
        say(_move_sentence(move), indent="  ")
    if len(largest) < len(series.moves):
        say(f"These are the {len(largest)} largest. The report lists them all.")
    for point in series_weaknesses(series):
        out.print()
        say(point, "yellow")


def _for_screen(table: Table) -> RenderableType:
    """A screen too narrow for the table goes without the numbers of interactions."""
    whole = Table("", table.columns, table.rows).to_rich()
    if out.measure(whole, options=out.options.update_width(1000)).maximum <= out.width:
        return whole
    kept = itemgetter(*(k for k, x in enumerate(table.columns) if x.key != "n_interactions"))
    return Table("", kept(table.columns), [*map(kept, table.rows)]).to_rich()


def series_assumption(series: Series) -> str:
    """Shown on the first part that has one."""
    return next(filter(None, map(assumed, series.runs.values())), "")


def histories(series: Series) -> Iterator[str]:
    """With drift: each part's date, whether it changed, and who led."""
    for key, run in series.runs.items():
        if present := date_phrase(run):
            said = (line.text for line in drift_lines(run) if not line.points)
            yield " ".join([f"{key}: {present}", *said])


def part_noun(series: Series) -> str:
    """What the user calls a part."""
    if series.unread is not None:
        return "file"
    return (
        "group"
        if series.by and not series.period
        else "period"
        if series.by
        else str(series.period)
    )


def count_parts(series: Series) -> str:
    return plural(len(series.parts), part_noun(series))


def words_of(series: Series) -> Relation:
    return next((ranking.words for ranking in series.runs.values()), CONTEST)


def parts_table(series: Series) -> Table:
    words, answers = words_of(series), [ranking.answer for ranking in series.runs.values()]
    is_short = all(len(part["key"]) <= _WHOLE_NAME for part in series.parts)
    columns = [Column(part_noun(series).capitalize(), key="part", whole=is_short)]
    columns += [Column(words.nodes.capitalize(), ",d", "n_nodes")]
    columns += [Column(words.edges.capitalize(), ",d", "n_interactions")]
    columns += [Column("Hierarchy", key="hierarchy"), Column("Tiers", "d", "n_tiers")]
    measures: dict[Column, Callable[[RankedAnswer], Any]] = {}
    if words.is_contest:
        measures[Column("Steepness", "s", whole=True)] = _steepness
    if any(answer.communities for answer in answers):
        measures[Column("Communities", "d")] = _n_distinct
    rows = []
    for part in series.parts:
        ranking = series.runs.get(part["key"])
        finding, n_tiers, top = _outcome(ranking.answer) if ranking else _NO_DATA
        found = (of(ranking.answer) if ranking else None for of in measures.values())
        rows.append(
            (part["key"], part["n_nodes"], part["n_interactions"], finding, n_tiers, *found, top)
        )
    note = "On top is the one with the best mean rank, and how many others could be first."
    on_top = "Most rejected" if words.chosen == DISLIKE.chosen else "On top"
    title = f"The hierarchy in each {part_noun(series)}"
    return Table(title, [*columns, *measures, Column(on_top, key="top")], rows, note)


def _n_distinct(answer: RankedAnswer) -> int | None:
    return len(answer.communities or ()) if answer.communities_distinct else None


def _steepness(answer: RankedAnswer) -> str | None:
    own = answer.steepness
    return f"{own.mean:.2f} ({own.lower:.2f}–{own.upper:.2f})" if own else None


def statistics_table(series: Series) -> Table:
    """For CSV: every statistic of each part, with its interval."""
    rows = []
    for part in series.parts:
        row = {"part": part["key"]} | {key: part[key] for key in ("n_nodes", "n_interactions")}
        ranking = series.runs.get(part["key"])
        finding, n_tiers, top = _outcome(ranking.answer) if ranking else _NO_DATA
        row |= {"hierarchy": finding, "n_tiers": n_tiers, "steepness": None, "top": top}
        rows.append(row | (_every_statistic(ranking) if ranking else {}))
    rows += [
        {"part": x["file"], "hierarchy": "not read", "error": x["error"]}
        for x in series.unread or ()
    ]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return Table("", [*map(Column, keys)], [[*map(row.get, keys)] for row in rows])


def _every_statistic(ranking: Ranking) -> dict[str, Any]:
    answer, ladder = ranking.answer.to_json(), ranking.run.summary("ladder")
    row = {"p_value": answer["hierarchy"]["p_value"], **answer["statistics"]}
    # The column steepness is the classical one.
    estimates = {"model_steepness": answer.get("steepness")}
    estimates |= {key: answer.get(key) for key in ("against_order", "explained")}
    estimates |= {key: ladder.get(key) for key in ("spread", "repeats", "tie", "advantage")}
    for name, found in estimates.items():
        row |= {name + (f"_{key}" if key != "mean" else ""): x for key, x in (found or {}).items()}
    if targeting := answer.get("targeting"):
        row |= {"targeting": targeting["pattern"], "targeting_p_value": targeting["p_value"]}
    row |= {f"reliability_{x['times']}_times": x["reliability"] for x in answer.get("effort", ())}
    row |= {"n_communities": len(answer["communities"])} if answer.get("communities") else {}
    return row | {"converged": not unconverged(ranking.run)}


def moves_sentence(series: Series) -> str:
    among = (
        "Ranks count only those present in both periods, and periods with no order to show are not "
        "compared."
    )
    if not series.moves:
        return f"No one clearly moved from one period to the next. {among}"
    return f"{plural(len(series.moves), 'move')} had a 95% interval that excludes 0. {among}"


def moves_table(series: Series) -> Table:
    columns = [
        Column(words_of(series).node.capitalize(), key="node"),
        Column("Earlier period", key="from"),
        Column("Later period", key="to"),
    ]
    columns += [
        Column("Rank before", ".1f", "rank_before"),
        Column("Rank after", ".1f", "rank_after"),
    ]
    columns += [Column("Change", "+.1f", "change"), interval_column("+d")]
    columns += [Column("Compared", ",d", "n_compared")]
    cells = [itemgetter(*column.csv_headings()) for column in columns]
    rows = [[of(move) for of in cells] for move in series.moves]
    return Table(
        "Clear changes of rank", columns, rows, "Rank 1 is the top, so a negative change is a rise."
    )


def series_weaknesses(series: Series) -> list[str]:
    kinds = {key: {line.kind for line in lines(run)} for key, run in series.runs.items()}
    parts = {kind: [key for key in kinds if kind in kinds[key]] for kind in _WEAKNESSES}
    said = [
        f"{_WEAKNESSES[kind]}: {some(keys, 8)}.{_ADVICE.get(kind, '')}"
        for kind, keys in parts.items()
        if keys
    ]
    if unread := [found["file"] for found in series.unread or ()]:
        said.append(f"{plural(len(unread), 'file')} could not be read: {some(unread, 8)}.")
    return said


def _outcome(answer: RankedAnswer) -> tuple[Any, ...]:
    finding = _FINDINGS[answer.hierarchy.finding]
    if not answer.hierarchy.ordered:
        return finding, None, None
    rivals = sum(node.rank_lower == 1 for node in answer.nodes[1:])
    top = answer.nodes[0].node + (f" (or {plural(rivals, 'other')})" if rivals else "")
    if answer.standing == "sought" and len(answer.components) > 1:
        top = some((labels[0] for labels in answer.components), 3)
    if not answer.hierarchy.found:
        return "too few pairs", None, top
    return finding, len(answer.tiers), top


def _move_sentence(move: dict[str, Any]) -> str:
    least, most = sorted(abs(move[end]) for end in ("lower", "upper"))
    return (
        f"{move['from']} to {move['to']}: {listed_name(move['node'])} "
        f"{'rose' if move['change'] < 0 else 'fell'} {abs(move['change']):.1f} places "
        f"({least} to {most})."
    )
