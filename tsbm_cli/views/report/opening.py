"""What a report leads with: the answer, and the reasons to doubt it."""

from dataclasses import replace

from tsbm_cli.analysis.findings import Findings
from tsbm_cli.views.comparison import cautions, verdict
from tsbm_cli.views.console import split_command
from tsbm_cli.views.hierarchy import headline, hierarchy_reason
from tsbm_cli.views.report.checks import checks_summary
from tsbm_cli.views.report.page import Caution, Headline
from tsbm_cli.views.report.stories import story_of
from tsbm_cli.views.summary import (
    advice,
    communities_sentence,
    convergence_sentence,
    ladder_sentence,
    meaning_sentence,
    parameter_sentences,
)

NO_COMPARISON = "No dyad has an outcome to predict, so the models are not compared."
MEANINGS = {
    "sst": "Under SST (strong stochastic transitivity), higher tiers tend to win, and the "
    "advantage grows with the gap.",
    "wst": "Under WST (weak stochastic transitivity), higher tiers tend to win, by a different "
    "margin for each pair of tiers.",
    "dcsbm": "Under the DC-SBM (degree-corrected stochastic block model), any group may beat any "
    "other.",
    "ladder": "On the ladder, everyone has a score, and the chance of winning a fresh contest "
    "grows smoothly with its lead.",
}


def answer(findings: Findings) -> Headline:
    model = findings.featured
    story = story_of(findings, model)
    sentences = [f"{MEANINGS[model.name]} {story.order_sentence()}".rstrip()]
    if not findings.run.network.edge_assumed:  # which is among the warnings
        sentences += filter(None, [meaning_sentence(findings.run.network)])
    sentences += filter(None, [story.doubt_sentence()])
    if learned := parameter_sentences(model.summary, findings.run.network):
        sentences.append(" ".join(learned))
    sentences.append(f"{verdict_sentence(findings)} {checks_summary(model)}")
    if findings.hierarchy.found:
        return Headline(f"{headline(findings.hierarchy)} {story.headline()}", sentences)
    reason = hierarchy_reason(findings.hierarchy, findings.run)
    return Headline(headline(findings.hierarchy), [reason, story.headline(), *sentences[1:]])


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
    messages += filter(None, [communities_sentence(run), ladder_sentence(run)])
    messages += [*(line.text for line in advice(run)), *run.network.warnings]
    return list(map(caution, messages))


def comparison_doubts(findings: Findings) -> list[str]:
    """Convergence is reported model by model, and one model needs no comparing."""
    if findings.comparison is None or len(findings.models) == 1:
        return []
    entries = tuple(replace(entry, converged=True) for entry in findings.comparison.entries)
    return cautions(replace(findings.comparison, entries=entries))


def caution(message: str) -> Caution:
    return Caution(*split_command(message))
