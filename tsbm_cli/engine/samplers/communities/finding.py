"""The communities of each closed group, and whether they are distinct."""

from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.samplers.communities.chain import by_group
from tsbm_cli.engine.samplers.communities.reproducing import in_copies
from tsbm_cli.engine.summaries.communities import (
    BEYOND_DOUBT,
    CROWDED,
    STABLE,
    Ties,
    chances_again,
    find_communities,
)
from tsbm_cli.engine.summaries.partition import mean_agreement

# A crowding above the first, or a stability below the second, is seldom that of faint true groups.
_SPATIAL, _ARBITRARY = 1.15, 0.1


class Found(NamedTuple):
    community: Ints  # of each node: by closed group, and within it from the largest
    chance: Floats
    p_several: Floats  # of each closed group, like the next two
    stability: Floats  # NaN where it has no communities
    are_distinct: Bools


def communities_in(contests: Contests, group: Ints | None, block_draws: Ints) -> Found:
    """A closed group with none is one community. In a continuum, the posterior is sure
    of cuts that other data would put elsewhere, so the chances are those in the copies."""
    group = np.zeros(contests.n_nodes, np.int64) if group is None else group
    local, chance, n_groups = np.zeros_like(group), np.ones(len(group)), group.max() + 1
    p_several, stability, divided = np.zeros(n_groups), np.full(n_groups, np.nan), []
    for nodes, network in by_group(contests, group):
        ties = Ties(len(nodes), network.a, network.b, network.total)
        own = block_draws[:, nodes] if n_groups > 1 else block_draws
        local[nodes], chance[nodes], p_several[group[nodes[0]]] = find_communities(ties, own)
        if local[nodes].any():
            divided.append((nodes, network, own.max() + 1, ties.crowding(local[nodes])))
    are_distinct = np.zeros(n_groups, bool)
    if divided:
        members, networks, most, crowdings = zip(*divided, strict=True)
        copied = in_copies(networks, np.array(most))
        for nodes, copies, crowding in zip(members, copied, crowdings, strict=True):
            number = group[nodes[0]]
            stability[number] = mean_agreement(copies[:, -1])
            are_distinct[number] = stability[number] >= (
                STABLE if crowding < CROWDED else BEYOND_DOUBT
            )
            if not are_distinct[number] and (crowding > _SPATIAL or stability[number] < _ARBITRARY):
                again = chances_again(local[nodes], copies.reshape(-1, len(nodes)))
                chance[nodes] = np.minimum(chance[nodes], again)
    community = np.unique(group * len(group) + local, return_inverse=True)[1]
    return Found(community, chance, p_several, stability, are_distinct)
