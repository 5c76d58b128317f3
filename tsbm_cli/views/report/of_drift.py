"""What drift adds to a report."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tsbm_cli.answers.answer import Time
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.views.figures.paths import (
    MAX_GREY,
    MAX_PANELS,
    is_crowded,
    panels_figure,
    paths_figure,
)
from tsbm_cli.views.report.parts import Drawing, Part, saved
from tsbm_cli.views.tables import Column, Table, interval_column

_MAX_ROWS = 60
CAPTION = (
    "Each line is one mean score over the time present, and its band the 95% credible "
    "interval. A lead of 1 wins 73% of decided contests. Scores are measured from the average "
    "of those present, so they all shift a little when one comes or goes. The strip shows "
    "who was on top."
)


def csv_tables(ranking: Ranking) -> dict[str, Table]:
    if not ranking.answer.is_of_a_date or ranking.answer.time is None:
        return {}
    chronicle, course = ranking.chronicle, ranking.chronicle.course
    cells = np.concatenate(course.by_node)
    dates = [chronicle.when(x) for x in chronicle.steps.start(np.arange(course.n_steps))]
    columns = {"node": [chronicle.labels[node] for node in course.node[cells]]}
    columns["date"] = [dates[step] for step in course.step[cells]]  # type: ignore[misc]
    columns |= {key: x[cells].tolist() for key, x in course.standing.rounded()._asdict().items()}
    paths = Table("Paths", [*map(Column, columns)], list(zip(*columns.values(), strict=True)))
    return {
        "paths": paths,
        "leaders": _leaders(ranking.answer.time),
        "moves": _moves(ranking.answer.time),
    }


def paths(ranking: Ranking) -> Iterator[Part]:
    if not ranking.answer.is_of_a_date:
        return
    caption = CAPTION
    if is_crowded(ranking.chronicle, ranking.answer):
        caption += " A leader has its band, and a bold line, only while it led."
    if ranking.network.n_nodes > MAX_GREY:
        caption += (
            f" Of the {ranking.network.n_nodes:,} {ranking.words.nodes}, the {MAX_GREY} best are "
            "drawn."
        )
    if ranking.run.rows.component.any():
        caption += " Some groups never met, and only the prior places one against another."
    draw = partial(paths_figure, ranking.chronicle, ranking.answer)
    yield Drawing("paths", draw, "Scores through time", caption)


def through_time(ranking: Ranking) -> Iterator[Part]:
    if not ranking.answer.is_of_a_date or (time := ranking.answer.time) is None:
        return
    caption = "The same scores and bands, on one scale, with the highest peak first."
    if ranking.network.n_nodes > MAX_PANELS:
        caption += (
            f" These are the first {MAX_PANELS} of {ranking.network.n_nodes:,} "
            f"{ranking.words.nodes}."
        )
    if ranking.hierarchy.ordered:
        yield _leaders(time, _MAX_ROWS)
    if time.moves:
        yield _moves(time, _MAX_ROWS)
    draw = partial(panels_figure, ranking.chronicle)
    yield Drawing("panels", draw, f"Each {ranking.words.node}'s own path", caption)
    yield "The file tables/paths.csv has every score and rank in every step."
    for name, table in csv_tables(ranking).items():
        yield from saved(name, table, "csv")


def _leaders(time: Time, limit: int | None = None) -> Table:
    columns = [Column("Name", key="node"), Column("From", key="from"), Column("To", key="to")]
    columns += [Column("Chance", ".0%", "chance")]
    rows = [(x.node, str(x.start), str(x.end), x.chance) for x in time.leaders][-(limit or 0) :]
    note = "Chance is the probability of having been on top, on average over the spell."
    if len(rows) < len(time.leaders):
        note += f" These are the last {len(rows)}; tables/leaders.csv has them all."
    return Table("Who was on top", columns, rows, note)


def _moves(time: Time, limit: int | None = None) -> Table:
    columns = [Column("Name", key="node"), Column("From", key="from"), Column("To", key="to")]
    columns += [Column("Change", "+.1f", "change"), interval_column("+.1f")]
    columns += [Column(f"Rank {x}", ".1f", f"rank_{x}") for x in ("before", "after")]
    shown = sorted(time.moves, key=lambda x: -min(abs(x.lower), abs(x.upper)))[:limit]
    rows = [
        (
            x.node,
            str(x.start),
            str(x.end),
            x.change,
            (x.lower, x.upper),
            x.rank_before,
            x.rank_after,
        )
        for x in sorted(shown, key=lambda x: (x.start, x.end))
    ]
    note = "A change is of the score, in log-odds, against the others present on both dates."
    if len(rows) < len(time.moves):
        note += f" These are the {len(rows)} largest; tables/moves.csv has all {len(time.moves):,}."
    return Table("Clear rises and falls", columns, rows, note)
