"""Move each score in turn, by slice sampling with shrinkage (Neal 2003), and then each group.

It needs no tuning and costs in proportion to the edges, so it is the move for large networks.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.samplers.ladder import likelihood
from tsbm_cli.engine.samplers.ladder.state import Contests, Ladder, Scores, Scratch

# Within a shift of _WIDEST, an upset by more than _FAR differs from one by _FAR by a constant.
_WIDEST, _FAR = 60.0, 100.0


@kernel
def scan_scores(
    contests: Contests, ladder: Ladder, scores: Scores, scratch: Scratch, rng: Generator
) -> None:
    """Leaves ``ladder.log_likelihood`` stale."""
    phi, width = likelihood.phi_of(ladder), min(3.0 * ladder.spread, _WIDEST)
    for i in range(len(scores.score)):
        _gather_odds(contests, scores, scratch, i)
        residual = scores.score[i] - scores.centre[i]
        level = _log_likelihood(contests, scratch, i, 0.0, phi) - rng.standard_exponential()
        low = -width * rng.random()
        high = low + width
        while True:
            shift = low + (high - low) * rng.random()
            prior = -shift * (residual + 0.5 * shift) / ladder.spread**2
            if prior + _log_likelihood(contests, scratch, i, shift, phi) >= level:
                break
            low, high = (shift, high) if shift < 0.0 else (low, shift)
        scores.score[i] += shift


@kernel
def shift_groups(
    contests: Contests, ladder: Ladder, scores: Scores, scratch: Scratch, rng: Generator
) -> None:
    """The likelihood cannot see the mean of a group that met no other: draw it from the prior."""
    excess, size = scratch.offer, scratch.force
    n_nodes = len(scores.score)
    for group in range(n_nodes):
        excess[group] = size[group] = 0.0
    for i in range(n_nodes):
        excess[contests.component[i]] += scores.score[i] - scores.centre[i]
        size[contests.component[i]] += 1.0
    for group in range(n_nodes):
        if size[group] > 0.0:
            excess[group] += ladder.spread * math.sqrt(size[group]) * rng.standard_normal()
    for i in range(n_nodes):
        scores.score[i] -= excess[contests.component[i]] / size[contests.component[i]]


@inline
def _gather_odds(contests: Contests, scores: Scores, scratch: Scratch, i: int) -> None:
    """The odds against the winner of each of node i's edges."""
    first = contests.start[2 * i]
    for side in range(2):
        for link in range(contests.start[2 * i + side], contests.start[2 * i + side + 1]):
            against = (1 - 2 * side) * (scores.score[contests.links[link, 0]] - scores.score[i])
            scratch.odds[link - first] = math.exp(min(against, _FAR))


@kernel
def _log_likelihood(
    contests: Contests, scratch: Scratch, i: int, shift: float, phi: float
) -> float:
    first, factor = contests.start[2 * i], math.exp(-shift)
    total, product = 0.0, 1.0
    for side in range(2):
        for link in range(contests.start[2 * i + side], contests.start[2 * i + side + 1]):
            odds_against = scratch.odds[link - first] * factor
            if contests.links[link, 1] > 1:
                total += likelihood.later_wins(odds_against, contests.links[link, 1], phi)
            product *= 1.0 + odds_against
            if product > 1e200:
                total, product = total - math.log(product), 1.0
        factor = 1.0 / factor
    return total - math.log(product)
