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

SIZE_STEP, SHAPE_STEP, SHAPE_LEAP, N_STEPS = range(COEFFICIENTS, COEFFICIENTS + 4)
# The step is _LEAP over the fourth root of an event's length, so long events get more of them.
_FEWEST_LEAPS, _LEAP = 3, 1.45
# The force is cut off here, which changes no posterior, and frees a tie that lies far too wide.
_STRONGEST = 4.0


@kernel
def move_odds(held: Performances, rng: Generator) -> None:
    """Hamiltonian Monte Carlo on the log odds, which are nearly independent, and about as wide
    whatever the order. Events are independent, so each is accepted on its own."""
    layout, by_slot, leap, gain = held.layout, held.by_slot, held.by_event[0], held.by_event[1]
    start, odds, momentum = layout.level_start, by_slot[model.ODDS], by_slot[model.PERFORMANCE]
    saved, length = by_slot[model.SAVED], _LEAP * (0.6 + 0.6 * rng.random())
    for event in range(len(leap)):
        leap[event] = length / math.sqrt(math.sqrt(layout.field[event]))
        gain[event] = rng.standard_exponential()
    for k in range(start[-1]):
        saved[k], momentum[k] = odds[k], rng.standard_normal()

    n_leaps = max(int(1.3 * (start[-1] / len(leap)) ** 0.25), _FEWEST_LEAPS)
    for done in range(n_leaps + 1):
        model.descend(held)
        if not done:
            _add_log_densities(held, -1.0)
        model.ascend(held)
        _leap(held, 1.0 if 0 < done < n_leaps else 0.5, done < n_leaps)
    _add_log_densities(held, 1.0)

    for level in range(len(start) - 1):
        here = uint64(start[level])
        for k in range(uint64(start[level + 1]) - here):
            odds[here + k] = odds[here + k] if gain[k] > 0.0 else saved[here + k]
    held.scalars.total = model.total_as_set(held)


@kernel
def _leap(held: Performances, kick: float, drifts: bool) -> None:
    by_slot, start, leap = held.by_slot, held.layout.level_start, held.by_event[0]
    odds, momentum, force = by_slot[model.ODDS], by_slot[model.PERFORMANCE], by_slot[model.WORK]
    back, fall, shape = by_slot[model.BACK], by_slot[model.FALL], held.values[model.SHAPE]
    for k in range(uint64(start[-1])):
        slope = (shape + 1.0 + back[k] * (1.0 + 1.0 / fall[k])) * odds[k] / (1.0 + odds[k])
        force[k] = min(max(1.0 - slope, -_STRONGEST), _STRONGEST)
    for level in range(len(start) - 1):
        here = uint64(start[level])
        for k in range(uint64(start[level + 1]) - here):
            momentum[here + k] += kick * leap[k] * force[here + k]
            force[here + k] = leap[k] * momentum[here + k]
    for k in range(uint64(start[-1] * drifts)):
        odds[k] *= vector_math.exp_of_negative(-force[k])


@kernel
def _add_log_densities(held: Performances, sign: float) -> None:
    """Of each event's log odds and their momenta. A priori, one has r (1 + r)^-(shape + 1)."""
    layout, by_slot, gain = held.layout, held.by_slot, held.by_event[1]
    odds, tail, fall = by_slot[model.ODDS], by_slot[model.TAIL], by_slot[model.FALL]
    start, own, momentum = layout.level_start, by_slot[model.PULL], by_slot[model.PERFORMANCE]
    shape, gap = held.values[model.SHAPE], by_slot[model.WORK]
    for k in range(uint64(start[-1])):  # (1 + r) (1 + t) is 1 + FALL
        own[k] = -shape * vector_math.log(1.0 + fall[k]) - 0.5 * momentum[k] ** 2
    for k in range(uint64(start[-1])):
        own[k] -= vector_math.log(1.0 + 1.0 / odds[k])
    for k in range(uint64(start[-1]), uint64(len(own))):
        own[k] = -shape * vector_math.log(1.0 + tail[k])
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
    model.set_performances(held)
    for k in range(shared.shape[1]):
        side, other = shared[0, k], shared[1, k] + index_below(rng, shared[2, k])
        a, b = slot[side], slot[other]
        gain = _log_density(held, a, b) + _log_density(held, b, a)
        if gain - _log_density(held, a, a) - _log_density(held, b, b) > -rng.standard_exponential():
            slot[side], slot[other] = b, a
            mean[a], mean[b] = mean[b], mean[a]
    model.set_ratios(held)
    model.find_odds(held)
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
    """A step of its log, and then a leap. The quantiles are held."""
    odds, hazard = held.by_slot[model.ODDS], held.by_slot[model.SAVED]
    shape, width = held.values[model.SHAPE], held.steps.width[SHAPE_STEP]
    for k in range(uint64(held.layout.level_start[-1])):
        hazard[k] = shape * vector_math.log(1.0 + odds[k])
    for move in (SHAPE_STEP, SHAPE_LEAP):
        before, offered = math.log(shape), 0.0
        after, log_ratio = (
            (before + width * step(rng), 0.0)
            if move == SHAPE_STEP
            else _leap_of_shape(held, score, before, rng)
        )
        if SHAPE_BOUNDS[0] < math.exp(after) < SHAPE_BOUNDS[1]:
            offered = _total_at(held, score, math.exp(after))
            log_ratio += 0.5 * (before**2 - after**2) / LOG_SHAPE_SD**2
        else:
            log_ratio = -math.inf
        if settle(held.scalars, offered, held.steps, move, log_ratio, rng):
            shape = math.exp(after)
    if held.values[model.SHAPE] != shape:
        _total_at(held, score, shape)


@kernel
def _leap_of_shape(
    held: Performances, score: Floats, before: float, rng: Generator
) -> tuple[float, float]:
    """A log shape, with the log ratio of the proposals. A reflection about the top of the
    conditional goes further than a fresh draw would. Beside its bound it has no top, and is nearly
    exponential."""
    lowest, reach = math.log(SHAPE_BOUNDS[0]), min(held.steps.width[SHAPE_STEP], 0.5)
    if held.values[model.USUAL_LOG_SHAPE] - 2.0 * reach > lowest:
        return 2.0 * _top(held, score) - before, 0.0
    after = lowest + reach * rng.standard_exponential()
    return after, (after - before) / reach


@kernel
def _top(held: Performances, score: Floats) -> float:
    """Of a parabola through three log shapes that the warm-up chose. It owes nothing to the present
    shape, so the reflection is its own inverse."""
    centre, reach = held.values[model.USUAL_LOG_SHAPE], min(held.steps.width[SHAPE_STEP], 0.5)
    below = _total_at(held, score, math.exp(centre - reach))
    middle = _total_at(held, score, math.exp(centre))
    above = _total_at(held, score, math.exp(centre + reach))
    slope = (above - below) / (2.0 * reach) - centre / LOG_SHAPE_SD**2
    return centre + slope / (max(2.0 * middle - above - below, 0.0) / reach**2 + LOG_SHAPE_SD**-2)


@kernel
def _total_at(held: Performances, score: Floats, shape: float) -> float:
    """It sets that shape, with the odds that keep the saved quantiles."""
    odds, hazard = held.by_slot[model.ODDS], held.by_slot[model.SAVED]
    held.values[model.SHAPE], rate = shape, 1.0 / shape
    for k in range(uint64(held.layout.level_start[-1])):
        odds[k] = max(vector_math.exp_of_negative(max(-rate * hazard[k], -300.0)) - 1.0, 1e-16)
    model.set_means(held, score)
    return model.total_as_set(held)
