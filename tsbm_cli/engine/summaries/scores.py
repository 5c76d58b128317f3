"""Familiar scores to set beside the tiers. A higher score is a stronger node."""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, log_expit

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.counts import Counts

# Weak on the log-odds scale, yet enough to keep an undefeated node's score finite.
BRADLEY_TERRY_PRIOR_SD = 2.5


def davids_score(counts: Counts, corrected: bool = True) -> Floats:
    """w + w2 - l - l2, from the chance-corrected shares D_ij = (A_ij + 1/2) / (n_ij + 1).

    w and l are the row and column sums of D, w2 = D w and l2 = D'l. A dyad that never
    met adds nothing. Without the correction, the shares are A_ij / n_ij.
    """
    a, b, a_wins, b_wins = counts.met
    share = (a_wins + corrected / 2) / (a_wins + b_wins + corrected)
    dominance = csr_array(
        (np.concatenate([share, 1 - share]), (np.concatenate([a, b]), np.concatenate([b, a]))),
        shape=(counts.n_nodes, counts.n_nodes),
    )
    won, lost = dominance.sum(axis=1), dominance.sum(axis=0)
    return won + dominance @ won - lost - dominance.T @ lost


def bradley_terry(counts: Counts, prior_sd: float = BRADLEY_TERRY_PRIOR_SD) -> Floats:
    """The mode of s, where i beats j with probability expit(s_i - s_j) and s_i ~ N(0, sd^2)."""
    from scipy.optimize import minimize  # slow to load

    n_nodes, precision = counts.n_nodes, prior_sd**-2
    # Each score is measured in its own rough standard error, which speeds up the search.
    unit = ((counts.wins + counts.losses) / 4 + precision) ** -0.5

    def loss_and_gradient(scaled: Floats) -> tuple[float, Floats]:
        score = scaled * unit
        lead = score[counts.winner] - score[counts.loser]
        surprise = counts.count * expit(-lead)
        gradient = (
            precision * score
            - np.bincount(counts.winner, surprise, n_nodes)
            + np.bincount(counts.loser, surprise, n_nodes)
        )
        loss = precision * np.sum(score**2) / 2 - np.sum(counts.count * log_expit(lead))
        return loss, gradient * unit

    options = {"ftol": 1e-14, "gtol": 1e-7}
    found = minimize(
        loss_and_gradient, np.zeros(n_nodes), jac=True, method="L-BFGS-B", options=options
    )
    return found.x * unit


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
