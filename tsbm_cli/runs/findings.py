"""The numbers that a report adds to a run. Each is computed when it is first asked for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.model.spec import MODEL_TITLES, ORDERED_MODELS
from tsbm_cli.engine.predictive.checks import Checks, predictive_checks
from tsbm_cli.engine.summaries.agony import least_agony
from tsbm_cli.engine.summaries.between_groups import (
    MAX_SINGLE_NODES,
    WinProbabilities,
    co_clustering,
    win_probabilities,
)
from tsbm_cli.engine.summaries.credible_ball import Bound, CredibleBall, credible_ball
from tsbm_cli.engine.summaries.cycles import Cycles, cycle_diagnostics
from tsbm_cli.engine.summaries.scores import bradley_terry, davids_score, rank_agreement
from tsbm_cli.engine.summaries.summary import Violation, violation
from tsbm_cli.runs.comparing import kfold_comparison, psis_comparison
from tsbm_cli.runs.comparison import Comparison
from tsbm_cli.runs.files import reading
from tsbm_cli.runs.run import SUMMARY, Run

MAX_AGONY_NODES = 3_000
MAX_AGONY_EDGES = 50_000
_PAIR_DRAWS = 1_000  # for what is computed for every pair of tiers or nodes
_PAIR_CELLS = 20_000_000
_RANK_KEYS = ("rank", "rank_lower", "rank_upper")


class Traces(NamedTuple):
    """The kept draws of one model, as in ``Draws``."""

    chain: Ints
    sweep: Ints
    n_blocks: Ints
    log_likelihood: Floats


@dataclass(frozen=True, eq=False)
class ModelFindings:
    name: str
    summary: dict[str, Any]
    tier: Ints
    ranks: Floats  # (n, 3): mean, lower and upper
    certainty: Floats
    order: Ints  # the nodes by tier, then by rank
    between: Ints  # wins between tiers
    cycles: Cycles
    chances: WinProbabilities
    together: Floats  # co-clustering of the nodes, or of the tiers on a big network
    ball: CredibleBall
    checks: Checks
    traces: Traces

    @property
    def title(self) -> str:
        return MODEL_TITLES[self.name]

    @property
    def ordered(self) -> bool:
        return self.name in ORDERED_MODELS

    @property
    def n_tiers(self) -> int:
        return len(self.between)

    @cached_property
    def tier_ranks(self) -> Floats:
        """The medians of ``ranks`` over each tier's members."""
        levels = range(self.n_tiers)
        return np.array([np.median(self.ranks[self.tier == level], axis=0) for level in levels])


@dataclass(frozen=True)
class AgonyFindings:
    agony: int
    level: Ints
    violation: Violation
    cycles: Cycles


class Findings:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.counts = run.network.counts
        self.by_tier = self.counts.n_nodes > MAX_SINGLE_NODES
        self._models: dict[str, ModelFindings] = {}

    def model(self, name: str) -> ModelFindings:
        if name not in self._models:
            self._models[name] = self._study(name)
        return self._models[name]

    @property
    def models(self) -> list[ModelFindings]:
        return [self.model(name) for name in self.run.models]

    @cached_property
    def comparison(self) -> Comparison | None:
        return kfold_comparison(self.run) or psis_comparison(self.run)

    @cached_property
    def featured(self) -> ModelFindings:
        """The model that predicts best. An ordered one says more, so it wins a tie."""
        if self.comparison is None:
            return self.models[0]
        level = [entry for entry in self.comparison.entries if entry.score.ties_best]
        return self.model(next((entry for entry in level if entry.ordered), level[0]).model)

    @cached_property
    def agony(self) -> AgonyFindings | None:
        """None on a network too big to solve exactly."""
        counts = self.counts
        if counts.n_nodes > MAX_AGONY_NODES or len(counts.count) > MAX_AGONY_EDGES:
            return None
        agony, level = least_agony(counts)
        cycles = cycle_diagnostics(counts.between_blocks(level))
        return AgonyFindings(agony, level, violation(counts, level), cycles)

    @cached_property
    def scores(self) -> dict[str, Floats]:
        return {
            "davids_score": davids_score(self.counts),
            "bradley_terry": bradley_terry(self.counts),
        }

    def agreement(self, model: ModelFindings) -> dict[str, float]:
        """Of each score with the model's tiers."""
        height = -model.tier.astype(float)
        return {name: rank_agreement(height, score) for name, score in self.scores.items()}

    def to_json(self) -> dict[str, Any]:
        document = self.run.to_json()
        models = {
            model.name: document["models"][model.name] | self._model_json(model)
            for model in self.models
        }
        agony, comparison = self.agony, self.comparison
        columns = zip(
            self.run.network.labels, *(s.tolist() for s in self.scores.values()), strict=True
        )
        return document | {
            "models": models,
            "featured": self.featured.name,
            "comparison": comparison and comparison.to_json(),
            "agony": agony
            and {
                "agony": agony.agony,
                "levels": members(self.run.network.labels, agony.level),
                "violation": agony.violation._asdict(),
                "cycles": agony.cycles._asdict(),
            },
            "scores": [dict(zip(("node", *self.scores), row, strict=True)) for row in columns],
            "score_agreement": rank_agreement(*self.scores.values()),
        }

    def _study(self, name: str) -> ModelFindings:
        summary, draws = self.run.summary(name), self.run.draws(name)
        with reading(self.run.path / name / SUMMARY):
            nodes, tier = summary["nodes"], self.run.tier(name)
            if tuple(node["node"] for node in nodes) != self.run.network.labels:
                raise ValueError("its nodes are not those of the network")
            ranks = np.array([[node[key] for key in _RANK_KEYS] for node in nodes], dtype=float)
            certainty = np.array([node["certainty"] for node in nodes], dtype=float)
        between = self.counts.between_blocks(tier)
        some = draws.thinned(max(min(_PAIR_DRAWS, _PAIR_CELLS // between.size), 1))
        return ModelFindings(
            name=name,
            summary=summary,
            tier=tier,
            ranks=ranks,
            certainty=certainty,
            order=np.lexsort((ranks[:, 0], tier)),
            between=between,
            cycles=cycle_diagnostics(between),
            chances=win_probabilities(tier, some),
            together=co_clustering(tier if self.by_tier else np.arange(len(tier)), some),
            ball=credible_ball(tier, draws.block),
            checks=predictive_checks(self.counts, draws, self.run.config.sampler.seed),
            traces=Traces(draws.chain, draws.sweep, draws.n_blocks, draws.log_likelihood),
        )

    def _model_json(self, model: ModelFindings) -> dict[str, Any]:
        def bound(found: Bound) -> dict[str, Any]:
            blocks = members(self.run.network.labels, found.block)
            return {"n_blocks": found.n_blocks, "distance": found.distance, "blocks": blocks}

        return {
            "cycles": model.cycles._asdict(),
            "win_probabilities": model.chances._asdict(),
            "credible_ball": {
                "radius": model.ball.radius,
                "coarsest": bound(model.ball.coarsest),
                "finest": bound(model.ball.finest),
            },
            "checks": {
                name: {
                    "observed": check.observed,
                    "lower": check.interval[0],
                    "upper": check.interval[1],
                    "flagged": check.flagged,
                }
                for name, check in model.checks.by_name.items()
            },
            "checked_nodes": model.checks.n_nodes,
            "agreement": self.agreement(model),
        }


def members(labels: tuple[str, ...], block: Ints, order: Ints | None = None) -> list[list[str]]:
    """Each block's labels, top block first."""
    groups: list[list[str]] = [[] for _ in range(int(block.max()) + 1)]
    blocks = block.tolist()
    for node in range(len(labels)) if order is None else order.tolist():
        groups[blocks[node]].append(labels[node])
    return groups
