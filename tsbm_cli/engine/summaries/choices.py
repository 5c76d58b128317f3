"""Are some nodes chosen more than chance allows? And are choices returned?

The null keeps how many each node chooses in each community, and how often, and draws whom afresh.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.jit import entry

_SHUFFLES, _WORK = (199, 1_999), 4e7
_FAR = 10  # standard deviations, beyond which Cantelli's bound may stand for the p-value
_ENOUGH = 3.0  # how clearly a spread of 1 would show, in standard deviations over e - 1


class ChoiceTest(NamedTuple):
    p_value: float
    is_telling: bool  # whether the data would have shown ordinary differences
    reciprocity: float
    reciprocity_expected: float


def judge_choices(counts: Counts, community: Ints, rng: Generator) -> ChoiceTest:
    """The statistic is the sum of the nodes' squared standard scores, of the choices received."""
    n_nodes, size = counts.n_nodes, np.bincount(community)
    order = np.lexsort((community[counts.winner], counts.loser))
    chooser, chosen, weight = (
        counts.loser[order],
        counts.winner[order],
        np.sqrt(counts.count[order]),
    )
    among = community[chosen]
    chance = 1 / (size[among] - (community[chooser] == among))  # that an edge goes to a given one
    ends = np.flatnonzero(np.diff(chooser * len(size) + among, append=-1)) + 1
    starts = np.r_[0, ends[:-1]]
    first, second = (np.add.reduceat(weight**power * chance, starts) for power in (1, 2))

    def received(each: Floats) -> Floats:
        """By every node but the chooser itself."""
        own = each * (community[chooser] == among)[starts]
        everyone = np.bincount(among[starts], each, len(size))[community]
        return np.subtract(everyone, np.bincount(chooser[starts], own, n_nodes), dtype=float)

    mean, variance = received(first), np.maximum(received(second - first**2), 0)
    scale = (variance > 1e-9) / (variance + 0.25)
    observed = scale @ (np.bincount(chosen, weight, n_nodes) - mean) ** 2
    null = np.empty(int(np.clip(_WORK / (len(chosen) + n_nodes), *_SHUFFLES)))
    members, bounds = np.argsort(community, kind="stable"), np.r_[0, size.cumsum()]
    _shuffle(
        chooser, among, weight, ends, members, bounds, mean, scale, np.zeros(n_nodes), null, rng
    )
    p_value = (1 + np.sum(null >= observed - 1e-9)) / (len(null) + 1)
    if observed > null.mean() + _FAR * null.std() > null.mean():
        p_value = min(p_value, 1 / (1 + (observed - null.mean()) ** 2 / null.var()))
    shown = scale @ (mean * variance / np.mean(weight))  # the excess at a variance of 1 in worth
    to_community = csr_array((chance, (community[chooser], among)), (len(size),) * 2)
    to_own = np.bincount(chooser, chance * (community[chooser] == among), n_nodes)
    expected = (to_community * to_community.T).sum() - to_own @ to_own
    returned = 2 * np.count_nonzero(counts.met.a_wins * counts.met.b_wins)
    is_telling = bool(shown > _ENOUGH * null.std() > 0)
    return ChoiceTest(
        float(p_value), is_telling, returned / len(chosen), float(expected) / len(chosen)
    )


@entry
def _shuffle(
    chooser: Ints,
    among: Ints,
    weight: Floats,
    ends: Ints,
    members: Ints,
    bounds: Ints,
    mean: Floats,
    scale: Floats,
    received: Floats,
    null: Floats,
    rng: Generator,
) -> None:
    for turn in range(len(null)):
        edge = 0
        for end in ends:
            at, last = bounds[among[edge]], bounds[among[edge] + 1]
            while edge < end:
                other = at + int(rng.random() * (last - at))
                members[at], members[other] = members[other], members[at]
                if members[at] != chooser[edge]:
                    received[members[at]] += weight[edge]
                    edge += 1
                at += 1
        null[turn] = 0.0
        for j in range(len(mean)):
            null[turn] += scale[j] * (received[j] - mean[j]) ** 2
            received[j] = 0.0
