"""Models side by side: totals, and differences from the best that are paired by dyad."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.predictive.dyads import DyadSample
from tsbm_cli.engine.predictive.pointwise import Pointwise

# A smaller gap in ELPD decides nothing, and its standard error cannot be trusted (Sivula et al.).
SMALLEST_GAP = 4.0


class Score(NamedTuple):
    """``elpd_diff`` is 0 for the best model and negative for the rest.

    The standard errors include the error of subsampling, which is also given apart. That of a
    difference includes the Monte Carlo errors of any refits too.
    """

    elpd: float
    se: float
    looic: float
    elpd_diff: float
    se_diff: float
    subsample_se: float
    subsample_se_diff: float

    @property
    def ties_best(self) -> bool:
        """Whether the difference is under 4 or two standard errors, or has none to judge it by."""
        return math.isnan(self.se_diff) or -self.elpd_diff < max(2 * self.se_diff, SMALLEST_GAP)


def compare(models: Mapping[str, Pointwise]) -> dict[str, Score]:
    """Score models that were scored on the same dyads, best first."""
    totals = {name: model.sample.total(model.elpd) for name, model in models.items()}
    ranking = sorted(totals, key=lambda name: -totals[name].value)
    best = models[ranking[0]]
    scores = {}
    for name in ranking:
        if isinstance(best.sample, DyadSample) and not np.array_equal(
            models[name].dyads, best.dyads
        ):
            raise ValueError(f"{name} and {ranking[0]} were scored on different dyads")
        total, gap = totals[name], best.sample.total(models[name].elpd - best.elpd)
        noise = [models[name].monte_carlo_se or 0.0, best.monte_carlo_se or 0.0]
        scores[name] = Score(
            elpd=total.value,
            se=total.se,
            looic=-2 * total.value,
            elpd_diff=gap.value,
            se_diff=gap.se if name == ranking[0] else math.hypot(gap.se, *noise),
            subsample_se=total.subsample_se,
            subsample_se_diff=gap.subsample_se,
        )
    return scores
