"""What the ladder's kernels take, besides the likelihood."""

from typing import NamedTuple

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.model.steps import Steps


class Ladder(NamedTuple):
    component: Ints  # of each node
    traits: Floats  # a row for each effect; the rows are orthogonal
    score: Floats
    effect: Floats
    centre: Floats  # each score's prior mean, from the effects
    spread: Floats  # one number


# Entries of Tuning.steps. One for each effect follows.
LEAPFROG, STRETCH, EFFECTS = range(3)


class Tuning(NamedTuple):
    """Set during the warm-up, and then fixed."""

    steps: Steps
    basis: Floats  # a row for each normal mode of the likelihood
    transposed: Floats  # the same with a row for each node, for loops that the processor can widen
    stiffness: Floats  # its curvature along each
    duration: Floats  # one number: the mean length of a trajectory


class Scratch(NamedTuple):
    offer: Floats  # scores
    force: Floats
    along: Floats  # the force along each mode
    momentum: Floats
