"""The latent performances behind the order of each event.

    performance = mean of the members' scores + team_size log(members) + noise

``model.noise`` has the noise, and all here is measured in its scale. Only the order is seen. Held
as they are, performances would pin the scores, however little the order says. So the chain holds
each one's quantile u, in its own distribution cut off at the performance just ahead (the simulator
of Geweke, Hajivassiliou and Keane). The quantiles are uniform a priori, and given them the
likelihood is the product of the chances F of being under each such ceiling. With the odds
r = u^(-1 / shape) - 1, and t = exp(mean - ceiling),

    exp(mean - performance) = t (1 + r) + r,    F = (1 + t)^-shape.

Sides that trail have only their F. Two neighbours that are a gap g apart tie with the chance
exp(-g / tie_width), and the order within a shared place is latent too.

Each side has a *slot*. Those of all the winners come first, then those of all the seconds, and so
on, with the longest orders first. So the processor can take several events at once.
"""

import math
from typing import NamedTuple

from numpy import uint64

from tsbm_cli.engine import vector_math
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.likelihood.scalars import Scalars
from tsbm_cli.engine.model import noise
from tsbm_cli.engine.model.steps import Steps

_FAR, _LARGEST = 600.0, 1e150  # a gap in means and a t, beyond which all are as good as impossible

# Rows of by_slot. RATIO is exp(mean - the mean ahead), TAIL is t, and FALL is t (1 + r) + r. BACK
# and PULL are the slopes of the total in the performance and in the mean. The last are scratch.
ODDS, MEAN, RATIO, TAIL, FALL, BACK, PULL, PERFORMANCE, WORK, SAVED = ROWS = range(10)
# Entries of values. The last counts the sweeps in ``seen``.
LOG_WIDTH, TEAM_SIZE, SHAPE, USUAL_LOG_SHAPE, IS_FOCUSED, N_SEEN = VALUES = range(6)

_scale_of = inline(noise.scale_of)


class Layout(NamedTuple):
    level_start: Ints  # place p has the slots level_start[p]:level_start[p + 1], and the rest trail
    last_event: Ints  # for each slot that trails, the position of its event within a place
    ahead: Ints  # for each slot, the one that is its ceiling
    link: Floats  # of each slot to that one: 1 if apart, -1 if tied, 0 if that was not seen
    field: Floats  # for each event, how many of its sides do not trail
    side_start: Ints  # side k has the members state[side_start[k]:side_start[k + 1]]
    state: Ints
    log_size: Floats  # of each side
    shared: Ints  # a column for each side that shares a place: itself, the first there, how many
    node_start: Ints  # node i is on the sides node_sides[node_start[i]:node_start[i + 1]]
    node_sides: Ints
    has_ties: bool
    has_team_size: bool
    has_shape: bool


class Performances(NamedTuple):
    layout: Layout
    scalars: Scalars
    steps: Steps
    values: Floats
    slot: Ints  # of each side
    by_slot: Floats
    by_event: Floats  # two rows of scratch
    seen: Floats  # two rows, for the warm-up: sums of the scores and of their gradient
    focused: Floats  # three rows, for the node in focus


@inline
def per_scale(held: Performances) -> float:
    return 1.0 / _scale_of(held.values[SHAPE])


@inline
def mean_of(layout: Layout, score: Floats, team_size: float, side: int) -> float:
    first, end, total = layout.side_start[side], layout.side_start[side + 1], 0.0
    for entry in range(first, end):
        total += score[layout.state[entry]]
    return total / (end - first) + team_size * layout.log_size[side]


@inline
def log_expit(x: float) -> float:
    return min(x, 0.0) - vector_math.log(1.0 + vector_math.exp_of_negative(abs(x)))


@inline
def _exp(x: float) -> float:
    return vector_math.exp_of_negative(min(max(-x, -_FAR), _FAR))


@kernel
def set_means(held: Performances, score: Floats) -> None:
    layout, mean, slot, unit = held.layout, held.by_slot[MEAN], held.slot, per_scale(held)
    if len(layout.state) == len(slot):
        for side in range(len(slot)):
            mean[slot[side]] = unit * score[layout.state[side]]
    else:
        for side in range(len(slot)):
            mean[slot[side]] = unit * mean_of(layout, score, held.values[TEAM_SIZE], side)
    set_ratios(held)


@kernel
def set_ratios(held: Performances) -> None:
    mean, ratio, first = held.by_slot[MEAN], held.by_slot[RATIO], uint64(held.layout.level_start[1])
    for k in range(first, uint64(len(mean))):
        ratio[k] = mean[k] - mean[held.layout.ahead[k]]
    for k in range(first, uint64(len(mean))):
        ratio[k] = _exp(ratio[k])


@kernel
def descend(held: Performances) -> None:
    """From the odds to TAIL and FALL, one place after another."""
    by_slot, start = held.by_slot, held.layout.level_start
    odds, ratio, tail, fall = by_slot[ODDS], by_slot[RATIO], by_slot[TAIL], by_slot[FALL]
    for k in range(start[1]):
        fall[k] = odds[k]
    for level in range(1, len(start) - 1):
        ahead, here, end = uint64(start[level - 1]), uint64(start[level]), uint64(start[level + 1])
        for k in range(end - here):
            tail[here + k] = min(fall[ahead + k] * ratio[here + k], _LARGEST)
        for k in range(here, end):
            fall[k] = tail[k] * (1.0 + odds[k]) + odds[k]
    for k in range(uint64(start[-1]), uint64(len(tail))):
        tail[k] = min(fall[held.layout.ahead[k]] * ratio[k], _LARGEST)


@kernel
def set_performances(held: Performances) -> None:
    descend(held)
    mean, fall, performance = held.by_slot[MEAN], held.by_slot[FALL], held.by_slot[PERFORMANCE]
    for k in range(uint64(held.layout.level_start[-1])):
        performance[k] = mean[k] - vector_math.log(fall[k])


@kernel
def find_odds(held: Performances) -> None:
    """The inverse of ``set_performances``."""
    by_slot, start = held.by_slot, held.layout.level_start
    odds, mean, performance = by_slot[ODDS], by_slot[MEAN], by_slot[PERFORMANCE]
    ratio, tail, fall = by_slot[RATIO], by_slot[TAIL], by_slot[FALL]
    for k in range(uint64(start[-1])):
        fall[k] = _exp(mean[k] - performance[k])
    for k in range(uint64(start[1]), uint64(start[-1])):
        tail[k] = min(fall[held.layout.ahead[k]] * ratio[k], _LARGEST)
    for k in range(uint64(start[-1])):
        odds[k] = min(max(fall[k] - tail[k], 1e-15 * fall[k]) / (1.0 + tail[k]), _LARGEST)


@inline
def log_link(link: float, gap: float) -> float:
    """The log of the chance of a tie, or of none, at a gap that is measured in widths."""
    apart = vector_math.log(1.0 - vector_math.exp_of_negative(max(gap, 1e-15)))
    return apart if link > 0.0 else link * gap


@inline
def _per_width(held: Performances) -> float:
    return math.exp(-held.values[LOG_WIDTH]) / per_scale(held)


@kernel
def set_gaps(held: Performances, gap: Floats) -> None:
    start, odds, tail = held.layout.level_start, held.by_slot[ODDS], held.by_slot[TAIL]
    rate = _per_width(held)
    for k in range(uint64(start[1]), uint64(start[-1])):
        gap[k] = rate * vector_math.log(1.0 + odds[k] + odds[k] / max(tail[k], 1.0 / _LARGEST))


@kernel
def log_links(held: Performances) -> float:
    start, link, gap, logs = held.layout.level_start, held.layout.link, held.by_slot[WORK], 0.0
    set_gaps(held, gap)
    for k in range(uint64(start[1]), uint64(start[-1])):
        logs = vector_math.add_up(logs, log_link(link[k], gap[k]))
    return logs


@kernel
def total_as_set(held: Performances) -> float:
    """The log-likelihood given the odds, at the means as they are set."""
    descend(held)
    tail, first, logs = held.by_slot[TAIL], uint64(held.layout.level_start[1]), 0.0
    half = (uint64(len(tail)) - first) >> uint64(1)  # one logarithm serves two slots
    for k in range(first, first + half):
        logs = vector_math.add_up(logs, vector_math.log((1.0 + tail[k]) * (1.0 + tail[k + half])))
    for k in range(first + half + half, uint64(len(tail))):
        logs += math.log1p(tail[k])
    return (log_links(held) if held.layout.has_ties else 0.0) - held.values[SHAPE] * logs


@kernel
def ascend(held: Performances) -> None:
    """After ``descend``: the slopes of the total, by the chain rule from the last place up."""
    layout, by_slot, start = held.layout, held.by_slot, held.layout.level_start
    odds, tail, back, pull = by_slot[ODDS], by_slot[TAIL], by_slot[BACK], by_slot[PULL]
    shape = held.values[SHAPE]
    for k in range(len(tail)):
        back[k], pull[k] = 0.0, -shape * tail[k] / (1.0 + tail[k])
    for k in range(uint64(start[-1]), uint64(len(tail))):
        back[layout.ahead[k]] -= pull[k]
    if layout.has_ties:
        _add_links(held)
    for level in range(len(start) - 2, 0, -1):
        ahead, here, end = uint64(start[level - 1]), uint64(start[level]), uint64(start[level + 1])
        for k in range(here, end):
            pull[k] += back[k] * odds[k] / by_slot[FALL, k]
        for k in range(end - here):  # A shift of both the mean and the ceiling only passes on.
            back[ahead + k] += back[here + k] - pull[here + k]
    for k in range(start[1]):
        pull[k] = back[k]


@kernel
def _add_links(held: Performances) -> None:
    start, link, rate = held.layout.level_start, held.layout.link, _per_width(held)
    back, slope = held.by_slot[BACK], held.by_slot[WORK]
    set_gaps(held, slope)
    for k in range(uint64(start[1]), uint64(start[-1])):
        tied = vector_math.exp_of_negative(max(slope[k], 1e-9))
        slope[k] = rate * (tied / (1.0 - tied) if link[k] > 0.0 else link[k])
    for k in range(uint64(start[1]), uint64(start[-1])):
        back[k] -= slope[k]
        back[held.layout.ahead[k]] += slope[k]


@kernel
def add_pulls(held: Performances, gradient: Floats) -> None:
    """After ``ascend``: the slope in each score."""
    layout, pull, slot, unit = held.layout, held.by_slot[PULL], held.slot, per_scale(held)
    if len(layout.state) == len(slot):
        for side in range(len(slot)):
            gradient[layout.state[side]] += unit * pull[slot[side]]
        return
    for side in range(len(slot)):
        first, end = layout.side_start[side], layout.side_start[side + 1]
        for entry in range(first, end):
            gradient[layout.state[entry]] += unit * pull[slot[side]] / (end - first)
