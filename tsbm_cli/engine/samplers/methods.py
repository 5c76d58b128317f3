"""The samplers by name. Importing one imports Numba, so each loads when it is asked for."""

from collections.abc import Callable
from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.chain import Chain
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.starts import starting_blocks


class Method(NamedTuple):
    # From the chain's number, its generator, and whether it needs a start or will be restored.
    make_chain: Callable[[int, Generator, bool], Chain]
    sweep_cost: float
    is_compiled: Callable[[], bool]


def load_method(counts: Counts, spec: ModelSpec, settings: SamplerSettings) -> Method:
    return _LOADERS[settings.method](counts, spec, settings)


def _collapsed(counts: Counts, spec: ModelSpec, settings: SamplerSettings) -> Method:
    from tsbm_cli.engine.samplers.collapsed import chain, mix, state, warm_up

    graph = state.build_graph(counts)

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        if fresh and counts.n_nodes > mix.SMALL:
            return warm_up.warm_chain(counts, graph, spec, number, rng)
        return chain.CollapsedChain(counts, graph, spec, rng, starting_blocks(counts, number, rng))

    return Method(make_chain, mix.sweep_cost(counts), chain.is_compiled)


def _paper(counts: Counts, spec: ModelSpec, settings: SamplerSettings) -> Method:
    from tsbm_cli.engine.samplers.paper import chain

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        start = starting_blocks(counts, number, rng)
        return chain.make_chain(counts, spec, rng, start, settings.rescale)

    return Method(make_chain, chain.sweep_cost(counts), chain.is_compiled)


_LOADERS = {"collapsed": _collapsed, "paper": _paper}
