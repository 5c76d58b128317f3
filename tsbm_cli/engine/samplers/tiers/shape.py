"""Tiers or a ladder? The Bayes factor of few levels against about as many as nodes.

Both are free tiers, with another concentration a. The partition's prior depends on a only through
the number of blocks K, so the evidence Z has the slope

    d log Z / d log a = E[K | data, a] - E[K | a].

Short chains measure it on a grid of concentrations, the rungs, and it is integrated between them
(Gelman and Meng 1998). They run on until the verdict is clear, or the work allowed is done.
"""

import math
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import logsumexp

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.likelihood.chain_part import Data
from tsbm_cli.engine.samplers.chain import Snapshot
from tsbm_cli.engine.samplers.threads import take_turns
from tsbm_cli.engine.samplers.tiers import warm_up
from tsbm_cli.engine.samplers.tiers.chain import TiersChain, expected_blocks, sweep_cost

# The concentration is log-uniform on these ranges, the second in multiples of the nodes.
FEW, MANY = (0.3, 3.0), (1.0, 100.0)
# With many nodes, that is a normal ladder, which a skewed one is not: a few levels would beat it.
# A concentration of this much is already smooth, but can take any shape.
SUPPLE = 30.0
DECISIVE = 1.0  # log10 of the odds that a verdict needs
_SURE = 3.0  # Monte Carlo errors between a verdict and even odds
_PRECISE = 0.12  # an error, in log10, at which a close call is left as it is
_SPACING = math.log(FEW[1] / FEW[0]) / 3  # of the rungs
_TOP = 5.0  # times the nodes. Beyond, the slope falls as 1 / a.
_FIRST_SWEEPS, _BURN_IN_ROUNDS = 48, 4
_MICROSECONDS = 3e6, 1.5e8  # of work: after which no round begins, and above which none is done
_BATCHES = 4  # of a chain
_STREAM = 2**21  # keys the random streams apart from any fit's


class Evidence(NamedTuple):
    """A Bayes factor in log10, positive for tiers, and its Monte Carlo error."""

    value: float
    error: float

    @property
    def verdict(self) -> Literal["tiers", "ladder"] | None:
        if abs(self.value) < max(DECISIVE, _SURE * self.error):
            return None
        return "tiers" if self.value > 0 else "ladder"

    @property
    def is_settled(self) -> bool:
        return self.error <= _PRECISE or abs(abs(self.value) - DECISIVE) > _SURE * self.error


def weigh_shape(
    data: Data, smooth: Floats, tiered: Floats, repeats: float, seed: int, jobs: int = 1
) -> Evidence | None:
    """``smooth`` and ``tiered`` are some scores drawn by the ladder and by free tiers, and
    ``repeats`` a typical rho. They only place the chains' starts. None if it would take too long."""
    n_nodes = len(data.component)
    grid = np.arange(math.log(FEW[0]), math.log(_TOP * n_nodes) + _SPACING, _SPACING)
    cost = 2 * len(grid) * sweep_cost(data)
    if cost * _FIRST_SWEEPS > _MICROSECONDS[1]:
        return None
    sequence = np.random.SeedSequence(seed, spawn_key=(_STREAM,))
    streams = map(np.random.default_rng, sequence.spawn(2 * len(grid) + 2))
    sides = [(x, _pilot(data, x, repeats, next(streams))) for x in (smooth, tiered)]
    # Each rung is approached from both sides, so that a slow chain shows in the error.
    rungs = [_Rung(data, math.exp(x), *side, next(streams)) for x in grid for side in sides]
    sweeps = _FIRST_SWEEPS
    while True:
        take_turns([partial(rung.run_to, sweeps) for rung in rungs], jobs, lambda: None)
        traces = np.array([rung.excess for rung in rungs]).reshape(len(grid), 2, sweeps)
        evidence = integrate(grid, traces, n_nodes)
        if (evidence.is_settled and sweeps > _FIRST_SWEEPS) or cost * sweeps > _MICROSECONDS[0]:
            return evidence
        sweeps *= 2


def integrate(grid: Floats, traces: Floats, n_nodes: int) -> Evidence:
    """From each rung's log concentration, and its chains' K less the prior's mean."""
    traces = traces[..., traces.shape[2] // 6 :]
    means = traces.mean(axis=2)
    batches = traces.reshape(len(grid), 2 * _BATCHES, -1).mean(axis=2)
    variance = np.maximum(batches.var(axis=1, ddof=1) / (2 * _BATCHES), means.var(axis=1))
    noise = np.random.default_rng(0).standard_normal((200, len(grid)))
    slopes = means.mean(axis=1) + np.vstack([np.zeros(len(grid)), noise * np.sqrt(variance)])
    found = np.array([_log_odds(grid, slope, n_nodes) for slope in slopes]) / math.log(10)
    global LAST
    LAST = grid, slopes[0], variance
    found = found.min(axis=1)
    return Evidence(float(found[0]), float(found[1:].std()))


def _log_odds(grid: Floats, slope: Floats, n_nodes: int) -> tuple[float, float]:
    # The trapezoid rule, with Euler and Maclaurin's correction.
    log_z = _SPACING * (np.cumsum(slope) - slope / 2 - np.gradient(slope, edge_order=2) / 12)
    beyond = np.linspace(0.25, 6, 24)
    places = np.r_[grid, grid[-1] + beyond]
    log_z = np.r_[log_z, log_z[-1] - slope[-1] * np.expm1(-beyond)]

    def mean_over(low: float, high: float) -> float:
        points = np.log(low) + np.log(high / low) * (np.arange(30) + 0.5) / 30
        return float(logsumexp(np.interp(points, places, log_z)) - math.log(len(points)))

    few, many = mean_over(*FEW), mean_over(MANY[0] * n_nodes, MANY[1] * n_nodes)
    return few - many, few - (mean_over(SUPPLE, n_nodes) if n_nodes > SUPPLE else many)


def _pilot(data: Data, scores: Floats, repeats: float, rng: Generator) -> Snapshot:
    """The springs, and the likelihood's own parameters as they are at these scores."""
    chain = TiersChain(data, rng)
    warm_up.start_at(chain, np.unique(scores[0], return_inverse=True)[1], scores[0])
    for _ in range(2):
        warm_up.fit_springs(chain, scores, repeats)
        chain.mix = chain.mix._make([0] * len(chain.mix))._replace(
            own_steps=2, tau0_draws=chain.mix.tau0_draws
        )
        warm_up.tune_widths(chain, 3)
    return chain.snapshot()


class _Rung:
    """A chain at one concentration. ``excess`` is its K less the prior's mean, a sweep at a time."""

    def __init__(
        self, data: Data, concentration: float, scores: Floats, pilot: Snapshot, rng: Generator
    ) -> None:
        self.chain, self.excess = TiersChain(data, rng), np.empty(0)
        self.chain.tiers.own["concentration"] = concentration
        self.chain.restore(pilot)
        # Only K is wanted of it, and exact scans would cost too much where it is large.
        mix, is_few = self.chain.mix, concentration <= FEW[1] * 1.01
        exact = mix.exact_scans * is_few
        scans = min(mix.scans + mix.exact_scans - exact, 2)
        self.chain.mix = mix._replace(
            scans=scans, exact_scans=exact, gap_changes=0, recuts=1 + is_few
        )
        score = scores[rng.integers(len(scores))]
        warm_up.start_at(self.chain, _cut(score, concentration, rng), score)
        self._expected = expected_blocks(concentration, len(score))

    def run_to(self, sweeps: int) -> bool:
        if not len(self.excess):
            warm_up.tune_widths(self.chain, _BURN_IN_ROUNDS, done=2)
        traced, _ = self.chain.advance(np.zeros(sweeps - len(self.excess), bool))
        self.excess = np.r_[self.excess, traced["n_blocks"] - self._expected]
        return False


def _cut(score: Floats, concentration: float, rng: Generator) -> Ints:
    """The order of these scores, in runs as many and as large as the prior's blocks."""
    n_nodes = len(score)
    opens = rng.random(n_nodes) * (concentration + np.arange(n_nodes)) < concentration
    sizes = rng.permutation(np.diff(np.flatnonzero(opens), append=n_nodes))  # Feller's coupling
    block = np.empty(n_nodes, np.int64)
    block[np.lexsort((rng.random(n_nodes), score))] = np.repeat(np.arange(len(sizes)), sizes)
    return block
