"""Working out the answer of ``tsbm rank``, from a finished run."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np
from scipy.special import expit, softmax

from tsbm_cli.analysis.findings import checks_json, members
from tsbm_cli.analysis.hierarchy import LEVEL, Finding, Hierarchy, hierarchy_of
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws, LadderDraws, ModelDraws
from tsbm_cli.engine.predictive.checks import predictive_checks
from tsbm_cli.engine.summaries import dominance, study
from tsbm_cli.engine.summaries.against_order import against_order, expected_against_order
from tsbm_cli.engine.summaries.cut import cut_by_scores, cut_into_tiers
from tsbm_cli.engine.summaries.ranks import rank_nodes, reliability
from tsbm_cli.ranking.answer import Answer, Node
from tsbm_cli.ranking.chronicle import Chronicle, change_in, hierarchy_in_a_stretch, history
from tsbm_cli.ranking.node_scores import score_columns
from tsbm_cli.ranking.shape import cut_threshold, find_verdict, with_lead
from tsbm_cli.ranking.traits import profiles, trait_effects
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.shape_evidence import cuts_by_scores
from tsbm_cli.runs.summaries import interval, rank_columns, records
from tsbm_cli.text.strict_json import plain

_MOST_TARGETED = 200_000  # edges
RARELY = 2  # interactions


def find_answer(
    run: StoredRun,
    jobs: int,
    progress: Callable[[int, int], None],
    ordered: Callable[[Answer], None],
) -> Answer:
    """``ordered`` gets the nodes and their tiers, in an answer that lacks most else, as soon as
    they are known."""
    if run.config.standing == "sought":
        return _answer_of_choices(run)
    ladder, hierarchy = cast(LadderDraws, run.draws("ladder")), hierarchy_of(run)
    verdict = find_verdict(run, jobs, progress) if hierarchy.found and not run.design else {}
    cut = partial(cut_by_scores, score=ladder.score)
    if not (run.follows_meetings or cuts_by_scores(run.path / "sst")):
        blocks = cast(Draws, run.draws("sst")).block
        cut = partial(cut_into_tiers, block_draws=blocks, threshold=cut_threshold(verdict))
    order, reliability = standings(
        run, hierarchy, np.arange(run.network.n_nodes), ladder.score, cut
    )
    nodes = [Node.model_validate(node) for node in plain(order["nodes"])]
    ordered(Answer.model_construct(hierarchy=hierarchy, tiers=order["tiers"], nodes=nodes))
    fields: dict[str, Any] = _of_the_whole(run, ladder) | order | {"hierarchy": hierarchy}
    fields["statistics"]["reliability"] = reliability
    fields |= _of_the_study(run, ladder, hierarchy, reliability)
    if verdict.get("better") == "tiers" and len(order["tiers"]) == 1:
        verdict["better"] = None  # levels that no node can be placed in are no finding
    shape = with_lead(run, verdict) if verdict else None
    return Answer.model_validate(plain(fields | {"shape": shape}))


def _answer_of_choices(run: StoredRun) -> Answer:
    from tsbm_cli.engine.summaries.choices import judge_choices  # which loads Numba

    ladder, nodes = cast(LadderDraws, run.draws("ladder")), np.arange(run.network.n_nodes)
    community = _communities(run)
    test = judge_choices(
        run.network.counts, 0 * nodes if community is None else community, np.random.default_rng(0)
    )
    otherwise: Finding = "none" if test.is_telling else "too_few_data"
    hierarchy = Hierarchy.of("hierarchy" if test.p_value <= LEVEL else otherwise, test.p_value)
    order, reliability = standings(
        run, hierarchy, nodes, ladder.score, partial(cut_by_scores, score=ladder.score)
    )
    fields: dict[str, Any] = (
        _of_the_whole(run, ladder) | order | {"hierarchy": hierarchy, "shape": None}
    )
    fields["statistics"] |= {"reliability": reliability, "reciprocity": test.reciprocity}
    fields["statistics"]["reciprocity_expected"] = test.reciprocity_expected
    return Answer.model_validate(plain(fields | {"rarely_seen": []}))


def _of_the_study(
    run: StoredRun, ladder: LadderDraws, hierarchy: Hierarchy, reliability: float
) -> dict[str, Any]:
    counts, rng = run.network.counts, np.random.default_rng(0)
    expected = {"expected": expected_against_order(counts, rng)}
    more = study.reliability_with_more(counts, ladder, reliability, rng).round(4)
    fields: dict[str, Any] = {
        "against_order": interval(against_order(counts, ladder.score)) | expected,
        "effort": records({"times": study.TIMES, "reliability": more.tolist()}),
    }
    if run.network.words.is_contest and len(counts.count) <= _MOST_TARGETED:
        distance, p_value = study.targeting(counts, ladder.score, rng)
        pattern = "bullying" if distance > 0 else "close_competitors"
        is_clear = hierarchy.found and p_value <= LEVEL
        fields["targeting"] = {"pattern": pattern if is_clear else None, "p_value": p_value}
    return fields


def _communities(run: StoredRun) -> Ints | None:
    """Each node's, from 0."""
    if not run.config.communities:
        return None
    return np.array([node["community"] for node in run.summary("communities")["nodes"]]) - 1


def find_answer_on(
    run: StoredRun, chronicle: Chronicle, on: float, stored: Answer | None
) -> Answer:
    """With drift. A ``stored`` answer for another date lends all that no date changes."""
    if stored:
        fields, hierarchy = stored.to_json(), stored.hierarchy
    else:
        fields, hierarchy = _of_the_whole(run, chronicle.draws), hierarchy_of(run)
        changed = fields["time"]["changed"]
        fields["time"] |= history(chronicle, changed)
        if changed and not hierarchy.found:
            hierarchy = hierarchy_in_a_stretch(run) or hierarchy
    nodes = chronicle.presence.on(on)
    score = chronicle.draws.scores(nodes, int(chronicle.steps.of(on)))
    order, reliability = standings(
        run, hierarchy, nodes, score, partial(cut_by_scores, score=score)
    )
    fields["statistics"]["reliability"], fields["time"]["on"] = reliability, chronicle.when(on)
    return Answer.model_validate(plain(fields | order | {"hierarchy": hierarchy, "shape": None}))


def _of_the_whole(run: StoredRun, ladder: LadderDraws) -> dict[str, Any]:
    """What rests on all the edges, whoever is ranked."""
    network, seed, is_sought = run.network, run.config.sampler.seed, run.config.standing == "sought"
    change = None if is_sought else change_in(run)
    return {
        "edge": network.edge,
        "edge_assumed": network.edge_assumed,
        "standing": run.config.standing,
        "against_order": None,
        "targeting": None,
        "effort": [],
        "statistics": statistics(network.counts),
        **trait_effects(run, ladder),
        "checks": {} if is_sought else checks_json(predictive_checks(run.contests, ladder, seed)),
        "between_equals": between_equals(ladder),
        "covariate_gaps": covariate_gaps(ladder, run.rows, network.covariates),
        **({"time": change} if change else {}),
    }


def with_new_shape(
    answer: Answer, run: StoredRun, jobs: int, progress: Callable[[int, int], None]
) -> Answer:
    stored, is_kept = answer.to_json(), answer.shape and run.config.prior.spacing != "even"
    verdict = stored["shape"] if is_kept else find_verdict(run, jobs, progress)
    return Answer.model_validate(stored | {"shape": plain(with_lead(run, verdict))})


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


def between_equals(draws: ModelDraws) -> dict[str, Any] | None:
    """The chance of each result, where the first side has any advantage."""
    if draws.tie is None and draws.advantage is None:
        return None
    lead = np.zeros(len(draws)) if draws.advantage is None else draws.advantage
    log_tie = np.full(len(draws), -np.inf) if draws.tie is None else np.log(draws.tie)
    first, tie, second = softmax([lead / 2, log_tie, -lead / 2], axis=0)
    return {"first": interval(first), "draw": interval(tie), "second": interval(second)}


def covariate_gaps(
    draws: ModelDraws, rows: Contests, names: tuple[str, ...]
) -> list[dict[str, Any]]:
    """A typical gap between the sides in each covariate, and the chance that it gives."""
    if draws.covariate is None:
        return []
    gaps = np.sqrt(np.average(rows.covariates**2, axis=0, weights=rows.results.sum(axis=1)))
    return [
        {"name": name, "gap": gap, "p_win": interval(expit(effect * gap))}
        for name, gap, effect in zip(names, gaps, draws.covariate.T, strict=True)
    ]


def standings(
    run: StoredRun, hierarchy: Hierarchy, nodes: Ints, score: Floats, cut: Callable[[Ints], Ints]
) -> tuple[dict[str, Any], float]:
    """The answer's fields, and the order's reliability. ``score`` has a column for each of
    ``nodes``, and ``cut`` gives the tiers of an order of those columns."""
    counts, labels = run.network.counts, tuple(run.network.labels[node] for node in nodes)
    _, group, sizes = np.unique(run.component[nodes], return_inverse=True, return_counts=True)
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
    columns |= {"draws": run.network.contests.ties[nodes].tolist()}
    groups: dict[str, Ints] = {"tier": tier}
    if (community := _communities(run)) is not None:
        groups["community"] = community
        chances = [node["p_community"] for node in run.summary("communities")["nodes"]]
        columns |= {"community": (community + 1).tolist(), "p_community": chances}
        inside = rank_nodes(community, -score)[1]
        columns |= rank_columns(inside, "rank_in_community")
    rows = records(columns)
    listed = order if hierarchy.ordered else np.arange(len(nodes))
    rare = np.flatnonzero((counts.wins + counts.losses + run.rows.ties)[nodes] <= RARELY)
    fields = {
        "tiers": members(labels, tier, listed),
        "nodes": [rows[node] for node in listed],
        "components": members(labels, component, listed),
        "rarely_seen": [labels[node] for node in rare],
        "communities": None if community is None else members(labels, community, listed),
        "profiles": profiles(run, nodes, groups),
        "steepness": None if run.config.standing == "sought" else interval(study.steepness(score)),
    }
    return fields, reliability(-score, order)
