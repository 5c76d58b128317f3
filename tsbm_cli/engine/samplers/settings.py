"""How a posterior is sampled."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class SamplerSettings:
    """The config's ``sampler`` section, with None for ``auto``."""

    method: str = "collapsed"
    chains: int = 4
    iterations: int | None = None
    burn_in: int | None = None
    thin: int | None = None
    seed: int = 1
    rescale: bool = True
    max_iterations: int | None = None
    # No config key: for fits whose draws are not stored, convergence is first checked sooner.
    brief: bool = False
    # Nor this: the draws serve only for one order of the nodes, so less of them must converge.
    for_order: bool = False
    # Nor this: gives a draw for each chain to start at. A sampler with a warm-up does not ask.
    starts: Callable[[], Any] | None = None
