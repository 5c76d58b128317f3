"""The sampler, as the driver takes it."""

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.drift.chain import DriftChain, Problem
from tsbm_cli.engine.samplers.drift.sweep import run_sweeps
from tsbm_cli.engine.samplers.drift.warm_up import WarmingChain
from tsbm_cli.engine.samplers.sampler import (
    Chain,
    Columns,
    Sampler,
    draws_of,
    scores_of,
    with_slowest,
)
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.timeline.paths import DriftDraws

_LEAST_CAP = 8_000  # the drift and memory of a large log take 20 sweeps or more to a fresh draw


def load(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    problem = Problem(contests, spec)
    states = problem.states

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        return WarmingChain(problem, number, rng) if fresh else DriftChain(problem, rng)

    def collect(batch: Columns, number: int, sweeps: Ints, keep: Bools) -> DriftDraws:
        draws = cast(DriftDraws, draws_of(DriftDraws, batch, number, sweeps, keep))
        draws = replace(draws, states=states)
        return replace(draws, score=draws.on(states.steps.count - 1).score)

    return Sampler(
        make_chain,
        collect,
        problem.sweep_cost,
        partial(is_cached, run_sweeps, problem.data.kind),
        draw_size=len(states) // 4 + states.n_nodes,
        least_cap=_LEAST_CAP,
        must_converge=partial(with_slowest, _paths_of),
    )


def _paths_of(draws: DriftDraws) -> dict[str, Floats]:
    """What is reported is a score less the mean of its step."""
    step, size = draws.states.step, np.bincount(draws.states.step)
    share = csr_array((1 / size[step], (step, np.arange(len(step)))), dtype=draws.path.dtype)
    return scores_of(draws) | {"path": draws.path - (share @ draws.path.T).T[:, step]}
