"""Whether there is a hierarchy, in the same words wherever it is said."""

from tsbm_cli.analysis.hierarchy import Hierarchy
from tsbm_cli.engine.summaries.order_evidence import SMALLEST_P

HEADLINES = {
    "hierarchy": "There is a hierarchy.",
    "none": "There is no sign of a hierarchy.",
    "too_few_data": "The data are too few to say whether there is a hierarchy.",
}


def p_text(p_value: float) -> str:
    if p_value < SMALLEST_P:
        return f"p < {SMALLEST_P}"
    return f"p = {p_value:.{3 if p_value < 0.1 else 2}f}"


def hierarchy_sentence(hierarchy: Hierarchy) -> str:
    strength = f"{hierarchy.evidence} evidence, " if hierarchy.found else ""
    return f"{HEADLINES[hierarchy.finding][:-1]} ({strength}{p_text(hierarchy.p_value)})."


def hierarchy_reason(hierarchy: Hierarchy) -> str:
    p_value = p_text(hierarchy.p_value)
    if hierarchy.found:
        return (
            f"The evidence is {hierarchy.evidence}: if a coin had decided which side of each pair "
            f"does better, the wins would seldom line up so well ({p_value})."
        )
    if hierarchy.finding == "none":
        return (
            f"The wins line up no better than coins could make them ({p_value}), and these data "
            "would have shown a hierarchy of ordinary steepness. A faint one is still possible."
        )
    return (
        f"Coins could have made the wins line up as well ({p_value}), and so could a real "
        "hierarchy. Seeing more pairs meet would help more than seeing the same pairs again."
    )
