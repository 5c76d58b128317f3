"""Move each score in turn, by slice sampling with shrinkage (Neal 2003), and then each group.

The scan frees a node whose likelihood is far from normal, such as one that never lost.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.likelihood.interface import Likelihood, focus, of_node, release
from tsbm_cli.engine.samplers.ladder.state import Ladder

_DEVIATIONS = 6.0  # in a first interval
_WIDEST = 60.0  # of_node is exact only for shifts well under 100


@kernel
def scan_scores(likelihood: Likelihood, ladder: Ladder, curvature: Floats, rng: Generator) -> None:
    """Leaves ``likelihood.scalars.total`` stale. The nodes' typical curvatures may be empty."""
    widest = min(3.0 * ladder.spread[0], _WIDEST)
    for i in range(len(ladder.score)):
        width = min(widest, _DEVIATIONS / math.sqrt(curvature[i])) if len(curvature) else widest
        focus(likelihood, ladder.score, i)
        residual = ladder.score[i] - ladder.centre[i]
        level = of_node(likelihood, i, 0.0) - rng.standard_exponential()
        low = -width * rng.random()
        high = low + width
        while True:
            shift = low + (high - low) * rng.random()
            prior = -shift * (residual + 0.5 * shift) / ladder.spread[0] ** 2
            if prior + of_node(likelihood, i, shift) >= level:
                break
            low, high = (shift, high) if shift < 0.0 else (low, shift)
        ladder.score[i] += shift
    release(likelihood, ladder.score)
