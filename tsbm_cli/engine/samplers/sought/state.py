"""What the kernels of the sought score take, and its sums by block."""

import math
from typing import NamedTuple

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.samplers.ladder.state import Ladder

AFFINITY_SHAPE = 0.5  # its gamma prior has the rate 1 / n
ODDS, LOG_LIKELIHOOD = range(2)  # entries of State.own; the odds are those of a burst
# Columns of State.sums, which has a row for each block.
WORTH, PACE, OWN, INSIDE, RECEIVED, MADE, SIZE, RESIDUAL, UP, FASTER, ESTIMATE = range(11)
N_SUMS = 11


class Choices(NamedTuple):
    start: Ints  # node i chose chosen[start[i]:start[i + 1]], so many times each
    chosen: Ints
    times: Ints
    once: bool  # whether no one can be chosen twice
    n_choices: float
    blocks: Ints  # a row for each draw of the communities


class State(NamedTuple):
    pace: Floats
    own: Floats
    affinity: Floats
    excess: Floats  # see ``blocks.leave_blocks``
    worth: Floats  # exp(score); this and the rest follow from those above
    received: Floats  # bouts
    made: Floats
    pull: Floats  # each node's expected bouts, over its worth
    sums: Floats


@kernel
def add_up(state: State, ladder: Ladder, block: Ints, n_blocks: int) -> tuple[float, float]:
    """Fills in the worths, and each block's sums of them. Returns the total worth and pace."""
    sums, worth, pace = state.sums, 0.0, 0.0
    for k in range(n_blocks):
        sums[k, WORTH] = sums[k, PACE] = sums[k, OWN] = sums[k, SIZE] = sums[k, RESIDUAL] = 0.0
    for i in range(len(block)):
        k, state.worth[i] = block[i], math.exp(ladder.score[i])
        sums[k, WORTH] += state.worth[i]
        sums[k, PACE] += state.pace[i]
        sums[k, OWN] += state.worth[i] * state.pace[i]
        sums[k, SIZE] += 1.0
        sums[k, RESIDUAL] += ladder.score[i] - ladder.centre[i]
        worth, pace = worth + state.worth[i], pace + state.pace[i]
    return worth, pace


@kernel
def reach(state: State, k: int, i: int, worth: float) -> float:
    """The total weight of those whom node i can choose."""
    mates = max(state.sums[k, WORTH] - state.worth[i], 0.0)
    return max(max(worth - state.sums[k, WORTH], 0.0) + state.affinity[k] * mates, 1e-100)
