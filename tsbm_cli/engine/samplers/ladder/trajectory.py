"""Move all the scores at once, by Hamiltonian Monte Carlo given all the other parameters.

The mass matrix is the likelihood's typical curvature plus the prior's, 1 / spread^2. In the
normal modes of the first it is diagonal for every spread, so one tuning serves both ends of the
funnel. Leapfrog steps are reversible and keep volume, and the Metropolis test uses the exact
energy.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.likelihood.interface import Likelihood, add_gradient, total
from tsbm_cli.engine.model.steps import accept, copy
from tsbm_cli.engine.samplers.ladder.state import LEAPFROG, Ladder, Scratch, Tuning

_MAX_STEPS = 300


@kernel
def follow_trajectory(
    likelihood: Likelihood, ladder: Ladder, tuning: Tuning, scratch: Scratch, rng: Generator
) -> None:
    precision = ladder.spread[0] ** -2
    for i in range(len(ladder.score)):
        scratch.offer[i] = ladder.score[i]
        scratch.momentum[i] = math.sqrt(tuning.stiffness[i] + precision) * rng.standard_normal()
    before = _energy(ladder, tuning, scratch, precision) - likelihood.own.total
    step = tuning.steps.width[LEAPFROG] * (0.6 + 0.6 * rng.random())
    n_steps = 1 + int(min(tuning.duration[0] * (0.4 + 1.2 * rng.random()) / step, _MAX_STEPS))
    for done in range(n_steps + 1):
        for i in range(len(ladder.score)):
            scratch.force[i] = precision * (ladder.centre[i] - scratch.offer[i])
        add_gradient(likelihood, scratch.offer, scratch.force)
        _kick(tuning, scratch, step if 0 < done < n_steps else 0.5 * step)
        if done < n_steps:
            _drift(tuning, scratch, precision, step)
    offered = total(likelihood, scratch.offer)
    log_ratio = before - _energy(ladder, tuning, scratch, precision) + offered
    if accept(tuning.steps, LEAPFROG, log_ratio, rng):
        likelihood.own.total = offered
        copy(scratch.offer, ladder.score)


@kernel
def _energy(ladder: Ladder, tuning: Tuning, scratch: Scratch, precision: float) -> float:
    """Kinetic energy, and the prior's part of the potential."""
    energy = 0.0
    for i in range(len(ladder.score)):
        energy += scratch.momentum[i] ** 2 / (tuning.stiffness[i] + precision)
        energy += precision * (scratch.offer[i] - ladder.centre[i]) ** 2
    return 0.5 * energy


@inline
def _kick(tuning: Tuning, scratch: Scratch, step: float) -> None:
    n_nodes = len(scratch.offer)
    for mode in range(n_nodes):
        scratch.along[mode] = 0.0
    for i in range(n_nodes):
        force = scratch.force[i]
        for mode in range(n_nodes):
            scratch.along[mode] += tuning.transposed[i, mode] * force
    for mode in range(n_nodes):
        scratch.momentum[mode] += step * scratch.along[mode]


@inline
def _drift(tuning: Tuning, scratch: Scratch, precision: float, step: float) -> None:
    n_nodes = len(scratch.offer)
    for mode in range(n_nodes):
        distance = step * scratch.momentum[mode] / (tuning.stiffness[mode] + precision)
        for i in range(n_nodes):
            scratch.offer[i] += distance * tuning.basis[mode, i]
