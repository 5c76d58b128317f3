"""The report of ``tsbm rank``: the answer, one figure, the ranks, and a methods paragraph."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tsbm_cli.analysis.findings import traces_of
from tsbm_cli.analysis.node_scores import win_chances
from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.runs.outputs import writing_outputs
from tsbm_cli.runs.run import Run
from tsbm_cli.views import answer as words
from tsbm_cli.views.figures.answer import (
    MAX_ROWS,
    Rows,
    answer_figure,
    effects_figure,
    node_scores_figure,
    win_chances_figure,
)
from tsbm_cli.views.figures.chains import traces_figure
from tsbm_cli.views.hierarchy import headline, hierarchy_reason
from tsbm_cli.views.lines.paths import date_phrase
from tsbm_cli.views.lines.registry import doubts, findings
from tsbm_cli.views.report import paths
from tsbm_cli.views.report.captions import CAPTIONS
from tsbm_cli.views.report.checks import STATISTICS
from tsbm_cli.views.report.drawing import Plan, save_figures
from tsbm_cli.views.report.methods import methods_paragraph, references
from tsbm_cli.views.report.opening import caution
from tsbm_cli.views.report.page import Headline, Part, Picture, Section, render_page
from tsbm_cli.views.report.sections import MAX_LISTED_NODES, provenance
from tsbm_cli.views.report.tables import sampler_table
from tsbm_cli.views.summary import parameter_sentences, size_of
from tsbm_cli.views.tables import Column, Span, Table
from tsbm_cli.wording import plural

_MAX_PAIRED = 40  # nodes, in the figure of each pair's chances
_OF_SCORES = {
    "scores": (
        "Each node's score",
        "Ranks hide how far apart the nodes are, and scores show it. Each dot is a node's mean "
        "score, and its line the 95% credible interval. A lead of 1 wins 73% of decided contests, "
        "and a lead of 2 wins 88%.",
    ),
    "win-chances": (
        "Each pair's chances",
        "The chance that the row beats the column in a decided contest on equal terms, from their "
        "scores alone. The command tsbm predict also weighs a pair's own record.",
    ),
}


def write_rank_report(run: RankedRun, drawn: Mapping[str, Mapping[str, bytes]] = {}) -> Path:
    """Returns the page's path. ``drawn`` has any figures that are ready, by suffix."""
    tables = {"ranks": words.ranks_table(run.answer, every_column=True)}
    if run.answer.traits:
        tables["traits"] = words.effects_table(run.answer)
    with writing_outputs(run.path) as outputs:
        for name, table in tables.items():
            outputs.add_table(f"{name}.csv", table.to_csv())
            outputs.add_table(f"{name}.tex", table.to_latex())
        for name, table in paths.csv_tables(run).items():
            outputs.add_table(f"{name}.csv", table.to_csv())
        methods = methods_paragraph(run)
        outputs.add_table("methods.txt", "\n\n".join([methods, *references(methods)]) + "\n")
        images = save_figures(outputs, (plan for plan in _plans(run) if plan[0] not in drawn))
        for name, files in drawn.items():
            outputs.add_figure(name, files)
            images[name] = files["png"]
        return outputs.add_page(_page(run, images))


def traces_plan(run: Run) -> Plan:
    def draw() -> Figure:
        return traces_figure({x: traces_of(run.draws(x), run.spec(x)) for x in run.models})

    return "traces", draw


def _plans(run: RankedRun) -> Iterator[Plan]:
    rows = Rows.of(run.answer)
    yield from paths.plans(run)
    yield "ranks", partial(answer_figure, rows)
    if run.answer.has_scores:
        yield "scores", partial(node_scores_figure, rows)
    if run.answer.has_scores and len(run.answer.nodes) <= _MAX_PAIRED:
        score = run.scores_of(np.array([run.network.labels.index(x) for x in rows.labels]))
        chances = win_chances(score, np.array([node.component for node in rows.nodes]))
        yield "win-chances", partial(win_chances_figure, chances, rows.labels)
    if run.answer.traits:
        yield "traits", partial(effects_figure, run.answer.traits)
    yield traces_plan(run)


def _page(run: RankedRun, images: Mapping[str, bytes]) -> str:
    answer, network = run.answer, run.network
    hierarchy = answer.hierarchy
    sentences = [hierarchy_reason(hierarchy, run)]
    if hierarchy.ordered:
        sentences.append(_order_sentence(run))
    sentences += findings(run)
    opening: list[Part] = [
        Headline(headline(hierarchy), sentences),
        *paths.opening(run, images),
        *map(caution, doubts(run)),
    ]
    opening.append(Picture("ranks", images["ranks"], "Each node's rank", _caption(run)))
    learned = parameter_sentences(run.summary("ladder"), network)
    sections = [
        Section("Ranks", _ranks(run)),
        *paths.sections(run, images),
        Section(
            "Scores", [Picture(x, images[x], *_OF_SCORES[x]) for x in _OF_SCORES if x in images]
        ),
        Section("Traits", _traits(run, images)),
        Section("Statistics", [words.statistics_table(answer), *learned]),
        Section("Methods", [methods := methods_paragraph(run), references(methods)]),
        Section("Does the model fit", _fit(run)),
        Section(
            "Sampling",
            [sampler_table(run), Picture("traces", images["traces"], *CAPTIONS["traces"])],
        ),
        Section("About this run", provenance(run)),
    ]
    shown = [section for section in sections if section.parts]
    return render_page(f"Ranks in {run.config.name}", f"{size_of(run)}.", opening, shown)


def _order_sentence(run: RankedRun) -> str:
    tiers, nodes = run.answer.tiers, plural(len(run.answer.nodes), "node")
    who = f"{present} They" if (present := date_phrase(run)) else f"The {nodes}"
    return f"{who} are ranked below." if len(tiers) == 1 else f"{who} fall into {len(tiers)} tiers."


def _caption(run: RankedRun) -> str:
    caption = "Each dot is a node's mean rank, and its line the 95% credible interval."
    caption = f"{date_phrase(run)} {caption}".lstrip()
    if not run.answer.hierarchy.ordered:
        caption += " No hierarchy was found, so the nodes are in the order of the data."
    elif len(run.answer.components) > 1:
        caption += " Groups never met, so each is ranked alone."
    if (rows := Rows.of(run.answer)).band is not None:
        caption += f" The bands are the {rows.band_name.lower()}s."
    if len(run.answer.nodes) > MAX_ROWS:
        caption += f" The first {MAX_ROWS} of {len(run.answer.nodes):,} nodes are drawn."
    return caption


def _ranks(run: RankedRun) -> list[Part]:
    where = "The file tables/ranks.csv has every node."
    if not run.answer.hierarchy.ordered:
        return [f"Any differences in rank may be chance, so no order is listed here. {where}"]
    return [words.ranks_table(run.answer, MAX_LISTED_NODES), where]


def _traits(run: RankedRun, images: Mapping[str, bytes]) -> list[Part]:
    if not run.traits:
        return []
    caption = (
        "Each dot is an effect on the log-odds of winning, and its line the 95% interval. So that "
        "they can be compared, those of numbers are drawn for one standard deviation."
    )
    figure = Picture("traits", images["traits"], "The effects on one scale", caption)
    return [figure, words.effects_table(run.answer), list(run.traits.notes)]


def _fit(run: RankedRun) -> list[Part]:
    columns = [Column("Statistic"), Column("Observed", ".1%"), Span("Expected", ".1%")]
    columns += [Column("Fails", "s")]
    rows = [
        (STATISTICS[name].title, check.observed, (check.lower, check.upper), check.flagged)
        for name, check in run.answer.checks.items()
        if check.observed is not None
    ]
    if not rows:
        return ["The data are too few to check the fit."]
    note = (
        "Expected is the range of 95% of the networks simulated from the ladder, with the same "
        "meetings. A two-way dyad is one in which both sides won."
    )
    return [Table("Checks of fit", columns, rows, note)]
