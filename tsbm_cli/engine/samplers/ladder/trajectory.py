"""Move all the scores at once, by Hamiltonian Monte Carlo given the spread, effects and rho.

The mass matrix is the likelihood's typical curvature plus the prior's, 1 / spread^2. In the
normal modes of the first it is diagonal for every spread, so one tuning serves both ends of the
funnel. Leapfrog steps are reversible and keep volume, and the Metropolis test uses the exact
energy.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.samplers.ladder import likelihood
from tsbm_cli.engine.samplers.ladder.state import (
    LEAPFROG,
    Contests,
    Ladder,
    Scores,
    Scratch,
    Tuning,
)

_MAX_STEPS = 300


@kernel
def follow_trajectory(
    contests: Contests,
    ladder: Ladder,
    scores: Scores,
    tuning: Tuning,
    scratch: Scratch,
    rng: Generator,
) -> None:
    n_nodes, phi, precision = len(scores.score), likelihood.phi_of(ladder), ladder.spread**-2
    for i in range(n_nodes):
        scratch.offer[i] = scores.score[i]
        scratch.momentum[i] = math.sqrt(tuning.stiffness[i] + precision) * rng.standard_normal()
    before = _energy(scores, tuning, scratch, precision) - ladder.log_likelihood
    step = tuning.width[LEAPFROG] * (0.6 + 0.6 * rng.random())
    n_steps = 1 + int(min(tuning.duration[0] * (0.4 + 1.2 * rng.random()) / step, _MAX_STEPS))
    for done in range(n_steps + 1):
        kick = step if 0 < done < n_steps else 0.5 * step
        _kick(contests, scores, tuning, scratch, phi, precision, kick)
        if done < n_steps:
            _drift(tuning, scratch, precision, step)
    offered = likelihood.of_edges(contests, scratch.offer, phi, len(contests.edges))
    log_ratio = before - _energy(scores, tuning, scratch, precision) + offered
    if log_ratio > -math.inf:  # false for NaN, from a trajectory that diverged
        tuning.accepted[LEAPFROG] += math.exp(min(log_ratio, 0.0))
    if log_ratio > -rng.standard_exponential():
        ladder.log_likelihood = offered
        for i in range(n_nodes):
            scores.score[i] = scratch.offer[i]


@kernel
def _energy(scores: Scores, tuning: Tuning, scratch: Scratch, precision: float) -> float:
    """Kinetic energy, and the prior's part of the potential."""
    total = 0.0
    for i in range(len(scores.score)):
        total += scratch.momentum[i] ** 2 / (tuning.stiffness[i] + precision)
        total += precision * (scratch.offer[i] - scores.centre[i]) ** 2
    return 0.5 * total


@inline
def _kick(
    contests: Contests,
    scores: Scores,
    tuning: Tuning,
    scratch: Scratch,
    phi: float,
    precision: float,
    step: float,
) -> None:
    n_nodes = len(scores.score)
    for i in range(n_nodes):
        scratch.force[i] = precision * (scores.centre[i] - scratch.offer[i])
    likelihood.add_gradient(contests, scratch.offer, phi, scratch.force)
    for mode in range(n_nodes):
        along = 0.0
        for i in range(n_nodes):
            along += tuning.basis[mode, i] * scratch.force[i]
        scratch.momentum[mode] += step * along


@inline
def _drift(tuning: Tuning, scratch: Scratch, precision: float, step: float) -> None:
    n_nodes = len(scratch.offer)
    for mode in range(n_nodes):
        distance = step * scratch.momentum[mode] / (tuning.stiffness[mode] + precision)
        for i in range(n_nodes):
            scratch.offer[i] += distance * tuning.basis[mode, i]
