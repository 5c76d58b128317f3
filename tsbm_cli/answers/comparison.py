"""The result of comparing fitted models, with all that a verdict rests on."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tsbm_cli.answers.hierarchy import Hierarchy
from tsbm_cli.answers.scores import Validation
from tsbm_cli.engine.predictive.comparison import Score
from tsbm_cli.engine.predictive.dyads import DyadSample, EventSample
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.engine.summaries.cycles import Cycles


@dataclass(frozen=True)
class Entry:
    """One model of one run. With several runs, ``key`` and ``title`` name the run too."""

    key: str
    title: str
    model: str
    run: Path
    score: Score
    pointwise: Pointwise
    cycles: Cycles | None  # between its tiers, if it has any
    violation_rate: float | None  # the share of wins between tiers that go to the lower one
    converged: bool  # the run's own fit
    community_share: float | None = None  # set if its tiers are largely communities
    has_traits: bool = False

    @property
    def reliable(self) -> bool:
        scored = self.pointwise
        if scored.n_unreliable or scored.unconverged_refits:
            return False
        if scored.fold is not None:
            return True
        return self.converged and (scored.unreliable is not None or scored.n_high_k == 0)

    def to_json(self) -> dict[str, Any]:
        refitted = self.pointwise.fold is not None
        return {
            "run": str(self.run),
            "model": self.model,
            **self.score._asdict(),
            "ties_best": self.score.ties_best,
            "n_high_k": self.pointwise.n_high_k,
            "k_threshold": self.pointwise.k_threshold,
            "unconverged_refits": self.pointwise.unconverged_refits if refitted else None,
            "monte_carlo_se": self.pointwise.monte_carlo_se,
            "n_bridged": self.pointwise.n_bridged,
            "n_unreliable": self.pointwise.n_unreliable,
            "converged": self.converged,
            "reliable": self.reliable,
            "cycles": self.cycles and self.cycles._asdict(),
        }


@dataclass(frozen=True)
class Comparison:
    method: Validation
    volume: str
    runs: tuple[Path, ...]
    entries: tuple[Entry, ...]  # best first
    hierarchy: Hierarchy

    @property
    def best(self) -> Entry:
        return self.entries[0]

    @property
    def sample(self) -> DyadSample | EventSample:
        return self.best.pointwise.sample

    @property
    def unit(self) -> str:
        """What is left out, and scored."""
        return "event" if isinstance(self.sample, EventSample) else "dyad"

    @property
    def reliable(self) -> bool:
        return all(entry.reliable for entry in self.entries)

    def to_json(self) -> dict[str, Any]:
        return {
            "method": self.method.name,
            "folds": self.method.folds,
            "seed": self.method.seed,
            "volume": self.volume,
            f"n_{self.unit}s": self.sample.population,
            "n_scored": len(self.sample),
            "subsampled": self.sample.is_subsample,
            "best": self.best.key,
            "hierarchy": self.hierarchy.to_json(),
            "models": {entry.key: entry.to_json() for entry in self.entries},
        }
