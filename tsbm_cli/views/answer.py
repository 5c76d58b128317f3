"""The answer of ``tsbm rank`` in words, for the terminal and the report alike."""

from typing import Any

from tsbm_cli.analysis.hierarchy import Hierarchy
from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.engine.model.spec import MODEL_TITLES
from tsbm_cli.errors import quoted
from tsbm_cli.views.comparison import SHAPES
from tsbm_cli.views.hierarchy import p_text
from tsbm_cli.views.summary import extend_command
from tsbm_cli.views.tables import Column, Table
from tsbm_cli.wording import plural, some

Answer = dict[str, Any]

# What a failed check means, if the data's value is below the simulations' and if it is above.
_MISFITS = {
    "two_way": (
        "pairs are more one-sided than it allows",
        "wins are returned more often than it allows",
    ),
    "transitivity": (
        "the data have more cycles than it allows, so one order may not be the whole story",
        "the data have fewer cycles than it allows, so the order may be surer than it says",
    ),
}


def hierarchy_of(answer: Answer) -> Hierarchy:
    return Hierarchy(answer["hierarchy"]["finding"], answer["hierarchy"]["p_value"])


def shape_sentence(run: RankedRun) -> str:
    shape, n_tiers = run.answer["shape"], len(run.answer["tiers"])
    if shape is None:
        found = run.answer["hierarchy"]["found"]
        return "Only the ladder sees the traits, so it is not compared with tiers here." * found
    if n_tiers == 1 and shape["better"] != "tiers":
        return "The order is too gradual or too uncertain to cut into tiers."
    if shape["better"] == "tiers":
        return SHAPES["tiers"]
    meaning = "Read the tiers as the resolution that the data allow, not as classes in nature."
    if shape["better"]:
        return f"{SHAPES['ladder']} {meaning}"
    if shape["unchecked"]:
        return (
            f"Whether tiers or a smooth ladder describe the data better is not settled. {meaning} "
            f"Refits may settle it: tsbm loo {quoted(run.path)} --kfold 5"
        )
    judge = "The data" if shape["reliable"] else "This run"
    return f"{judge} cannot tell tiers from a smooth ladder. {meaning}"


def statistic_phrases(answer: Answer) -> dict[str, str]:
    """Each statistic's value, by its name."""
    found = answer["statistics"]

    def value(key: str, p_key: str = "") -> str:
        if found[key] is None:
            return "undefined"
        if not p_key:
            return f"{found[key]:z.2f}"
        test = "too large to test" if found[p_key] is None else p_text(found[p_key])
        return f"{found[key]:z.2f} ({test})"

    unknown = found["unknown_dyads"]
    return {
        "Landau's h'": value("landau_h", "landau_p"),
        "Steepness": f"{value('steepness')} (corrected {value('steepness_corrected')})",
        "Triangle transitivity": value("ttri", "ttri_p"),
        "DCI": value("dci"),
        "Unknown dyads": f"{unknown:.{0 if unknown < 0.995 else 2}%}",
        "Reliability of the order": value("reliability"),
    }


def statistics_table(answer: Answer) -> Table:
    rows = list(statistic_phrases(answer).items())
    return Table("Statistics", [Column("Statistic"), Column("Value")], rows)


def doubts(run: RankedRun) -> list[str]:
    """The weaknesses, and the warnings from reading that they do not repeat."""
    read = [warning for warning in run.network.warnings if "never met" not in warning]
    return [*weaknesses(run), *read, *(run.traits.warnings if run.traits else ())]


def weaknesses(run: RankedRun) -> list[str]:
    answer, points = run.answer, []
    if len(groups := answer["components"]) > 1:
        points.append(
            f"The nodes form {len(groups):,} groups that never met. The data cannot rank one group "
            "against another, so compare ranks and tiers only within a group."
        )
    if rare := answer["rarely_seen"]:
        points.append(
            f"{plural(len(rare), 'node')} had two interactions or fewer, too few to place "
            f"{'it' if len(rare) == 1 else 'them'} well: {some(rare, 6)}."
        )
    if failed := [MODEL_TITLES[m] for m in run.models if not run.summary(m)["converged"]]:
        points.append(
            f"The chains of {' and '.join(failed)} did not converge, so the results may change. "
            f"Add sweeps with: {extend_command(run)}"
        )
    for name, check in answer["checks"].items():
        if check["flagged"]:
            misfit = _MISFITS[name][check["observed"] > check["upper"]]
            points.append(f"The ladder fails a check of fit: {misfit}.")
    if run.summary("ladder")["ignores_repeats"]:
        points.append("Pairs repeat their outcomes, but repeats is 0, so the ranks are too sure.")
    return points


def effect_name(effect: dict[str, Any]) -> str:
    if effect["level"] is None:
        return str(effect["trait"])
    return f"{effect['trait']}: {effect['level']} against {effect['reference']}"


def effects_table(answer: Answer) -> Table:
    columns = [Column("Trait", key="trait"), Column("Effect", "z.3g", "mean")]
    columns += [Column("From", "z.3g", "lower"), Column("To", "z.3g", "upper")]
    columns += [Column("Clear", "s", "excludes_zero")]
    rows = [
        (effect_name(e), e["mean"], e["lower"], e["upper"], e["lower"] > 0 or e["upper"] < 0)
        for e in answer["traits"]
    ]
    share = {key: f"{value:.0%}" for key, value in answer["explained"].items()}
    note = (
        "An effect is the change in the log-odds of winning for one unit of a trait, with the "
        "others held, and is clear if its 95% interval excludes 0. The traits explain "
        f"{share['mean']} ({share['lower']} to {share['upper']}) of the variance of the scores."
    )
    return Table("Effects of the traits", columns, rows, note)


def ranks_table(answer: Answer, limit: int | None = None) -> Table:
    columns = [Column("Node", key="node"), Column("Tier", "d", "tier")]
    columns += [Column("Rank", ",.1f", "rank"), Column("From", ",d", "rank_lower")]
    columns += [Column("To", ",d", "rank_upper"), Column("Wins", ",d", "wins")]
    columns += [Column("Losses", ",d", "losses")]
    if len(answer["components"]) > 1:
        columns += [Column("Group", "d", "component")]
        columns += [Column("Rank in it", ",.1f", "rank_in_component")]
        columns += [Column("From", ",d", "rank_in_component_lower")]
        columns += [Column("To", ",d", "rank_in_component_upper")]
    nodes = sorted(answer["nodes"], key=lambda node: node["component"])[:limit]
    note = "Rank is the posterior mean, with 1 on top. From and To bound its 95% interval."
    if len(nodes) < len(answer["nodes"]):
        note += f" These are the first {len(nodes):,} of {len(answer['nodes']):,} nodes."
    rows = [[node[column.key] for column in columns] for node in nodes]
    return Table("Ranks", columns, rows, note)
