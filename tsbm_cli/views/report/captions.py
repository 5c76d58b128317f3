"""Each figure's title, and how to read it."""

from collections.abc import Mapping

from tsbm_cli.analysis.findings import Findings, ModelFindings
from tsbm_cli.engine.summaries.between_groups import MAX_SINGLE_NODES
from tsbm_cli.views.figures.ranks import MAX_POINTS
from tsbm_cli.views.figures.style import can_draw
from tsbm_cli.views.report.page import Picture

CAPTIONS = {
    "tiers": (
        "The tiered network",
        "Tiers run from top to bottom, and a line joins each winner to a loser, thicker for more "
        "wins. Blue wins follow the order, orange ones go against it, and grey ones stay within "
        "a tier; the key counts them. Places from left to right mean nothing.",
    ),
    "forward-share": (
        "Observed wins between tiers",
        "A square's area shows how often the row's tier beat the column's, and its colour what "
        "share of their contests that was. In a clean hierarchy the large blue squares all lie "
        "above the diagonal. The smallest squares are enlarged to be seen.",
    ),
    "win-probability": (
        "Chances of winning",
        "The model's chance that a member of one tier beats a member of another when they meet. "
        "A black dot marks a pair of tiers whose 95% interval includes an even chance.",
    ),
    "ranks": (
        "Ranks",
        "Each dot is one {node}'s average rank, and its line the ranks that it could plausibly "
        "hold. The model does not order the members of a block, so a line spans at least their "
        "ranks.",
    ),
    "node-ranks": (
        "Ranks",
        "Each dot is one {node}'s average rank, and its line the ranks that it could plausibly "
        "hold.",
    ),
    "matrices": (
        "The data and the blocks, in tier order",
        "Lines divide the tiers. In the first matrix, a hierarchy puts most wins above the "
        "diagonal. In the second, dark squares on the diagonal are firm tiers, and colour "
        "outside them shows who might belong elsewhere.",
    ),
    "n-blocks": (
        "The number of blocks",
        "How probable each number of blocks is. Small blocks come and go between draws, "
        "so the number of tiers need not be the most probable one.",
    ),
    "traces": (
        "Traces",
        "Each colour is one chain of the sampler, after its burn-in. Chains that overlap and do "
        "not drift have settled on the same answer.",
    ),
    "checks": (
        "The data against simulated networks",
        "Each histogram is one model's simulations, and the black line is the data. A line "
        "outside a histogram is a feature of the data that the model misses.",
    ),
    "scores": (
        "Scores by tier",
        "Each dot is one {node}, and each bar a tier's median. Where scores and tiers agree, "
        "the dots fall from left to right, and the agreement is near 1.",
    ),
    "comparison": ("Prediction", ""),
}
BY_TIER = {
    "tiers": "This network is big, so each tier is drawn as one dot.",
    "ranks": "This network is big, so each row is a tier, with the median of its members.",
    "matrices": "This network is big, so each row and column is a whole tier.",
}
TOP_ONLY = f"This network is big, so only the first {MAX_SINGLE_NODES} are drawn."
WITH_NAMES = ("tiers", "ranks", "matrices")


class Gallery:
    """The figures that were drawn, with their captions. Asking for another gives nothing."""

    def __init__(self, findings: Findings, images: Mapping[str, bytes]) -> None:
        self._findings = findings
        self._images = images

    def node_ranks(self, model: ModelFindings) -> list[Picture]:
        notes = [TOP_ONLY] if self._findings.by_tier else self._notes("ranks")
        return self._picture(f"{model.name}-ranks", "node-ranks", notes)

    def of(self, model: ModelFindings, kind: str) -> list[Picture]:
        notes = self._notes(kind)
        if kind == "win-probability" and model.ordered:
            notes.append(
                "In each draw a higher block never has the worse chance, so a tier falls below "
                "50% against a lower one only where the draws disagree on their order."
            )
        return self._picture(f"{model.name}-{kind}", kind, notes)

    def shared(self, kind: str) -> list[Picture]:
        return self._picture(kind, kind, self._notes(kind))

    def _picture(self, name: str, kind: str, notes: list[str]) -> list[Picture]:
        if name not in self._images:
            return []
        title, caption = CAPTIONS[kind]
        caption = caption.format(node=self._findings.run.network.words.node)
        return [Picture(name, self._images[name], title, " ".join([caption, *notes]).strip())]

    def _notes(self, kind: str) -> list[str]:
        findings, notes = self._findings, []
        if kind == "comparison":
            return self._comparison_notes()
        if kind == "scores" and findings.counts.n_nodes > MAX_POINTS:
            notes.append(f"The dots are a random sample of {MAX_POINTS:,}.")
        if kind in BY_TIER and findings.by_tier:
            notes.append(BY_TIER[kind])
        elif kind in WITH_NAMES and not can_draw("".join(findings.run.network.labels)):
            notes.append(
                "A code such as [U+733F] stands for a character that no installed font has."
            )
        if kind == "matrices" and len(findings.counts.unobserved) and not findings.by_tier:
            notes.append("A cross is a dyad that was not observed.")
        return notes

    def _comparison_notes(self) -> list[str]:
        comparison, notes = self._findings.comparison, []
        if comparison and len(comparison.entries) > 1:
            notes.append("A model whose line reaches zero ties with the best.")
        if comparison and comparison.method.folds is None:
            notes.append(
                "The scores use a shortcut (PSIS) in place of refitting, and a dyad's Pareto k "
                "says whether it worked: beyond the dashed line it did not. Extreme values are "
                "drawn at the ends."
            )
        return notes
