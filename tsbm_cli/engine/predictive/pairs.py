"""What the posterior says of two nodes: who wins, and who ranks higher."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.counts import Dyads
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.predictive.dyads import select
from tsbm_cli.engine.predictive.pointwise import chunks
from tsbm_cli.engine.predictive.repeats import log_pair_weight


class Chances(NamedTuple):
    """For each pair (a, b): that a wins an interaction, with a 95% interval, and where a stands."""

    p_win: Floats
    p_win_lower: Floats
    p_win_upper: Floats
    p_above: Floats
    p_same_block: Floats
    p_below: Floats


def pair_chances(draws: ModelDraws, pairs: Dyads) -> Chances:
    """Averages over the draws. With repeats, a pair's own record sways its next interaction."""
    columns, position = np.empty((len(Chances._fields), len(pairs.a))), draws.position
    for chunk in chunks(len(draws), len(pairs.a)):
        a, b, a_wins, b_wins = select(pairs, chunk)
        wins = expit(draws.log_odds(a, b))
        if draws.repeats is not None:
            total = a_wins + b_wins
            with np.errstate(divide="ignore"):
                own_share = expit(np.log(total) - log_pair_weight(draws, a, b))
            wins += own_share * (a_wins / np.maximum(total, 1) - wins)
        wins = np.sort(wins.T, axis=1)
        steps_down = position[:, b] - position[:, a]
        columns[:, chunk] = (
            wins.mean(axis=1),
            *np.quantile(wins, [0.025, 0.975], axis=1),
            (steps_down > 0).mean(axis=0),
            (steps_down == 0).mean(axis=0),
            (steps_down < 0).mean(axis=0),
        )
    return Chances(*columns)
