"""Whether the chains agree: rank-normalised R-hat and bulk ESS (Vehtari et al. 2021).

The tests hold both to ArviZ's, whose import would take longer than a small fit.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.summaries.scores import mid_ranks

MAX_RHAT = 1.01
MIN_ESS = 400
# For what an answer does not report: enough to show that no chain is stuck apart from the others.
UNSTUCK_RHAT, UNSTUCK_ESS = 1.1, 40
_MIN_DRAWS = 8  # a chain, below which neither figure means anything


@dataclass(frozen=True)
class Convergence:
    """Figures by trace name. NaN means too few draws; an infinite R-hat, stuck chains."""

    rhat: dict[str, float]
    ess: dict[str, float]
    only_unstuck: tuple[str, ...] = ()  # the names of which less is asked

    @property
    def shortfall(self) -> float:
        """Roughly how many times longer the chains need to be. R-hat tends to pass a little after
        the ESS does."""
        judged = (
            ess for name, ess in self.ess.items() if name not in self.only_unstuck and ess > 0
        )
        return 1.5 * MIN_ESS / min(judged, default=math.inf)

    @property
    def converged(self) -> bool:
        return all(
            self.rhat[name] <= (UNSTUCK_RHAT if name in self.only_unstuck else MAX_RHAT)
            and self.ess[name] >= (UNSTUCK_ESS if name in self.only_unstuck else MIN_ESS)
            for name in self.rhat
        )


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


def _rhat_and_ess(trace: Floats) -> tuple[float, float]:
    n_chains, n_draws = trace.shape
    if n_draws < _MIN_DRAWS or np.isnan(trace).any():
        return math.nan, math.nan
    if np.ptp(trace) == 0:
        return 1.0, float(trace.size)
    if not np.ptp(trace, axis=1).any():
        return math.inf, float(n_chains)
    # R-hat needs two chains, so a lone one is compared with itself.
    parts = _halved(trace if n_chains > 1 else trace[:, n_draws % 2 :].reshape(2, -1))
    with np.errstate(divide="ignore", invalid="ignore"):
        bulk, tails = (_rhat(_normal_scores(x)) for x in (parts, abs(parts - np.median(parts))))
    # Two values either side of the median fold onto one, and the tails' figure is then NaN.
    return float(np.fmax(bulk, tails)), _ess(_normal_scores(_halved(trace)))


def _halved(trace: Floats) -> Floats:
    half = trace.shape[1] // 2
    return np.concatenate([trace[:, :half], trace[:, -half:]])


def _normal_scores(trace: Floats) -> Floats:
    return scipy.special.ndtri((mid_ranks(trace.ravel()) - 3 / 8) / (trace.size + 1 / 4)).reshape(
        trace.shape
    )


def _variances(trace: Floats) -> tuple[float, float]:
    """Within chains, and over them all."""
    between = trace.mean(axis=1).var(ddof=1)
    return trace.var(axis=1, ddof=1).mean(), trace.var(axis=1).mean() + between


def _rhat(trace: Floats) -> float:
    within, overall = _variances(trace)
    return np.sqrt(overall / within)


def _ess(trace: Floats) -> float:
    """Autocorrelations are summed in pairs, made to fall, until a pair is not positive (Geyer)."""
    if np.ptp(trace) == 0:
        return float(trace.size)
    length = trace.shape[1]
    spectrum = np.fft.rfft(trace - trace.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(np.mean(abs(spectrum) ** 2, axis=0))[:length] / length
    within, overall = _variances(trace)
    correlation = np.r_[1, 1 - (within - covariance[1:]) / overall]
    pairs = correlation[: 2 * ((length - 3) // 2)].reshape(-1, 2).sum(axis=1)
    used = int(np.argmax(np.r_[pairs, 0] <= 0))
    time = 2 * np.minimum.accumulate(pairs[:used]).sum() - 1 + max(correlation[2 * used], 0)
    return float(trace.size / max(time, 1 / math.log10(trace.size)))
