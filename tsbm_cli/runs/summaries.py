"""A fitted model's ``summary.json``."""

from typing import Any

from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.driver import Posterior
from tsbm_cli.engine.summaries.summary import summarise
from tsbm_cli.networks.network import Network


def summary_document(network: Network, spec: ModelSpec, posterior: Posterior) -> dict[str, Any]:
    summary = summarise(network.counts, spec, posterior.draws)
    columns = {
        "node": network.labels,
        "tier": (summary.tier + 1).tolist(),
        "certainty": summary.certainty.round(4).tolist(),
        "rank": summary.ranks.mean.round(2).tolist(),
        "rank_lower": summary.ranks.lower.tolist(),
        "rank_upper": summary.ranks.upper.tolist(),
    }
    nodes = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    tiers: list[list[str]] = [[] for _ in range(summary.tier.max() + 1)]
    for i in summary.ranks.mean.argsort(kind="stable").tolist():
        tiers[summary.tier[i]].append(network.labels[i])
    return {
        "n_blocks": summary.n_blocks._asdict(),
        "tiers": tiers,
        "violation": summary.violation._asdict(),
        "similar_tiers": [[upper + 1, lower + 1] for upper, lower in summary.similar_tiers],
        "converged": posterior.convergence.converged,
        "rhat": posterior.convergence.rhat,
        "ess": posterior.convergence.ess,
        "iterations": posterior.iterations,
        "burn_in": posterior.burn_in,
        "thin": posterior.thin,
        "draws": len(posterior.draws),
        "sampling_seconds": posterior.sampling_seconds,
        "nodes": nodes,
    }
