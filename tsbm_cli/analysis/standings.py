"""Who is where: the part of an answer that follows from draws of some nodes' scores."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tsbm_cli.analysis.findings import members
from tsbm_cli.analysis.hierarchy import Hierarchy
from tsbm_cli.analysis.node_scores import score_columns
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.summaries.ranks import rank_nodes, reliability
from tsbm_cli.runs.run import Run
from tsbm_cli.runs.summaries import rank_columns, records

RARELY = 2  # interactions


def standings(
    run: Run, hierarchy: Hierarchy, nodes: Ints, score: Floats, cut: Callable[[Ints], Ints]
) -> tuple[dict[str, Any], float]:
    """The answer's fields, and the order's reliability. ``score`` has a column for each of
    ``nodes``, and ``cut`` gives the tiers of an order of those columns."""
    counts, labels = run.network.counts, tuple(run.network.labels[node] for node in nodes)
    _, group, sizes = np.unique(run.rows.component[nodes], return_inverse=True, return_counts=True)
    component = np.argsort(np.argsort(-sizes, kind="stable"))[group]  # the largest first
    overall, within = rank_nodes(component, -score)
    order = np.lexsort((-score.mean(axis=0), overall.mean))
    tier = np.zeros(len(nodes), np.int64)
    if hierarchy.found:
        tier[order] = cut(order)
    columns = {"node": labels, "tier": (tier + 1).tolist(), **rank_columns(overall)}
    columns |= {"wins": counts.wins[nodes].tolist(), "losses": counts.losses[nodes].tolist()}
    columns |= {"component": (component + 1).tolist()}
    columns |= rank_columns(within, "rank_in_component") | score_columns(score)
    rows = records(columns | {"draws": run.network.contests.ties[nodes].tolist()})
    listed = order if hierarchy.ordered else np.arange(len(nodes))
    rare = np.flatnonzero((counts.wins + counts.losses + run.rows.ties)[nodes] <= RARELY)
    fields = {
        "tiers": members(labels, tier, listed),
        "nodes": [rows[node] for node in listed],
        "components": members(labels, component, listed),
        "rarely_seen": [labels[node] for node in rare],
    }
    return fields, reliability(-score, order)
