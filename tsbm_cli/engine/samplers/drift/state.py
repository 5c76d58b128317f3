"""What the kernels take, and how it is built."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.spec import (
    EFFECT_SD,
    LOG_MEMORY_MEAN,
    LOG_MEMORY_SD,
    MEDIAN_DRIFT,
    MEDIAN_POOLED,
    MEDIAN_SPREAD,
)
from tsbm_cli.engine.model.steps import Steps
from tsbm_cli.engine.timeline.states import States

# Entries of Paths.parameters. The first three are logs, and the traits' effects follow them.
SPREAD, DRIFT, MEMORY, EFFECTS = range(4)
# Entries of Tuning.steps. Two for each of Tuning.directions follow.
LEAPFROG, STRETCH, DIRECTIONS = range(3)
RIDGE = 4  # the row of Tuning.directions that is a curve


class Layout(NamedTuple):
    starts: Ints  # node i has the states starts[i]:starts[i + 1], in order of time
    step: Ints  # of each state
    gap: Ints  # each state's place in ``gaps``
    gaps: Floats  # the numbers of steps since a node's state before; the first is infinite
    group: Ints  # of each node; groups never meet
    traits: Floats  # a row for each effect
    prior_mean: Floats  # of each parameter; their priors are normal
    prior_sd: Floats
    pool: Ints  # for each parameter, the category whose levels share a spread, or -1


class Paths(NamedTuple):
    score: Floats  # of each state
    level: Floats  # of each node
    parameters: Floats


class Prior(NamedTuple):
    """What the parameters make of it. A state's departure from its node's level is ``kept`` times
    the one before, plus normal noise with this ``precision``."""

    kept: Floats  # by gap
    precision: Floats
    centre: Floats  # each level's mean


class Normal(NamedTuple):
    """The factored approximation of ``approximation.py``."""

    scale: Floats  # by state
    link: Floats
    offset: Floats
    slope: Floats
    level_mean: Floats  # by node
    level_sd: Floats


class PseudoData(NamedTuple):
    """A stand-in for each state's likelihood: exp(pull s - weight s^2 / 2)."""

    weight: Floats
    pull: Floats


class Tuning(NamedTuple):
    """Set during the warm-up, and then fixed."""

    pseudo_data: PseudoData
    directions: Floats  # rows along which the parameters step
    steps: Steps
    duration: Floats  # one number: the mean length of a trajectory


class Scratch(NamedTuple):
    prior: Prior
    normal: Normal
    offer: Paths
    white: Floats  # the states, and then the levels
    momentum: Floats
    force: Floats
    wave: Floats  # by step


def build_layout(states: States, group: Ints, traits: Floats, pools: Sequence[int] = ()) -> Layout:
    since = np.diff(states.step, prepend=0).astype(float)
    since[np.diff(states.node, prepend=-1) != 0] = np.inf
    negated, gap = np.unique(-since, return_inverse=True)
    logs = np.log([MEDIAN_SPREAD, MEDIAN_DRIFT, states.steps.count * np.exp(LOG_MEMORY_MEAN)])
    return Layout(
        states.starts,
        states.step,
        gap.astype(np.uint32),  # unsigned, so that indexing needs no test of sign
        -negated,
        group.astype(np.int64),
        np.array(traits, order="C"),
        np.r_[logs, np.zeros(len(traits))],
        np.r_[1.0, 1.0, LOG_MEMORY_SD, np.full(len(traits), EFFECT_SD)],
        np.array([-1] * EFFECTS + [*(pools or [-1] * len(traits))]),
    )


def new_paths(layout: Layout) -> Paths:
    return Paths(np.zeros(len(layout.step)), np.zeros(len(layout.group)), layout.prior_mean.copy())


def build_scratch(layout: Layout, n_steps: int) -> Scratch:
    n_states, n_nodes = len(layout.step), len(layout.group)
    white, momentum, force = np.zeros((3, n_states + n_nodes))
    kept, precision = np.zeros((2, len(layout.gaps)))
    return Scratch(
        Prior(kept, precision, np.zeros(n_nodes)),
        Normal(*np.zeros((4, n_states)), *np.zeros((2, n_nodes))),
        new_paths(layout),
        white,
        momentum,
        force,
        np.zeros(n_steps),
    )


@kernel
def set_prior(layout: Layout, parameters: Floats, prior: Prior) -> None:
    rate, variance = math.exp(-parameters[MEMORY]), math.exp(2.0 * parameters[DRIFT])
    for gap in range(len(layout.gaps)):
        lost = -math.expm1(-rate * layout.gaps[gap])
        prior.kept[gap], prior.precision[gap] = 1.0 - lost, 1.0 / (variance * lost * (2.0 - lost))
    for i in range(len(prior.centre)):
        prior.centre[i] = 0.0
        for k in range(len(layout.traits)):
            prior.centre[i] += parameters[EFFECTS + k] * layout.traits[k, i]


@kernel
def log_parameter_prior(layout: Layout, parameters: Floats) -> float:
    total, n_pools = 0.0, 0
    for k in range(len(parameters)):
        n_pools = max(n_pools, layout.pool[k] + 1)
        if layout.pool[k] < 0:
            total -= 0.5 * ((parameters[k] - layout.prior_mean[k]) / layout.prior_sd[k]) ** 2
    for pool in range(n_pools):  # its spread is summed out, over a grid
        count, squares, top, mass = 0, 0.0, -math.inf, 0.0
        for k in range(len(parameters)):
            if layout.pool[k] == pool:
                count, squares = count + 1, squares + (parameters[k] / MEDIAN_POOLED) ** 2
        for point in range(-40, 41):
            x = 0.1 * point
            term = -0.5 * x * x - count * x - 0.5 * squares * math.exp(-2.0 * x)
            mass = mass * math.exp(min(top - term, 0.0)) + math.exp(min(term - top, 0.0))
            top = max(top, term)
        total += top + math.log(mass)
    return total
