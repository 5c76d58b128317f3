"""The answer of ``tsbm rank``, from a finished run of the ladder and SST."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tsbm_cli.analysis.effects import trait_effects
from tsbm_cli.analysis.findings import checks_json, members
from tsbm_cli.analysis.hierarchy import find_hierarchy
from tsbm_cli.analysis.shape import find_shape
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws, LadderDraws
from tsbm_cli.engine.predictive.checks import predictive_checks
from tsbm_cli.engine.summaries import dominance
from tsbm_cli.engine.summaries.cut import cut_into_tiers
from tsbm_cli.engine.summaries.ranks import Ranks, ranks, reliability
from tsbm_cli.runs.run import Run
from tsbm_cli.runs.summaries import rank_columns, records

RARELY = 2  # interactions


def find_answer(
    run: Run, jobs: int = 1, progress: Callable[[int, int], None] = lambda done, total: None
) -> dict[str, Any]:
    counts, labels = run.network.counts, run.network.labels
    ladder, blocks = run.draws("ladder"), run.draws("sst")
    assert isinstance(ladder, LadderDraws) and isinstance(blocks, Draws)
    hierarchy = find_hierarchy(counts)
    within = _ranks_within(counts.component, ladder.position)
    overall = _ranks_overall(counts.component, ladder.position, within)
    order = np.lexsort((ladder.position.mean(axis=0), overall.mean))
    tier = np.zeros(counts.n_nodes, np.int64)
    if hierarchy.found:
        tier[order] = cut_into_tiers(order, blocks.block)
    columns = {"node": labels, "tier": (tier + 1).tolist(), **rank_columns(overall)}
    columns |= {"wins": counts.wins.tolist(), "losses": counts.losses.tolist()}
    columns |= {"component": (counts.component + 1).tolist()}
    nodes = records(columns | rank_columns(within, "rank_in_component"))
    listed = order if hierarchy.found else np.arange(counts.n_nodes)
    checks = predictive_checks(counts, ladder, run.config.sampler.seed)
    rare = np.flatnonzero(counts.wins + counts.losses <= RARELY)
    return {
        "hierarchy": hierarchy.to_json(),
        "tiers": members(labels, tier, listed),
        "nodes": [nodes[node] for node in listed],
        "components": members(labels, counts.component, listed),
        "statistics": statistics(counts) | {"reliability": reliability(ladder.position, order)},
        "shape": find_shape(run, jobs, progress) if hierarchy.found else None,
        **trait_effects(run, ladder),
        "checks": checks_json(checks),
        "rarely_seen": [labels[node] for node in rare],
    }


def statistics(counts: Counts) -> dict[str, float]:
    """NaN where a statistic is undefined, or too costly."""
    rng = np.random.default_rng(0)
    return {
        "landau_h": dominance.landau_h(counts),
        "landau_p": dominance.landau_p(counts, rng),
        "steepness": dominance.steepness(counts),
        "steepness_corrected": dominance.steepness(counts, corrected=True),
        "dci": dominance.directional_consistency(counts),
        "ttri": dominance.triangle_transitivity(counts),
        "ttri_p": dominance.triangle_p(counts, rng),
        "unknown_dyads": dominance.unknown_dyads(counts),
    }


def _ranks_within(component: Ints, position: Floats) -> Ranks:
    """Each node's rank among those that it can be compared with."""
    size = np.bincount(component)
    height = np.ptp(position) + 1
    above = (np.cumsum(size) - size)[component]
    mean, lower, upper = ranks(position + height * component)
    return Ranks(mean - above, lower - above, upper - above)


def _ranks_overall(component: Ints, position: Floats, within: Ranks) -> Ranks:
    """Only the prior places groups that never met, so an interval allows for any placing."""
    if not component.any():
        return within
    others = len(component) - np.bincount(component)[component]
    return Ranks(ranks(position).mean, within.lower, within.upper + others)
