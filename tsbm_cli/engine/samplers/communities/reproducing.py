"""Would the same communities be found again? From another start, or in a part of the data?"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.samplers.communities.chain import NO_LIMIT, CommunityChain, sweep_cost
from tsbm_cli.engine.samplers.communities.state import Meetings
from tsbm_cli.engine.summaries.communities import COPIES, KEPT, STABLE
from tsbm_cli.engine.summaries.partition import mean_agreement

_STARTS, _SWEEPS, _DRAWS = 6, 60, 4
_FEWEST, _FEWEST_SWEEPS, _WORK = 5, 12, 4e6  # for large networks; the work is in microseconds
_AS_GOOD = 0.03  # a loss of agreement, for which a finer division is still preferred


def in_copies(networks: Sequence[Meetings], most: Ints) -> list[Ints]:
    """For each network, some draws of its partition from each copy: (copy, draw, node).

    A smooth space can be cut anywhere, so the cuts move from copy to copy. Gaps do not.
    """
    rng, (n_copies, n_sweeps) = np.random.default_rng(0), _affordable(networks, COPIES)
    found = [
        _short_chain([_thinned(x, rng) for x in networks], most, copy, n_sweeps, rng)
        for copy in range(n_copies)
    ]
    return np.split(np.array(found), np.cumsum([len(x.start) - 1 for x in networks])[:-1], axis=2)


def reproducible_limit(network: Meetings) -> int:
    """The limit on the blocks under which chains from different starts agree best, or 1 if they
    never agree. It depends on the data alone, so that every seed comes to the same one."""
    n_starts, n_sweeps = _affordable([network], _STARTS)

    def tried(most: int) -> Ints:
        rng, limit = np.random.default_rng(0), np.array([most])
        return np.array([_short_chain([network], limit, x, n_sweeps, rng) for x in range(n_starts)])

    free = tried(NO_LIMIT)
    usual = int(np.median([np.sum(np.bincount(block) > 2) for block in free[:, -1]]))
    agreement = {NO_LIMIT: mean_agreement(free[:, -1])}
    for most in np.unique(np.geomspace(2, max(usual, 2), 6).round().astype(int)).tolist():
        agreement[most] = mean_agreement(tried(most)[:, -1])
    if (best := max(agreement.values())) < STABLE:
        return 1
    return max(most for most, found in agreement.items() if found > best - _AS_GOOD)


def _affordable(networks: Sequence[Meetings], n_chains: int) -> tuple[int, int]:
    """Chains, and the sweeps of each. Every network gets as many as it would alone."""
    in_all = _WORK / max(map(sweep_cost, networks))
    n_chains = int(np.clip(in_all / _SWEEPS, _FEWEST, n_chains))
    return n_chains, int(np.clip(in_all / n_chains, _FEWEST_SWEEPS, _SWEEPS))


def _short_chain(
    networks: Sequence[Meetings], most: Ints, number: int, n_sweeps: int, rng: Generator
) -> Ints:
    chain = CommunityChain(networks, rng)
    chain.start(number)
    chain.limit(most)
    kept = np.linspace(n_sweeps // 2, n_sweeps - 1, _DRAWS).astype(int)
    return chain.advance(np.isin(np.arange(n_sweeps), kept)).block


def _thinned(data: Meetings, rng: Generator) -> Meetings:
    kept = np.sort(rng.permutation(len(data.a))[: int(np.ceil(KEPT * len(data.a)))])
    return Meetings.of(
        len(data.start) - 1, data.a[kept], data.b[kept], data.total[kept], data.hidden
    )
