"""The spread, drift, memory and effects. Thousands of states pin them, so the paths move along."""

import math

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.likelihood import interface
from tsbm_cli.engine.likelihood.interface import Likelihood
from tsbm_cli.engine.model.steps import copy, step
from tsbm_cli.engine.samplers.drift import approximation
from tsbm_cli.engine.samplers.drift.state import (
    DIRECTIONS,
    DRIFT,
    MEMORY,
    RIDGE,
    SPREAD,
    STRETCH,
    Layout,
    Paths,
    PseudoData,
    Scratch,
    Tuning,
    log_parameter_prior,
    set_prior,
)


@kernel
def step_parameters(
    likelihood: Likelihood,
    layout: Layout,
    paths: Paths,
    tuning: Tuning,
    scratch: Scratch,
    surrogate: bool,
    rng: Generator,
) -> None:
    """A Metropolis step along each direction, with the white coordinates held.

    Where the warm-up's pseudo-data are right, that is as if the paths were integrated out. But in a
    steep herd the scores wander far from them. So there are also ``surrogate`` data, drawn
    afresh about the present scores, with the same weights (Murray and Adams 2010). They join the
    model for the length of the move, and so are not divided out.
    """
    offer, pseudo_data = scratch.offer, PseudoData(tuning.pseudo_data.weight, scratch.force)
    for k in range(len(paths.score)):
        pseudo_data.pull[k] = tuning.pseudo_data.pull[k]
        if surrogate:
            noise = math.sqrt(pseudo_data.weight[k]) * rng.standard_normal()
            pseudo_data.pull[k] = pseudo_data.weight[k] * paths.score[k] + noise
    density = approximation.factor(layout, paths.parameters, pseudo_data, scratch)
    density += _rest(layout, paths, pseudo_data, surrogate)
    approximation.whiten(layout, scratch.normal, paths, scratch.white)
    for direction in range(len(tuning.directions)):
        move = DIRECTIONS + 2 * direction + surrogate
        # Of many sizes, since the room for a step varies over the posterior.
        distance = tuning.steps.width[move] * step(rng) * math.exp(0.4 * rng.standard_normal())
        for k in range(len(paths.parameters)):
            offer.parameters[k] = paths.parameters[k] + distance * tuning.directions[direction, k]
        if direction == RIDGE:
            along_ridge(paths.parameters, distance, offer.parameters)
        offered = approximation.factor(layout, offer.parameters, pseudo_data, scratch)
        approximation.colour(layout, scratch.normal, scratch.white, offer)
        offered += _rest(layout, offer, pseudo_data, surrogate)
        if interface.take(likelihood, offer.score, tuning.steps, move, offered - density, rng):
            density = offered
            _move_to(offer, paths)


@kernel
def along_ridge(parameters: Floats, distance: float, offer: Floats) -> None:
    """Over a short stay a long memory looks like a level. So data pin spread^2 + drift^2 and
    drift^2 / memory, which this keeps as it changes log(spread / drift). Its Jacobian is 1."""
    before = parameters[SPREAD] - parameters[DRIFT]
    after = before + distance
    change = 0.5 * (math.log1p(math.exp(2.0 * before)) - math.log1p(math.exp(2.0 * after)))
    offer[DRIFT], offer[MEMORY] = parameters[DRIFT] + change, parameters[MEMORY] + 2.0 * change
    offer[SPREAD] = offer[DRIFT] + after


@kernel
def stretch(
    likelihood: Likelihood,
    layout: Layout,
    paths: Paths,
    tuning: Tuning,
    scratch: Scratch,
    with_edges: bool,
    rng: Generator,
) -> None:
    """Scale the spread, the drift and every residual together, as a steep herd allows. The
    Jacobian cancels the change in the residuals' prior."""
    offer, centre = scratch.offer, scratch.prior.centre
    set_prior(layout, paths.parameters, scratch.prior)
    change = interface.draw_stretch(likelihood, tuning.steps, STRETCH, with_edges, rng)
    copy(paths.parameters, offer.parameters)
    offer.parameters[SPREAD] += change
    offer.parameters[DRIFT] += change
    factor = math.exp(change)
    for i in range(len(centre)):
        offer.level[i] = centre[i] + factor * (paths.level[i] - centre[i])
        for k in range(layout.starts[i], layout.starts[i + 1]):
            offer.score[k] = centre[i] + factor * (paths.score[k] - centre[i])
    ratio = log_parameter_prior(layout, offer.parameters)
    ratio -= log_parameter_prior(layout, paths.parameters)
    if interface.take_stretch(
        likelihood, paths.score, offer.score, tuning.steps, STRETCH, with_edges, change, ratio, rng
    ):
        _move_to(offer, paths)


@kernel
def _rest(layout: Layout, paths: Paths, pseudo_data: PseudoData, surrogate: bool) -> float:
    divided_out = (
        0.0 if surrogate else approximation.log_pseudo_likelihood(pseudo_data, paths.score)
    )
    return log_parameter_prior(layout, paths.parameters) - divided_out


@kernel
def _move_to(offer: Paths, paths: Paths) -> None:
    copy(offer.score, paths.score)
    copy(offer.level, paths.level)
    copy(offer.parameters, paths.parameters)
