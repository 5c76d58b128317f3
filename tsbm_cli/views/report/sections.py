"""The report's sections, in the order of a reader's questions."""

from collections.abc import Mapping

import yaml

from tsbm_cli.analysis.findings import Findings, ModelFindings
from tsbm_cli.runs.manifest import stored_config
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.text.wording import plural
from tsbm_cli.version import __version__
from tsbm_cli.views.comparison import comparison_table
from tsbm_cli.views.reading import describe
from tsbm_cli.views.report import checks, opening, tables
from tsbm_cli.views.report.captions import Gallery
from tsbm_cli.views.report.page import Listing, Part, Section, render_page
from tsbm_cli.views.report.stories import story_of
from tsbm_cli.views.summary import size_of

MAX_LISTED_NODES = 200

CITATION = (
    "Lapo Santi, Nial Friel and Pierpaolo De Blasi (2026), "
    "“Ordering Stochastic Block Models via prior transitivity”, arXiv:2606.22148."
)


def report_page(findings: Findings, images: Mapping[str, bytes]) -> str:
    """The whole of report.html. ``images`` has each figure's PNG."""
    run, featured, gallery = findings.run, findings.featured, Gallery(findings, images)
    story = story_of(findings, featured)
    sections = [
        Section("Who sits where", story.places(gallery)),
        Section("Who beats whom", [*story.wins(gallery), *_order(findings)]),
        Section("How sure it is", [*story.doubt(gallery), *gallery.shared("n-blocks")]),
        Section("Which model predicts best", _comparison(findings, gallery)),
        Section("Does the model fit", _fit(findings, gallery)),
        Section("Familiar scores", _scores(findings, gallery)),
        *(_other(findings, model, gallery) for model in findings.models if model is not featured),
        Section("Sampling", [tables.sampler_table(run), *gallery.shared("traces")]),
        Section("About this run", provenance(run)),
    ]
    subtitle = size_of(run)
    if run.config.volume == "conditioned":
        subtitle += ". Fitted to who wins, given how often each pair met"
    lead: list[Part] = [opening.answer(findings), *opening.doubts(findings)]
    subject = "Tiers" if findings.tiered and findings.hierarchy.found else "Ranks"
    title = f"{subject} in {run.config.name}"
    return render_page(title, f"{subtitle}.", lead, [each for each in sections if each.parts])


def _order(findings: Findings) -> list[Part]:
    if not findings.hierarchy.found:
        return []
    return [
        "The violation rate is the share of the interactions between tiers that the lower tier "
        "won. A cycle is a set of tiers in which A mostly beats B, B mostly beats C, and so on "
        "back to A: no order can satisfy it. Tied pairs of tiers won equally often or never met.",
        tables.order_table(findings),
    ]


def _comparison(findings: Findings, gallery: Gallery) -> list[Part]:
    parts: list[Part] = [[opening.MEANINGS[model] for model in findings.run.models]]
    if findings.comparison is None:
        return [*parts, opening.NO_COMPARISON]
    explanation = (
        "A model is scored by how well it predicts each pair (a dyad) from the others; "
        f"the total is its ELPD. {opening.verdict_sentence(findings)}"
    )
    if len(findings.models) > 1:
        explanation += (
            f" This page leads with {findings.featured.title}: the first model that is not "
            "clearly beaten, and an ordered one if possible."
        )
    table = comparison_table(findings.comparison)
    return [*parts, explanation, table, *gallery.shared("comparison")]


def _fit(findings: Findings, gallery: Gallery) -> list[Part]:
    made = findings.featured.checks
    method = (
        f"Each fitted model simulated {plural(made.n_replicates, 'network')}. If a model "
        "fits, the data should look like one of them."
    )
    if findings.run.config.volume == "conditioned":
        method += " Each dyad keeps its observed total, so only the directions are checked."
    if made.n_nodes < findings.counts.n_nodes:
        method += (
            f" The network is big, so the checks use a random {made.n_nodes:,} of its members."
        )
    parts: list[Part] = [method, checks.check_sentences(findings.featured)]
    if checks.applicable(findings):
        parts += [*gallery.shared("checks"), checks.checks_table(findings)]
    return parts


def _scores(findings: Findings, gallery: Gallery) -> list[Part]:
    if not findings.hierarchy.found:
        return []
    return [
        "David's score and the Bradley-Terry score give everyone one number, higher for the "
        "stronger. Both allow for the strength of opponents, and always give an order, even "
        "where the data hold none.",
        *gallery.shared("scores"),
        tables.agreement_table(findings),
        tables.node_table(findings, [findings.featured], MAX_LISTED_NODES),
    ]


def _other(findings: Findings, model: ModelFindings, gallery: Gallery) -> Section:
    story = story_of(findings, model)
    parts: list[Part] = [
        f"{story.headline()} {story.order_sentence()} {checks.checks_summary(model)}",
        *story.places(gallery),
        *story.wins(gallery),
        *story.doubt(gallery)[1:],
    ]
    return Section(f"Under {model.title}", parts)


def provenance(run: StoredRun) -> list[Part]:
    config = stored_config(run.config, run.path, exclude_none=True)
    facts = [
        *describe(run.network),
        f"SHA-256 of the data as read: {run.network.checksum}",
        f"Fitted by tsbm {run.version} with seed {run.config.sampler.seed}, "
        f"and reported by tsbm {__version__}.",
    ]
    return [
        facts,
        Listing(yaml.safe_dump(config, sort_keys=False, allow_unicode=True)),
        f"For the models, cite {CITATION}",
    ]
