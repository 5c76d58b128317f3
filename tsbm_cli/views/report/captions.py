"""The title of each figure of the models, and how to read it."""

from collections.abc import Callable

from matplotlib.figure import Figure

from tsbm_cli.answers.findings import Findings, ModelFindings
from tsbm_cli.engine.summaries.between_groups import MAX_SINGLE_NODES
from tsbm_cli.views.figures.ranks import MAX_POINTS
from tsbm_cli.views.figures.style import can_draw
from tsbm_cli.views.report.parts import Drawing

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
}
BY_TIER = {
    "tiers": "This network is big, so each tier is drawn as one dot.",
    "ranks": "This network is big, so each row is a tier, with the median of its members.",
    "matrices": "This network is big, so each row and column is a whole tier.",
    "node-ranks": f"This network is big, so only the first {MAX_SINGLE_NODES} are drawn.",
}


def captioned(
    findings: Findings, kind: str, draw: Callable[[], Figure], model: ModelFindings | None = None
) -> Drawing:
    title, caption = CAPTIONS[kind]
    notes = [caption.format(node=findings.words.node)]
    if kind == "scores" and findings.counts.n_nodes > MAX_POINTS:
        notes.append(f"The dots are a random sample of {MAX_POINTS:,}.")
    if kind in BY_TIER and findings.by_tier:
        notes.append(BY_TIER[kind])
    elif kind in BY_TIER and not can_draw("".join(findings.network.labels)):
        notes.append("A code such as [U+733F] stands for a character that no installed font has.")
    if kind == "matrices" and len(findings.counts.unobserved) and not findings.by_tier:
        notes.append("A cross is a dyad that was not observed.")
    if kind == "win-probability" and model and model.ordered:
        notes.append(
            "In each draw a higher block never has the worse chance, so a tier falls below "
            "50% against a lower one only where the draws disagree on their order."
        )
    name = f"{model.name}-{kind.removeprefix('node-')}" if model else kind
    return Drawing(name, draw, title, " ".join(notes))
