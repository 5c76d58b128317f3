"""A Langevin step for the homophily and the effects together, with the scores moved along.

A minority's status and its homophily can stand in for each other, so they move best as one. Given
the bouts, the log-likelihood is

    homophily . alike + sum_j received_j score_j - sum_i made_i log reach_i.

With the posterior's covariance near R R', and g the gradient, the offer is normal with the mean
a R R' g and the covariance a (2 - a) R R'. At a = 1 that is a draw around Newton's step.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.steps import copy
from tsbm_cli.engine.samplers.ladder.parameters import effect_prior, set_effect
from tsbm_cli.engine.samplers.ladder.state import Ladder
from tsbm_cli.engine.samplers.pairs.state import Choices, Guide, Scratch, State, Weights
from tsbm_cli.engine.samplers.pairs.weights import (
    dot,
    find_flows,
    find_pulls,
    weigh_nodes,
    weigh_pairs,
)

_SHORTEST = 0.1  # a


@kernel
def step_coefficients(
    data: Choices,
    state: State,
    ladder: Ladder,
    guide: Guide,
    weights: Weights,
    offered: Weights,
    scratch: Scratch,
    rng: Generator,
) -> None:
    """The weights are kept up."""
    root, n_alike, offer = guide.root, len(state.homophily), scratch.offer
    size = len(root)
    a = _SHORTEST ** (rng.random() ** 2)
    sd = math.sqrt(a * (2.0 - a))
    for k in range(size):
        offer[k] = state.homophily[k] if k < n_alike else ladder.effect[k - n_alike]
    copy(ladder.score, scratch.score)
    for i in range(len(ladder.score)):
        scratch.residual[i] = ladder.score[i] - ladder.centre[i]
    gain = -_log_density(data, state, ladder, guide, weights, scratch)
    for k in range(size):
        scratch.noise[k] = rng.standard_normal()
        scratch.step[k] = a * dot(root[k], scratch.slope, size) + sd * scratch.noise[k]
        for l in range(size):
            offer[l] += scratch.step[k] * root[k, l]
    for k in range(size):
        change = offer[k] - (state.homophily[k] if k < n_alike else ladder.effect[k - n_alike])
        for i in range(len(scratch.score)):
            scratch.score[i] += change * guide.carry[k, i]
            scratch.residual[i] += change * guide.carry[k, i] * (k < n_alike)
    weigh_pairs(data, offer, offered)
    weigh_nodes(data, scratch.score, offered)
    gain += _log_density(data, state, ladder, guide, offered, scratch)
    for k in range(size):
        back = (scratch.step[k] + a * dot(root[k], scratch.slope, size)) / sd
        gain += 0.5 * (scratch.noise[k] ** 2 - back**2)
    if gain > -rng.standard_exponential():
        for k in range(size):
            if k < n_alike:
                state.homophily[k] = offer[k]
            else:
                set_effect(ladder, k - n_alike, offer[k])
        copy(scratch.score, ladder.score)
        for part in range(len(weights)):
            copy(offered[part], weights[part])


@kernel
def _log_density(
    data: Choices, state: State, ladder: Ladder, guide: Guide, weights: Weights, scratch: Scratch
) -> float:
    """At the coefficients and scores in ``scratch``, where its gradient is left too."""
    score, n_alike, firmness = scratch.score, len(state.homophily), ladder.spread[0] ** -2
    total = -0.5 * firmness * dot(scratch.residual, scratch.residual, len(score))
    for i in range(len(score)):
        scratch.pace[i] = state.made[i] / weights.reach[i]
        total += state.received[i] * score[i] - state.made[i] * math.log(weights.reach[i])
    find_pulls(data, weights, scratch)
    find_flows(data, weights, scratch)
    for j in range(len(score)):
        scratch.pull[j] = state.received[j] - scratch.pull[j] * weights.worth[j]
    for k in range(len(scratch.offer)):
        value, slope = scratch.offer[k], dot(guide.carry[k], scratch.pull, len(score))
        if k < n_alike:
            precision, total = data.prior_sd[k] ** -2, total + value * state.alike[k]
            slope += state.alike[k] - dot(data.likeness[k], scratch.flow, len(scratch.flow))
            slope -= firmness * dot(guide.carry[k], scratch.residual, len(score))
        else:
            precision = effect_prior(ladder, k - n_alike)
        scratch.slope[k] = slope - precision * value
        total -= 0.5 * precision * value**2
    return total
