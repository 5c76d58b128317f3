"""The tables of an answer, for the terminal, the report and notebooks alike."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from tsbm_cli.answers.answer import Effect, Node
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.traits import LEVEL
from tsbm_cli.text.verbs import DISLIKE
from tsbm_cli.views.hierarchy import p_text
from tsbm_cli.views.tables import Column, Table, interval_column


def statistic_phrases(ranking: Ranking) -> dict[str, str]:
    """Each statistic's value, by its name. Those of dominance are for contests alone."""
    found = ranking.answer.statistics

    def plain(value: float | None) -> str:
        return "undefined" if value is None else f"{value:z.2f}"

    def tested(value: float | None, p_value: float | None) -> str:
        test = "too large to test" if p_value is None else p_text(p_value)
        return plain(value) + (f" ({test})" if value is not None else "")

    unknown = found.unknown_dyads
    reliability = {"Reliability of the order": plain(found.reliability)}
    if found.reciprocity is not None:
        returned = f"{found.reciprocity:.0%} ({found.reciprocity_expected:.0%} expected by chance)"
        return {"Reciprocity": returned} | reliability
    if not (ranking.words.is_contest and (own := ranking.answer.steepness)):
        return reliability
    steepness = {"Steepness": f"{own.mean:.2f} ({own.lower:.2f} to {own.upper:.2f})"}
    if unknown is None:  # The classical statistics are of pairs that met apart.
        return steepness | reliability
    classical = f"{plain(found.steepness)} (corrected {plain(found.steepness_corrected)})"
    return {
        **steepness,
        "Classical steepness": classical,
        "Landau's h'": tested(found.landau_h, found.landau_p),
        "Triangle transitivity": tested(found.ttri, found.ttri_p),
        "DCI": plain(found.dci),
        "Unknown dyads": f"{unknown:.{0 if unknown < 0.995 else 2}%}",
        **reliability,
    }


def statistics_table(ranking: Ranking) -> Table:
    rows = list(statistic_phrases(ranking).items())
    return Table(
        "Measures of the hierarchy",
        [Column("Statistic"), Column("Value")],
        rows,
    )


def effect_name(effect: Effect) -> str:
    if effect.level is None:
        return effect.trait
    return f"{effect.trait}: {effect.level} against {effect.reference}"


def effects_table(ranking: Ranking) -> Table:
    answer = ranking.answer
    columns = [Column("Trait", key="trait"), Column("Effect", "z.3g", "mean")]
    columns += [interval_column("z.3g"), Column("Clear", "s", "excludes_zero")]
    rows = [
        (effect_name(e), e.mean, (e.lower, e.upper), e.lower > 0 or e.upper < 0)
        for e in (*answer.traits, *answer.traits_missing)
    ]
    share = answer.explained
    assert share is not None
    note = (
        "An effect is the change in the score for one unit of a trait, with the "
        "others held, and is clear if its 95% interval excludes 0. The traits explain "
        f"{share.mean:.0%} ({share.lower:.0%} to {share.upper:.0%}) of the variance of the scores."
    )
    if (p_value := answer.traits_p_value) is not None:
        # The Wald test rests on the same draws as the intervals, so it has their level.
        test, level = (
            ("Wald test", 0.05) if ranking.run.config.pair_terms else ("permutation test", LEVEL)
        )
        verdict = "more" if p_value <= level else "no more"
        note += f" That is {verdict} than chance would give ({test}, {p_text(p_value)})."
    return Table("Effects of the traits", columns, rows, note)


def score_scale(ranking: Ranking) -> str:
    return "on a log scale" if ranking.run.is_of_choices else "in log-odds"


def ranks_table(ranking: Ranking, limit: int | None = None, every_column: bool = False) -> Table:
    """Unless asked for, a column of draws is left out where there are none."""
    answer, words = ranking.answer, ranking.words
    columns = [Column(words.node.capitalize(), key="node"), Column("Tier", "d", "tier")]
    columns += [Column("Rank", ",.1f", "rank"), interval_column(",d", "rank")]
    note, are_orders = "Rank is the posterior mean, with 1 on top.", ranking.run.config.orders
    if every_column or not are_orders:
        columns += [Column(words.gains, ",d", "wins"), Column(words.gives, ",d", "losses")]
    if are_orders:
        columns += [
            Column(words.edges.capitalize(), ",d", "events"),
            Column("First", ",d", "firsts"),
        ]
        columns += [Column("Mean place", ",.1f", "mean_place")]
    if words.chosen == DISLIKE.chosen:
        note = "Rank is the posterior mean, with 1 the most rejected."
    if ranking.has_closed_groups and not every_column:
        del columns[2:4]  # Closed groups have no common ranks.
    if len(answer.communities or ()) > (not every_column):
        columns += [Column("Community", "d", "community"), Column("Sure", ".0%", "p_community")]
        columns += [Column("Rank in it", ",.1f", "rank_in_community")]
        columns += [interval_column(",d", "rank_in_community")] if every_column else []
        note += " Sure is the posterior probability of being in that community."
    if len(answer.components) > 1:
        columns += [Column("Group", "d", "component")]
        columns += [Column("Its name", key="group")] if answer.component_names else []
        columns += [Column("Rank in it", ",.1f", "rank_in_component")]
        columns += [interval_column(",d", "rank_in_component")]
    if every_column or (not are_orders and any(node.draws for node in answer.nodes)):
        columns += [Column("Draws", ",d", "draws")]
    columns += [Column("Score", "z.2f", "score"), interval_column("z.2f", "score")]
    note += f" The score is {score_scale(ranking)}, with a mean of 0."
    if every_column or words.is_contest:
        columns += [Column("Rating", ".0f", "rating")]
    if words.is_contest:
        note += " The rating is 1000 + 174 × the score."
    columns += [Column("On top", ".0%", "p_top")]
    note += " On top is the posterior probability of rank 1."
    nodes = sorted(answer.nodes, key=lambda node: node.component)[:limit]
    if len(nodes) < len(answer.nodes):
        note += f" These are the first {len(nodes):,} of {len(answer.nodes):,} {words.nodes}."
    names = answer.component_names or []
    cells: list[Callable[[Node], Any]] = [
        (lambda x: names[x.component - 1])
        if column.key == "group"
        else attrgetter(*column.csv_headings())
        for column in columns
    ]
    rows: list[list[Any]] = [[of(x) for of in cells] for x in nodes]
    if every_column and answer.time and answer.is_of_a_date:
        columns += [Column("Date", key="date")]
        rows = [[*row, str(answer.time.on)] for row in rows]
    return Table(f"Each {words.node}'s place", columns, rows, note)
