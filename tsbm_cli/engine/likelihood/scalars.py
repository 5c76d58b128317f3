"""What every likelihood keeps for a chain."""

from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.jit import inline
from tsbm_cli.engine.model.steps import Steps, accept

Scalars: TypeAlias = Any
SCALARS = np.dtype(
    [
        ("total", "f8"),
        ("has_repeats", "?"),
        ("learns_repeats", "?"),
        ("repeat_log_odds", "f8"),
        ("log_tie", "f8"),
    ],
    align=True,
)

# Entries of a likelihood's Steps. Those of any coefficients follow.
REPEATS, STRETCH, TIE, COEFFICIENTS = range(4)


@inline
def settle(
    scalars: Scalars,
    offered: float,
    steps: Steps,
    move: int,
    log_prior_ratio: float,
    rng: Generator,
) -> bool:
    """Decide on an offer with this total, and keep the total if it is taken."""
    taken = accept(steps, move, log_prior_ratio + offered - scalars.total, rng)
    if taken:
        scalars.total = offered
    return taken
