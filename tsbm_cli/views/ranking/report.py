"""The report of ``tsbm rank``: the answer, one figure, the ranks, and a methods paragraph."""

from collections.abc import Iterator, Mapping
from functools import partial
from operator import attrgetter

import numpy as np
from matplotlib.figure import Figure

from tsbm_cli.analysis.findings import traces_of
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.ranking.node_scores import win_chances
from tsbm_cli.ranking.result import Ranking
from tsbm_cli.runs.outputs import Report
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.text.wording import plural
from tsbm_cli.views.figures.chains import traces_figure
from tsbm_cli.views.graphs import to_graphml
from tsbm_cli.views.hierarchy import headline, hierarchy_reason
from tsbm_cli.views.ranking import drift_report
from tsbm_cli.views.ranking import tables as words
from tsbm_cli.views.ranking.communities import community_lines
from tsbm_cli.views.ranking.figures import (
    MAX_ROWS,
    Rows,
    answer_figure,
    effects_figure,
    node_scores_figure,
    profiles_figure,
    win_chances_figure,
)
from tsbm_cli.views.ranking.lines import against_sentence, assumed, doubts, findings
from tsbm_cli.views.ranking.methods import methods_paragraph, references
from tsbm_cli.views.ranking.network_figures import (
    MAX_EDGES,
    MAX_NAMED,
    arcs_figure,
    communities_figure,
    sorted_matrix_figure,
)
from tsbm_cli.views.ranking.study import effort_sentence, profiles_table, targeting_sentence
from tsbm_cli.views.ranking.time_lines import date_phrase
from tsbm_cli.views.report.captions import CAPTIONS
from tsbm_cli.views.report.checks import STATISTICS
from tsbm_cli.views.report.drawing import Plan, save_figures
from tsbm_cli.views.report.opening import caution
from tsbm_cli.views.report.page import Caution, Headline, Part, Picture, Section, render_page
from tsbm_cli.views.report.sections import MAX_LISTED_NODES, provenance
from tsbm_cli.views.report.tables import sampler_table
from tsbm_cli.views.summary import parameter_sentences, size_of
from tsbm_cli.views.tables import Column, Span, Table

_MAX_EXPORTED = 2_000_000  # edges, in GraphML
_MAX_PROFILES = 6  # that are drawn
_MAX_PAIRED = 40  # nodes, in the figure of each pair's chances


def rank_report(ranking: Ranking, drawn: Mapping[str, Mapping[str, bytes]] = {}) -> Report:
    """``drawn`` has any figures that are ready, by suffix."""
    report, answer = Report(ranking.source), ranking.answer
    tables = {"ranks": words.ranks_table(ranking, every_column=True)}
    if answer.traits:
        tables["traits"] = words.effects_table(ranking)
    if answer.profiles:
        tables["profiles"] = profiles_table(ranking)
    for name, table in tables.items():
        report.add_table(f"{name}.tex", table.to_latex())
    for name, table in (tables | drift_report.csv_tables(ranking)).items():
        report.add_table(f"{name}.csv", table.to_csv())
    if len(ranking.network.counts.count) <= _MAX_EXPORTED:
        nodes = [node.to_json() for node in answer.nodes]
        report.add_table("network.graphml", to_graphml(ranking.network, nodes))
    methods = methods_paragraph(ranking)
    report.add_table("methods.txt", "\n\n".join([methods, *references(methods)]) + "\n")
    images = save_figures(report, (plan for plan in _plans(ranking) if plan[0] not in drawn))
    for name, files in drawn.items():
        report.add_figure(name, files)
        images[name] = files["png"]
    report.page = _page(ranking, images)
    return report


def traces_plan(run: StoredRun) -> Plan:
    def draw() -> Figure:
        return traces_figure({x: traces_of(run.draws(x), run.spec(x)) for x in run.part_names})

    return "traces", draw


def order_plans(ranking: Ranking) -> Iterator[Plan]:
    """The figures that need only the nodes and their tiers."""
    answer, network, rows = ranking.answer, ranking.network, Rows.of(ranking.answer)
    yield "ranks", partial(answer_figure, rows)
    if answer.hierarchy.ordered and not answer.is_of_a_date:
        drawn = network.counts, network.labels, _by_rank(ranking), network.words.edges
        yield "network", partial(arcs_figure, *drawn)
    if answer.has_scores:
        yield (
            "scores",
            partial(node_scores_figure, rows, ranking.words.is_contest, ranking.is_sought),
        )
    if ranking.words.is_contest and answer.has_scores and len(answer.nodes) <= _MAX_PAIRED:
        yield "win-chances", partial(_win_chances_figure, ranking, rows)


def _win_chances_figure(ranking: Ranking, rows: Rows) -> Figure:
    score = ranking.scores_of(np.array([ranking.network.labels.index(x) for x in rows.labels]))
    chances = win_chances(score, np.array([node.component for node in rows.nodes]))
    return win_chances_figure(chances, rows.labels)


def _by_rank(ranking: Ranking) -> Ints:
    number = {label: at for at, label in enumerate(ranking.network.labels)}
    return np.array([number[x.node] for x in sorted(ranking.answer.nodes, key=attrgetter("rank"))])


def _plans(ranking: Ranking) -> Iterator[Plan]:
    answer, network, words = ranking.answer, ranking.network, ranking.words
    yield from drift_report.plans(ranking)
    yield from order_plans(ranking)
    if len(groups := answer.communities or ()) > 1:
        number = {label: at for at, labels in enumerate(groups) for label in labels}
        placed = _by_rank(ranking), np.array([number[label] for label in network.labels])
        yield "communities", partial(communities_figure, network.counts, network.labels, *placed)
        told = f"The row {words.does} the column", words.actor_on_top
        yield "matrix", partial(sorted_matrix_figure, network.counts, *placed, *told)
    if shown := sorted(answer.profiles, key=attrgetter("p_value"))[:_MAX_PROFILES]:
        yield "profiles", partial(profiles_figure, shown)
    if answer.traits:
        yield "traits", partial(effects_figure, answer.traits)
    yield traces_plan(ranking.run)


def _page(ranking: Ranking, images: Mapping[str, bytes]) -> str:
    answer, network = ranking.answer, ranking.network
    hierarchy = answer.hierarchy
    sentences = [hierarchy_reason(hierarchy, ranking.run)]
    if hierarchy.ordered:
        sentences.append(_order_sentence(ranking))
    sentences += findings(ranking)
    if len(groups := answer.communities or ()) > 1:
        sentences.append(
            f"The {ranking.words.nodes} are divided into {len(groups):,} communities below."
        )
    opening: list[Part] = [
        *[Caution(assumed(ranking))] * network.edge_assumed,
        Headline(headline(hierarchy), sentences),
        *drift_report.opening(ranking, images),
        *map(caution, doubts(ranking)),
    ]
    opening.append(
        Picture("ranks", images["ranks"], f"Each {ranking.words.node}'s rank", _caption(ranking))
    )
    learned = (
        [] if ranking.is_sought else parameter_sentences(ranking.run.summary("ladder"), network)
    )
    sections = [
        Section("Ranks", _ranks(ranking)),
        Section("Communities", _communities(ranking, images)),
        Section("The network", _network(ranking, images)),
        *drift_report.sections(ranking, images),
        Section("Scores", _scores(ranking, images)),
        Section("Traits", [*_traits(ranking, images), *_profiles(ranking, images)]),
        Section("Statistics", [words.statistics_table(ranking), *_study(ranking), *learned]),
        Section("Methods", [methods := methods_paragraph(ranking), references(methods)]),
        Section("Does the model fit", [] if ranking.is_sought else _fit(ranking)),
        Section(
            "Sampling",
            [sampler_table(ranking.run), Picture("traces", images["traces"], *CAPTIONS["traces"])],
        ),
        Section("About this run", provenance(ranking.run)),
    ]
    shown = [section for section in sections if section.parts]
    return render_page(
        f"Ranks in {ranking.run.config.name}", f"{size_of(ranking.run)}.", opening, shown
    )


def _order_sentence(ranking: Ranking) -> str:
    tiers, nodes = ranking.answer.tiers, plural(len(ranking.answer.nodes), ranking.words.node)
    who = f"{present} They" if (present := date_phrase(ranking)) else f"The {nodes}"
    return f"{who} are ranked below." if len(tiers) == 1 else f"{who} fall into {len(tiers)} tiers."


def _caption(ranking: Ranking) -> str:
    caption = "Each dot is a posterior mean rank, and its line the 95% credible interval."
    caption = f"{date_phrase(ranking)} {caption}".lstrip()
    if not ranking.answer.hierarchy.ordered:
        caption += " No hierarchy was found, so the rows are in the order of the data."
    elif len(ranking.answer.components) > 1:
        caption += " Groups never met, so each is ranked alone."
    if (rows := Rows.of(ranking.answer)).band is not None:
        caption += f" The bands are the {rows.band_name.lower()}s."
    if len(ranking.answer.nodes) > MAX_ROWS:
        caption += f" The first {MAX_ROWS} of {len(ranking.answer.nodes):,} are drawn."
    return caption


def _ranks(ranking: Ranking) -> list[Part]:
    where = f"The file tables/ranks.csv has every {ranking.words.node}."
    if not ranking.answer.hierarchy.ordered:
        return [f"Any differences in rank may be chance, so no order is listed here. {where}"]
    return [words.ranks_table(ranking, MAX_LISTED_NODES), where]


def _traits(ranking: Ranking, images: Mapping[str, bytes]) -> list[Part]:
    if not ranking.run.traits:
        return []
    caption = (
        "Each dot is an effect on the score, and its line the 95% interval. So that "
        "they can be compared, those of numbers are drawn for one standard deviation."
    )
    figure = Picture("traits", images["traits"], "The effects on one scale", caption)
    return [figure, words.effects_table(ranking), list(ranking.run.traits.notes)]


def _fit(ranking: Ranking) -> list[Part]:
    columns = [Column("Statistic"), Column("Observed", ".1%"), Span("Expected", ".1%")]
    columns += [Column("Fails", "s")]
    rows = [
        (STATISTICS[name].title, check.observed, (check.lower, check.upper), check.flagged)
        for name, check in ranking.answer.checks.items()
        if check.observed is not None
    ]
    if not rows:
        return ["The data are too few to check the fit."]
    note = (
        "Expected is the range of 95% of the networks simulated from the ladder, with the same "
        "meetings. A two-way dyad is one in which edges go both ways."
    )
    return [Table("Checks of fit", columns, rows, note)]


def _network(ranking: Ranking, images: Mapping[str, bytes]) -> list[Part]:
    words, counts = ranking.words, ranking.network.counts
    export = (
        "The file tables/network.graphml holds the network with its ranks, for Gephi or igraph."
    )
    parts: list[Part] = [export] * (len(counts.count) <= _MAX_EXPORTED)
    if "network" not in images:
        return parts
    caption = (
        f"The {words.nodes} are listed by mean rank, and each arc stands for the {words.edges} of "
        f"one pair in one direction. Those on the right {words.upward}."
        + f" A random {MAX_EDGES:,} arcs are drawn." * (len(counts.count) > MAX_EDGES)
        + " Only some names are written." * (counts.n_nodes > MAX_NAMED)
    )
    if against := against_sentence(ranking):
        parts.insert(0, f"Allowing for the uncertainty of the order, {against}")
    return [Picture("network", images["network"], "The network by rank", caption), *parts]


def _scores(ranking: Ranking, images: Mapping[str, bytes]) -> list[Part]:
    words = ranking.words
    meaning = "A lead of 1 wins 73% of decided contests, and a lead of 2 wins 88%."
    if ranking.is_sought:
        meaning = "A lead of 1 makes one 2.7 times as likely to be anyone's next choice."
    elif not words.is_contest:
        meaning = (
            f"If A leads B by 1, then in 73% of the {words.edges} between them "
            f"{words.sentence('A', 'B', past=False)}. With a lead of 2, it is 88%."
        )
    captions = {
        "scores": (
            f"Each {words.node}'s score",
            f"Scores show how far apart the {words.nodes} are. Each dot is a posterior mean, and "
            f"its line the 95% credible interval. {meaning}",
        ),
        "win-chances": (
            "Each pair's chances",
            "The probability that the row beats the column in a decided contest on equal terms, "
            "from their scores alone. The command tsbm predict also weighs a pair's own record.",
        ),
    }
    return [
        Picture(name, images[name], *texts) for name, texts in captions.items() if name in images
    ]


def _communities(ranking: Ranking, images: Mapping[str, bytes]) -> list[Part]:
    if "communities" not in images:
        return []
    words = ranking.words
    caption = (
        f"Each dot is one of the {words.nodes}, and each line one or more {words.edges}. Lines "
        "between communities are orange."
        + " No hierarchy was found, so the heights may be chance."
        * (not ranking.answer.hierarchy.ordered)
    )
    listed = next(community_lines(ranking))
    return [
        Picture("communities", images["communities"], "Communities and rank", caption),
        listed.text,
        list(listed.points),
        Picture(
            "matrix",
            images["matrix"],
            "The matrix",
            f"The {words.nodes} are sorted by community, and within it from the highest down. "
            f"Darker cells have more {words.edges}.",
        ),
    ]


def _profiles(ranking: Ranking, images: Mapping[str, bytes]) -> list[Part]:
    if "profiles" not in images:
        return []
    caption = "The mean of each number, and the share of each level of a category."
    return [
        Picture("profiles", images["profiles"], "Who is in each group", caption),
        profiles_table(ranking),
    ]


def _study(ranking: Ranking) -> list[Part]:
    answer, parts = ranking.answer, list[Part]()
    if answer.steepness and ranking.words.is_contest:
        parts.append(
            "Steepness runs from 0, where all are equal, to 1, where the higher always wins. The "
            "classical figure also falls as fewer pairs are observed, so use the first to compare "
            "studies."
        )
    if answer.hierarchy.found:
        parts += filter(None, [targeting_sentence(ranking)])
    if answer.effort and answer.hierarchy.ordered:
        parts.append(
            "Reliability is the expected rank correlation of this order with the true one. "
            + effort_sentence(ranking)
        )
    return parts
