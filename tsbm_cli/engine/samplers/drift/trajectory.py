"""Move every path at once, by Hamiltonian Monte Carlo in the white coordinates.

The leapfrog's kicks last tan(h / 2) and its drifts sin(h). That is still reversible and keeps
volume, and it is an exact rotation wherever the approximation is right, so that the error does not
grow with the many coordinates that only the prior holds. The test uses the exact energy.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.likelihood import interface
from tsbm_cli.engine.likelihood.interface import Likelihood
from tsbm_cli.engine.model.steps import copy
from tsbm_cli.engine.samplers.drift import approximation
from tsbm_cli.engine.samplers.drift.state import LEAPFROG, Layout, Paths, Scratch, Tuning

_MAX_STEPS = 200
_WIDEST = 1.0


@kernel
def follow_trajectory(
    likelihood: Likelihood,
    layout: Layout,
    paths: Paths,
    tuning: Tuning,
    scratch: Scratch,
    rng: Generator,
) -> None:
    white, momentum, offer = scratch.white, scratch.momentum, scratch.offer
    approximation.factor(layout, paths.parameters, tuning.pseudo_data, scratch)
    approximation.whiten(layout, scratch.normal, paths, white)
    copy(paths.score, offer.score)
    for k in range(len(white)):
        momentum[k] = rng.standard_normal()
    before = _energy(tuning, scratch)
    angle = min(tuning.steps.width[LEAPFROG], _WIDEST) * (0.6 + 0.6 * rng.random())
    n_steps = 1 + int(min(tuning.duration[0] * (0.4 + 1.2 * rng.random()) / angle, _MAX_STEPS))
    half_kick, distance = math.tan(0.5 * angle), math.sin(angle)
    for done in range(n_steps + 1):
        _kick(likelihood, layout, tuning, scratch, half_kick * (2 if 0 < done < n_steps else 1))
        if done < n_steps:
            for k in range(len(white)):
                white[k] += distance * momentum[k]
            approximation.colour(layout, scratch.normal, white, offer)
    rest = before - _energy(tuning, scratch)
    if interface.take(likelihood, offer.score, tuning.steps, LEAPFROG, rest, rng):
        copy(offer.score, paths.score)
        copy(offer.level, paths.level)


@kernel
def _energy(tuning: Tuning, scratch: Scratch) -> float:
    """All but the likelihood's part."""
    squares = 0.0
    for k in range(len(scratch.white)):
        squares += scratch.white[k] ** 2 + scratch.momentum[k] ** 2
    return 0.5 * squares + approximation.log_pseudo_likelihood(
        tuning.pseudo_data, scratch.offer.score
    )


@kernel
def _kick(
    likelihood: Likelihood, layout: Layout, tuning: Tuning, scratch: Scratch, time: float
) -> None:
    score, force = scratch.offer.score, scratch.force
    for k in range(len(score)):
        force[k] = tuning.pseudo_data.weight[k] * score[k] - tuning.pseudo_data.pull[k]
    interface.add_gradient(likelihood, score, force)
    approximation.whiten_gradient(layout, scratch.normal, force)
    for k in range(len(force)):
        scratch.momentum[k] += time * (force[k] - scratch.white[k])
