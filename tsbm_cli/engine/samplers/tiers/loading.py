"""The sampler of free tiers, as the driver takes it."""

from functools import partial

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.likelihood.choice import data_for
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.sampler import Chain, Sampler, draws_of
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.tiers.chain import TiersChain, sweep_cost
from tsbm_cli.engine.samplers.tiers.sweep import run_sweeps
from tsbm_cli.engine.samplers.tiers.warm_up import warm_chain
from tsbm_cli.engine.summaries.cut import deciding_pairs

_UNREPORTED = 160  # sweeps


def load(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    data = data_for(contests, spec)

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        return warm_chain(contests.counts, data, number, rng) if fresh else TiersChain(data, rng)

    def behind_the_cut(draws: Draws) -> dict[str, Floats]:
        return {"chances": deciding_pairs(draws.block, data.component).astype(float)}

    is_compiled = partial(is_cached, run_sweeps, data.kind)
    collect = partial(draws_of, spec.kind.draws)
    sampler = Sampler(make_chain, collect, sweep_cost(data), is_compiled, reported=behind_the_cut)
    return sampler._replace(first_length=_UNREPORTED * settings.unreported)
