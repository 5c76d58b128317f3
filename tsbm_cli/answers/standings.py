"""Who stands where, by any score."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tsbm_cli.answers.answer import Node, Statistics
from tsbm_cli.answers.findings import members
from tsbm_cli.answers.hierarchy import Hierarchy
from tsbm_cli.answers.node_scores import score_columns
from tsbm_cli.answers.traits import profiles, trait_effects
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import LadderDraws
from tsbm_cli.engine.orders import Orders
from tsbm_cli.engine.summaries import dominance
from tsbm_cli.engine.summaries.ranks import rank_nodes, reliability
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.summaries import rank_columns
from tsbm_cli.text.strict_json import plain

RARELY = 2  # interactions
# They take each pair's record for its own, which in an order it is not.
_NO_STATISTICS = {key: np.nan for key, x in Statistics.model_fields.items() if x.is_required()}


def of_any_score(run: StoredRun, draws: LadderDraws) -> dict[str, Any]:
    """Fields of the answer that rest on all the edges. Those left empty are for contests."""
    labels = run.network.labels
    return {
        "edge": run.network.edge,
        "edge_assumed": run.network.edge_assumed,
        "standing": run.config.standing,
        "statistics": _NO_STATISTICS if run.rows.orders else statistics(run.rows.counts),
        "always_together": [[labels[node] for node in own] for own in _twins(run)],
        **trait_effects(run, draws),
        **dict.fromkeys(["against_order", "targeting", "between_equals", "steepness"]),
        **dict.fromkeys(["returned", "component_names"]),
        "homophily": [],
        "effort": [],
        "checks": {},
        "covariate_gaps": [],
    }


def _twins(run: StoredRun) -> list[Ints]:
    orders = run.rows.orders
    return orders.always_together() if orders and orders.has_teams else []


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


def communities_of(run: StoredRun) -> Ints | None:
    """Each node's, from 0."""
    if not run.config.communities:
        return None
    return np.array([node["community"] for node in run.summary("communities")["nodes"]]) - 1


def standings(
    run: StoredRun, hierarchy: Hierarchy, nodes: Ints, score: Floats, cut: Callable[[Ints], Ints]
) -> tuple[dict[str, Any], float]:
    """The answer's fields, and the order's reliability. ``score`` has a column for each of
    ``nodes``, and ``cut`` gives the tiers of an order of those columns."""
    (wins, losses), labels = run.rows.record, tuple(run.network.labels[node] for node in nodes)
    _, group, sizes = np.unique(run.component[nodes], return_inverse=True, return_counts=True)
    component = np.argsort(np.argsort(-sizes, kind="stable"))[group]  # the largest first
    overall, within = rank_nodes(component, -score)
    twins = [] if run.traits else [np.flatnonzero(np.isin(nodes, own)) for own in _twins(run)]
    for own in filter(len, twins):  # Their posteriors are the same, but for Monte Carlo error.
        for values in (*overall, *within):
            values[own] = values[own].mean()
    # Closed groups are never ranked together, where others are as far as the prior allows.
    closed = component * run.is_of_choices
    order = np.lexsort(
        (-score.mean(axis=0), (within if run.is_of_choices else overall).mean, closed)
    )
    each = np.split(order, np.bincount(closed).cumsum()[:-1])
    tier = np.zeros(len(nodes), np.int64)
    if hierarchy.found:
        tier[order] = cut(order)
        for own in filter(len, twins):
            tier[own] = tier[own].min()
        tier = np.unique(tier, return_inverse=True)[1]
    columns = {"node": labels, "tier": (tier + 1).tolist(), **rank_columns(overall)}
    columns |= {"wins": wins[nodes].tolist(), "losses": losses[nodes].tolist()}
    columns |= {"component": (component + 1).tolist()}
    columns |= rank_columns(within, "rank_in_component") | score_columns(score, each)
    columns |= {"draws": run.network.contests.ties[nodes].tolist()}
    n_seen = wins + losses + run.rows.ties
    if orders := run.rows.orders:
        n_seen = np.bincount(orders.node, minlength=orders.n_nodes)
        columns |= {
            key: values[nodes].tolist() for key, values in _finishes(orders, n_seen).items()
        }
    groups: dict[str, Ints] = {"tier": tier}
    if (community := communities_of(run)) is not None:
        if community.max() > closed.max():
            groups["community"] = community
        chances = [node["p_community"] for node in run.summary("communities")["nodes"]]
        columns |= {"community": (community + 1).tolist(), "p_community": chances}
        inside = rank_nodes(community, -score)[1]
        columns |= rank_columns(inside, "rank_in_community")
    listed = order if hierarchy.ordered else np.arange(len(nodes))
    rare = np.flatnonzero(n_seen[nodes] <= RARELY)
    fields = {
        "tiers": members(labels, tier, listed),
        "nodes": [Node(**{key: x[node] for key, x in columns.items()}) for node in listed],
        "components": members(labels, component, listed),
        "rarely_seen": [labels[node] for node in rare],
        "communities": None if community is None else members(labels, community, listed),
        "communities_distinct": None if community is None else _are_distinct(run, community),
        "profiles": plain(profiles(run, nodes, groups)),
    }
    ranked = [own for own in each if len(own) > 1]
    found = [reliability(-score[:, own], np.arange(len(own))) for own in ranked]
    return fields, float(np.average(found, weights=[*map(len, ranked)]))


def _finishes(orders: Orders, n_events: Ints) -> dict[str, Any]:
    """Those who share places each have their mean."""
    firsts = orders.by_node((orders.n_ahead == 0) & ~orders.unplaced).astype(np.int64)
    total = orders.by_node(1 + orders.n_ahead + orders.n_level / 2)
    mean = np.where(n_events, (total / n_events.clip(1)).round(2), None)  # type: ignore[call-overload]
    return {"events": n_events, "firsts": firsts, "mean_place": mean}


def _are_distinct(run: StoredRun, community: Ints) -> bool:
    """For most of the nodes, where there are closed groups."""
    return bool(np.array(run.summary("communities")["distinct"])[community].mean() > 0.5)
