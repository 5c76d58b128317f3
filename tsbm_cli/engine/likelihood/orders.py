"""Orders of three or more, or of teams. ``interface`` says what each kernel is for, and
``performances`` has the model.

With the odds held, one node's score would move every performance behind it. So while single
nodes move, the performances are held instead, and ``release`` goes back to the odds.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine import vector_math
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.likelihood import performance_moves as moves
from tsbm_cli.engine.likelihood import performances as model
from tsbm_cli.engine.likelihood.performances import Performances
from tsbm_cli.engine.likelihood.scalars import STRETCH, settle

_MOST_SEEN = 50  # sweeps, as in the longest stretch between two fits in a warm-up


@kernel
def total(likelihood: Performances, score: Floats) -> float:
    model.set_means(likelihood, score)
    return model.total_as_set(likelihood)


@kernel
def add_gradient(likelihood: Performances, score: Floats, gradient: Floats) -> None:
    model.set_means(likelihood, score)
    model.descend(likelihood)
    model.ascend(likelihood)
    model.add_pulls(likelihood, gradient)


@kernel
def focus(likelihood: Performances, score: Floats, node: int) -> None:
    """For each of its sides: the noise at its performance, or at its ceiling if it trails; the
    change of that for a unit shift; and whether it has a performance."""
    layout, by_slot, values = likelihood.layout, likelihood.by_slot, likelihood.values
    if not values[model.IS_FOCUSED]:
        model.set_means(likelihood, score)
        model.set_performances(likelihood)
        values[model.IS_FOCUSED] = 1.0
    first, focused = layout.node_start[node], likelihood.focused
    for k in range(layout.node_start[node + 1] - first):
        side = layout.node_sides[first + k]
        slot, size = likelihood.slot[side], layout.side_start[side + 1] - layout.side_start[side]
        is_placed, unit = slot < layout.level_start[-1], model.per_scale(likelihood)
        mark = by_slot[model.PERFORMANCE, slot if is_placed else layout.ahead[slot]]
        focused[0, k] = mark - unit * model.mean_of(layout, score, values[model.TEAM_SIZE], side)
        focused[1, k], focused[2, k] = unit / size, is_placed


@kernel
def of_node(likelihood: Performances, node: int, shift: float) -> float:
    start, focused, logs = likelihood.layout.node_start, likelihood.focused, 0.0
    for k in range(start[node + 1] - start[node]):
        noise, is_placed = focused[0, k] - shift * focused[1, k], focused[2, k]
        own = (likelihood.values[model.SHAPE] + is_placed) * model.log_expit(noise)
        logs = vector_math.add_up(logs, own - is_placed * noise)
    return logs


@kernel
def release(likelihood: Performances, score: Floats) -> None:
    if likelihood.values[model.IS_FOCUSED]:
        model.set_means(likelihood, score)
        model.find_odds(likelihood)
        likelihood.scalars.total = model.total_as_set(likelihood)
        likelihood.values[model.IS_FOCUSED] = 0.0


@kernel
def update(likelihood: Performances, score: Floats, times: int, rng: Generator) -> None:
    """Each move once, since each takes several passes over the events."""
    layout = likelihood.layout
    model.set_means(likelihood, score)
    moves.move_odds(likelihood, rng)
    if layout.shared.shape[1]:
        moves.swap_within_places(likelihood, rng)
    if likelihood.values[model.N_SEEN] < _MOST_SEEN:
        _look(likelihood, score)
    if layout.has_ties:
        moves.move_tie_width(likelihood, rng)
    if layout.has_team_size:
        moves.move_team_size(likelihood, score, rng)
    if layout.has_shape:
        moves.move_shape(likelihood, score, rng)


@kernel
def _look(held: Performances, score: Floats) -> None:
    """Keep the mean slope, for ``OrdersPart.retune``."""
    model.ascend(held)
    model.add_pulls(held, held.seen[1])
    for state in range(held.seen.shape[1]):
        held.seen[0, state] += score[state]
    held.values[model.N_SEEN] += 1.0


@kernel
def stretch_along(
    likelihood: Performances,
    score: Floats,
    offer: Floats,
    log_factor: float,
    log_prior_ratio: float,
    rng: Generator,
) -> bool:
    """The performances follow the scores in any case."""
    model.set_means(likelihood, offer)
    offered = model.total_as_set(likelihood)
    return settle(likelihood.scalars, offered, likelihood.steps, STRETCH, log_prior_ratio, rng)


@kernel
def report(likelihood: Performances, score: Floats, row: Floats) -> None:
    """The log-likelihood is that given the odds."""
    values = likelihood.values
    row[0], row[1] = likelihood.scalars.total, math.exp(values[model.LOG_WIDTH])
    row[2], row[3] = values[model.TEAM_SIZE], values[model.SHAPE]
