"""What a comparison of models decides, and what it does not."""

from dataclasses import dataclass
from typing import Literal

from tsbm_cli.answers.comparison import Comparison, Entry

_DISTANCES_NEED = 3  # tiers


@dataclass(frozen=True)
class Verdict:
    ahead: tuple[Entry, ...]  # not clearly beaten, best first
    behind: tuple[Entry, ...]
    # Whether the ordered block models predict better than the DC-SBM. That is not whether there
    # is a hierarchy: the DC-SBM can describe one, and the others can win by being simpler.
    order: Literal["helps", "hurts"] | None
    distance: Literal["matters", "is_not_all"] | None  # SST against WST
    shape: Literal["tiers", "ladder"] | None


def decide(comparison: Comparison) -> Verdict:
    """A model is behind only by a clear gap, between two scores that can both be trusted."""
    best = comparison.best
    behind = tuple(
        entry
        for entry in comparison.entries
        if best.reliable and entry.reliable and not entry.score.ties_best
    )
    ahead = tuple(entry for entry in comparison.entries if all(entry is not x for x in behind))
    # Only a model that is itself trusted, and level with the best, can be said to lead.
    leading = {entry.model for entry in ahead if entry.reliable}
    beaten = {entry.model for entry in behind} - {entry.model for entry in ahead}
    fitted = {entry.model for entry in comparison.entries}

    def beats(winners: set[str], losers: set[str]) -> bool:
        return bool(leading & winners and fitted & losers) and fitted & losers <= beaten

    ordered, blocks = {"sst", "wst"}, {"sst", "wst", "dcsbm"}
    n_tiers = min(
        (e.cycles.n_blocks for e in comparison.entries if e.cycles and e.model in ordered),
        default=0,
    )
    order: Literal["helps", "hurts"] | None = None
    distance: Literal["matters", "is_not_all"] | None = None
    shape: Literal["tiers", "ladder"] | None = None
    if (helps := beats(ordered, {"dcsbm"})) or beats({"dcsbm"}, ordered):
        order = ("helps" if comparison.hierarchy.found else None) if helps else "hurts"
    if comparison.hierarchy.found:
        matters, tiers_win = beats({"sst"}, {"wst"}), n_tiers > 1 and beats(ordered, {"ladder"})
        if n_tiers >= _DISTANCES_NEED and (matters or beats({"wst"}, {"sst"})):
            distance = "matters" if matters else "is_not_all"
        fair = not any(entry.has_traits for entry in comparison.entries)  # blocks never see them
        if fair and (tiers_win or beats({"ladder"}, blocks)):
            shape = "tiers" if tiers_win else "ladder"
    return Verdict(ahead, behind, order, distance, shape)
