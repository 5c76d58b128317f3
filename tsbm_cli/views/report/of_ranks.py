"""The sections of a report on one order of the nodes."""

from collections.abc import Iterator
from functools import partial
from operator import attrgetter

import numpy as np
from matplotlib.figure import Figure

from tsbm_cli.answers.node_scores import win_chances
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.text.wording import listed, plural
from tsbm_cli.views.answer import tables
from tsbm_cli.views.answer.choices import homophily_table
from tsbm_cli.views.answer.communities import (
    community_point,
    distinct_communities,
    found_communities,
    how_listed,
    members_of,
)
from tsbm_cli.views.answer.follow_ups import effort_sentence, profiles_table, targeting_sentence
from tsbm_cli.views.answer.order_lines import against_sentence
from tsbm_cli.views.answer.parameters import parameter_sentences
from tsbm_cli.views.answer.time_lines import date_phrase
from tsbm_cli.views.figures import arcs, nodes
from tsbm_cli.views.figures.nodes import MAX_ROWS, Rows
from tsbm_cli.views.figures.tier_diagram import MAX_HUNG, tier_diagram_figure
from tsbm_cli.views.graphs import to_graphml
from tsbm_cli.views.report.checks import STATISTICS
from tsbm_cli.views.report.parts import Drawing, File, Part, saved
from tsbm_cli.views.report.tables import MAX_LISTED_NODES
from tsbm_cli.views.tables import Column, Span, Table

_MAX_EXPORTED = 2_000_000  # edges, in GraphML
_MAX_MEMBERS = 5_000  # of communities, that are listed
_MAX_PROFILES = 6  # that are drawn
_MAX_PAIRED = 40  # nodes, in the figure of each pair's chances


def order_drawings(ranking: Ranking) -> list[Drawing]:
    """Those that need only the nodes and their tiers."""
    return [
        *ranks_drawing(ranking),
        *tier_diagram(ranking),
        *_network_drawing(ranking),
        *scores(ranking),
    ]


def summary(ranking: Ranking) -> Iterator[str]:
    answer, words = ranking.answer, ranking.words
    if answer.hierarchy.ordered:
        present, n_tiers = date_phrase(ranking), len(answer.tiers)
        who = f"{present} They" if present else f"The {plural(len(answer.nodes), words.node)}"
        if ranking.has_closed_groups:
            yield f"{who} are ranked below, each in its own group."
        else:
            yield (
                f"{who} are ranked below." if n_tiers == 1 else f"{who} fall into {n_tiers} tiers."
            )
    if answer.communities and (distinct := distinct_communities(ranking)):
        yield f"There are {len(distinct):,} distinct communities, which are listed below."
    clear = [x for x in answer.traits if x.lower > 0 or x.upper < 0]
    for x in clear:
        what = f"each unit of {x.trait}" if x.level is None else tables.effect_name(x)
        size = f"{x.mean:z.3g} ({x.lower:z.3g} to {x.upper:z.3g})"
        yield f"The effect on the score of {what} is {size}."
    if unclear := {x.trait: None for x in answer.traits if all(x.trait != y.trait for y in clear)}:
        yield f"There is no clear effect of {listed([*unclear])} on the score."


def ranks_drawing(ranking: Ranking) -> Iterator[Drawing]:
    caption = "Each dot is a posterior mean rank, and its line the 95% credible interval."
    caption = f"{date_phrase(ranking)} {caption}".lstrip()
    if not ranking.answer.hierarchy.ordered:
        caption += " No hierarchy was found, so the rows are in the order of the data."
    elif len(ranking.answer.components) > 1:
        caption += " The groups share no edge, so each is ranked alone."
    if (rows := Rows.of(ranking.answer)).band is not None:
        caption += f" The bands are the {rows.band_name.lower()}s."
    if len(ranking.answer.nodes) > MAX_ROWS:
        caption += f" The first {MAX_ROWS} of {len(ranking.answer.nodes):,} are drawn."
    title = f"Each {ranking.words.node}'s rank"
    yield Drawing("ranks", partial(nodes.answer_figure, rows), title, caption)


def tier_diagram(ranking: Ranking) -> Iterator[Drawing]:
    answer, words = ranking.answer, ranking.words
    if not (ranking.run.config.orders and answer.hierarchy.found and len(answer.components) == 1):
        return
    caption = (
        f"Each {words.node} hangs from its posterior mean rank, and is named with its 95% credible "
        "interval. A bar joins those of one tier, from T1 at the top. It can stand in the place of "
        "a critical-difference diagram."
    )
    if len(answer.nodes) > MAX_HUNG:
        caption += f" The first {MAX_HUNG} of {len(answer.nodes):,} are drawn."
    yield Drawing("tier-diagram", partial(tier_diagram_figure, answer.nodes), "The tiers", caption)


def ranks(ranking: Ranking) -> Iterator[Part]:
    if ranking.hierarchy.ordered:
        yield tables.ranks_table(ranking, MAX_LISTED_NODES)
    else:
        yield "Any differences in rank may be chance, so no order is listed here."
    yield f"The file tables/ranks.csv has every {ranking.words.node}."
    yield from saved("ranks", tables.ranks_table(ranking, every_column=True), "tex", "csv")


def communities(ranking: Ranking) -> Iterator[Part]:
    if not (found := found_communities(ranking)):
        return
    words, counts, labels = ranking.words, ranking.network.counts, ranking.network.labels
    groups, by_label = members_of(ranking), {node.node: node for node in ranking.answer.nodes}
    placed = _by_rank(ranking), np.array([(by_label[x].community or 1) - 1 for x in labels])
    closed = np.array([by_label[x].component for x in labels]) * ranking.run.is_of_choices
    caption = (
        f"Each dot is one of the {words.nodes}, and each line one or more {words.edges}. Lines "
        "between communities are orange."
    )
    if not ranking.hierarchy.ordered:
        caption += " No hierarchy was found, so the heights may be chance."
    draw = partial(arcs.communities_figure, counts, labels, *placed, closed)
    yield Drawing("communities", draw, "Communities and rank", caption)
    distinct = set(distinct_communities(ranking))
    is_listed = np.cumsum([0, *map(len, groups)]) < _MAX_MEMBERS
    for are_distinct, text in (
        (True, "These communities are distinct."),
        (False, "These are not distinct, and other data would divide them otherwise."),
    ):
        own = [at for at in found if (at in distinct) == are_distinct and is_listed[at]]
        if own:
            yield text + how_listed(ranking, [node for at in own for node in groups[at]])
            yield [community_point(ranking, at, groups[at], _MAX_MEMBERS) for at in own]
    caption = (
        f"The {words.nodes} are sorted by community, and within it from the highest down. "
        f"Darker cells have more {words.edges}."
    )
    told = f"The row {words.does} the column", words.actor_on_top
    draw = partial(arcs.sorted_matrix_figure, counts, *placed, *told)
    yield Drawing("matrix", draw, "The matrix", caption)


def network(ranking: Ranking) -> Iterator[Part]:
    for drawing in _network_drawing(ranking):
        yield drawing
        if against := against_sentence(ranking):
            yield f"Allowing for the uncertainty of the order, {against}"
    if len(ranking.network.counts.count) <= _MAX_EXPORTED and not ranking.run.config.orders:
        yield "The file tables/network.graphml has the network and its ranks, for Gephi or igraph."
        rows = [node.to_json() for node in ranking.answer.nodes]
        yield File("network.graphml", to_graphml(ranking.network, rows))


def _network_drawing(ranking: Ranking) -> Iterator[Drawing]:
    if not ranking.hierarchy.ordered or ranking.answer.is_of_a_date or ranking.run.config.orders:
        return
    words, counts = ranking.words, ranking.network.counts
    caption = (
        f"The {words.nodes} are listed by mean rank, and each arc stands for the {words.edges} of "
        f"one pair in one direction. Those on the right {words.upward}."
    )
    if len(counts.count) > arcs.MAX_EDGES:
        caption += f" A random {arcs.MAX_EDGES:,} arcs are drawn."
    if counts.n_nodes > arcs.MAX_NAMED:
        caption += " Only some names are written."
    draw = partial(arcs.arcs_figure, counts, ranking.network.labels, _by_rank(ranking), words.edges)
    yield Drawing("network", draw, "The network by rank", caption)


def _by_rank(ranking: Ranking) -> Ints:
    number = {label: at for at, label in enumerate(ranking.network.labels)}
    keys = ("component", "rank_in_component") if ranking.run.is_of_choices else ("rank",)
    return np.array([number[x.node] for x in sorted(ranking.answer.nodes, key=attrgetter(*keys))])


def scores(ranking: Ranking) -> Iterator[Drawing]:
    words, rows = ranking.words, Rows.of(ranking.answer)
    meaning = "A lead of 1 wins 73% of decided contests, and a lead of 2 wins 88%."
    if ranking.run.config.orders:
        meaning = "A lead of 1 finishes ahead about 73% of the time, and a lead of 2 about 88%."
    elif ranking.run.is_of_choices:
        meaning = "A lead of 1 makes one 2.7 times as likely to be anyone's next choice."
    elif not words.is_contest:
        meaning = (
            f"If A leads B by 1, then in 73% of the {words.edges} between them "
            f"{words.sentence('A', 'B', past=False)}. With a lead of 2, it is 88%."
        )
    caption = (
        f"Scores show how far apart the {words.nodes} are. Each dot is a posterior mean, and "
        f"its line the 95% credible interval. {meaning}"
    )
    draw = partial(nodes.node_scores_figure, rows, tables.score_scale(ranking), words.is_contest)
    yield Drawing("scores", draw, f"Each {words.node}'s score", caption)
    if words.is_contest and len(ranking.answer.nodes) <= _MAX_PAIRED:
        caption = (
            "The probability that the row beats the column in a decided contest on equal terms, "
            "from their scores alone, without the pair's own record."
        )
        draw = partial(_win_chances_figure, ranking, rows)
        yield Drawing("win-chances", draw, "Each pair's chances", caption)


def _win_chances_figure(ranking: Ranking, rows: Rows) -> Figure:
    score = ranking.scores_of(np.array([ranking.network.labels.index(x) for x in rows.labels]))
    chances = win_chances(score, np.array([node.component for node in rows.nodes]))
    return nodes.win_chances_figure(chances, rows.labels)


def traits(ranking: Ranking) -> Iterator[Part]:
    if not (ranking.run.traits and ranking.answer.traits):
        return
    caption = (
        "Each dot is an effect on the score, and its line the 95% interval. So that "
        "they can be compared, those of numbers are drawn for one standard deviation."
    )
    draw = partial(nodes.effects_figure, ranking.answer.traits)
    yield Drawing("traits", draw, "The effects on one scale", caption)
    yield (table := tables.effects_table(ranking))
    yield from saved("traits", table, "tex", "csv")
    yield list(ranking.run.traits.notes)


def who_chooses_whom(ranking: Ranking) -> Iterator[Part]:
    if ranking.answer.returned:
        yield (table := homophily_table(ranking))
        yield from saved("homophily", table, "tex", "csv")


def profiles(ranking: Ranking) -> Iterator[Part]:
    if shown := sorted(ranking.answer.profiles, key=attrgetter("p_value"))[:_MAX_PROFILES]:
        caption = "The mean of each number, and the share of each level of a category."
        draw = partial(nodes.profiles_figure, shown)
        yield Drawing("profiles", draw, "Who is in each group", caption)
        yield (table := profiles_table(ranking))
        yield from saved("profiles", table, "tex", "csv")


def statistics(ranking: Ranking) -> Iterator[Part]:
    answer = ranking.answer
    yield tables.statistics_table(ranking)
    if answer.steepness and ranking.words.is_contest:
        classical = (
            " The classical figure also falls as fewer pairs are observed, so use the first to "
            "compare studies."
        )
        yield "Steepness runs from 0, where all are equal, to 1, where the higher always wins." + (
            "" if ranking.run.config.orders else classical
        )
    if answer.hierarchy.found and (targeting := targeting_sentence(ranking)):
        yield targeting
    if answer.effort and answer.hierarchy.ordered:
        yield (
            "Reliability is the expected rank correlation of this order with the true one. "
            + effort_sentence(ranking)
        )
    if not ranking.run.is_of_choices:  # whose spread is not in log-odds
        yield from parameter_sentences(ranking.run.summary("ladder"), ranking.network)


def fit(ranking: Ranking) -> list[Part]:
    if not ranking.answer.checks:
        return []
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
    if ranking.run.config.orders:
        note = (
            f"Expected is the range of 95% of the times that the ladder ran the same "
            f"{ranking.words.edges} again. The statistic is how much the spread of places differs "
            "from one to another, as a share of the field."
        )
    return [Table("Checks of fit", columns, rows, note)]
