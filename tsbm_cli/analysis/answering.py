"""Working out the answer of ``tsbm rank``, from a finished run of the ladder and SST."""

from collections.abc import Callable
from typing import cast

import numpy as np

from tsbm_cli.analysis.answer import Answer
from tsbm_cli.analysis.effects import trait_effects
from tsbm_cli.analysis.findings import checks_json, members
from tsbm_cli.analysis.hierarchy import hierarchy_of
from tsbm_cli.analysis.node_scores import score_columns
from tsbm_cli.analysis.shape import find_shape
from tsbm_cli.analysis.term_meanings import between_equals, covariate_gaps
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws, LadderDraws
from tsbm_cli.engine.predictive.checks import predictive_checks
from tsbm_cli.engine.summaries import dominance
from tsbm_cli.engine.summaries.cut import cut_into_tiers
from tsbm_cli.engine.summaries.ranks import Ranks, ranks, reliability
from tsbm_cli.runs.run import Run
from tsbm_cli.runs.summaries import rank_columns, records
from tsbm_cli.strict_json import plain

RARELY = 2  # interactions


def find_answer(
    run: Run, jobs: int = 1, progress: Callable[[int, int], None] = lambda done, total: None
) -> Answer:
    counts, rows, labels = run.network.counts, run.rows, run.network.labels
    ladder, blocks = cast(LadderDraws, run.draws("ladder")), cast(Draws, run.draws("sst"))
    hierarchy = hierarchy_of(run)
    overall, within = rank_nodes(rows.component, ladder.position)
    order = np.lexsort((ladder.position.mean(axis=0), overall.mean))
    tier = np.zeros(counts.n_nodes, np.int64)
    if hierarchy.found:
        tier[order] = cut_into_tiers(order, blocks.block)
    columns = {"node": labels, "tier": (tier + 1).tolist(), **rank_columns(overall)}
    columns |= {"wins": counts.wins.tolist(), "losses": counts.losses.tolist()}
    columns |= {"component": (rows.component + 1).tolist()}
    columns |= rank_columns(within, "rank_in_component") | score_columns(ladder.score)
    nodes = records(columns | {"draws": run.network.contests.ties.tolist()})
    listed = order if hierarchy.ordered else np.arange(counts.n_nodes)
    checks = predictive_checks(counts, ladder, run.config.sampler.seed)
    rare = np.flatnonzero(counts.wins + counts.losses + rows.ties <= RARELY)
    fields = {
        "hierarchy": hierarchy,
        "tiers": members(labels, tier, listed),
        "nodes": [nodes[node] for node in listed],
        "components": members(labels, rows.component, listed),
        "statistics": statistics(counts) | {"reliability": reliability(ladder.position, order)},
        "shape": find_shape(run, jobs, progress) if hierarchy.found and not run.traits else None,
        **trait_effects(run, ladder),
        "checks": checks_json(checks),
        "rarely_seen": [labels[node] for node in rare],
        "between_equals": between_equals(ladder),
        "covariate_gaps": covariate_gaps(ladder, rows, run.network.covariates),
    }
    return Answer.model_validate(plain(fields))


def with_new_shape(
    answer: Answer, run: Run, jobs: int, progress: Callable[[int, int], None]
) -> Answer:
    shape = plain(find_shape(run, jobs, progress))
    return Answer.model_validate(answer.to_json() | {"shape": shape})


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


def rank_nodes(component: Ints, position: Floats) -> tuple[Ranks, Ranks]:
    """Each node's rank among all, and among those that it can be compared with.

    Only the prior places groups that never met, so the first interval allows for any placing.
    """
    overall = ranks(position)
    if not component.any():
        return overall, overall
    size = np.bincount(component)
    above = (np.cumsum(size) - size)[component]
    mean, lower, upper = ranks(position + (np.ptp(position) + 1) * component)
    within = Ranks(mean - above, lower - above, upper - above)
    others = len(component) - size[component]
    return Ranks(overall.mean, within.lower, within.upper + others), within
