"""The partition that stands for the posterior, in an order that the posterior supports."""

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.summaries.between_groups import enough_for_pairs, win_probabilities
from tsbm_cli.engine.summaries.partition import rank_by_strength
from tsbm_cli.engine.summaries.settled_tiers import join_unsupported

_ROUNDING = 1e-9


def estimate_tiers(counts: Counts, spec: ModelSpec, draws: Draws) -> Ints:
    """The partition of least expected VI, with 0 on top.

    An ordered model's is one of its draws. VI is blind to order, so the tiers are then arranged
    by their chances against each other. The DC-SBM's may be any partition, in order of strength.
    """
    from tsbm_cli.engine.summaries import minimum_vi  # it loads Numba

    best = minimum_vi.best_draw(draws.block)
    if spec.ordered:
        tier = minimum_vi.commonest_order(draws.block, best)
        chances = win_probabilities(tier, enough_for_pairs(draws, int(tier.max()) + 1))
        tier = np.argsort(supported_order(chances.mean))[tier]
        shares_rho = spec.has_volume and spec.learns_repeats
        return join_unsupported(counts, tier, spec.prior) if shares_rho else tier
    tier = minimum_vi.improve(draws.block[best], draws.block)
    return rank_by_strength(counts, tier[None])[0][tier]


def supported_order(chance: Floats) -> list[int]:
    """Move one tier at a time, for as long as fewer tiers stand above one that beats them.

    If any order has no such pair, this finds it. Ties go to the larger margins.
    """
    margin = np.where(np.abs(chance - 0.5) > _ROUNDING, chance - 0.5, 0.0)
    lead = np.sign(margin) + margin / len(chance)
    order, settled = list(range(len(chance))), False
    while not settled:
        settled = True
        for tier in range(len(chance)):
            place = order.index(tier)
            order.remove(tier)
            cost = np.concatenate([[0.0], np.cumsum(lead[tier, order])])
            if cost.min() < cost[place] - _ROUNDING:
                place, settled = int(cost.argmin()), False
            order.insert(place, tier)
    return order
