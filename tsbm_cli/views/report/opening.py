"""What a report leads with: the answer, and the reasons to doubt it."""

from dataclasses import replace

from tsbm_cli.networks.assembly import plural
from tsbm_cli.runs.findings import Findings, ModelFindings
from tsbm_cli.views.comparison import cautions, verdict
from tsbm_cli.views.report.checks import checks_summary
from tsbm_cli.views.report.page import Answer, Caution
from tsbm_cli.views.summary import convergence_sentence, volume_advice

NO_COMPARISON = "No dyad has an outcome to predict, so the models are not compared."


def answer(findings: Findings) -> Answer:
    model = findings.featured
    sentences = [order_sentence(model), verdict_sentence(findings), checks_summary(model)]
    return Answer(headline(model), sentences)


def headline(model: ModelFindings) -> str:
    nodes = plural(len(model.tier), "node")
    if model.n_tiers == 1:
        found = f"finds no clear hierarchy: its best estimate puts all {nodes} in one tier"
    elif model.ordered:
        found = f"sorts the {nodes} into {model.n_tiers} ordered tiers"
    else:
        found = f"sorts the {nodes} into {model.n_tiers} groups, with no order assumed"
    doubt = "" if model.summary["converged"] else " (not converged)"
    return f"{model.title} {found}{doubt}."


def order_sentence(model: ModelFindings) -> str:
    violation = model.summary["violation"]
    if model.n_tiers == 1:
        share = model.summary["n_blocks"]["posterior"].get("1", 0.0)
        return f"The posterior probability of a single block is {share:.0%}."
    if violation["rate"] is None:
        return "The tiers never met, so their order is not known."
    listed = "" if model.ordered else "The groups are listed as tiers, by their share of wins. "
    return (
        f"{listed}The higher tier won {1 - violation['rate']:.1%} of the "
        f"{plural(violation['cross'], 'interaction')} between tiers; with no order it would "
        f"win about half. Another {int(model.between.trace()):,} fell within a tier."
    )


def verdict_sentence(findings: Findings) -> str:
    return verdict(findings.comparison) if findings.comparison else NO_COMPARISON


def doubts(findings: Findings) -> list[Caution]:
    run = findings.run
    messages = [
        f"{model.title}: {convergence_sentence(model.summary, run)}"
        for model in findings.models
        if not model.summary["converged"]
    ]
    messages += [*comparison_doubts(findings), volume_advice(run), *run.network.warnings]
    return [_caution(message) for message in messages if message]


def comparison_doubts(findings: Findings) -> list[str]:
    """Convergence is reported model by model, and one model needs no comparing."""
    if findings.comparison is None or len(findings.models) == 1:
        return []
    entries = tuple(replace(entry, converged=True) for entry in findings.comparison.entries)
    return cautions(replace(findings.comparison, entries=entries))


def _caution(message: str) -> Caution:
    text, found, command = message.replace("\n", " ").partition(": tsbm ")
    return Caution(f"{text}:", f"tsbm {command}") if found else Caution(text)
