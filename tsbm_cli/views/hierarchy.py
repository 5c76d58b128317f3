"""Whether there is a hierarchy, in the same words wherever it is said."""

from tsbm_cli.answers.hierarchy import SMALL_FIELD, Hierarchy
from tsbm_cli.engine.summaries.order_evidence import SMALLEST_P
from tsbm_cli.runs.run import StoredRun

_MOST_DIGITS = 3  # a larger Bayes factor is not measured closely
_HEADLINES = {
    "hierarchy": "There is a hierarchy.",
    "none": "There is no sign of a hierarchy.",
    "too_few_data": "The data are too few to say whether there is a hierarchy.",
}


def p_text(p_value: float) -> str:
    if p_value < SMALLEST_P:
        return f"p < {SMALLEST_P}"
    return f"p = {p_value:.{3 if p_value < 0.1 else 2}f}"


def odds_text(log10_bayes_factor: float) -> str:
    odds = 10 ** min(abs(log10_bayes_factor), _MOST_DIGITS)
    if abs(log10_bayes_factor) >= _MOST_DIGITS:
        return f"over {odds:,.0f} to 1"
    return f"{float(f'{odds:.2g}'):g} to 1"


def headline(hierarchy: Hierarchy) -> str:
    if hierarchy.ordered and not hierarchy.found:
        return "The wins are too one-sided to be chance."
    return _HEADLINES[hierarchy.finding]


def hierarchy_sentence(hierarchy: Hierarchy) -> str:
    if hierarchy.ordered and hierarchy.one_sided_p is not None:
        return (
            f"{headline(hierarchy)[:-1]} ({p_text(hierarchy.one_sided_p)}), though the pairs are "
            f"too few to say whether there is a hierarchy ({p_text(hierarchy.p_value)})."
        )
    strength = f"{hierarchy.evidence} evidence, " if hierarchy.found else ""
    return f"{headline(hierarchy)[:-1]} ({strength}{p_text(hierarchy.p_value)})."


def hierarchy_reason(hierarchy: Hierarchy, run: StoredRun) -> str:
    p_value, words = p_text(hierarchy.p_value), run.network.words
    edges = "wins" if words.is_contest and not run.config.orders else words.edges
    if run.is_of_choices:
        test = (
            "than chance would allow, given how many choices each made (permutation test, "
            f"{p_value})"
        )
        if hierarchy.found:
            return (
                f"The evidence is {hierarchy.evidence}: some {words.nodes} are {words.chosen} "
                f"more often {test}."
            )
        if (run.network.counts.returning >= 0).all():
            return (
                f"Every {words.edge} is returned, so being {words.chosen} cannot be told from "
                "naming many."
            )
        more = " There are too few choices to rule it out." if hierarchy.finding != "none" else ""
        return f"No {words.node} is {words.chosen} more often {test}.{more}"
    if hierarchy.found:
        return (
            f"The evidence is {hierarchy.evidence}: the {edges} agree with one order better than "
            f"chance would allow (permutation test, {p_value})."
        )
    if hierarchy.finding == "none":
        return (
            f"The {edges} agree with one order no better than chance would allow (permutation "
            f"test, {p_value}), and these data would have shown a hierarchy of ordinary steepness. "
            "A faint one is still possible."
        )
    if hierarchy.ordered and hierarchy.one_sided_p is not None:
        return (
            f"Equal sides would seldom give this record ({p_text(hierarchy.one_sided_p)}), so the "
            "ranks are shown as the record of these pairs. The pairs are too few to show a "
            f"hierarchy beyond that (permutation test, {p_value})."
        )
    return (
        f"These {edges} could have arisen by chance (permutation test, {p_value}), but also from a "
        f"real hierarchy. {_what_would_help(run)}"
    )


def _what_would_help(run: StoredRun) -> str:
    rows, n_nodes = run.network.contests, run.network.n_nodes
    if rows.orders:
        return f"More {run.network.words.edges} could show who does better."
    all_met = len(rows.dyad_starts) - 1 == n_nodes * (n_nodes - 1) // 2
    if all_met or n_nodes <= SMALL_FIELD:
        return (
            "Every pair has met. " if all_met else ""
        ) + f"More {run.network.words.edges} could show who does better."
    return "Seeing more pairs meet would help more than seeing the same pairs again."
