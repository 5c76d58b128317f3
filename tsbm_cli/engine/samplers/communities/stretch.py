"""Move the shape of the activities' prior, and the activities with it.

Where all are about equally active, as when each names a fixed number, the two hold each other
still. Here each log activity keeps its place in a normal approximation to its conditional.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.samplers.communities.state import (
    ACTIVITY_SHAPE,
    BETWEEN,
    HIDDEN,
    LOG_MEAN,
    LOG_SD,
    Meetings,
    Scratch,
    State,
    Tallies,
)


@kernel
def stretch(data: Meetings, state: State, tally: Tallies, scratch: Scratch, rng: Generator) -> None:
    """Of the tallies, only the masses are kept up."""
    n_nodes, old, offer = len(state.block), state.shared[ACTIVITY_SHAPE], scratch.weight
    step = rng.standard_normal() * math.exp(-0.25 * math.log(n_nodes) * rng.random())
    new, place, mass = old * math.exp(step), math.log(old) - LOG_MEAN, scratch.to_block
    gain = 0.5 * (place**2 - (place + step) ** 2) / LOG_SD**2
    gain += n_nodes * (new * math.log(new) - math.lgamma(new))
    gain -= n_nodes * (old * math.log(old) - math.lgamma(old))
    for i in range(n_nodes):
        offer[i] = 0.0
        for at in range(data.start[i], data.start[i + 1]):
            offer[i] += state.bouts[data.dyad[at]] if data.dyad[at] != HIDDEN else 0.0
        mass[state.block[i]] += offer[i] / tally.size[state.block[i]]
    for i in range(n_nodes):
        bouts, usual, here = offer[i], mass[state.block[i]], math.log(state.activity[i])
        widening = math.sqrt((old + bouts) / (new + bouts))
        there = _centre(new, bouts, usual) + widening * (here - _centre(old, bouts, usual))
        offer[i] = math.exp(there)
        gain += math.log(widening) + (new + bouts) * there - (old + bouts) * here
        gain += old * state.activity[i] - new * offer[i]
    gain += _expected(data, state, state.activity, mass) - _expected(data, state, offer, mass)
    is_taken = gain > -rng.standard_exponential()
    for i in range(n_nodes if is_taken else 0):
        state.activity[i], state.shared[ACTIVITY_SHAPE] = offer[i], new
    for k in range(state.n_blocks[0]):
        tally.mass[k], mass[k] = mass[k] if is_taken else tally.mass[k], 0.0


@kernel
def _centre(shape: float, bouts: float, usual: float) -> float:
    """``usual`` is the mean number of bouts in the node's block."""
    return math.log((shape + bouts) / (shape + usual)) - 0.5 / (shape + bouts)


@kernel
def _expected(data: Meetings, state: State, activity: Floats, mass: Floats) -> float:
    """The expected number of bouts under these activities. Fills in each block's mass."""
    between, everyone, total = state.shared[BETWEEN], 0.0, 0.0
    for k in range(state.n_blocks[0]):
        mass[k] = 0.0
    for i in range(len(state.block)):
        k = state.block[i]
        total += activity[i] * (between * everyone + (state.rate[k] - between) * mass[k])
        mass[k], everyone = mass[k] + activity[i], everyone + activity[i]
    for d in range(len(data.hidden)):
        i, j = data.hidden[d, 0], data.hidden[d, 1]
        rate = state.rate[state.block[i]] if state.block[i] == state.block[j] else between
        total -= rate * activity[i] * activity[j]
    return total
