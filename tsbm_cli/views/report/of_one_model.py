"""What a report says and draws of one model. Without a hierarchy, its order may be chance, and
only its groups are shown."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tsbm_cli.answers.findings import Findings, ModelFindings, TierFindings
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.between_groups import MAX_SINGLE_NODES
from tsbm_cli.engine.summaries.partition import community_share
from tsbm_cli.text.wording import plural
from tsbm_cli.views.answer.models import unordered_groups
from tsbm_cli.views.figures.matrices import matrices_figure
from tsbm_cli.views.figures.network import network_figure
from tsbm_cli.views.figures.ranks import rank_figure
from tsbm_cli.views.figures.tier_pairs import forward_share_figure, win_probability_figure
from tsbm_cli.views.report import tables
from tsbm_cli.views.report.captions import captioned
from tsbm_cli.views.report.parts import Part


def shown_tiers(findings: Findings, model: ModelFindings) -> TierFindings | None:
    return model if findings.hierarchy.found and isinstance(model, TierFindings) else None


def finding(findings: Findings, model: ModelFindings) -> str:
    nodes = plural(findings.network.n_nodes, findings.words.node)
    name = model.title if model.summary["converged"] else f"{model.title}, which did not converge,"
    if tiered := shown_tiers(findings, model):
        return f"{name} {_blocks_found(tiered, nodes)}"
    if findings.hierarchy.found:
        return f"{name} ranks the {nodes}, each by a score of its own."
    if findings.hierarchy.ordered:
        return f"{name} ranks the {nodes} by the record of these pairs."
    if not isinstance(model, TierFindings):
        return f"{name} gives each of the {nodes} a score, whose order is not shown."
    if (n_groups := len(unordered_groups(model.summary))) == 1:
        return f"{name} puts all {nodes} in one group."
    sentence = f"{name} divides the {nodes} into {n_groups} groups, which are shown in no order."
    if share := community_share(model.between, model.tier):
        sentence += (
            f" They are largely communities: {share:.0%} of all interactions fell within one."
        )
    return sentence


def _blocks_found(model: TierFindings, nodes: str) -> str:
    """The posterior comes first, since a point estimate sets apart those who are in doubt."""
    if model.n_tiers == 1:
        share = np.mean(model.traces.values["n_blocks"] == 1)
        return (
            f"puts all {nodes} in one tier. The posterior probability of a single block is "
            f"{share:.0%}."
        )
    blocks = model.summary["n_blocks"]
    kind = "ordered blocks" if model.ordered else "blocks, with no order assumed"
    number = (
        f"about {blocks['mean']:.0f} {kind} (95% interval {blocks['lower']} to {blocks['upper']})"
    )
    if blocks["lower"] == blocks["upper"]:
        number = f"{blocks['lower']} {kind}"
    clear = int(np.diagonal(model.chances.favoured, offset=1).sum())
    return (
        f"finds {number} among the {nodes}. Its point estimate has {model.n_tiers} tiers, and the "
        f"higher has a clear advantage at {clear} of the {plural(model.n_tiers - 1, 'step')} "
        "between them."
    )


def places(findings: Findings, model: ModelFindings) -> Iterator[Part]:
    labels = findings.network.labels
    if tiered := shown_tiers(findings, model):
        draw = partial(network_figure, findings.counts, labels, {model.title: tiered.tier})
        yield captioned(findings, "tiers", draw, model)
        yield tables.tiers_table(findings, tiered)
    elif findings.hierarchy.ordered:
        top = model.order[:MAX_SINGLE_NODES]
        draw = partial(rank_figure, model.ranks[top], [labels[x] for x in top], None, model.title)
        yield captioned(findings, "node-ranks", draw, model)
    elif len(groups := unordered_groups(model.summary)) > 1:
        yield tables.groups_table(findings, model, groups)


def wins(findings: Findings, any_model: ModelFindings) -> Iterator[Part]:
    if (model := shown_tiers(findings, any_model)) is None:
        return
    if model.n_tiers == 1:
        yield "With one tier, there are no wins between tiers to show."
        return
    yield _order_sentence(model)
    draw = partial(forward_share_figure, {model.title: model.between})
    yield captioned(findings, "forward-share", draw, model)
    draw = partial(win_probability_figure, model.chances, model.title)
    yield captioned(findings, "win-probability", draw, model)


def _order_sentence(model: TierFindings) -> str:
    violation = model.summary["violation"]
    if violation["rate"] is None:
        return "The tiers never met, so their order is not known."
    listed = "" if model.ordered else "The groups are listed as tiers, by their share of wins. "
    return (
        f"{listed}The higher tier won {1 - violation['rate']:.1%} of the "
        f"{plural(violation['cross'], 'interaction')} between tiers. The tiers were chosen "
        f"to fit them, so this share would be above a half even with no order. "
        f"{_within_sentence(model)}"
    )


def _within_sentence(model: TierFindings) -> str:
    within = int(model.between.trace())
    if share := community_share(model.between, model.tier):
        return (
            f"But {share:.0%} of all interactions fell within a tier, so these tiers are largely "
            "communities: groups that keep to themselves."
        )
    return f"Another {within:,} fell within a tier." if within else "None fell within a tier."


def doubt(findings: Findings, any_model: ModelFindings) -> Iterator[Part]:
    if (model := shown_tiers(findings, any_model)) is None:
        return
    if findings.by_tier:
        tier: Ints = np.arange(model.n_tiers)
        names = [f"Tier {level + 1}" for level in tier]
        won, together, ranks = model.between.astype(float), model.together, model.tier_ranks
    else:
        tier, names = model.tier[model.order], [findings.network.labels[x] for x in model.order]
        cells = np.ix_(model.order, model.order)
        won, together = _adjacency(findings.counts)[cells], model.together[cells]
        ranks = model.ranks[model.order]
    yield captioned(findings, "ranks", partial(rank_figure, ranks, names, tier, model.title), model)
    draw = partial(matrices_figure, won, together, names, tier, model.title)
    yield captioned(findings, "matrices", draw, model)
    if (ball := model.ball).radius == 0:
        yield (
            f"At least 95% of the draws group the {findings.words.nodes} exactly as the tiers do, "
            "so the credible ball holds no other grouping."
        )
        return
    yield (
        f"95% of the draws lie within {ball.radius:.2f} bits of the tiers: this is the "
        f"credible ball. Its coarsest grouping has {plural(ball.coarsest.n_blocks, 'block')} "
        f"and its finest {ball.finest.n_blocks}. Distrust a conclusion that either would "
        "overturn."
    )
    yield tables.ball_table(findings, model)


def _adjacency(counts: Counts) -> Floats:
    wins = np.zeros((counts.n_nodes, counts.n_nodes))
    wins[counts.winner, counts.loser] = counts.count
    a, b = counts.unobserved.T
    wins[a, b] = wins[b, a] = np.nan
    return wins
