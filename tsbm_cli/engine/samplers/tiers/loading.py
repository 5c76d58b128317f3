"""The sampler of free tiers, as the driver takes it."""

from functools import partial
from typing import cast

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.likelihood.choice import data_for
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.sampler import (
    Chain,
    Sampled,
    Sampler,
    covariates_of,
    draws_of,
    with_slowest,
)
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.tiers.chain import TiersChain, sweep_cost
from tsbm_cli.engine.samplers.tiers.sweep import run_sweeps
from tsbm_cli.engine.samplers.tiers.warm_up import warm_chain
from tsbm_cli.engine.summaries.convergence import slowest_columns
from tsbm_cli.engine.summaries.cut import deciding_pairs

_ENOUGH_DRAWS = 1_000  # kept in all, to be judged by


def load(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    data = data_for(contests, spec)

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        return warm_chain(contests.counts, data, number, rng) if fresh else TiersChain(data, rng)

    def must_converge(sampled: Sampled) -> dict[str, Floats]:
        """For one order, only the chances that decide where it is cut."""
        if settings.for_order:
            draws = Draws.concatenate(cast(list[Draws], sampled.draws()))
            if len(draws) >= _ENOUGH_DRAWS:
                above = deciding_pairs(draws.block, data.component).astype(float)
                return {
                    "chances": slowest_columns(above.reshape(settings.chains, -1, above.shape[1]))
                }
        return with_slowest(covariates_of, sampled)

    return Sampler(
        make_chain,
        partial(draws_of, spec.kind.draws),
        sweep_cost(data),
        partial(is_cached, run_sweeps, data.kind),
        must_converge=must_converge,
    )
