"""What the kernels take.

Each bout of node i goes to j of its own group with a chance in proportion to
exp(score_j + homophily . likeness). One who answered, and is chosen by someone whom it did not
choose, returns the choice with the chance r. That is 0 with probability one half, and otherwise
uniform. In counts, each bout or return has a log-series size.

How many each chose of its own accord has a flat prior, and so says nothing of the weights. To that
end its bouts are Poisson(rate_i). In counts, the rate has a flat prior. On 0/1 data its logarithm
has one, and i stops at its last new choice, which is sampling without replacement. The rate
is also held back a little, as by one more candidate who is never chosen, with the share ``brake``.
Otherwise one whom everybody names could have any score, however high.
"""

from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.likeness import LEVEL_SD, cells_of
from tsbm_cli.engine.model.spec import EFFECT_SD, ModelSpec

_BRAKE = 0.05  # over the number that a node chose
NOT_RETURNED, NO_ANSWER = -1, -2  # in place of the number of the edge that runs back
BURSTS, P_RETURN, RETURNED, LOG_LIKELIHOOD = range(4)  # entries of State.own


class Choices(NamedTuple):
    chooser: Ints  # of each edge, like the next four
    chosen: Ints
    times: Ints
    back: Ints
    pair: Ints  # of cells
    mutual: Ints  # one edge of each pair that goes both ways
    n_refused: int  # edges that were not returned, by one who answered
    once: bool  # whether no one can be chosen twice
    n_choices: float
    brake: Floats  # of each node
    cell: Ints  # of each node
    first: Ints  # cell c's group has the cells first[c]:first[c] + width[c]
    width: Ints
    row: Ints  # and its pairs with them start here
    likeness: (
        Floats  # a row for each trait and then each departure; a column for each pair of cells
    )
    of_edges: Floats  # the same rows, with a column for each edge
    prior_sd: Floats  # of each row's coefficient

    @classmethod
    def of(cls, counts: Counts, spec: ModelSpec, group: Ints) -> "Choices":
        """The loser of each edge chose its winner."""
        node, cell = cells_of(group, spec.likenesses)
        n_cells, size = np.bincount(group[node]), np.bincount(cell)
        starts = np.cumsum(n_cells) - n_cells
        first, width = starts[group[node]], n_cells[group[node]]
        row = np.cumsum(width) - width
        among = list(zip(np.split(node, starts[1:]), np.split(size, starts[1:]), strict=True))
        rows = [np.concatenate([x.between(*own).ravel() for own in among]) for x in spec.likenesses]
        by_level = [
            alike * np.repeat(share[node], width)
            for alike, trait in zip(rows, spec.likenesses, strict=True)
            for share in trait.departures()
        ]
        likeness = np.reshape([*rows, *by_level], (-1, width.sum()))
        prior_sd = np.repeat([EFFECT_SD, LEVEL_SD], [len(rows), len(by_level)])
        chooser, chosen = counts.loser, counts.winner
        back = np.where(counts.losses[chosen] > 0, counts.returning, NO_ANSWER)
        pair = (row - first)[cell[chooser]] + cell[chosen]
        return cls(
            chooser=np.array(chooser, np.int64),
            chosen=np.array(chosen, np.int64),
            times=np.array(counts.count, np.int64),
            back=back,
            pair=pair,
            mutual=np.flatnonzero(back > np.arange(len(back))),
            n_refused=int(np.sum(back == NOT_RETURNED)),
            once=counts.is_binary,
            n_choices=float(counts.n_interactions),
            brake=_BRAKE * counts.is_binary / np.maximum(counts.losses, 1),
            cell=cell,
            first=first,
            width=width,
            row=row,
            likeness=likeness,
            of_edges=likeness.take(pair, axis=1),
            prior_sd=prior_sd,
        )


class State(NamedTuple):
    rate: Floats
    homophily: Floats
    own: Floats  # the bursts are kept as odds
    last: Ints  # the edge that each node chose last, or -1
    made: Floats  # each node's bouts; this and the rest follow from those above
    received: Floats
    alike: Floats  # each trait's likeness, summed over the bouts
    mean: Floats  # each edge's expected bouts
    odds: Floats  # that it has any, given its size
    doubt: Floats  # one over that, but 0 for a last choice
    bouts: Floats
    is_own: Bools  # whether it is more than a return


class Weights(NamedTuple):
    """What follows from some scores and homophily."""

    pair: Floats  # exp(homophily . likeness), but 0 for a cell with itself
    inside: Floats  # which is here
    worth: Floats  # exp(score)
    cell_worth: Floats
    outside: Floats  # a cell's weight of all other cells
    reach: Floats  # the total weight of those whom a node can choose

    @classmethod
    def of(cls, data: Choices) -> "Weights":
        n_nodes, n_cells = len(data.cell), len(data.row)
        sizes = data.likeness.shape[1], n_cells, n_nodes, n_cells, n_cells, n_nodes
        return cls(*map(np.zeros, sizes))


class Scratch(NamedTuple):
    pace: Floats  # of each node, like the next three
    pull: Floats
    score: Floats
    residual: Floats
    cell_pace: Floats  # of each cell, like the next
    cell_pull: Floats
    flow: Floats  # the expected bouts of each pair of cells
    slope: Floats  # of each coefficient, like the rest
    step: Floats
    noise: Floats
    offer: Floats

    @classmethod
    def of(cls, data: Choices, n_coefficients: int) -> "Scratch":
        sizes = [len(data.cell)] * 4 + [len(data.row)] * 2 + [data.likeness.shape[1]]
        return cls(*map(np.zeros, sizes + [n_coefficients] * 4))


class Guide(NamedTuple):
    """For the step of the coefficients, which are the homophily and then the effects."""

    root: Floats  # R', where R R' is near their covariance
    carry: Floats  # a row for each: how the scores move with it
