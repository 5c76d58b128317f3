"""Random-walk Metropolis steps, whose widths are tuned during a warm-up and then fixed."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel

ACCEPTANCE = 0.33  # near the best for the steps below
_WIDEST = 3.0


class Steps(NamedTuple):
    """An entry for each move."""

    width: Floats
    accepted: Floats  # the sum of its chances of acceptance, since the last adjustment
    tried: Floats

    @classmethod
    def of(cls, n_moves: int, width: float) -> "Steps":
        return cls(np.full(n_moves, width), np.zeros(n_moves), np.zeros(n_moves))

    def adjust(self, done: int, wanted: float | Floats = ACCEPTANCE) -> None:
        """Widen those that were taken too often and narrow the others, more gently the more
        adjustments are ``done``."""
        excess = np.where(self.tried, self.accepted / np.maximum(self.tried, 1) - wanted, 0.0)
        self.width[:] = np.minimum(self.width * np.exp(6 * excess / (3 + done)), _WIDEST)
        self.accepted[:] = self.tried[:] = 0.0


@inline
def step(rng: Generator) -> float:
    """Symmetric, and seldom near 0, which wastes a step (Yang and Rodriguez 2013)."""
    return (0.95 if rng.random() < 0.5 else -0.95) + 0.31 * rng.standard_normal()


@kernel
def accept(steps: Steps, move: int, log_ratio: float, rng: Generator) -> bool:
    steps.tried[move] += 1.0
    if log_ratio > -math.inf:  # false for NaN, from a trajectory that diverged
        steps.accepted[move] += math.exp(min(log_ratio, 0.0))
    return log_ratio > -rng.standard_exponential()


@kernel
def copy(source: Floats, target: Floats) -> None:
    """Assigning a slice takes seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]
