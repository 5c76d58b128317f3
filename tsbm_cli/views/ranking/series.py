"""A series in words and tables: a line for each part, and who moved."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from tsbm_cli.ranking.answer import Answer
from tsbm_cli.ranking.series.folder import Series
from tsbm_cli.text.wording import plural, some
from tsbm_cli.views.console import listed_name, out, say
from tsbm_cli.views.ranking.lines import assumed, lines
from tsbm_cli.views.ranking.time_lines import date_phrase, drift_lines
from tsbm_cli.views.tables import Column, Table, interval_column

_FINDINGS = {"hierarchy": "yes", "none": "no sign", "too_few_data": "too few data"}
_NO_DATA = _FINDINGS["too_few_data"], None, None, None
_WEAKNESSES = {
    "changed": "The order changed over time, which --drift can follow, in",
    "unconverged": "Some chains did not converge, so the results may change, in",
    "groups": "Some groups never met, and cannot be ranked against each other, in",
    "draws_left_out": "Draws were left out, which can change the order, in",
    "misfit": "The ladder fails a check of fit in",
}
_MOVES_SHOWN = 30


def show_series(series: Series) -> None:
    table = parts_table(series)
    if assumption := series_assumption(series):
        say(assumption, "yellow")
        out.print()
    out.print(Table("", table.columns, table.rows).to_rich())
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


def series_assumption(series: Series) -> str:
    """Shown on the first part."""
    return next(map(assumed, series.runs.values()), "")


def histories(series: Series) -> Iterator[str]:
    """With drift: each part's date, whether it changed, and who led."""
    for key, run in series.runs.items():
        if present := date_phrase(run):
            said = (line.text for line in drift_lines(run) if not line.points)
            yield " ".join([f"{key}: {present}", *said])


def parts_table(series: Series) -> Table:
    columns = [Column("Part", key="part"), Column("Nodes", ",d", "n_nodes")]
    columns += [
        Column("Interactions", ",d", "n_interactions"),
        Column("Hierarchy", key="hierarchy"),
    ]
    columns += [Column("Tiers", "d", "n_tiers"), Column("Steepness", ".2f", "steepness")]
    columns += [Column("On top", key="top")]
    rows = []
    for part in series.parts:
        sizes = part["key"], part["n_nodes"], part["n_interactions"]
        run = series.runs.get(part["key"])
        rows.append((*sizes, *(_outcome(run.answer) if run else _NO_DATA)))
    note = "On top is the node with the best mean rank, and how many others could be first."
    return Table("The hierarchy in each part", columns, rows, note)


def moves_sentence(series: Series) -> str:
    among = (
        "Ranks count only the nodes in both periods, and periods with no order to show are not "
        "compared."
    )
    if not series.moves:
        return f"No node clearly moved from one period to the next. {among}"
    return f"{plural(len(series.moves), 'move')} had a 95% interval that excludes 0. {among}"


def moves_table(series: Series) -> Table:
    columns = [
        Column("Node", key="node"),
        Column("Earlier period", key="from"),
        Column("Later period", key="to"),
    ]
    columns += [
        Column("Rank before", ".1f", "rank_before"),
        Column("Rank after", ".1f", "rank_after"),
    ]
    columns += [Column("Change", "+.1f", "change"), interval_column("+d")]
    columns += [Column("Nodes compared", ",d", "n_compared")]
    cells = [itemgetter(*column.csv_headings()) for column in columns]
    rows = [[of(move) for of in cells] for move in series.moves]
    return Table(
        "Clear changes of rank", columns, rows, "Rank 1 is the top, so a negative change is a rise."
    )


def series_weaknesses(series: Series) -> list[str]:
    kinds = {key: {line.kind for line in lines(run)} for key, run in series.runs.items()}
    parts = {kind: [key for key in kinds if kind in kinds[key]] for kind in _WEAKNESSES}
    return [f"{_WEAKNESSES[kind]}: {some(keys, 8)}." for kind, keys in parts.items() if keys]


def _outcome(answer: Answer) -> tuple[Any, ...]:
    finding, steepness = _FINDINGS[answer.hierarchy.finding], answer.statistics.steepness
    if not answer.hierarchy.ordered:
        return finding, None, steepness, None
    rivals = sum(node.rank_lower == 1 for node in answer.nodes[1:])
    top = answer.nodes[0].node + (f" (or {plural(rivals, 'other')})" if rivals else "")
    if not answer.hierarchy.found:
        return "too few pairs", None, steepness, top
    return finding, len(answer.tiers), steepness, top


def _move_sentence(move: dict[str, Any]) -> str:
    least, most = sorted(abs(move[end]) for end in ("lower", "upper"))
    return (
        f"{move['from']} to {move['to']}: {listed_name(move['node'])} "
        f"{'rose' if move['change'] < 0 else 'fell'} {abs(move['change']):.1f} places "
        f"({least} to {most})."
    )
