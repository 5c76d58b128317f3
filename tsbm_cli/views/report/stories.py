"""What a report says and draws of one model: what any has, and what tiers add."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tsbm_cli.analysis.findings import Findings, ModelFindings, TierFindings
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.between_groups import MAX_SINGLE_NODES
from tsbm_cli.engine.summaries.partition import community_share
from tsbm_cli.text.wording import plural
from tsbm_cli.views.figures.matrices import matrices_figure
from tsbm_cli.views.figures.network import network_figure
from tsbm_cli.views.figures.ranks import rank_figure, scores_figure
from tsbm_cli.views.figures.tier_pairs import forward_share_figure, win_probability_figure
from tsbm_cli.views.report import tables
from tsbm_cli.views.report.captions import Gallery
from tsbm_cli.views.report.drawing import Plan
from tsbm_cli.views.report.page import Part
from tsbm_cli.views.summary import unordered_groups


class Story:
    def __init__(self, findings: Findings, model: ModelFindings) -> None:
        self.findings, self.model = findings, model
        self.labels, self.words = findings.run.network.labels, findings.run.network.words

    def headline(self) -> str:
        doubt = "" if self.model.summary["converged"] else " (not converged)"
        return (
            f"{self.model.title} {self._found(plural(len(self.labels), self.words.node))}{doubt}."
        )

    def order_sentence(self) -> str:
        return ""

    def doubt_sentence(self) -> str:
        return ""

    def plans(self) -> Iterator[Plan]:
        top, title = self.model.order[:MAX_SINGLE_NODES], self.model.title
        names = [self.labels[node] for node in top]
        yield "ranks", partial(rank_figure, self.model.ranks[top], names, None, title)

    def featured_plans(self) -> Iterator[Plan]:
        """Drawn only for the model that leads the page."""
        yield from ()

    def places(self, gallery: Gallery) -> list[Part]:
        return [*gallery.node_ranks(self.model)]

    def wins(self, gallery: Gallery) -> list[Part]:
        return []

    def doubt(self, gallery: Gallery) -> list[Part]:
        return []

    def _found(self, nodes: str) -> str:
        if not self.findings.hierarchy.found:
            return f"ranks the {nodes} by the record of these pairs"
        return f"ranks the {nodes}, each by a score of its own"


class TierStory(Story):
    model: TierFindings

    def order_sentence(self) -> str:
        model = self.model
        violation = model.summary["violation"]
        if model.n_tiers == 1:
            share = np.mean(model.traces.values["n_blocks"] == 1)
            return f"The posterior probability of a single block is {share:.0%}."
        if violation["rate"] is None:
            return "The tiers never met, so their order is not known."
        listed = "" if model.ordered else "The groups are listed as tiers, by their share of wins. "
        return (
            f"{listed}The higher tier won {1 - violation['rate']:.1%} of the "
            f"{plural(violation['cross'], 'interaction')} between tiers. The tiers were chosen "
            f"to fit them, so this share would be above a half even with no order. "
            f"{_within_sentence(model)}"
        )

    def doubt_sentence(self) -> str:
        model = self.model
        blocks = model.summary["n_blocks"]
        lower, upper = blocks["lower"], blocks["upper"]
        span = plural(upper, "block") if lower == upper else f"{lower} to {upper} blocks"
        sentence = f"The data allow {span} (95% interval)."
        if model.n_tiers > upper:
            sentence += " There are more tiers, because those whose block is in doubt stand apart."
        if model.n_tiers == 1:
            return sentence
        clear = int(np.diagonal(model.chances.favoured, offset=1).sum())
        steps = plural(model.n_tiers - 1, "step")
        sentence += f" The higher tier has a clear advantage at {clear} of {steps} down the order."
        return sentence

    def plans(self) -> Iterator[Plan]:
        findings, model, labels, title = self.findings, self.model, self.labels, self.model.title
        yield "tiers", partial(network_figure, findings.counts, labels, {title: model.tier})
        if model.n_tiers > 1:
            yield "forward-share", partial(forward_share_figure, {title: model.between})
            yield "win-probability", partial(win_probability_figure, model.chances, title)
        if findings.by_tier:
            tier: Ints = np.arange(model.n_tiers)
            names = [f"Tier {level + 1}" for level in tier]
            wins, together = model.between.astype(float), model.together
            ranks = model.tier_ranks
        else:
            tier, names = model.tier[model.order], [labels[node] for node in model.order]
            cells = np.ix_(model.order, model.order)
            wins, together = _adjacency(findings.counts)[cells], model.together[cells]
            ranks = model.ranks[model.order]
        yield "matrices", partial(matrices_figure, wins, together, names, tier, title)
        yield "ranks", partial(rank_figure, ranks, names, tier, title)

    def featured_plans(self) -> Iterator[Plan]:
        scores, model = {}, self.model
        for name, agreement in self.findings.agreement(model).items():
            suffix = f" (agreement {agreement:.2f})" if np.isfinite(agreement) else ""
            scores[tables.SCORE_TITLES[name] + suffix] = self.findings.scores[name]
        yield "scores", partial(scores_figure, scores, model.tier, f"Tier under {model.title}")

    def places(self, gallery: Gallery) -> list[Part]:
        return [*gallery.of(self.model, "tiers"), tables.tiers_table(self.findings, self.model)]

    def wins(self, gallery: Gallery) -> list[Part]:
        model = self.model
        if model.n_tiers == 1:
            return ["With one tier, there are no wins between tiers to show."]
        return [*gallery.of(model, "forward-share"), *gallery.of(model, "win-probability")]

    def doubt(self, gallery: Gallery) -> list[Part]:
        findings, model = self.findings, self.model
        ball = model.ball
        parts: list[Part] = [
            f"The model weighs many ways of grouping the {self.words.nodes} into blocks, called "
            "draws. The tiers are the one grouping that stands best for them all.",
            *gallery.of(model, "ranks"),
            *gallery.of(model, "matrices"),
        ]
        if ball.radius == 0:
            sentence = (
                f"At least 95% of the draws group the {self.words.nodes} exactly as the tiers do, "
                "so the credible ball holds no other grouping."
            )
            return [*parts, sentence]
        sentence = (
            f"95% of the draws lie within {ball.radius:.2f} bits of the tiers: this is the "
            f"credible ball. Its coarsest grouping has {plural(ball.coarsest.n_blocks, 'block')} "
            f"and its finest {ball.finest.n_blocks}. Distrust a conclusion that either would "
            "overturn."
        )
        return [*parts, sentence, tables.ball_table(findings, model)]

    def _found(self, nodes: str) -> str:
        if self.model.n_tiers == 1:
            return f"puts all {nodes} in one tier"
        groups = "ordered tiers" if self.model.ordered else "groups, with no order assumed"
        return f"sorts the {nodes} into {self.model.n_tiers} {groups}"


class UnorderedStory(Story):
    """Without a hierarchy, a model's order may be chance, and only its groups are shown."""

    def plans(self) -> Iterator[Plan]:
        yield from ()

    def doubt_sentence(self) -> str:
        model = self.model
        if isinstance(model, TierFindings) and (
            share := community_share(model.between, model.tier)
        ):
            return f"They are largely communities: {share:.0%} of all interactions fell within one."
        return ""

    def places(self, gallery: Gallery) -> list[Part]:
        if len(groups := unordered_groups(self.model.summary)) == 1:
            return []
        return [tables.groups_table(self.findings, self.model, groups)]

    def _found(self, nodes: str) -> str:
        if (n_groups := len(unordered_groups(self.model.summary))) > 1:
            return f"divides the {nodes} into {n_groups} groups, which are shown in no order"
        if "tiers" in self.model.summary:
            return f"puts all {nodes} in one group"
        return f"gives each of the {nodes} a score, whose order is not shown"


_STORIES = {ModelFindings: Story, TierFindings: TierStory}


def story_of(findings: Findings, model: ModelFindings) -> Story:
    if findings.hierarchy.found:
        return _STORIES[type(model)](findings, model)
    return (Story if findings.hierarchy.ordered else UnorderedStory)(findings, model)


def _within_sentence(model: TierFindings) -> str:
    within = int(model.between.trace())
    if share := community_share(model.between, model.tier):
        return (
            f"But {share:.0%} of all interactions fell within a tier, so these tiers are largely "
            "communities: groups that keep to themselves."
        )
    return f"Another {within:,} fell within a tier." if within else "None fell within a tier."


def _adjacency(counts: Counts) -> Floats:
    wins = np.zeros((counts.n_nodes, counts.n_nodes))
    wins[counts.winner, counts.loser] = counts.count
    a, b = counts.unobserved.T
    wins[a, b] = wins[b, a] = np.nan
    return wins
