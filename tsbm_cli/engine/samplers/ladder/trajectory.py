"""Move all the scores at once, by Hamiltonian Monte Carlo given all the other parameters.

The mass matrix is the likelihood's typical curvature plus the prior's, 1 / spread^2. In the
normal modes of the first it is diagonal for every spread, so one tuning serves both ends of the
funnel. A large network has too many modes. There it is the diagonal, scaled down along the few
slowest modes, such as those in which the players of one era rise together.

Leapfrog steps are reversible and keep volume, and the Metropolis test uses the exact energy. Their
kicks last tan(h / 2) and their drifts sin(h), which is exact wherever the mass is right.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine import vector_math
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.likelihood.interface import Likelihood, add_gradient, total
from tsbm_cli.engine.model.steps import accept, copy
from tsbm_cli.engine.samplers.ladder.state import LEAPFROG, Ladder, Scratch, Tuning

_MAX_STEPS = 300
_WIDEST = 1.2


@kernel
def follow_trajectory(
    likelihood: Likelihood, ladder: Ladder, tuning: Tuning, scratch: Scratch, rng: Generator
) -> None:
    """The momentum is kept in units in which it is standard normal."""
    offer, force, momentum = scratch.offer, scratch.force, scratch.momentum
    precision = ladder.spread[0] ** -2
    _set_scales(tuning, scratch, precision)
    copy(ladder.score, offer)
    for i in range(len(offer)):
        momentum[i] = rng.standard_normal()
    before = _energy(ladder, scratch, precision) - likelihood.scalars.total
    angle = min(tuning.steps.width[LEAPFROG], _WIDEST) * (0.7 + 0.5 * rng.random())
    duration = tuning.duration[0] * (0.6 + 0.8 * rng.random())
    n_steps = int(min(max(duration / angle + 0.5, 1.0), _MAX_STEPS))
    half_kick, distance = math.tan(0.5 * angle), math.sin(angle)
    for done in range(n_steps + 1):
        for i in range(len(offer)):
            force[i] = precision * (ladder.centre[i] - offer[i])
        add_gradient(likelihood, offer, force)
        _kick(tuning, scratch, half_kick * (2.0 if 0 < done < n_steps else 1.0))
        if done < n_steps:
            _drift(tuning, scratch, distance)
    offered = total(likelihood, offer)
    if accept(tuning.steps, LEAPFROG, before - _energy(ladder, scratch, precision) + offered, rng):
        likelihood.scalars.total = offered
        copy(offer, ladder.score)


@kernel
def _set_scales(tuning: Tuning, scratch: Scratch, precision: float) -> None:
    """The inverse root of the mass: by mode, or by node if it has a diagonal."""
    curvature = tuning.diagonal if len(tuning.diagonal) else tuning.stiffness
    for i in range(len(curvature)):
        scratch.scale[i] = 1.0 / math.sqrt(curvature[i] + precision)


@kernel
def _energy(ladder: Ladder, scratch: Scratch, precision: float) -> float:
    """Kinetic energy, and the prior's part of the potential."""
    energy = 0.0
    for i in range(len(ladder.score)):
        energy += scratch.momentum[i] ** 2 + precision * (scratch.offer[i] - ladder.centre[i]) ** 2
    return 0.5 * energy


@kernel
def _kick(tuning: Tuning, scratch: Scratch, time: float) -> None:
    force, momentum, scale = scratch.force, scratch.momentum, scratch.scale
    if len(tuning.diagonal):
        for i in range(len(force)):
            force[i] *= scale[i]
        _loosen(tuning, force, time, momentum)
        return
    for mode in range(len(force)):
        momentum[mode] += time * scale[mode] * _along(tuning.basis, mode, force)


@kernel
def _drift(tuning: Tuning, scratch: Scratch, time: float) -> None:
    offer, speed, momentum, scale = scratch.offer, scratch.force, scratch.momentum, scratch.scale
    if len(tuning.diagonal):
        for i in range(len(offer)):
            speed[i] = 0.0
        _loosen(tuning, momentum, time, speed)
        for i in range(len(offer)):
            offer[i] += scale[i] * speed[i]
        return
    for mode in range(len(offer)):
        _add(tuning.basis, mode, time * scale[mode] * momentum[mode], offer)


@kernel
def _loosen(tuning: Tuning, values: Floats, factor: float, out: Floats) -> None:
    """Add ``factor`` times the values, with their part along each slow mode enlarged."""
    for i in range(len(values)):
        out[i] += factor * values[i]
    for mode in range(len(tuning.stiffness)):
        extra = factor * (1.0 / math.sqrt(tuning.stiffness[mode]) - 1.0)
        _add(tuning.basis, mode, extra * _along(tuning.basis, mode, values), out)


@kernel
def _along(basis: Floats, mode: int, values: Floats) -> float:
    length = 0.0
    for i in range(len(values)):
        length = vector_math.add_up(length, basis[mode, i] * values[i])
    return length


@kernel
def _add(basis: Floats, mode: int, length: float, out: Floats) -> None:
    for i in range(len(out)):
        out[i] += length * basis[mode, i]
