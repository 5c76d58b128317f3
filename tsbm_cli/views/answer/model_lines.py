"""What an answer about each model says of them all."""

from collections.abc import Iterator

from tsbm_cli.answers.findings import Findings
from tsbm_cli.engine.summaries.partition import community_share
from tsbm_cli.text.wording import quoted
from tsbm_cli.views.hierarchy import odds_text
from tsbm_cli.views.lines import Line

_BOTH_WAYS = 0.2  # of the edges between tiers run against the order


def meaning_lines(findings: Findings) -> Iterator[Line]:
    """The paper's models speak of wins, whatever an edge is."""
    words = findings.words
    if not (words.is_contest or findings.network.edge_assumed):
        example = words.sentence("A", "B", past=False)
        yield Line("meaning", f"Each {words.edge} counts as a win: where {example}, A wins.")


def ladder_lines(findings: Findings) -> Iterator[Line]:
    """If the order is smooth, so that any tiers only cut it into stretches."""
    shape = findings.answer.shape
    if shape and shape.better == "ladder" and shape.log10_bayes_factor is not None:
        text = (
            "A smooth ladder fits who wins better than tiers do (Bayes factor "
            f"{odds_text(shape.log10_bayes_factor)}), so these tiers are not natural classes. "
            f"For each {findings.words.node}'s own rank, use: tsbm rank {quoted(findings.path)}"
        )
        yield Line("shape", text, weakens=True)


def community_block_lines(findings: Findings) -> Iterator[Line]:
    """If an ordered model's tiers hold most of the edges, and the rest run both ways."""
    run = findings.run
    for model in run.models:
        summary, spec = run.summary(model), run.spec(model)
        if not (spec.has_volume and spec.ordered and len(summary["tiers"]) > 1):
            continue
        tier, rate = run.tier(model), summary["violation"]["rate"]
        share = community_share(run.network.counts.between_blocks(tier), tier)
        if share and (rate is None or rate > _BOTH_WAYS):
            text = (
                f"The {spec.title} blocks look like communities, and not like ranks: "
                f"{share:.0%} of the {findings.words.edges} lie within a block, and those "
                "between blocks run both ways. To find communities, use: tsbm rank "
                f"{quoted(run.path)} --communities"
            )
            yield Line("communities", text, weakens=True)
            return


def volume_lines(findings: Findings) -> Iterator[Line]:
    """Points to conditioned volume if some ordered model's tiers are about who meets whom."""
    run = findings.run
    for model in run.models:
        pairs = run.summary(model).get("similar_tiers")
        if pairs and run.spec(model).ordered:
            listed = ", ".join(f"{upper} and {lower}" for upper, lower in pairs[:3])
            more = ", among others," if len(pairs) > 3 else ""
            which = f"tiers {listed}{more}" if findings.hierarchy.found else "groups"
            text = (
                f"{run.spec(model).title} {which} differ in whom they meet, but hardly in who "
                "wins. For blocks from wins alone, fit with --set volume=conditioned."
            )
            yield Line("volume", text, weakens=True)
            return


def repeats_lines(findings: Findings) -> Iterator[Line]:
    """Says so if the data show repeats that the fit ignores."""
    run = findings.run
    misled = [model for model in run.models if run.summary(model).get("ignores_repeats")]
    if not misled:
        return
    has_tiers = any("tiers" in run.summary(model) for model in misled)
    harm = "tiers are too many and too sure" if has_tiers else "ranks are too sure"
    text = (
        f"Pairs repeat their outcomes, but this fit counts every interaction as fresh evidence, "
        f"so its {harm}. Allow for repeats with --set repeats=auto, or with: "
        f"tsbm rank {quoted(run.path)}"
    )
    yield Line("repeats", text, weakens=True)
