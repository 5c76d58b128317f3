"""What the draws say of fixed groups of nodes, such as the tiers, whatever blocks they fall in."""

from typing import NamedTuple

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.draws import Draws

# With more, a view of every pair of nodes is illegible, and tiers stand in for them.
MAX_SINGLE_NODES = 120
_PAIR_DRAWS = 1_000
_PAIR_CELLS = 20_000_000


class WinProbabilities(NamedTuple):
    """The chance that a random member of the row's group beats one of the column's."""

    mean: Floats
    lower: Floats  # with upper, a 95% interval
    upper: Floats

    @property
    def favoured(self) -> Bools:
        """Where the whole interval lies above an even chance, rounding apart."""
        return self.lower > 0.5 + 1e-9


def enough_for_pairs(draws: Draws, n_groups: int) -> Draws:
    """As many draws as it pays to use for every pair of groups."""
    return draws.thinned(max(min(_PAIR_DRAWS, _PAIR_CELLS // n_groups**2), 1))


def win_probabilities(group: Ints, draws: Draws) -> WinProbabilities:
    size = np.bincount(group)[:, None]
    chances = np.empty((len(draws), len(size), len(size)))
    for draw in range(len(draws)):
        share = _members(group, len(size), draws, draw) / size
        chances[draw] = share @ scipy.special.expit(draws.matrix(draws.psi, draw)) @ share.T
    lower, upper = np.quantile(chances, [0.025, 0.975], axis=0)
    return WinProbabilities(chances.mean(axis=0), lower, upper)


def co_clustering(group: Ints, draws: Draws) -> Floats:
    """The chance that two different nodes, one from each group, share a block.

    A group of one has no such pair with itself, and gets 1.
    """
    size = np.bincount(group)
    together = np.zeros((len(size), len(size)))
    for draw in range(len(draws)):
        members = _members(group, len(size), draws, draw)
        together += members @ members.T
    together = together / len(draws) - np.diag(size)
    pairs = np.outer(size, size) - np.diag(size)
    return np.where(pairs > 0, together / np.maximum(pairs, 1), 1.0)


def _members(group: Ints, n_groups: int, draws: Draws, draw: int) -> Floats:
    """How many of each group's nodes are in each of the draw's blocks."""
    n_blocks = int(draws.n_blocks[draw])
    cell = group.astype(np.int64) * n_blocks + draws.block[draw]
    return np.bincount(cell, minlength=n_groups * n_blocks).reshape(n_groups, -1).astype(float)
