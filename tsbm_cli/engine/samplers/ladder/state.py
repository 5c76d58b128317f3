"""What the ladder's kernels take, and how it is built."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.repeats import Totals, count_totals


class Contests(NamedTuple):
    edges: Ints  # winner, loser, count; those with a count above 1 come first
    n_repeated: int
    totals: Totals
    # Node i's wins are the rows start[2 i]:start[2 i + 1] of links, and its losses follow.
    start: Ints
    links: Ints  # other node, count
    component: Ints  # of each node
    traits: Floats  # a row for each effect; the rows are orthogonal


class Scores(NamedTuple):
    score: Floats
    effect: Floats
    centre: Floats  # each score's prior mean, from the effects


Ladder: TypeAlias = Any
LADDER = np.dtype(
    [
        ("spread", "f8"),
        ("has_repeats", "?"),
        ("repeat_log_odds", "f8"),
        ("log_likelihood", "f8"),  # of the edges: ``likelihood.of_edges``
    ],
    align=True,
)

# Entries of Tuning.width and Tuning.accepted. One for each effect follows.
LEAPFROG, STRETCH, REPEATS, EFFECTS = range(4)


class Tuning(NamedTuple):
    """Set during the warm-up, and then fixed."""

    width: Floats
    accepted: Floats  # sums of the chances of acceptance
    basis: Floats  # a row for each normal mode of the likelihood
    stiffness: Floats  # its curvature along each
    duration: Floats  # one number: the mean length of a trajectory


class Scratch(NamedTuple):
    offer: Floats  # scores
    force: Floats
    momentum: Floats
    odds: Floats  # one node's links


def build_contests(counts: Counts, traits: Floats) -> Contests:
    order = np.argsort(counts.count == 1, kind="stable")
    edges = np.empty((len(order), 3), np.int32)
    for column, values in enumerate((counts.winner, counts.loser, counts.count)):
        edges[:, column] = values[order]
    owner = np.concatenate([2 * edges[:, 0], 2 * edges[:, 1] + 1])
    links = np.concatenate([edges[:, [1, 2]], edges[:, [0, 2]]])[np.argsort(owner, kind="stable")]
    start = np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=2 * counts.n_nodes))])
    return Contests(
        edges,
        int(np.count_nonzero(counts.count > 1)),
        count_totals(counts),
        start,
        np.ascontiguousarray(links),
        counts.component,
        np.array(traits, order="C"),
    )


def build_scratch(contests: Contests) -> Scratch:
    offer, force, momentum = np.zeros((3, len(contests.component)))
    return Scratch(offer, force, momentum, np.zeros(np.diff(contests.start[::2]).max()))
