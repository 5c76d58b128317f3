"""The collapsed sampler, as the driver takes it."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.collapsed import chain, mix, state, tuning, warm_up
from tsbm_cli.engine.samplers.history import History
from tsbm_cli.engine.samplers.sampler import Chain, Sampler
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.standardise import block_draws
from tsbm_cli.engine.samplers.starts import starting_blocks


def load(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    counts = contests.counts
    graph = state.build_graph(counts)

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        if fresh and settings.starts:
            draw = settings.starts().take(np.array([number]))
            started = chain.CollapsedChain(counts, graph, spec, rng, draw.block[0].astype(np.int64))
            started.take_parameters(draw)
            return started
        if fresh and counts.n_nodes > mix.SMALL:
            return warm_up.warm_chain(counts, graph, spec, number, rng)
        made = chain.CollapsedChain(counts, graph, spec, rng, starting_blocks(counts, number, rng))
        made.must_loosen = fresh and made.model["by_distance"] and settings.iterations is None
        return made

    def tune(
        histories: Sequence[History], plan: Snapshot, struggling: bool, rng: Generator
    ) -> Snapshot | None:
        start = np.zeros(counts.n_nodes, np.int64)
        scout = partial(chain.CollapsedChain, counts, graph, spec, rng, start)
        made = tuning.make_plan(counts, scout, histories, plan, struggling, rng)
        # With no jumps, a second plan for struggling chains would be the first again.
        return None if plan.get("struggling") and not {"atlas", "regions"} & {*made} else made

    collect = partial(block_draws, counts, spec)
    return Sampler(make_chain, collect, mix.sweep_cost(counts), chain.is_compiled, tune)
