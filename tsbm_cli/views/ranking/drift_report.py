"""What drift adds to the report of ``tsbm rank``."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from tsbm_cli.engine.model.spec import LOG_MEMORY_MEAN, LOG_MEMORY_SD, MEDIAN_DRIFT
from tsbm_cli.engine.summaries import moves
from tsbm_cli.engine.summaries.cut import APART
from tsbm_cli.engine.timeline import change
from tsbm_cli.ranking.answer import Time
from tsbm_cli.ranking.result import Ranking
from tsbm_cli.text.wording import plural
from tsbm_cli.views.hierarchy import p_text
from tsbm_cli.views.ranking.drift_figures import (
    MAX_GREY,
    MAX_PANELS,
    is_crowded,
    panels_figure,
    paths_figure,
)
from tsbm_cli.views.report.drawing import Plan
from tsbm_cli.views.report.page import Part, Picture, Section
from tsbm_cli.views.tables import Column, Table, interval_column

_MAX_ROWS = 60
CAPTION = (
    "Each line is one mean score over the time present, and its band the 95% credible "
    "interval. A lead of 1 wins 73% of decided contests. Scores are measured from the average "
    "of those present, so they all shift a little when one comes or goes. The strip shows "
    "who was on top."
)


def plans(ranking: Ranking) -> Iterator[Plan]:
    if ranking.answer.is_of_a_date:
        yield "paths", partial(paths_figure, ranking.chronicle, ranking.answer)
        yield "panels", partial(panels_figure, ranking.chronicle)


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


def opening(ranking: Ranking, images: Mapping[str, bytes]) -> list[Part]:
    if "paths" not in images:
        return []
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
    return [Picture("paths", images["paths"], "Scores through time", caption)]


def sections(ranking: Ranking, images: Mapping[str, bytes]) -> list[Section]:
    if "panels" not in images or (time := ranking.answer.time) is None:
        return []
    caption = "The same scores and bands, on one scale, with the highest peak first."
    if ranking.network.n_nodes > MAX_PANELS:
        caption += (
            f" These are the first {MAX_PANELS} of {ranking.network.n_nodes:,} "
            f"{ranking.words.nodes}."
        )
    parts: list[Part] = [_leaders(time, _MAX_ROWS)] * ranking.answer.hierarchy.ordered
    parts += [_moves(time, _MAX_ROWS)] * bool(time.moves)
    parts += [Picture("panels", images["panels"], f"Each {ranking.words.node}'s own path", caption)]
    parts += ["The file tables/paths.csv has every score and rank in every step."]
    return [Section("Through time", parts)]


def model_sentences(ranking: Ranking, estimates: bool = True) -> Iterator[str]:
    if (time := ranking.answer.time) is None or time.drift is None:
        return
    memory, unit = (time.memory_days, "days") if time.memory_days else (time.memory_steps, "steps")
    assert memory is not None
    step = (
        f"one {time.step}" if ranking.network.dated else f"{time.step} in the order of the contests"
    )
    yield (
        f"Scores changed with time, in steps of {step if estimates else 'equal length'}: each was "
        "the individual's lasting level, with the prior above, plus a stationary first-order "
        "autoregression. The SD of that had a log-normal prior (median "
        f"{MEDIAN_DRIFT:g}, log-scale 1), as had its correlation time (median "
        f"{np.exp(LOG_MEMORY_MEAN):.2f} of the whole period, log-scale {LOG_MEMORY_SD:g})."
    )
    if (bout := ranking.run.config.bout) != 1:
        yield (
            "A pair's records of one day were thinned to about one for each bout, and at least one"
            + (f", a bout being {bout:g} records." if estimates else ".")
        )
    if estimates:
        form = ",.0f" if memory.lower >= 10 else ",.1f"
        yield (
            f"Their posterior means were {time.drift.mean:.2f} log-odds (95% interval "
            f"{time.drift.lower:.2f} to {time.drift.upper:.2f}) and {memory.mean:{form}} {unit} "
            f"({memory.lower:{form}} to {memory.upper:{form}})."
        )


def answer_sentences(ranking: Ranking) -> Iterator[str]:
    if (time := ranking.answer.time) is None:
        return
    yield (
        "A test that shuffles whole days of encounters within each dyad found "
        f"{'a' if time.changed else 'no'} change over time ({p_text(time.p_value)}, at a level of "
        f"{change.LEVEL})."
    )
    if time.changed and ranking.words.is_contest:
        yield "It does not distinguish a change of order from winner and loser effects."
    if time.on is None:
        return
    rule = "from its first interaction until its own longest gap had passed since its last"
    if ranking.network.presence is not None:
        rule = f"as our records say, or failing those {rule}"
    yield (
        f"An individual counted as present {rule}, and we ranked the {len(ranking.answer.nodes):,} "
        f"present on {time.on}."
    )
    if ranking.answer.hierarchy.found:
        yield (
            f"We cut their order into {plural(len(ranking.answer.tiers), 'tier')}, parting "
            f"individuals whose order had, on balance, a posterior probability above {APART}."
        )
    if time.changed:
        yield (
            "Between turning points of its mean path, an individual was said to rise or fall if "
            f"its score changed by at least {moves.SMALLEST} against the median of the others, "
            f"with a posterior probability of at least {moves.SURE} for the direction."
        )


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
