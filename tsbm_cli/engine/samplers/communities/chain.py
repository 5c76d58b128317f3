"""A chain of partitions, of one network or of several that share nothing."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Ints, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.samplers.communities.start import SMALL, first_partition, merged
from tsbm_cli.engine.samplers.communities.state import (
    N_EVERYWHERE,
    SPARE_ROOM,
    Layout,
    Meetings,
    Scratch,
    State,
    Tallies,
)
from tsbm_cli.engine.samplers.communities.sweep import Mix, run_sweeps
from tsbm_cli.engine.samplers.sampler import MOST_BLOCKS, Chain, Columns

NO_LIMIT = 2**31
_RESOLUTIONS = (1.0, 1.6, 0.7, 1.25)  # by start


def by_group(contests: Contests, group: Ints | None) -> list[tuple[Ints, Meetings]]:
    """The nodes and meetings of each closed group in which any met."""
    starts, hidden = contests.dyad_starts[:-1], contests.unobserved
    a, b = contests.first[starts], contests.second[starts]
    total = np.add.reduceat(contests.results.sum(axis=1), starts)
    group = np.zeros(contests.n_nodes, np.int64) if group is None else group
    hidden = hidden[group[hidden[:, 0]] == group[hidden[:, 1]]]

    def places(own: Ints) -> list[Ints]:
        sizes = np.bincount(own, minlength=group.max() + 1)
        return np.split(np.argsort(own, kind="stable"), sizes.cumsum()[:-1])

    number, found = np.zeros_like(group), []
    for nodes, met, unseen in zip(
        *map(places, (group, group[a], group[hidden[:, 0]])), strict=True
    ):
        if len(met):
            number[nodes] = np.arange(len(nodes))
            dyads = number[a[met]], number[b[met]], total[met], number[hidden[unseen]]
            found.append((nodes, Meetings.of(len(nodes), *dyads)))
    return found


def sweep_cost(network: Meetings) -> float:
    """Roughly, in microseconds."""
    return 50 + 0.25 * (len(network.start) - 1) + 0.04 * len(network.a) + 0.005 * network.n_meetings


class CommunityChain(Chain):
    """Its draws have the networks' nodes end to end, and number each one's blocks from 0."""

    def __init__(self, networks: Sequence[Meetings], rng: Generator) -> None:
        self.networks, self.rng, count = networks, rng, len(networks)
        sizes = np.array([(len(x.start) - 1, len(x.a), len(x.hidden)) for x in networks])
        facts = np.array([(x.density, x.n_meetings, x.log_factorials) for x in networks])
        self.layout = Layout(*(np.r_[0, own.cumsum()] for own in sizes.T), facts)  # type: ignore[call-arg]
        self.data = networks[0]
        if count > 1:
            arrays = zip(*(network[:-3] for network in networks), strict=True)
            self.data = Meetings(*map(np.concatenate, arrays), 0.0, 0.0, 0.0)  # type: ignore[arg-type, call-arg]
        largest, (n_nodes, n_dyads, _) = sizes[:, 0].max(), sizes.sum(axis=0)
        attempts = int(np.clip(largest // 30, 6 if count == 1 else 3, max(40, largest // 200)))
        self.mix = Mix(1, attempts, 30.0, 1, int(facts[:, 1].sum() > 3 * n_dyads), 1)
        room, degrees = 2 * n_nodes + SPARE_ROOM * count, [np.diff(x.start) + 1.0 for x in networks]
        self.partition = State(
            np.zeros(n_nodes, np.int32),
            np.concatenate([degree / degree.mean() for degree in degrees]),
            np.ones(n_dyads, np.float32),
            np.ravel([[2.0, 2.0, 3 * x.density, 1.0, x.density, 0.0] for x in networks]),
            np.ones(room),
            np.ones(count, int),
            np.full(count, NO_LIMIT),
        )
        self.tally = Tallies(
            np.zeros(room, int), *np.zeros((3, room)), np.zeros(N_EVERYWHERE * count)
        )  # type: ignore[call-arg]
        room = 2 * largest + SPARE_ROOM
        lists, sides = np.zeros((3, room), np.int32), np.full(largest, -1, np.int8)
        self.scratch = Scratch(*np.zeros((3, room)), *lists, sides, np.zeros((3, 4)))  # type: ignore[call-arg]

    def start(self, first: int) -> None:
        """Each network's start differs from the last, and ``first`` says where they begin."""
        for at, network in enumerate(self.networks):
            turn, n_nodes = (first + at) % len(_RESOLUTIONS), len(network.start) - 1
            if n_nodes <= SMALL and len(self.networks) > 1:
                self._place(at, self.rng.permutation(n_nodes) % (2 + turn))
            else:
                self._place(at, first_partition(network, _RESOLUTIONS[turn], self.rng))

    def limit(self, most: Ints) -> None:
        self.partition.most[:] = most
        for at in np.flatnonzero(self.partition.n_blocks > most).tolist():
            block = self.partition.block[slice(*self.layout.node[at : at + 2])]
            self._place(at, merged(self.networks[at], block, most[at]))

    def _place(self, at: int, block: Ints) -> None:
        self.partition.block[slice(*self.layout.node[at : at + 2])] = block
        self.partition.n_blocks[at] = block.max() + 1

    def advance(self, keep: Bools) -> Columns:
        traces = np.zeros((4, len(keep)))
        blocks = np.empty((int(keep.sum()), len(self.partition.block)), np.int16)
        keep, work = np.ascontiguousarray(keep), (self.partition, self.tally, self.scratch)
        run_sweeps(self.layout, self.data, *work, self.mix, keep, traces, blocks, self.rng)
        traced = {
            "n_blocks": traces[0].astype(int),
            "log_likelihood": traces[1],
            "bursts": traces[2] / len(self.networks),
            "inside": traces[3] / len(self.data.a),
        }
        return Columns(traced, {"block": blocks})

    def state(self) -> Snapshot:
        """The rates are drawn afresh before each use, and any limit is in the plan."""
        return {k: x for k, x in self.partition._asdict().items() if k not in ("rate", "most")}

    def restore(self, snapshot: Snapshot) -> None:
        super().restore(snapshot)
        if MOST_BLOCKS in snapshot:
            self.limit(snapshot[MOST_BLOCKS])
