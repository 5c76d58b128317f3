"""The ladder's likelihood, with p_ij = expit(s_i - s_j) and any fresh contests summed out.

An edge has the factor p^A, or with repeats p (phi p + 1) ... (phi p + A - 1). The factors that
depend on rho alone are ``repeats.log_dyad_factors``. No repeats is an infinite phi.
"""

import math

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.repeats import expected_tables, log_later_factors
from tsbm_cli.engine.samplers.ladder.state import Contests, Ladder

_CERTAIN = 37.0  # a lead at which p rounds to 1


@inline
def phi_of(ladder: Ladder) -> float:
    return math.exp(-ladder.repeat_log_odds) if ladder.has_repeats else math.inf


@inline
def later_wins(odds_against: float, count: int, phi: float) -> float:
    """The log of an edge's factors after the first."""
    if phi == math.inf:
        return -(count - 1) * math.log1p(odds_against)
    return log_later_factors(phi / (1.0 + odds_against), count)


@kernel
def of_edges(contests: Contests, score: Floats, phi: float, n_edges: int) -> float:
    """The log of the factors of the first ``n_edges``."""
    total, product = 0.0, 1.0
    for edge in range(n_edges):
        lead = score[contests.edges[edge, 0]] - score[contests.edges[edge, 1]]
        count = contests.edges[edge, 2]
        if lead < -100.0:  # log p is linear here, and exp could overflow
            total += (lead + 100.0) * (count if phi == math.inf else 1)
            lead = -100.0
        odds_against = math.exp(-lead) if lead < 2.0 * _CERTAIN else 0.0
        if count > 1:
            total += later_wins(odds_against, count, phi)
        # One logarithm serves many edges.
        product *= 1.0 + odds_against
        if product > 1e200:
            total, product = total - math.log(product), 1.0
    return total - math.log(product)


@kernel
def add_gradient(contests: Contests, score: Floats, phi: float, gradient: Floats) -> None:
    """An edge pulls its ends apart by (1 - p) times its expected number of fresh contests.

    It need not be exact, since trajectories are accepted by their exact energy.
    """
    for edge in range(len(contests.edges)):
        i, j, count = contests.edges[edge, 0], contests.edges[edge, 1], contests.edges[edge, 2]
        if score[i] - score[j] < _CERTAIN:
            upset = 1.0 / (1.0 + math.exp(score[i] - score[j]))
            fresh = count if phi == math.inf else expected_tables(phi * (1.0 - upset), count)
            gradient[i] += upset * fresh
            gradient[j] -= upset * fresh
