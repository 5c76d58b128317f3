"""The sections of a report on each model. They lead with the one that predicts best."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tsbm_cli.answers.comparison import Comparison
from tsbm_cli.answers.findings import Findings
from tsbm_cli.text.wording import plural
from tsbm_cli.views.answer.parameters import parameter_sentences
from tsbm_cli.views.comparison import NO_COMPARISON, best_model_sentences, comparison_table
from tsbm_cli.views.console import without_commands
from tsbm_cli.views.figures.chains import n_blocks_figure
from tsbm_cli.views.figures.prediction import ParetoK, checks_figure, comparison_figure
from tsbm_cli.views.figures.ranks import scores_figure
from tsbm_cli.views.report import checks, of_one_model, tables
from tsbm_cli.views.report.captions import captioned
from tsbm_cli.views.report.of_one_model import shown_tiers
from tsbm_cli.views.report.parts import Drawing, Part, Subheading, saved

_MEANINGS = {
    "sst": "Under SST (strong stochastic transitivity), higher tiers tend to win, and the "
    "advantage grows with the gap.",
    "wst": "Under WST (weak stochastic transitivity), higher tiers tend to win, by a different "
    "margin for each pair of tiers.",
    "dcsbm": "Under the DC-SBM (degree-corrected stochastic block model), any group may beat any "
    "other.",
    "ladder": "On the ladder, everyone has a score, and the chance of winning a fresh contest "
    "grows smoothly with its lead.",
}


def summary(findings: Findings) -> Iterator[str]:
    model = findings.featured
    yield of_one_model.finding(findings, model)
    if findings.comparison and len(findings.models) > 1:
        yield (
            f"This page leads with {model.title}, which has the best predictive score. "
            f"{without_commands(best_model_sentences(findings.comparison))}"
        )
    if learned := parameter_sentences(model.summary, findings.network):
        yield " ".join(learned)
    yield checks.checks_summary(model)


def places(findings: Findings) -> Iterator[Part]:
    featured = findings.featured
    yield from of_one_model.places(findings, featured)
    models = [featured, *(model for model in findings.models if model is not featured)]
    yield from saved("nodes", tables.node_table(findings, models), "csv")
    if tiered := next(filter(None, (shown_tiers(findings, model) for model in models)), None):
        yield from saved("tiers", tables.tiers_table(findings, tiered), "tex")


def wins(findings: Findings) -> Iterator[Part]:
    yield from of_one_model.wins(findings, findings.featured)
    table = tables.order_table(findings)
    yield from saved("cycles", table, "csv", "tex")
    yield from saved("win-probabilities", tables.win_probability_table(findings), "csv")
    if findings.hierarchy.found:
        yield (
            "The violation rate is the share of the interactions between tiers that the lower tier "
            "won. A cycle is a set of tiers in which A mostly beats B, B mostly beats C, and so on "
            "back to A: no order can satisfy it. Tied pairs of tiers won equally often or never "
            "met."
        )
        yield table


def doubt(findings: Findings) -> Iterator[Part]:
    if shown_tiers(findings, findings.featured):
        yield (
            f"The model weighs many ways of grouping the {findings.words.nodes} into blocks, "
            "called draws. The tiers are the one grouping that stands best for them all. There "
            "can be more tiers than blocks, because those whose block is in doubt stand apart."
        )
    yield from of_one_model.doubt(findings, findings.featured)
    if n_blocks := {model.name: model.traces.values["n_blocks"] for model in findings.tiered}:
        draw = partial(n_blocks_figure, n_blocks, findings.run.config.titles)
        yield captioned(findings, "n-blocks", draw)


def comparison(findings: Findings) -> Iterator[Part]:
    yield [
        _MEANINGS.get(spec.name, f"{spec.title} is {spec.kind.meaning}.")
        for spec in findings.run.parts
    ]
    if (compared := findings.comparison) is None:
        yield NO_COMPARISON
        return
    yield (
        "A model is scored by how well it predicts each pair (a dyad) from the others; "
        f"the total is its ELPD. {without_commands(best_model_sentences(compared))}"
    )
    yield (table := comparison_table(compared))
    yield from saved("comparison", table, "csv", "tex")
    yield from _comparison_drawing(compared, findings.run.config.titles)


def _comparison_drawing(compared: Comparison, titles: dict[str, str]) -> Iterator[Drawing]:
    scores, notes = {entry.model: entry.score for entry in compared.entries}, []
    by_model = {
        entry.model: entry.pointwise.pareto_k
        for entry in compared.entries
        if entry.pointwise.pareto_k is not None
    }
    limits = [entry.pointwise.k_threshold or 0.0 for entry in compared.entries]
    pareto_k = ParetoK(by_model, min(limits)) if by_model else None
    if len(scores) > 1:
        notes.append("A model whose line reaches zero ties with the best.")
    if pareto_k:
        notes.append(
            "The scores use a shortcut (PSIS) in place of refitting, and a dyad's Pareto k "
            "says whether it worked: beyond the dashed line it did not. Extreme values are "
            "drawn at the ends."
        )
    if notes:
        draw = partial(comparison_figure, scores, pareto_k, titles)
        yield Drawing("comparison", draw, "Prediction", " ".join(notes))


def fit(findings: Findings) -> Iterator[Part]:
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
    yield method
    yield checks.check_sentences(findings.featured)
    if applicable := checks.applicable(findings):
        titled = {checks.STATISTICS[name].title: found for name, found in applicable.items()}
        shares = {statistic.title: statistic.is_share for statistic in checks.STATISTICS.values()}
        draw = partial(checks_figure, titled, shares, findings.run.config.titles)
        yield captioned(findings, "checks", draw)
        yield checks.checks_table(findings)


def familiar_scores(findings: Findings) -> Iterator[Part]:
    if not findings.hierarchy.found:
        return
    yield (
        "David's score and the Bradley-Terry score give everyone one number, higher for the "
        "stronger. Both allow for the strength of opponents, and always give an order, even "
        "where the data hold none."
    )
    if model := shown_tiers(findings, findings.featured):
        scores = {}
        for name, agreement in findings.agreement(model).items():
            suffix = f" (agreement {agreement:.2f})" if np.isfinite(agreement) else ""
            scores[tables.SCORE_TITLES[name] + suffix] = findings.scores[name]
        draw = partial(scores_figure, scores, model.tier, f"Tier under {model.title}")
        yield captioned(findings, "scores", draw)
    yield tables.agreement_table(findings)
    yield tables.node_table(findings, [findings.featured], tables.MAX_LISTED_NODES)


def other_models(findings: Findings) -> Iterator[Part]:
    for model in (model for model in findings.models if model is not findings.featured):
        yield Subheading(f"Under {model.title}")
        yield f"{of_one_model.finding(findings, model)} {checks.checks_summary(model)}"
        for section in (of_one_model.places, of_one_model.wins, of_one_model.doubt):
            yield from section(findings, model)
