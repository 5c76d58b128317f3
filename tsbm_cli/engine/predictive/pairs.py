"""What the posterior says of two nodes: who wins, and who ranks higher."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.predictive.pointwise import chunks


class Chances(NamedTuple):
    """For each pair (a, b): that a wins an interaction, with a 95% interval, and where a stands."""

    p_win: Floats
    p_win_lower: Floats
    p_win_upper: Floats
    p_above: Floats
    p_same_block: Floats
    p_below: Floats


def pair_chances(draws: Draws, a: Ints, b: Ints) -> Chances:
    """Averages over the draws, so that they carry the doubt about the partition."""
    rho = expit(draws.psi)
    columns = np.empty((len(Chances._fields), len(a)))
    for chunk in chunks(len(draws), len(a)):
        wins = np.sort(rho[draws.cells(a[chunk], b[chunk])].T, axis=1)
        steps_down = draws.block[:, b[chunk]] - draws.block[:, a[chunk]]
        columns[:, chunk] = (
            wins.mean(axis=1),
            *np.quantile(wins, [0.025, 0.975], axis=1),
            (steps_down > 0).mean(axis=0),
            (steps_down == 0).mean(axis=0),
            (steps_down < 0).mean(axis=0),
        )
    return Chances(*columns)
