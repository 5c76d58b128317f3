"""Whether the chains agree: rank-normalised R-hat and bulk ESS (Vehtari et al. 2021)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsbm_cli.engine.arrays import Floats

MAX_RHAT = 1.01
MIN_ESS = 400
_MIN_DRAWS = 8  # a chain, below which neither figure means anything


@dataclass(frozen=True)
class Convergence:
    """Figures by trace name. NaN means too few draws; an infinite R-hat, stuck chains."""

    rhat: dict[str, float]
    ess: dict[str, float]

    @property
    def converged(self) -> bool:
        agree = all(value <= MAX_RHAT for value in self.rhat.values())
        return agree and all(value >= MIN_ESS for value in self.ess.values())


def diagnose(traces: dict[str, Floats]) -> Convergence:
    """From traces with a row for each chain. With a third axis, the worst along it counts."""
    figures = {}
    for name, trace in traces.items():
        each = np.array([_rhat_and_ess(part) for part in np.moveaxis(np.atleast_3d(trace), 2, 0)])
        figures[name] = float(each[:, 0].max()), float(each[:, 1].min())
    return Convergence(
        rhat={name: pair[0] for name, pair in figures.items()},
        ess={name: pair[1] for name, pair in figures.items()},
    )


def slowest_columns(traces: Floats, at_most: int = 4) -> Floats:
    """Of (chain, draw, column), the columns whose means over stretches of a chain differ most."""
    n_chains, n_draws, n_columns = traces.shape
    if n_columns <= at_most or n_draws < _MIN_DRAWS:
        return traces[..., :at_most]
    stretches = traces[:, n_draws % _MIN_DRAWS :].reshape(n_chains * _MIN_DRAWS, -1, n_columns)
    slowness = stretches.mean(axis=1).var(axis=0) / (traces.var(axis=(0, 1)) + 1e-300)
    return traces[..., np.argsort(slowness)[-at_most:]]


def load() -> Any:
    """The library, which takes a second to import."""
    from arviz_stats.base import array_stats

    return array_stats


def _rhat_and_ess(trace: Floats) -> tuple[float, float]:
    array_stats = load()
    n_chains, n_draws = trace.shape
    if n_draws < _MIN_DRAWS:
        return math.nan, math.nan
    if np.ptp(trace) == 0:
        return 1.0, float(trace.size)
    if not np.ptp(trace, axis=1).any():
        return math.inf, float(n_chains)
    # R-hat needs two chains, so a lone one is compared with itself.
    halves = trace if n_chains > 1 else trace[:, n_draws % 2 :].reshape(2, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        rhat = float(array_stats.rhat(halves, method="rank"))
        if math.isnan(rhat):  # two values either side of the median fold onto one
            rhat = float(array_stats.rhat(halves, method="z_scale"))
        return rhat, float(array_stats.ess(trace, method="bulk"))
