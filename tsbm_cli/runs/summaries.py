"""A fitted model's ``summary.json``."""

from functools import singledispatch
from typing import Any

import numpy as np

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.draws import CommunityDraws, Draws, ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.predictive.evident_repeats import shows_repeats
from tsbm_cli.engine.predictive.repeats import fresh_contests
from tsbm_cli.engine.samplers.driver import Posterior
from tsbm_cli.engine.samplers.sampler import MOST_BLOCKS
from tsbm_cli.engine.summaries.ranks import Ranks, central_interval, ranks
from tsbm_cli.engine.summaries.summary import count_blocks, summarise
from tsbm_cli.reading.network import Network
from tsbm_cli.runs.beside_ladder import BesideLadder, ask_ladder
from tsbm_cli.runs.derived import DERIVED_BY, STAMP, is_current, keep_if_outdated
from tsbm_cli.runs.files import write_json
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.plan import Plan
from tsbm_cli.runs.run import SUMMARY, StoredRun
from tsbm_cli.runs.shape_evidence import shape_fields
from tsbm_cli.text.strict_json import plain

Document = dict[str, Any]
_SAMPLED = ("converged", "rhat", "ess", "iterations", "burn_in", "thin", "sampling_seconds")


def summary_document(
    plan: Plan, model: str, draws: ModelDraws, sampled: Document, ladder: BesideLadder | None
) -> Document:
    """``sampled`` has the facts of ``sampling_facts``, which the draws alone cannot give."""
    network, contests, spec = plan.network, plan.contests, plan.spec(model)
    own = summarise_nodes(draws, network, spec)
    nodes = own.pop("nodes")
    for name in draws.scalars.keys() - {"n_blocks", "log_likelihood"}:
        own[name] = interval(draws.scalars[name])
    if draws.covariate is not None:
        named = zip(network.covariates, draws.covariate.T, strict=True)
        own["covariates"] = [{"name": name} | interval(values) for name, values in named]
    if spec.has_repeats:
        own["repeats"]["fresh_contests"] = fresh_contests(contests, draws)
    is_asked = "who won" in spec.observes and not (spec.has_repeats and plan.aim == "order")
    repeats = is_asked and (not ladder or ladder.shows_repeats) and shows_repeats(contests, draws)
    if is_asked:
        own["shows_repeats"] = repeats
    if ladder and ladder.evidence and spec.kind.tiered:
        own["shape"] = shape_fields(ladder.evidence)
    own["ignores_repeats"] = repeats and not spec.has_repeats
    return STAMP | dict(sorted(own.items())) | sampled | {"draws": len(draws), "nodes": nodes}


def sampling_facts(posterior: Posterior) -> Document:
    found = posterior.convergence
    lengths = posterior.iterations, posterior.burn_in, posterior.thin, posterior.sampling_seconds
    facts = dict(zip(_SAMPLED, (found.converged, found.rhat, found.ess, *lengths), strict=True))
    if MOST_BLOCKS in posterior.plan:
        facts[MOST_BLOCKS] = int(posterior.plan[MOST_BLOCKS].min())
    return facts


def renew_summaries(run: StoredRun, jobs: int, stores: bool) -> None:
    """Those that another version worked out."""
    ladder = None
    for model in run.part_names:
        stored: Any = run.summary(model)
        if is_current(stored):
            continue
        ladder = ladder or ask_ladder(run.plan, model, jobs)
        sampled = {key: stored.get(key) for key in _SAMPLED}
        sampled |= {MOST_BLOCKS: stored[MOST_BLOCKS]} if MOST_BLOCKS in stored else {}
        renewed = plain(summary_document(run.plan, model, run.draws(model), sampled, ladder))
        run.replace_summary(model, renewed)
        if stores:
            with locked(run.path):
                keep_if_outdated(run.path / model / SUMMARY, {DERIVED_BY: run.version} | stored)
                write_json(run.path / model / SUMMARY, renewed)


def interval(values: Floats) -> dict[str, float]:
    """The mean of some draws, and their central 95%."""
    lower, upper = np.quantile(values, [0.025, 0.975]).tolist()
    return {
        "mean": float(np.clip(values.mean(), values.min(), values.max())),
        "lower": lower,
        "upper": upper,
    }


def rank_columns(found: Ranks, name: str = "rank") -> dict[str, list[Any]]:
    return {
        name: found.mean.round(2).tolist(),
        f"{name}_lower": found.lower.tolist(),
        f"{name}_upper": found.upper.tolist(),
    }


def records(columns: dict[str, Any]) -> list[Document]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@singledispatch
def summarise_nodes(draws: ModelDraws, network: Network, spec: ModelSpec) -> Document:
    """Their ranks and scores, unless the type of the draws has a summary of its own."""
    columns = {"node": network.labels} | rank_columns(ranks(draws.position))
    centred = draws.shown("score")
    scores = centred.mean(axis=0), *central_interval(centred)
    for key, values in zip(("score", "score_lower", "score_upper"), scores, strict=True):
        columns[key] = values.round(4).tolist()
    return {"nodes": records(columns)}


@summarise_nodes.register
def _blocks(draws: Draws, network: Network, spec: ModelSpec) -> Document:
    summary = summarise(network.counts, spec, draws)
    columns = {
        "node": network.labels,
        "tier": (summary.tier + 1).tolist(),
        "certainty": summary.certainty.round(4).tolist(),
    }
    tiers: list[list[str]] = [[] for _ in range(summary.tier.max() + 1)]
    for i in summary.ranks.mean.argsort(kind="stable").tolist():
        tiers[summary.tier[i]].append(network.labels[i])
    return {
        "n_blocks": summary.n_blocks._asdict(),
        "tiers": tiers,
        "violation": summary.violation._asdict(),
        "similar_tiers": [[upper + 1, lower + 1] for upper, lower in summary.similar_tiers],
        "nodes": records(columns | rank_columns(summary.ranks)),
    }


@summarise_nodes.register
def _communities(draws: CommunityDraws, network: Network, spec: ModelSpec) -> Document:
    from tsbm_cli.engine.samplers.communities.finding import communities_in  # which loads Numba

    found = communities_in(network.contests, spec.group, draws.block)
    group = np.zeros(found.community.max() + 1, int)  # of each community
    group[found.community] = 0 if spec.group is None else spec.group
    columns = {"node": network.labels, "community": (found.community + 1).tolist()}
    groups: list[list[str]] = [[] for _ in range(found.community.max() + 1)]
    for label, community in zip(network.labels, found.community.tolist(), strict=True):
        groups[community].append(label)
    return {
        "n_blocks": count_blocks(draws.n_blocks)._asdict(),
        "communities": groups,
        "p_several": float(found.p_several.max()),
        "stability": found.stability[group].round(3).tolist(),
        "distinct": found.are_distinct[group].tolist(),
        "nodes": records(columns | {"p_community": found.chance.round(4).tolist()}),
    }
