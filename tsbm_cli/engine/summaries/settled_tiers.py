"""Joining tiers that only a few settled pairs keep apart.

With Poisson volume, one rho stands both for bursts of meetings and for outcomes that repeat. Where
pairs are settled and yet meet at a steady rate, it comes out too low for the outcomes, and a block
splits to explain a few upsets. So neighbouring tiers that meet others alike are joined whenever
that raises the evidence of WST for who wins, given the totals, with a rho of its own:

    p(tiers) * sum over rho of prod over pairs of tiers of E_psi[beta-binomial of their dyads].
"""

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import Prior
from tsbm_cli.engine.summaries.contingency import is_dependent

_RHO = np.array([0.005, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97])
_PSI = np.linspace(0, 6, 25)
_MOST_TIERS = 60


def join_unsupported(counts: Counts, tier: Ints, prior: Prior) -> Ints:
    """``tier`` counts from 0 at the top, and so does the result."""
    if not 0 < tier.max() < _MOST_TIERS:
        return tier
    met = counts.met
    turned = tier[met.a] > tier[met.b]
    records = np.where(turned, (met.b_wins, met.a_wins), (met.a_wins, met.b_wins)).T
    distinct, record = np.unique(records, axis=0, return_inverse=True)
    table = _log_likelihoods(distinct)

    def log_evidence(tier: Ints) -> float:
        size = int(tier.max()) + 1
        upper, lower = np.sort([tier[met.a], tier[met.b]], axis=0)
        cells = (np.ones(len(upper)), (upper * size + lower, record.ravel()))
        by_cell = (scipy.sparse.csr_array(cells, (size**2, len(table))) @ table).reshape(
            size, size, len(_RHO), -1
        )
        weight = scipy.special.log_softmax(-(((_PSI - prior.mu0) / prior.sigma0) ** 2) / 2)
        between = scipy.special.logsumexp(by_cell[np.triu_indices(size, 1)] + weight, axis=2).sum(
            axis=0
        )
        partition = (
            size * np.log(prior.concentration) + scipy.special.gammaln(np.bincount(tier)).sum()
        )
        return float(
            scipy.special.logsumexp(between + by_cell.trace()[:, 0])
            + partition
            - scipy.special.gammaln(size + 1)
        )

    while True:
        between = counts.between_blocks(tier)
        joined = [tier - (tier > k) for k in range(tier.max()) if _meet_alike(between, k)]
        best = max([tier, *joined], key=log_evidence)
        if best is tier:
            return tier
        tier = best


def _log_likelihoods(records: Ints) -> Floats:
    """A row for each record of the upper side's wins and losses, and a column a rho and psi."""
    weight = ((1 - _RHO) / _RHO)[:, None]
    won, lost = (
        (weight * scipy.special.expit(_PSI)).ravel(),
        (weight * scipy.special.expit(-_PSI)).ravel(),
    )
    return scipy.special.betaln(records[:, :1] + won, records[:, 1:] + lost) - scipy.special.betaln(
        won, lost
    )


def _meet_alike(between: Ints, upper: int) -> bool:
    """Whether this tier and the next spread their meetings alike, and do not keep to themselves."""
    pair, meetings = [upper, upper + 1], between + between.T
    inside = meetings[np.ix_(pair, pair)]
    others = np.column_stack([np.delete(meetings[pair], pair, axis=1), inside.sum(axis=1)])
    keeps_apart = inside[0, 0] * inside[1, 1] > inside[0, 1] ** 2 and is_dependent([inside], 0.001)
    return not (keeps_apart or is_dependent([others], 0.001))
