"""Tiers or a ladder? The Bayes factor of few levels against one for each node.

Both are free tiers: the ladder is their limit as the concentration a grows. The partition's prior
depends on a only through the number of blocks K, so the evidence Z has the slope

    d log Z / d log a = E[K | data, a] - E[K | a].

Short chains measure it on a grid of concentrations, and it is integrated between them (Gelman and
Meng 1998).
"""

import math
from typing import Literal, NamedTuple

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats

FEW = (0.3, 3.0)  # few levels have a concentration that is log-uniform on this range
# The ladder's scores are normal, so a few levels would also beat it where the truth is smooth but
# skewed. This many levels are as good as smooth, and can take any shape. Tiers must beat them too.
SUPPLE = 28
DECISIVE = 1.0  # log10 of the odds that a verdict needs
MOST_NODES = 80_000  # above which its chains cost too much, however few the edges
_SURE = 3.0  # Monte Carlo errors between a verdict and even odds
_PRECISE = 0.15  # an error, in log10, at which a close call is left as it is
_SPACING = math.log(FEW[1] / FEW[0]) / 3
_TOP = 5.0  # times the nodes. Beyond, the slope falls as 1 / a.
_BATCHES = 4  # of a chain


class Evidence(NamedTuple):
    """A Bayes factor in log10, positive for tiers, and its Monte Carlo error."""

    value: float
    error: float
    at_most: float = math.inf  # that the error allows, which is lopsided with two rivals

    @property
    def verdict(self) -> Literal["tiers", "ladder"] | None:
        if abs(self.value) < max(DECISIVE, _SURE * self.error):
            return None
        return "tiers" if self.value > 0 else "ladder"

    @property
    def rules_out_tiers(self) -> bool:
        """Whether more sweeps would not give that verdict."""
        return self.at_most < DECISIVE

    @property
    def is_settled(self) -> bool:
        """Whether more sweeps are unlikely to change the verdict, or the call is just close."""
        return self.error <= _PRECISE or abs(abs(self.value) - DECISIVE) > _SURE * self.error


def concentrations(n_nodes: int) -> Floats:
    return np.exp(np.arange(math.log(FEW[0]), math.log(_TOP * n_nodes) + _SPACING, _SPACING))


def expected_blocks(concentration: float | Floats, n_nodes: int) -> Floats:
    """Under the Chinese restaurant process."""
    return concentration * (
        scipy.special.digamma(concentration + n_nodes) - scipy.special.digamma(concentration)
    )


def weigh_shape(n_blocks: Floats, n_nodes: int) -> Evidence:
    """From traces of K, by concentration, chain and sweep."""
    grid, (_, n_chains, n_sweeps) = concentrations(n_nodes), n_blocks.shape
    kept = n_sweeps * 5 // 6 // _BATCHES * _BATCHES
    batches = n_blocks[..., -kept:].reshape(len(grid), n_chains, _BATCHES, -1).mean(axis=3)
    # Chains that started apart and still differ say more of the error than their batches do.
    variance = np.maximum(
        batches.var(axis=(1, 2), ddof=1) / (n_chains * _BATCHES),
        batches.mean(axis=2).var(axis=1, ddof=1) / n_chains,
    )
    slope = batches.mean(axis=(1, 2)) - expected_blocks(grid, n_nodes)
    noise = np.random.default_rng(0).standard_normal((400, len(grid))) * np.sqrt(variance)
    found = _log10_odds(np.vstack([slope, slope + noise]), grid, n_nodes)
    return Evidence(float(found[0]), float(found[1:].std()), float(found.max()))


def _log10_odds(slope: Floats, grid: Floats, n_nodes: int) -> Floats:
    # The trapezoid rule, with Euler and Maclaurin's correction.
    bend = np.gradient(slope, axis=1, edge_order=2)
    log_z = _SPACING * (np.cumsum(slope, axis=1) - slope / 2 - bend / 12)

    def at(places: Floats) -> Floats:
        return log_z @ [np.interp(places, np.log(grid), unit) for unit in np.eye(len(grid))]

    few = at(np.log(FEW[0]) + np.log(FEW[1] / FEW[0]) * (np.arange(30) + 0.5) / 30)
    rival = log_z[:, -1] + slope[:, -1]
    if (levels := expected_blocks(grid, n_nodes))[-1] > SUPPLE:
        rival = np.maximum(rival, at(np.interp([SUPPLE], levels, np.log(grid)))[:, 0])
    return (scipy.special.logsumexp(few, axis=1) - math.log(few.shape[1]) - rival) / math.log(10)
