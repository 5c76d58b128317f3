"""The ladder's sampler, as the driver takes it."""

from functools import partial

from numpy.random import Generator

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.ladder.chain import LadderChain, Problem
from tsbm_cli.engine.samplers.ladder.sweep import run_sweeps
from tsbm_cli.engine.samplers.ladder.warm_up import warm_chain
from tsbm_cli.engine.samplers.sampler import (
    COSTLY_SWEEP,
    Chain,
    Sampler,
    draws_of,
    scores_of,
    with_slowest,
)
from tsbm_cli.engine.samplers.settings import SamplerSettings

_SOON = 320  # sweeps, of which about every second gives a fresh draw
_SOONER = 240  # where nearly every one does


def load(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    problem = Problem(contests, spec)

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        return warm_chain(problem, number, rng) if fresh else LadderChain(problem, rng)

    is_compiled = partial(is_cached, run_sweeps, problem.data.kind)
    collect, cost = partial(draws_of, spec.kind.draws), problem.sweep_cost
    return Sampler(
        make_chain,
        collect,
        cost,
        is_compiled,
        first_length=_SOONER if problem.is_vast else _SOON if cost > COSTLY_SWEEP else 0,
        must_converge=partial(with_slowest, scores_of),
    )
