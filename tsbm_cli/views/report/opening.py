"""What a report leads with: the answer, and the reasons to doubt it."""

import re
from dataclasses import replace

import numpy as np

from tsbm_cli.analysis.findings import Findings, ModelFindings, TierFindings
from tsbm_cli.engine.summaries.communities import community_share
from tsbm_cli.views.comparison import cautions, verdict
from tsbm_cli.views.hierarchy import HEADLINES, hierarchy_reason
from tsbm_cli.views.report.checks import checks_summary
from tsbm_cli.views.report.page import Caution, Headline
from tsbm_cli.views.summary import (
    convergence_sentence,
    parameter_sentences,
    repeats_advice,
    volume_advice,
)
from tsbm_cli.wording import plural

NO_COMPARISON = "No dyad has an outcome to predict, so the models are not compared."
MEANINGS = {
    "sst": "Under SST (strong stochastic transitivity), higher tiers tend to win, and the "
    "advantage grows with the gap.",
    "wst": "Under WST (weak stochastic transitivity), higher tiers tend to win, by a different "
    "margin for each pair of tiers.",
    "dcsbm": "Under the DC-SBM (degree-corrected stochastic block model), any group may beat any "
    "other.",
    "ladder": "On the ladder, each node has a score, and its chance of winning a fresh contest "
    "grows smoothly with its lead.",
}
_CLOSING_COMMAND = re.compile(r"(.*?(?::|with)) (tsbm .*|--set \w+=\w+)\.?")


def answer(findings: Findings) -> Headline:
    model = findings.featured
    sentences = [f"{MEANINGS[model.name]} {order_sentence(model)}".rstrip()]
    if isinstance(model, TierFindings):
        sentences.append(doubt_sentence(model))
    if learned := parameter_sentences(model.summary, findings.counts.n_interactions):
        sentences.append(" ".join(learned))
    sentences.append(f"{verdict_sentence(findings)} {checks_summary(model)}")
    if findings.hierarchy.found:
        return Headline(headline(model), sentences)
    warning = f"{hierarchy_reason(findings.hierarchy)} The order below may be chance."
    return Headline(HEADLINES[findings.hierarchy.finding], [warning, headline(model), *sentences])


def headline(model: ModelFindings) -> str:
    nodes = plural(len(model.ranks), "node")
    if not isinstance(model, TierFindings):
        found = f"ranks the {nodes}, each by a score of its own"
    elif model.n_tiers == 1:
        found = f"puts all {nodes} in one tier"
    elif model.ordered:
        found = f"sorts the {nodes} into {model.n_tiers} ordered tiers"
    else:
        found = f"sorts the {nodes} into {model.n_tiers} groups, with no order assumed"
    doubt = "" if model.summary["converged"] else " (not converged)"
    return f"{model.title} {found}{doubt}."


def order_sentence(model: ModelFindings) -> str:
    if not isinstance(model, TierFindings):
        return ""
    violation = model.summary["violation"]
    if model.n_tiers == 1:
        share = np.mean(model.traces.values["n_blocks"] == 1)
        return f"The posterior probability of a single block is {share:.0%}."
    if violation["rate"] is None:
        return "The tiers never met, so their order is not known."
    listed = "" if model.ordered else "The groups are listed as tiers, by their share of wins. "
    return (
        f"{listed}The higher tier won {1 - violation['rate']:.1%} of the "
        f"{plural(violation['cross'], 'interaction')} between tiers, where 50% would be no order "
        f"at all. {_within_sentence(model)}"
    )


def _within_sentence(model: TierFindings) -> str:
    within = int(model.between.trace())
    if share := community_share(model.between, model.tier):
        return (
            f"But {share:.0%} of all interactions fell within a tier, so these tiers are largely "
            "communities: groups that keep to themselves."
        )
    return f"Another {within:,} fell within a tier." if within else "None fell within a tier."


def doubt_sentence(model: TierFindings) -> str:
    blocks = model.summary["n_blocks"]
    lower, upper = blocks["lower"], blocks["upper"]
    span = plural(upper, "block") if lower == upper else f"{lower} to {upper} blocks"
    sentence = f"The data allow {span} (95% interval)."
    if model.n_tiers > upper:
        sentence += " There are more tiers, because nodes whose block is in doubt stand apart."
    if model.n_tiers == 1:
        return sentence
    clear = int(np.diagonal(model.chances.favoured, offset=1).sum())
    steps = plural(model.n_tiers - 1, "step")
    return f"{sentence} The higher tier has a clear advantage at {clear} of {steps} down the order."


def verdict_sentence(findings: Findings) -> str:
    return verdict(findings.comparison) if findings.comparison else NO_COMPARISON


def doubts(findings: Findings) -> list[Caution]:
    run = findings.run
    messages = [
        f"{model.title}: {convergence_sentence(model.summary, run)}"
        for model in findings.models
        if not model.summary["converged"]
    ]
    messages += [f"On the comparison of models: {doubt}" for doubt in comparison_doubts(findings)]
    messages += [volume_advice(run), repeats_advice(run), *run.network.warnings]
    return [caution(message) for message in messages if message]


def comparison_doubts(findings: Findings) -> list[str]:
    """Convergence is reported model by model, and one model needs no comparing."""
    if findings.comparison is None or len(findings.models) == 1:
        return []
    entries = tuple(replace(entry, converged=True) for entry in findings.comparison.entries)
    return cautions(replace(findings.comparison, entries=entries))


def caution(message: str) -> Caution:
    text = message.replace("\n", " ")
    parts = _CLOSING_COMMAND.fullmatch(text)
    return Caution(parts[1], parts[2]) if parts else Caution(text)
