"""Weak stochastic transitivity: psi_kl ~ N+(mu0, sigma0^2), independently, for k above l.

Given a pair's forward and backward counts, psi has a log-concave density on psi > 0.
"""

import math

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.directions import coin
from tsbm_cli.engine.model.records import Blocks, Model
from tsbm_cli.engine.model.variates import truncated_normal

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(7)


@kernel
def log_marginal(model: Model, forward: int, backward: int) -> float:
    """The direction score with psi integrated out."""
    return _log_integral(model, forward, backward) - model.log_psi_norm


@kernel
def _log_integral(model: Model, forward: int, backward: int) -> float:
    """Gauss-Legendre panels that widen from the mode until the density has vanished."""
    mode, scale = _mode(model, forward, backward)
    top = _log_density(model, forward, backward, mode)
    total = 0.0
    for side in (-1.0, 1.0):
        edge, width, height = mode, min(2.0 * scale, 1.0), 1.0
        while height > 1e-11 and (edge > 0.0 or side > 0.0):
            end = max(edge + side * width, 0.0)
            half = 0.5 * (end - edge)
            for point in range(len(_POINTS)):
                psi = edge + half * (1.0 + _POINTS[point])
                # _log_density, for psi > 0 and without log1p, which takes twice as long as log.
                density = (forward + backward) * math.log(2.0 / (1.0 + math.exp(-psi)))
                density -= backward * psi + 0.5 * ((psi - model.mu0) / model.sigma0) ** 2
                height = math.exp(density - top)
                total += abs(half) * _WEIGHTS[point] * height
            edge, width = end, 1.3 * width
    return top + math.log(total)


@kernel
def draw_psi(model: Model, blocks: Blocks, rng: Generator) -> None:
    for lower in range(blocks.n_blocks):
        for upper in range(lower):
            k, l = blocks.order[upper], blocks.order[lower]
            psi = draw_one(model, blocks.counts[k, l], blocks.counts[l, k], rng)
            blocks.psi[k, l], blocks.psi[l, k] = psi, -psi


@kernel
def draw_one(model: Model, forward: int, backward: int, rng: Generator) -> float:
    """An exact draw by rejection. The envelope is flat near the mode, with tangents beyond."""
    if forward + backward == 0:
        return truncated_normal(rng, model.mu0, model.sigma0)
    mode, scale = _mode(model, forward, backward)
    left, right = max(mode - scale, 0.0), mode + scale
    # The mode is approximate, so the flat part clears the tangent there.
    tilt = _derivatives(model, forward, backward, mode)[0]
    top = _log_density(model, forward, backward, mode)
    top += max(tilt * (right - mode), tilt * (left - mode))
    # By concavity, the density falls from each end at least as fast as its slope there.
    rise = _derivatives(model, forward, backward, left)[0] if left > 0.0 else math.inf
    fall = -_derivatives(model, forward, backward, right)[0]
    while True:
        position = rng.random() * (1.0 / rise + right - left + 1.0 / fall) - 1.0 / rise
        drop = 0.0
        psi = left + position
        if position < 0.0 or psi > right:
            drop = rng.standard_exponential()
            psi = left - drop / rise if position < 0.0 else right + drop / fall
        threshold = top - drop - rng.standard_exponential()
        if psi > 0.0 and _log_density(model, forward, backward, psi) > threshold:
            return psi


@kernel
def _log_density(model: Model, forward: int, backward: int, psi: float) -> float:
    prior = -0.5 * ((psi - model.mu0) / model.sigma0) ** 2
    return coin.score(float(forward), float(backward), psi) + prior


@kernel
def _derivatives(model: Model, forward: int, backward: int, psi: float) -> tuple[float, float]:
    """The log density's slope, and minus its second derivative."""
    upset = 1.0 / (1.0 + math.exp(psi))
    precision = 1.0 / (model.sigma0 * model.sigma0)
    slope = (forward + backward) * upset - backward - (psi - model.mu0) * precision
    return slope, (forward + backward) * upset * (1.0 - upset) + precision


@kernel
def _mode(model: Model, forward: int, backward: int) -> tuple[float, float]:
    """The mode and the density's scale there. The slope is convex, so Newton converges."""
    psi = max(math.log((forward + 0.5) / (backward + 0.5)), 0.0)
    while True:
        slope, curvature = _derivatives(model, forward, backward, psi)
        step = max(slope / curvature, -psi)
        if abs(step) < 0.1 and step * step * curvature < 0.001:
            return psi + step, 1.0 / (math.sqrt(curvature) + abs(slope))
        psi += step
