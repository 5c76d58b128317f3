"""A run whose aim is its models, with its answer and the numbers that a report adds. Each is
computed when it is first asked for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tsbm_cli.answers.answer import Answer
from tsbm_cli.answers.comparing import kfold_comparison, psis_comparison
from tsbm_cli.answers.comparison import Comparison
from tsbm_cli.answers.hierarchy import hierarchy_of
from tsbm_cli.answers.result import Result
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.draws import Draws, ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.predictive.checks import Checks, predictive_checks
from tsbm_cli.engine.summaries.agony import least_agony
from tsbm_cli.engine.summaries.between_groups import (
    MAX_SINGLE_NODES,
    WinProbabilities,
    co_clustering,
    enough_for_pairs,
    win_probabilities,
)
from tsbm_cli.engine.summaries.cycles import Cycles, cycle_diagnostics
from tsbm_cli.engine.summaries.partition import Bound, CredibleBall, credible_ball
from tsbm_cli.engine.summaries.scores import bradley_terry, davids_score, rank_agreement
from tsbm_cli.engine.summaries.summary import Violation, violation
from tsbm_cli.runs.derived import STAMP
from tsbm_cli.runs.run import StoredRun, Summary

MAX_AGONY_NODES = 3_000
MAX_AGONY_EDGES = 50_000
_RANK_KEYS = ("rank", "rank_lower", "rank_upper")


class Traces(NamedTuple):
    """The kept draws of one model, as in ``ModelDraws``."""

    chain: Ints
    sweep: Ints
    values: dict[str, Floats]  # those of ``spec.traces``


@dataclass(frozen=True, eq=False)
class ModelFindings:
    """What any model has."""

    name: str
    title: str
    summary: Summary
    ranks: Floats  # (n, 3): mean, lower and upper
    order: Ints  # the nodes by any tier, then by rank
    checks: Checks
    traces: Traces
    ordered: bool

    @property
    def height(self) -> Floats:
        """Each node's standing in the estimate that is shown. Higher is stronger."""
        return -self.ranks[:, 0]

    @property
    def node_columns(self) -> dict[str, Any]:
        """What it says of each node, besides its rank."""
        return {}

    def to_json(self, labels: tuple[str, ...]) -> dict[str, Any]:
        return {"checks": checks_json(self.checks), "checked_nodes": self.checks.n_nodes}


@dataclass(frozen=True, eq=False)
class TierFindings(ModelFindings):
    """What blocks add."""

    tier: Ints
    certainty: Floats
    between: Ints  # wins between tiers
    cycles: Cycles
    chances: WinProbabilities
    together: Floats  # co-clustering of the nodes, or of the tiers on a big network
    ball: CredibleBall

    @property
    def height(self) -> Floats:
        return -self.tier.astype(float)

    @property
    def n_tiers(self) -> int:
        return len(self.between)

    @cached_property
    def tier_ranks(self) -> Floats:
        """The medians of ``ranks`` over each tier's members."""
        levels = range(self.n_tiers)
        return np.array([np.median(self.ranks[self.tier == level], axis=0) for level in levels])

    @property
    def node_columns(self) -> dict[str, Any]:
        return {"tier": self.tier + 1, "certainty": self.certainty}

    def to_json(self, labels: tuple[str, ...]) -> dict[str, Any]:
        def bound(found: Bound) -> dict[str, Any]:
            blocks = members(labels, found.block)
            return {"n_blocks": found.n_blocks, "distance": found.distance, "blocks": blocks}

        return super().to_json(labels) | {
            "cycles": self.cycles._asdict(),
            "win_probabilities": self.chances._asdict(),
            "credible_ball": {
                "radius": self.ball.radius,
                "coarsest": bound(self.ball.coarsest),
                "finest": bound(self.ball.finest),
            },
        }


@dataclass(frozen=True)
class AgonyFindings:
    agony: int
    level: Ints
    violation: Violation
    cycles: Cycles


class Findings(Result):
    def __init__(self, run: StoredRun) -> None:
        hierarchy = hierarchy_of(run)
        shapes = (run.summary(model).get("shape") for model in run.models)
        shape = next(filter(None, shapes), None) if hierarchy.found else None
        self.run = run
        self.answer = Answer.model_validate({"hierarchy": hierarchy, "shape": shape})
        self.counts = run.network.counts
        self.by_tier = self.counts.n_nodes > MAX_SINGLE_NODES
        self._models: dict[str, ModelFindings] = {}
        self._tiered: dict[str, TierFindings] = {}

    @property
    def source(self) -> dict[str, Any]:
        return self.run.provenance() | STAMP

    def to_json(self) -> dict[str, Any]:
        return {"run": str(self.path), **self.answer.to_json()} | self.run.to_json()

    def model(self, name: str) -> ModelFindings:
        if name not in self._models:
            self._models[name] = self._work_out(name)
        return self._models[name]

    @property
    def models(self) -> list[ModelFindings]:
        return [self.model(name) for name in self.run.models]

    @property
    def tiered(self) -> list[TierFindings]:
        return [self._tiered[model.name] for model in self.models if model.name in self._tiered]

    @cached_property
    def comparison(self) -> Comparison | None:
        return kfold_comparison(self.run) or psis_comparison(self.run)

    @cached_property
    def featured(self) -> ModelFindings:
        """The one that predicts best."""
        return self.model(self.comparison.best.model if self.comparison else self.run.models[0])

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
        """Of each score with the model's tiers or ranks."""
        return {name: rank_agreement(model.height, score) for name, score in self.scores.items()}

    def report_json(self) -> dict[str, Any]:
        document = self.to_json()
        models = {
            model.name: document["models"][model.name]
            | model.to_json(self.run.network.labels)
            | {"agreement": self.agreement(model)}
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

    def _work_out(self, name: str) -> ModelFindings:
        summary, draws = self.run.summary(name), self.run.draws(name)
        ranks = np.column_stack([self.run.node_column(name, key) for key in _RANK_KEYS])
        found = ModelFindings(
            name=name,
            title=self.run.spec(name).title,
            summary=summary,
            ranks=ranks,
            order=np.argsort(ranks[:, 0], kind="stable"),
            checks=predictive_checks(self.run.contests, draws, self.run.config.sampler.seed),
            traces=traces_of(draws, self.run.spec(name)),
            ordered=self.run.spec(name).ordered,
        )
        if isinstance(draws, Draws):
            found = self._tiered[name] = self._with_tiers(found, draws)
        return found

    def _with_tiers(self, found: ModelFindings, draws: Draws) -> TierFindings:
        tier, certainty = self.run.tier(found.name), self.run.node_column(found.name, "certainty")
        between = self.counts.between_blocks(tier)
        some = enough_for_pairs(draws, len(between))
        shared: dict[str, Any] = vars(found) | {"order": np.lexsort((found.ranks[:, 0], tier))}
        return TierFindings(
            **shared,
            tier=tier,
            certainty=certainty,
            between=between,
            cycles=cycle_diagnostics(between),
            chances=win_probabilities(tier, some),
            together=co_clustering(tier if self.by_tier else np.arange(len(tier)), some),
            ball=credible_ball(tier, draws.block),
        )


def traces_of(draws: ModelDraws, spec: ModelSpec) -> Traces:
    return Traces(draws.chain, draws.sweep, {name: draws.scalars[name] for name in spec.traces})


def checks_json(checks: Checks) -> dict[str, Any]:
    return {
        name: {
            "observed": check.observed,
            "lower": check.interval[0],
            "upper": check.interval[1],
            "flagged": check.flagged,
        }
        for name, check in checks.by_name.items()
    }


def members(labels: tuple[str, ...], block: Ints, order: Ints | None = None) -> list[list[str]]:
    """Each block's labels, top block first."""
    groups: list[list[str]] = [[] for _ in range(int(block.max()) + 1)]
    blocks = block.tolist()
    for node in range(len(labels)) if order is None else order.tolist():
        groups[blocks[node]].append(labels[node])
    return groups
