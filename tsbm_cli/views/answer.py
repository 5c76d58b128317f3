"""The tables of an answer, for the terminal, the report and notebooks alike."""

from tsbm_cli.analysis.answer import Answer, Effect
from tsbm_cli.views.hierarchy import p_text
from tsbm_cli.views.tables import Column, Table


def statistic_phrases(answer: Answer) -> dict[str, str]:
    """Each statistic's value, by its name."""
    found = answer.statistics

    def plain(value: float | None) -> str:
        return "undefined" if value is None else f"{value:z.2f}"

    def tested(value: float | None, p_value: float | None) -> str:
        test = "too large to test" if p_value is None else p_text(p_value)
        return plain(value) + f" ({test})" * (value is not None)

    unknown = found.unknown_dyads
    return {
        "Landau's h'": tested(found.landau_h, found.landau_p),
        "Steepness": f"{plain(found.steepness)} (corrected {plain(found.steepness_corrected)})",
        "Triangle transitivity": tested(found.ttri, found.ttri_p),
        "DCI": plain(found.dci),
        "Unknown dyads": f"{unknown:.{0 if unknown < 0.995 else 2}%}",
        "Reliability of the order": plain(found.reliability),
    }


def statistics_table(answer: Answer) -> Table:
    rows = list(statistic_phrases(answer).items())
    return Table("Statistics", [Column("Statistic"), Column("Value")], rows)


def effect_name(effect: Effect) -> str:
    if effect.level is None:
        return effect.trait
    return f"{effect.trait}: {effect.level} against {effect.reference}"


def effects_table(answer: Answer) -> Table:
    columns = [Column("Trait", key="trait"), Column("Effect", "z.3g", "mean")]
    columns += [Column("From", "z.3g", "lower"), Column("To", "z.3g", "upper")]
    columns += [Column("Clear", "s", "excludes_zero")]
    rows = [
        (effect_name(e), e.mean, e.lower, e.upper, e.lower > 0 or e.upper < 0)
        for e in answer.traits
    ]
    share = answer.explained
    assert share is not None
    note = (
        "An effect is the change in the log-odds of winning for one unit of a trait, with the "
        "others held, and is clear if its 95% interval excludes 0. The traits explain "
        f"{share.mean:.0%} ({share.lower:.0%} to {share.upper:.0%}) of the variance of the scores."
    )
    return Table("Effects of the traits", columns, rows, note)


def ranks_table(answer: Answer, limit: int | None = None) -> Table:
    columns = [Column("Node", key="node"), Column("Tier", "d", "tier")]
    columns += [Column("Rank", ",.1f", "rank"), Column("From", ",d", "rank_lower")]
    columns += [Column("To", ",d", "rank_upper"), Column("Wins", ",d", "wins")]
    columns += [Column("Losses", ",d", "losses")]
    if len(answer.components) > 1:
        columns += [Column("Group", "d", "component")]
        columns += [Column("Rank in it", ",.1f", "rank_in_component")]
        columns += [Column("From", ",d", "rank_in_component_lower")]
        columns += [Column("To", ",d", "rank_in_component_upper")]
    nodes = sorted(answer.nodes, key=lambda node: node.component)[:limit]
    note = "Rank is the posterior mean, with 1 on top. From and To bound its 95% interval."
    if len(nodes) < len(answer.nodes):
        note += f" These are the first {len(nodes):,} of {len(answer.nodes):,} nodes."
    rows = [[getattr(node, column.key) for column in columns] for node in nodes]
    return Table("Ranks", columns, rows, note)
