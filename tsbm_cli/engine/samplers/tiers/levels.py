"""The blocks' levels and tau0, with the partition held."""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.likelihood import interface
from tsbm_cli.engine.likelihood.conditionals import Conditionals
from tsbm_cli.engine.likelihood.interface import Likelihood
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD
from tsbm_cli.engine.model.steps import Steps, step
from tsbm_cli.engine.model.variates import index_below, redraw_scale
from tsbm_cli.engine.samplers.tiers import state
from tsbm_cli.engine.samplers.tiers.state import Scratch, Tiers

_MOST_LEAPS = 4


@kernel
def follow_trajectory(
    likelihood: Likelihood,
    tiers: Tiers,
    conditionals: Conditionals,
    steps: Steps,
    scratch: Scratch,
    rng: Generator,
) -> None:
    """Hamiltonian Monte Carlo. A block's mass is the prior's precision plus its weights to the
    other blocks, and so does not depend on the levels."""
    values, block, precision = scratch.values, tiers.block, tiers.scalars.tau0**-2
    offer, force, moved = values[state.OFFER], values[state.FORCE], values[state.MOVED]
    mass, momentum, n_blocks = values[state.MASS], values[state.MOMENTUM], tiers.scalars.n_blocks
    for k in range(n_blocks):
        mass[k], moved[k] = precision, tiers.level[tiers.labels[k]]
    for node in range(len(block)):
        outside = 0.0
        for link in range(conditionals.start[node], conditionals.start[node + 1]):
            outside += conditionals.weight[link] * (block[conditionals.other[link]] != block[node])
        mass[tiers.place[block[node]]] += outside
    log_ratio = 0.0
    for k in range(n_blocks):
        momentum[k] = math.sqrt(mass[k]) * rng.standard_normal()
        log_ratio += 0.5 * (momentum[k] ** 2 / mass[k] + precision * moved[k] ** 2)
    length = steps.width[state.LEAPFROG] * (0.6 + 0.6 * rng.random())
    # Drifts come first and last, so that each leap needs one gradient.
    n_leaps = 1 + index_below(rng, _MOST_LEAPS)
    for done in range(n_leaps + 1):
        for k in range(n_blocks):
            moved[k] += (length if 0 < done < n_leaps else 0.5 * length) * momentum[k] / mass[k]
        for node in range(len(block)):
            offer[node], force[node] = moved[tiers.place[block[node]]], 0.0
        if done < n_leaps:
            interface.add_gradient(likelihood, offer, force)
            for node in range(len(block)):
                momentum[tiers.place[block[node]]] += length * force[node]
            for k in range(n_blocks):
                momentum[k] -= length * precision * moved[k]
    for k in range(n_blocks):
        log_ratio -= 0.5 * (momentum[k] ** 2 / mass[k] + precision * moved[k] ** 2)
    if interface.take(likelihood, offer, steps, state.LEAPFROG, log_ratio, rng):
        state.take_scores(tiers, offer[: len(block)])


@kernel
def change_gap(likelihood: Likelihood, tiers: Tiers, scratch: Scratch, rng: Generator) -> None:
    """Scale the gap under one block, moving all above it and all below it, about the same mean.

    Where no one ever won upwards, a gap may as well be many times as wide.
    """
    n_blocks, offer = tiers.scalars.n_blocks, scratch.values[state.OFFER]
    upper = tiers.labels[index_below(rng, n_blocks)]
    lower = state.next_below(tiers, tiers.level[upper], upper, upper)
    if lower < 0:
        return
    cut, n_above, log_factor = tiers.level[upper], 0, (0.2 + 0.8 * rng.random()) * step(rng)
    for k in range(n_blocks):
        n_above += tiers.level[tiers.labels[k]] >= cut
    wider = (cut - tiers.level[lower]) * math.expm1(log_factor)
    fall, log_ratio = wider * n_above / n_blocks, log_factor
    for k in range(n_blocks):
        level = tiers.level[tiers.labels[k]]
        shift = wider * (level >= cut) - fall
        log_ratio -= shift * (level + 0.5 * shift) / tiers.scalars.tau0**2
    for node in range(len(tiers.block)):
        offer[node] = tiers.score[node] + (wider * (tiers.score[node] >= cut) - fall)
    offered = interface.total(likelihood, offer)
    if log_ratio + offered - likelihood.scalars.total > -rng.standard_exponential():
        likelihood.scalars.total = offered
        state.take_scores(tiers, offer[: len(tiers.block)])


@kernel
def shift_levels(tiers: Tiers, scratch: Scratch, rng: Generator) -> None:
    """The likelihood cannot see the mean of the levels: draw it from the prior."""
    n_blocks, offer = tiers.scalars.n_blocks, scratch.values[state.OFFER]
    shift = tiers.scalars.tau0 * rng.standard_normal() / math.sqrt(n_blocks)
    for k in range(n_blocks):
        shift -= tiers.level[tiers.labels[k]] / n_blocks
    for node in range(len(tiers.block)):
        offer[node] = tiers.score[node] + shift
    state.take_scores(tiers, offer[: len(tiers.block)])


@kernel
def draw_tau0(tiers: Tiers, rng: Generator) -> None:
    squares = 0.0
    for k in range(tiers.scalars.n_blocks):
        squares += tiers.level[tiers.labels[k]] ** 2
    tiers.scalars.tau0 = redraw_scale(
        rng, tiers.scalars.tau0, MEDIAN_SPREAD, tiers.scalars.n_blocks, squares
    )


@kernel
def stretch(
    likelihood: Likelihood,
    tiers: Tiers,
    steps: Steps,
    scratch: Scratch,
    with_edges: bool,
    rng: Generator,
) -> None:
    """Scale tau0 and the levels together, as the ladder does its spread and scores."""
    before, offer = math.log(tiers.scalars.tau0 / MEDIAN_SPREAD), scratch.values[state.OFFER]
    change = interface.draw_stretch(likelihood, steps, state.STRETCH, with_edges, rng)
    factor, ratio = math.exp(change), -change * (before + 0.5 * change)
    for node in range(len(tiers.block)):
        offer[node] = factor * tiers.score[node]
    if interface.take_stretch(
        likelihood, tiers.score, offer, steps, state.STRETCH, with_edges, change, ratio, rng
    ):
        state.take_scores(tiers, offer[: len(tiers.block)])
        tiers.scalars.tau0 *= factor
