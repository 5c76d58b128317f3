"""Where chains start: far apart, and from the observed counts alone."""

import math

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts


def starting_blocks(counts: Counts, chain: int, rng: Generator) -> Ints:
    """One block, a few, many, or some between."""
    many = min(counts.n_nodes // 2 + 1, 30)
    return slices(counts, min((1, 3, many, math.isqrt(3 * many))[chain % 4], counts.n_nodes), rng)


def slices(counts: Counts, n_blocks: int, rng: Generator) -> Ints:
    """Equal slices of a noisy ranking."""
    score = strength(counts)
    score = score + 0.2 * (score.std() + 1e-9) * rng.standard_normal(counts.n_nodes)
    position = np.argsort(np.argsort(-score, kind="stable"), kind="stable")
    return position * n_blocks // counts.n_nodes


def strength(counts: Counts) -> Floats:
    """Scores that put each winner about one unit above its loser, by damped Jacobi steps."""
    n_nodes, winner, loser = counts.n_nodes, counts.winner, counts.loser
    score = np.zeros(n_nodes)
    for _ in range(12):
        shortfall = counts.count * (1.0 - score[winner] + score[loser])
        pull = np.bincount(winner, shortfall, n_nodes) - np.bincount(loser, shortfall, n_nodes)
        score += 0.7 * (pull - score) / (counts.wins + counts.losses + 1.0)
    return score
