"""The paper's sampler, as the driver takes it."""

from functools import partial

from numpy.random import Generator

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.paper import chain
from tsbm_cli.engine.samplers.sampler import Chain, Sampler
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.standardise import block_draws
from tsbm_cli.engine.samplers.starts import starting_blocks


def load(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    counts = contests.counts

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        start = starting_blocks(counts, number, rng)
        return chain.make_chain(counts, spec, rng, start, settings.rescale)

    collect = partial(block_draws, counts, spec)
    return Sampler(make_chain, collect, chain.sweep_cost(counts), chain.is_compiled)
