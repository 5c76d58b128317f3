"""The spread and the traits' effects.

Each gets two steps (Yu and Meng 2011). One holds the scores, and is quick when the data pin them.
The other holds their standardised residuals, so that the scores move along, and is quick when the
data do not. Only the likelihood and the parameter's own prior enter its Metropolis ratio.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine import vector_math
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.likelihood import interface
from tsbm_cli.engine.likelihood.interface import Likelihood
from tsbm_cli.engine.model.spec import EFFECT_SD, MEDIAN_POOLED, MEDIAN_SPREAD
from tsbm_cli.engine.model.steps import Steps, copy, step
from tsbm_cli.engine.model.variates import redraw_scale
from tsbm_cli.engine.samplers.ladder.state import EFFECTS, STRETCH, Ladder, Scratch, Tuning


@kernel
def draw_given_scores(ladder: Ladder, rng: Generator) -> None:
    """Each effect from its normal conditional, and then the spread."""
    n_nodes, precision = len(ladder.score), ladder.spread[0] ** -2
    for k in range(len(ladder.effect)):
        length = overlap = 0.0
        for i in range(n_nodes):
            length += ladder.traits[k, i] ** 2
            overlap += ladder.traits[k, i] * (ladder.score[i] - ladder.centre[i])
        overlap += length * ladder.effect[k]
        variance = 1.0 / (length * precision + effect_prior(ladder, k))
        effect = variance * overlap * precision + math.sqrt(variance) * rng.standard_normal()
        set_effect(ladder, k, effect)
    for pool in range(len(ladder.pooled)):
        _draw_pooled(ladder, pool, rng)
    squares = 0.0
    for i in range(n_nodes):
        squares += (ladder.score[i] - ladder.centre[i]) ** 2
    ladder.spread[0] = redraw_scale(rng, ladder.spread[0], MEDIAN_SPREAD, n_nodes, squares)


@kernel
def stretch(
    likelihood: Likelihood,
    ladder: Ladder,
    tuning: Tuning,
    scratch: Scratch,
    with_edges: bool,
    rng: Generator,
) -> None:
    """Scale the spread and the residuals together."""
    before, steps = math.log(ladder.spread[0] / MEDIAN_SPREAD), tuning.steps
    after = before + interface.draw_stretch(likelihood, steps, STRETCH, with_edges, rng)
    factor, offer = math.exp(after - before), scratch.offer
    ratio = 0.5 * (before**2 - after**2)
    if len(tuning.guide) and not with_edges:
        ratio += _follow_guide(ladder, tuning.guide, after - before, offer)
    else:
        for i in range(len(offer)):
            offer[i] = ladder.centre[i] + factor * (ladder.score[i] - ladder.centre[i])
    if interface.take_stretch(
        likelihood, ladder.score, offer, steps, STRETCH, with_edges, after - before, ratio, rng
    ):
        copy(offer, ladder.score)
        ladder.spread[0] *= factor


@kernel
def _follow_guide(ladder: Ladder, guide: Floats, log_factor: float, offer: Floats) -> float:
    """Where the data pin some scores and not others, no common factor suits them. So each
    residual's distance from its own pivot is scaled by its own power of the factor. Returns the
    log ratio of the scores' prior, with the Jacobian."""
    shrink, powers, squares = math.exp(-2.0 * log_factor), 0.0, 0.0
    for i in range(len(offer)):
        pivot, power, old = guide[0, i], guide[1, i], ladder.score[i] - ladder.centre[i]
        new = pivot + (old - pivot) * vector_math.exp_of_negative(-power * log_factor)
        offer[i] = ladder.centre[i] + new
        powers = vector_math.add_up(powers, power - 1.0)
        squares = vector_math.add_up(squares, old * old - shrink * new * new)
    return powers * log_factor + 0.5 * squares / ladder.spread[0] ** 2


@kernel
def shift_effects(
    likelihood: Likelihood, ladder: Ladder, steps: Steps, scratch: Scratch, rng: Generator
) -> None:
    """Change each effect, and the scores with it."""
    for k in range(len(ladder.effect)):
        before, move = ladder.effect[k], EFFECTS + k
        after = before + steps.width[move] * step(rng)
        for i in range(len(ladder.score)):
            scratch.offer[i] = ladder.score[i] + (after - before) * ladder.traits[k, i]
        log_prior_ratio = 0.5 * (before**2 - after**2) * effect_prior(ladder, k)
        if interface.take(likelihood, scratch.offer, steps, move, log_prior_ratio, rng):
            copy(scratch.offer, ladder.score)
            set_effect(ladder, k, after)


@inline
def set_effect(ladder: Ladder, k: int, effect: float) -> None:
    for i in range(len(ladder.score)):
        ladder.centre[i] += (effect - ladder.effect[k]) * ladder.traits[k, i]
    ladder.effect[k] = effect


@kernel
def effect_prior(ladder: Ladder, k: int) -> float:
    """Its precision."""
    return (EFFECT_SD if ladder.pool[k] < 0 else ladder.pooled[ladder.pool[k]]) ** -2


@kernel
def _draw_pooled(ladder: Ladder, pool: int, rng: Generator) -> None:
    """The spread of a category's levels: given their effects, and then with them scaled along."""
    count, squares, length, overlap = 0, 0.0, 0.0, 0.0
    for k in range(len(ladder.effect)):
        if ladder.pool[k] == pool:
            count, squares = count + 1, squares + ladder.effect[k] ** 2
    ladder.pooled[pool] = redraw_scale(rng, ladder.pooled[pool], MEDIAN_POOLED, count, squares)
    for i in range(len(ladder.score)):
        part = 0.0
        for k in range(len(ladder.effect)):
            part += (ladder.pool[k] == pool) * ladder.effect[k] * ladder.traits[k, i]
        length, overlap = length + part**2, overlap + part * (ladder.score[i] - ladder.centre[i])
    before, change = math.log(ladder.pooled[pool] / MEDIAN_POOLED), rng.standard_normal()
    growth = math.expm1(change)
    gain = growth * (overlap - 0.5 * growth * length) / ladder.spread[0] ** 2
    if gain + 0.5 * (before**2 - (before + change) ** 2) > -rng.standard_exponential():
        ladder.pooled[pool] *= 1.0 + growth
        for k in range(len(ladder.effect)):
            if ladder.pool[k] == pool:
                set_effect(ladder, k, ladder.effect[k] * (1.0 + growth))


@kernel
def shift_groups(ladder: Ladder, excess: Floats, size: Floats, rng: Generator) -> None:
    """The likelihood cannot see the mean of a group that met no other: draw it from the prior.
    The two arrays are scratch."""
    n_nodes = len(ladder.score)
    for group in range(n_nodes):
        excess[group] = size[group] = 0.0
    for i in range(n_nodes):
        excess[ladder.component[i]] += ladder.score[i] - ladder.centre[i]
        size[ladder.component[i]] += 1.0
    for group in range(n_nodes):
        if size[group] > 0.0:
            excess[group] += ladder.spread[0] * math.sqrt(size[group]) * rng.standard_normal()
    for i in range(n_nodes):
        ladder.score[i] -= excess[ladder.component[i]] / size[ladder.component[i]]
