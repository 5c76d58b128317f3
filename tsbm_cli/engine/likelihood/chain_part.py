"""A likelihood as a chain holds it, outside the kernels: its start, its tuning and its snapshot."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints, Snapshot
from tsbm_cli.engine.likelihood.scalars import SCALARS
from tsbm_cli.engine.model.records import new_record
from tsbm_cli.engine.model.spec import AUTO, ModelSpec
from tsbm_cli.engine.model.steps import ACCEPTANCE, Steps


class NormalApproximation(NamedTuple):
    """A normal approximation: the log-likelihood is about the sum of
    pull * gap - weight * gap^2 / 2, where each gap is the score of state a less that of b."""

    a: Ints
    b: Ints
    weight: Floats
    pull: Callable[[], Floats]  # It is costly, and not every sampler wants it.


class Data(ABC):
    """What a model's chains share."""

    spec: ModelSpec
    kind: type  # of ``ChainPart.likelihood``
    component: Ints  # of each node
    n_factors: int  # the cost of a pass over them all, in rows of plain wins
    n_updates: int  # of its own parameters, that cost about one such pass
    n_scans = 0.0  # of single nodes, that it needs in a sweep

    @abstractmethod
    def start(self, rng: Generator, width: float) -> "ChainPart":
        """``width`` is a first guess for its steps."""

    def _scalars(self, rng: Generator) -> Any:
        scalars = new_record(SCALARS)
        scalars["has_repeats"], scalars["learns_repeats"] = (
            self.spec.has_repeats,
            self.spec.learns_repeats,
        )
        scalars["repeat_log_odds"] = starting_repeats(self.spec, rng)
        return scalars


class ChainPart(ABC):
    likelihood: Any  # for the kernels of ``interface``
    n_reported: int  # the length of a row of ``interface.report``

    @abstractmethod
    def columns(self, reported: Floats) -> dict[str, Floats]:
        """From such rows, the fields of the draws. Those not in use are left out."""

    @abstractmethod
    def retune(self, typical: Floats, repeats: float, score: Floats) -> NormalApproximation:
        """In a warm-up: fit the approximation to some typical scores, a row a draw, and a typical
        rho. ``score`` is the chain's own. It leaves ``scalars.total`` stale."""

    def weight_of_a_moment(self, weight: Floats) -> Floats:
        """With drift: from the weights that ``retune`` gave, those against a change of a path."""
        return weight

    def adjust_with(self, steps: Steps, done: int, leapfrog: int, acceptance: float) -> None:
        """After a round of a warm-up: the widths of its own steps and of the chain's. ``leapfrog``
        is the chain's move that should have this ``acceptance``, and not the usual one."""
        is_leapfrog = np.arange(len(steps.width)) == leapfrog
        steps.adjust(done, np.where(is_leapfrog, acceptance, ACCEPTANCE))
        self.likelihood.steps.adjust(done)

    def snapshot(self) -> Snapshot:
        scalars, steps = self.likelihood.scalars, self.likelihood.steps
        return {
            "repeat_log_odds": np.array(scalars["repeat_log_odds"]),
            "own_width": steps.width.copy(),
        }

    def restore(self, snapshot: Snapshot) -> None:
        self.likelihood.scalars["repeat_log_odds"] = snapshot["repeat_log_odds"]
        self.likelihood.steps.width[:] = snapshot["own_width"]


def starting_repeats(spec: ModelSpec, rng: Generator) -> float:
    """The log-odds of rho: the given one, or a random one if it is learned."""
    if spec.repeats == AUTO:
        return rng.uniform(-3.0, 2.0)
    return math.log(spec.repeats / (1 - spec.repeats)) if spec.repeats else -math.inf
