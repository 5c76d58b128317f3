"""The chains of the sampler of communities, as the driver takes them."""

from functools import partial

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.communities.start import first_partition
from tsbm_cli.engine.samplers.communities.state import Meetings, Scratch, State, Tallies
from tsbm_cli.engine.samplers.communities.sweep import Mix, run_sweeps
from tsbm_cli.engine.samplers.sampler import Chain, Columns, Sampled, Sampler, draws_of, every_trace
from tsbm_cli.engine.samplers.settings import SamplerSettings

# Chains that are slow here are mostly stuck in different modes, so they are given up sooner.
_IMPATIENCE = 6
_RESOLUTIONS = (1.0, 1.6, 0.7, 1.25)  # by chain


def load(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    data = Meetings.of(contests)

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        chain = CommunityChain(data, rng)
        if fresh:
            block = first_partition(data, _RESOLUTIONS[number % len(_RESOLUTIONS)], rng)
            chain.partition.block[:], chain.partition.n_blocks[0] = block, block.max() + 1
        return chain

    return Sampler(
        make_chain,
        partial(draws_of, spec.kind.draws),
        _IMPATIENCE * (50 + 0.25 * contests.n_nodes + 0.04 * len(data.a) + 0.005 * data.n_meetings),
        partial(is_cached, run_sweeps),
        must_converge=_share_inside if settings.for_order else every_trace,
        more_traces=("inside",),
    )


def _share_inside(sampled: Sampled) -> dict[str, Floats]:
    """Unlike the number of blocks, it hardly notices strays, and does notice any that splits."""
    return {"inside": sampled.traces["inside"]} if "inside" in sampled.traces else sampled.traces


class CommunityChain(Chain):
    def __init__(self, data: Meetings, rng: Generator) -> None:
        n_nodes = len(data.start) - 1
        attempts = int(np.clip(n_nodes // 30, 6, max(40, n_nodes // 200)))
        self.data, self.rng = data, rng
        by_totals = int(data.n_meetings > 3 * len(data.a))
        self.mix = Mix(1, attempts, 30.0, 1, by_totals, 1)
        room, degree = 2 * n_nodes + 64, np.diff(data.start) + 1.0
        shared = np.array([2.0, 2.0, 3 * data.density, 1.0, data.density, 0.0])
        block, bouts = np.zeros(n_nodes, np.int32), np.ones(len(data.a), np.float32)
        self.partition = State(
            block, degree / degree.mean(), bouts, shared, np.ones(room), np.ones(1, int)
        )
        self.tally = Tallies(
            np.zeros(room, int), np.zeros(room), np.zeros(room), np.zeros(room), np.zeros(5)
        )
        lists = np.zeros((3, room), np.int32)
        self.scratch = Scratch(
            *np.zeros((3, room)), *lists, np.full(n_nodes, -1, np.int8), np.zeros((3, 4))
        )  # type: ignore[call-arg]

    def advance(self, keep: Bools) -> Columns:
        traces = np.empty((4, len(keep)))
        blocks = np.empty((int(keep.sum()), len(self.partition.block)), np.int16)
        keep, work = np.ascontiguousarray(keep), (self.partition, self.tally, self.scratch)
        run_sweeps(self.data, *work, self.mix, keep, traces, blocks, self.rng)
        traced = {
            "n_blocks": traces[0].astype(int),
            "log_likelihood": traces[1],
            "bursts": traces[2],
            "inside": traces[3],
        }
        return Columns(traced, {"block": blocks})

    def state(self) -> Snapshot:
        """The rates are drawn afresh before each use."""
        return {name: x for name, x in self.partition._asdict().items() if name != "rate"}
