"""The chains of the sampler of communities, as the driver takes them."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Ints, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.communities.chain import (
    NO_LIMIT,
    CommunityChain,
    by_group,
    sweep_cost,
)
from tsbm_cli.engine.samplers.communities.reproducing import reproducible_limit
from tsbm_cli.engine.samplers.communities.start import SMALL
from tsbm_cli.engine.samplers.communities.sweep import run_sweeps
from tsbm_cli.engine.samplers.history import History
from tsbm_cli.engine.samplers.sampler import (
    MOST_BLOCKS,
    Chain,
    Columns,
    Sampled,
    Sampler,
    draws_of,
    every_trace,
)
from tsbm_cli.engine.samplers.schedule import FIRST_PAUSE
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.convergence import UNSTUCK_RHAT, diagnose

# Chains that are slow here are mostly stuck in different modes, so they are given up sooner.
_IMPATIENCE = 6
_PATIENCE = 5e5  # microseconds of a chain, before it counts as stuck
_LEAST_CAP = 3_000  # sweeps, which leaves room to go on after that
_CAP_OF_MANY = 8_000  # since more groups need no fewer sweeps


def load(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    members, networks = zip(*by_group(contests, spec.group), strict=True)
    nodes, cost = np.concatenate(members), sum(map(sweep_cost, networks))

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        chain = CommunityChain(networks, rng)
        if fresh:
            chain.start(number)
        return chain

    def collect(batch: Columns, number: int, sweeps: Ints, keep: Bools) -> ModelDraws:
        block = np.zeros((len(batch.block), contests.n_nodes), np.int16)
        block[:, nodes] = batch.block
        return draws_of(
            spec.kind.draws, Columns(batch.traced, {"block": block}), number, sweeps, keep
        )

    def tune(histories: Sequence[History], plan: Snapshot, *_: object) -> Snapshot | None:
        """Chains that are stuck in different partitions go on with only the coarser groups, and
        with coarser ones again if they stay so."""
        sweeps = histories[0].sweeps
        if sweeps <= FIRST_PAUSE or sweeps * cost < _PATIENCE:
            return None
        inside = np.array([np.concatenate(x.traces)[sweeps // 2 :, -1] for x in histories])
        if not diagnose({"inside": inside}).rhat["inside"] > UNSTUCK_RHAT:
            return None
        if plan:
            limits = plan[MOST_BLOCKS]
            return {
                MOST_BLOCKS: np.where(limits < NO_LIMIT, np.maximum(2 * limits // 3, 1), limits)
            }
        most = [reproducible_limit(x) if len(x.start) > SMALL else NO_LIMIT for x in networks]
        return {MOST_BLOCKS: np.array(most)} if min(most) < NO_LIMIT else None

    return Sampler(
        make_chain,
        collect,
        _IMPATIENCE * cost,
        partial(is_cached, run_sweeps),
        tune if settings.for_order else None,
        least_cap=_LEAST_CAP if len(networks) == 1 else _CAP_OF_MANY,
        must_converge=_share_inside if settings.for_order else every_trace,
        more_traces=("inside",),
    )


def _share_inside(sampled: Sampled) -> dict[str, Floats]:
    """Unlike the number of blocks, it hardly notices strays, and does notice any that splits."""
    return {"inside": sampled.traces["inside"]} if "inside" in sampled.traces else sampled.traces
