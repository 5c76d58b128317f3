"""The moves of the performances, and of the parameters that go with them.

Each expects the means to be set, and ``scalars.total`` to be right, and leaves them so.
"""

import math

from numpy import uint64
from numpy.random import Generator

from tsbm_cli.engine import vector_math
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.likelihood import performances as model
from tsbm_cli.engine.likelihood.performances import Performances
from tsbm_cli.engine.likelihood.scalars import COEFFICIENTS, TIE, settle
from tsbm_cli.engine.model.spec import (
    EFFECT_SD,
    LOG_SHAPE_SD,
    LOG_TIE_MEAN,
    LOG_TIE_SD,
    SHAPE_BOUNDS,
)
from tsbm_cli.engine.model.steps import step
from tsbm_cli.engine.model.variates import index_below

SIZE_STEP, SHAPE_STEP, N_STEPS = range(COEFFICIENTS, COEFFICIENTS + 3)
_LEAPS, _LEAP = 3, 1.2  # The step is this over the fourth root of an event's length.
# The force is cut off here, which changes no posterior, and frees a tie that lies far too wide.
_STRONGEST = 4.0


@kernel
def move_hazards(held: Performances, rng: Generator) -> None:
    """Hamiltonian Monte Carlo on the logs of the hazards, which are nearly independent, and about
    as wide whatever the order. Events are independent, so each is accepted on its own."""
    layout, by_slot, leap, gain = held.layout, held.by_slot, held.by_event[0], held.by_event[1]
    start, hazard, momentum = layout.level_start, by_slot[model.HAZARD], by_slot[model.MOMENTUM]
    saved, length = by_slot[model.SAVED], _LEAP * (0.6 + 0.6 * rng.random())
    for event in range(len(leap)):
        leap[event] = length / math.sqrt(math.sqrt(layout.field[event]))
        gain[event] = rng.standard_exponential()
    for k in range(start[-1]):
        saved[k], momentum[k] = hazard[k], rng.standard_normal()

    for done in range(_LEAPS + 1):
        model.descend(held)
        if not done:
            _add_log_densities(held, -1.0)
        model.ascend(held)
        _leap(held, 1.0 if 0 < done < _LEAPS else 0.5, done < _LEAPS)
    _add_log_densities(held, 1.0)

    for level in range(len(start) - 1):
        here = uint64(start[level])
        for k in range(uint64(start[level + 1]) - here):
            hazard[here + k] = hazard[here + k] if gain[k] > 0.0 else saved[here + k]
    model.set_odds(held)
    held.scalars.total = model.total_as_set(held)


@kernel
def _leap(held: Performances, kick: float, drifts: bool) -> None:
    by_slot, start, leap = held.by_slot, held.layout.level_start, held.by_event[0]
    hazard, momentum, force = by_slot[model.HAZARD], by_slot[model.MOMENTUM], by_slot[model.WORK]
    back, odds = by_slot[model.BACK], by_slot[model.ODDS]
    tail, rate = by_slot[model.TAIL], 1.0 / held.values[model.SHAPE]
    for k in range(uint64(start[-1])):
        fall = 1.0 + 1.0 / (tail[k] * (1.0 + odds[k]) + odds[k])
        force[k] = min(
            max(1.0 - hazard[k] * (1.0 + rate * fall * back[k]), -_STRONGEST), _STRONGEST
        )
    for level in range(len(start) - 1):
        here = uint64(start[level])
        for k in range(uint64(start[level + 1]) - here):
            momentum[here + k] += kick * leap[k] * force[here + k]
            force[here + k] = leap[k] * momentum[here + k]
    if drifts:
        for k in range(uint64(start[-1])):
            hazard[k] *= vector_math.exp_of_negative(-force[k])
        model.set_odds(held)


@kernel
def _add_log_densities(held: Performances, sign: float) -> None:
    """Of each event's log hazards and their momenta."""
    layout, by_slot, gain = held.layout, held.by_slot, held.by_event[1]
    hazard, tail, momentum = by_slot[model.HAZARD], by_slot[model.TAIL], by_slot[model.MOMENTUM]
    start, own, excess = layout.level_start, by_slot[model.PULL], by_slot[model.EXCESS]
    shape, gap = held.values[model.SHAPE], by_slot[model.WORK]
    for k in range(len(own)):
        own[k] = -shape * (vector_math.log(1.0 + tail[k]) + model.beyond(excess[k]))
    for k in range(uint64(start[-1])):
        own[k] += vector_math.log(hazard[k]) - hazard[k] - 0.5 * momentum[k] ** 2
    if layout.has_ties:
        model.set_gaps(held, gap)
        for k in range(uint64(start[1]), uint64(start[-1])):
            own[k] += model.log_link(layout.link[k], gap[k])
    for level in range(len(start) - 1):
        here = uint64(start[level])
        for k in range(uint64(start[level + 1]) - here):
            gain[k] += sign * own[here + k]
    for k in range(len(layout.last_event)):
        gain[layout.last_event[k]] += sign * own[start[-1] + k]


@kernel
def swap_within_places(held: Performances, rng: Generator) -> None:
    """Offer each side that shares a place the performance of another there."""
    shared, slot, mean = held.layout.shared, held.slot, held.by_slot[model.MEAN]
    model.descend(held)
    for k in range(shared.shape[1]):
        side, other = shared[0, k], shared[1, k] + index_below(rng, shared[2, k])
        a, b = slot[side], slot[other]
        gain = _log_density(held, a, b) + _log_density(held, b, a)
        if gain - _log_density(held, a, a) - _log_density(held, b, b) > -rng.standard_exponential():
            slot[side], slot[other] = b, a
            mean[a], mean[b] = mean[b], mean[a]
    model.find_hazards(held)
    held.scalars.total = model.total_as_set(held)


@kernel
def _log_density(held: Performances, own: int, other: int) -> float:
    """Of the side in one slot at the performance in another, up to a constant."""
    noise = held.by_slot[model.PERFORMANCE, other] - held.by_slot[model.MEAN, own]
    return (held.values[model.SHAPE] + 1.0) * model.log_expit(noise) - noise


@kernel
def move_tie_width(held: Performances, rng: Generator) -> None:
    model.descend(held)
    rest = held.scalars.total - model.log_links(held)
    for _ in range(2):
        before, change = held.values[model.LOG_WIDTH], held.steps.width[TIE] * step(rng)
        held.values[model.LOG_WIDTH] += change
        log_ratio = -change * (before + 0.5 * change - LOG_TIE_MEAN) / LOG_TIE_SD**2
        if not settle(held.scalars, rest + model.log_links(held), held.steps, TIE, log_ratio, rng):
            held.values[model.LOG_WIDTH] = before


@kernel
def move_team_size(held: Performances, score: Floats, rng: Generator) -> None:
    before = held.values[model.TEAM_SIZE]
    after = held.values[model.TEAM_SIZE] = before + held.steps.width[SIZE_STEP] * step(rng)
    model.set_means(held, score)
    log_ratio, offered = 0.5 * (before**2 - after**2) / EFFECT_SD**2, model.total_as_set(held)
    if not settle(held.scalars, offered, held.steps, SIZE_STEP, log_ratio, rng):
        held.values[model.TEAM_SIZE] = before
        model.set_means(held, score)


@kernel
def move_shape(held: Performances, score: Floats, rng: Generator) -> None:
    before, change = held.values[model.SHAPE], held.steps.width[SHAPE_STEP] * step(rng)
    after, log_ratio = before * math.exp(change), -math.inf
    if SHAPE_BOUNDS[0] < after < SHAPE_BOUNDS[1]:
        log_ratio = -change * (math.log(before) + 0.5 * change) / LOG_SHAPE_SD**2
        _set_shape(held, score, after)
    if not settle(held.scalars, model.total_as_set(held), held.steps, SHAPE_STEP, log_ratio, rng):
        _set_shape(held, score, before)


@kernel
def _set_shape(held: Performances, score: Floats, shape: float) -> None:
    held.values[model.SHAPE] = shape
    model.set_odds(held)
    model.set_means(held, score)
