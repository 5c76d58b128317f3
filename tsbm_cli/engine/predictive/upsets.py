"""Dyads on which PSIS fails although their Pareto k may look fine.

A dyad can hold its nodes in blocks that they would leave without it. Every draw then fits it
well, and the weights are even, so only the counts can show it.
"""

from dataclasses import replace

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Bools, Floats
from tsbm_cli.engine.counts import Counts, Dyads
from tsbm_cli.engine.draws import Draws, ModelDraws
from tsbm_cli.engine.predictive.dyads import select
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.engine.predictive.repeats import log_pair_weight

_DRAWS, _EDGE_VISITS = 16, 200_000  # a large network gets fewer draws, as rank waits for this
_FEWEST = 4.5  # fresh contests, below which a dyad cannot outweigh the others
_SURPRISE = 4.0  # in log probability
_MUCH, _MOST = 0.2, 0.5  # of the contests between two blocks, or of a node


def with_upsets(scored: Pointwise, counts: Counts, draws: ModelDraws) -> Pointwise:
    """PSIS scores with the doubtful ones marked: a high k, or an upset."""
    assert scored.pareto_k is not None and scored.k_threshold is not None
    high = scored.pareto_k > scored.k_threshold
    return replace(scored, unreliable=high | find_upsets(counts, draws, scored.dyads))


def find_upsets(counts: Counts, draws: ModelDraws, dyads: Dyads) -> Bools:
    """Those that are much of the evidence on their blocks or a node, and go against their nodes'
    other results; or that are most of the evidence on how often their blocks meet.

    A ladder's posterior has no such jumps, so there k is enough.
    """
    found = np.zeros(len(dyads.a), bool)
    heavy = np.flatnonzero(dyads.a_wins + dyads.b_wins >= _FEWEST)
    if not isinstance(draws, Draws) or not len(heavy):
        return found
    n_draws = int(np.clip(_EDGE_VISITS // len(counts.count), 2, _DRAWS))
    draws, own = draws.thinned(n_draws), select(dyads, heavy)
    a, b, total = own.a, own.b, own.a_wins + own.b_wins
    fresh = total.astype(float)
    if draws.repeats is not None:
        weight = np.exp(np.clip(log_pair_weight(draws, a, b), -25, 25))
        fresh = np.mean(1 + weight * np.log1p((total - 1) / (weight + 0.5)), axis=0)
    surprising = fresh * _surprise(counts, own) > _SURPRISE
    if not draws.has_volume and not surprising.any():
        return found
    of_blocks = np.zeros(len(heavy))
    for block in draws.block:
        between, k, l = counts.between_blocks(block), block[a], block[b]
        of_blocks += total / (between[k, l] + between[l, k] * (k != l)) / len(draws)
    contests = counts.wins + counts.losses
    of_node = total / np.minimum(contests[a], contests[b])
    found[heavy] = surprising & (np.maximum(of_blocks, of_node) > _MUCH)
    found[heavy] |= draws.has_volume & (of_blocks > _MOST) & (fresh >= _FEWEST)
    return found


def _surprise(counts: Counts, dyads: Dyads) -> Floats:
    """For each contest, how much better the dyad's own share of wins fits it than the odds of its
    nodes' other results do. It is 0 where their favourite only won by more than expected, unless
    the dyad outweighs all the other contests of one of them."""
    a, b, a_wins, b_wins = dyads
    total = a_wins + b_wins
    wins = counts.wins[a] - a_wins + 1.0, counts.wins[b] - b_wins + 1.0
    losses = counts.losses[a] - b_wins + 1.0, counts.losses[b] - a_wins + 1.0
    lead, share = np.log(wins[0] * losses[1] / (losses[0] * wins[1])), a_wins / total
    gain = scipy.special.xlogy(share, share) + scipy.special.xlogy(1 - share, 1 - share)
    gain -= share * scipy.special.log_expit(lead) + (1 - share) * scipy.special.log_expit(-lead)
    outweighs = total > np.minimum(wins[0] + losses[0], wins[1] + losses[1])
    return gain * (outweighs | (lead * (share - 0.5) <= np.abs(share - 0.5)))
