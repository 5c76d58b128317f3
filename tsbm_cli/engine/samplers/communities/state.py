"""What the kernels take.

A dyad's bouts are Poisson(activity_i activity_j rate), where the rate is the community's own if
they share one, and otherwise the one between communities. Each bout has a log-series size.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsbm_cli.engine.arrays import Floats, Ints

CONCENTRATION = 0.5  # of the Chinese restaurant process
# Entries of State.shared. The first four have normal priors on the log scale, but for the bursts,
# whose log-odds are logistic.
ACTIVITY_SHAPE, RATE_SHAPE, MEAN_RATE, BURSTS, BETWEEN, LOG_LIKELIHOOD = range(6)
LOG_MEAN, LOG_SD = 1.0, 1.5  # of both shapes, and of the mean inside rate over the density
HIDDEN = -1  # in place of the number of a dyad that was not observed


class Meetings(NamedTuple):
    a: Ints  # the dyads that met
    b: Ints
    total: Ints
    hidden: Ints  # a row for each unobserved dyad
    start: Ints  # node i's neighbours are other[start[i]:start[i + 1]], through these dyads
    other: Ints
    dyad: Ints
    density: float  # the prior mean of the rate between communities
    n_meetings: float
    log_factorials: float

    @classmethod
    def of(cls, n_nodes: int, a: Ints, b: Ints, total: Ints, hidden: Ints) -> "Meetings":
        from scipy.special import gammaln

        ends, others = (
            np.r_[a, b, hidden[:, 0], hidden[:, 1]],
            np.r_[b, a, hidden[:, 1], hidden[:, 0]],
        )
        # The dyads that met once are all alike, so one stands for them and stays in the cache.
        alike = np.where(total == 1, np.argmin(total), np.arange(len(a)))
        dyad = np.r_[alike, alike, np.full(2 * len(hidden), HIDDEN)]
        order = np.argsort(ends, kind="stable")
        start = np.r_[0, np.bincount(ends, minlength=n_nodes).cumsum()]
        small = [
            np.ascontiguousarray(x, np.int32)
            for x in (a, b, total, hidden, start, others[order], dyad[order])
        ]
        density = len(a) / (n_nodes * (n_nodes - 1) / 2)
        return cls(*small, density, float(total.sum()), float(gammaln(total + 1.0).sum()))  # type: ignore[arg-type, call-arg]


class State(NamedTuple):
    block: Ints
    activity: Floats
    bouts: NDArray[np.float32]  # of each dyad that met
    shared: Floats
    rate: Floats  # inside each block; this and the rest have room for more blocks than nodes
    n_blocks: Ints  # one number, which counts any that a sweep has emptied
    most: Ints  # one number: the prior allows no more blocks


class Tallies(NamedTuple):
    """These follow from the state."""

    size: Ints
    mass: Floats  # the sum of its members' activities
    bouts: Floats  # inside it
    exposure: Floats  # the sum of activity_i activity_j inside it
    everywhere: Floats  # the bouts and the exposure of all the dyads, and of those between blocks


# Only ``recount`` keeps up the last, which counts the dyads that met inside a block.
ALL_BOUTS, ALL_EXPOSURE, BETWEEN_BOUTS, BETWEEN_EXPOSURE, DYADS_INSIDE = range(5)


class Scratch(NamedTuple):
    to_block: Floats  # zero between uses, as is the next
    unseen: Floats
    weight: Floats
    listed: Ints
    first: Ints  # each block's members, as a linked list
    after: Ints
    side: Ints  # of each node in a split, and otherwise -1
    sides: Floats  # a row for each side: its size, mass, bouts and exposure


class Layout(NamedTuple):
    """Closed groups share nothing. Their arrays lie end to end, and these say where each starts."""

    node: Ints
    dyad: Ints
    hidden: Ints
    facts: Floats  # a row for each, with the three numbers of its Meetings


N_SHARED, N_EVERYWHERE, SPARE_ROOM = 6, 5, 64  # each group has room for that and twice its nodes
