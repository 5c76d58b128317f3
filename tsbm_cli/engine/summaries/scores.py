"""Familiar scores to set beside the tiers. A higher score is a stronger node."""

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts

# Weak on the log-odds scale, yet enough to keep an undefeated node's score finite.
BRADLEY_TERRY_PRIOR_SD = 2.5
_NEWTON_STEPS = 100  # at most


def davids_score(counts: Counts, corrected: bool = True) -> Floats:
    """w + w2 - l - l2, from the chance-corrected shares D_ij = (A_ij + 1/2) / (n_ij + 1).

    w and l are the row and column sums of D, w2 = D w and l2 = D'l. A dyad that never
    met adds nothing. Without the correction, the shares are A_ij / n_ij.
    """
    a, b, a_wins, b_wins = counts.met
    share = (a_wins + corrected / 2) / (a_wins + b_wins + corrected)
    dominance = scipy.sparse.csr_array(
        (np.concatenate([share, 1 - share]), (np.concatenate([a, b]), np.concatenate([b, a]))),
        shape=(counts.n_nodes, counts.n_nodes),
    )
    won, lost = dominance.sum(axis=1), dominance.sum(axis=0)
    return won + dominance @ won - lost - dominance.T @ lost


def bradley_terry(counts: Counts, prior_sd: float = BRADLEY_TERRY_PRIOR_SD) -> Floats:
    """The mode of s, where i beats j with probability expit(s_i - s_j) and s_i ~ N(0, sd^2)."""
    n_nodes, precision, score = counts.n_nodes, prior_sd**-2, np.zeros(counts.n_nodes)
    winner, loser = counts.winner, counts.loser

    def net(by_edge: Floats) -> Floats:
        won, lost = (np.bincount(side, by_edge, n_nodes) for side in (winner, loser))
        return np.subtract(won, lost, dtype=float)

    def loss(score: Floats) -> float:
        upsets = np.logaddexp(0, score[loser] - score[winner])
        return float(precision * (score @ score) / 2 + counts.count @ upsets)

    for _ in range(_NEWTON_STEPS):
        upset = scipy.special.expit(score[loser] - score[winner])
        slope = net(counts.count * upset) - precision * score
        step = solve_laplacian(winner, loser, counts.count * upset * (1 - upset), precision, slope)
        if step @ slope < 1e-14:
            return score + step
        least = loss(score) * (1 + 1e-14)
        while loss(score + step) > least:
            step /= 2
        score += step
    return score


def solve_laplacian(a: Ints, b: Ints, weight: Floats, ridge: float, pull: Floats) -> Floats:
    """Roughly where nodes come to rest under this pull, with a spring of that weight between each
    a and b, and one of weight ``ridge`` from each to 0. By conjugate gradients."""
    size, linalg = len(pull), scipy.sparse.linalg
    own = np.bincount(a, weight, size) + np.bincount(b, weight, size) + ridge
    links = scipy.sparse.coo_array((weight, (a, b)), (size, size))
    back = links.T
    springs = linalg.LinearOperator((size, size), lambda x: own * x - links @ x - back @ x)
    alone = linalg.LinearOperator((size, size), lambda x: x / own)
    return linalg.cg(springs, pull, rtol=1e-3, M=alone)[0]


def rank_agreement(first: Floats, second: Floats) -> float:
    """Spearman's correlation, or NaN if either score is the same for all nodes."""
    # Rounded, so that equal nodes tie whatever the order of the arithmetic.
    ranks = [mid_ranks(np.round(score, 6)) for score in (first, second)]
    if any(np.ptp(rank) == 0 for rank in ranks):
        return float("nan")
    return float(np.ravel(np.corrcoef(ranks))[1])


def mid_ranks(values: Floats) -> Floats:
    """Ranks from 1, smallest first, with ties sharing their mean. scipy.stats is slow to load."""
    _, index, size = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(size) - (size - 1) / 2)[index]
