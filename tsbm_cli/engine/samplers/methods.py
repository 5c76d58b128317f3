"""The samplers by name. Importing one imports Numba, so each loads when it is asked for."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws, LadderDraws, ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.chain import Batch, Chain, Snapshot
from tsbm_cli.engine.samplers.history import History
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.standardise import standardise
from tsbm_cli.engine.samplers.starts import starting_blocks
from tsbm_cli.errors import InputError


class Method(NamedTuple):
    # From the chain's number, its generator, and whether it needs a start or will be restored.
    make_chain: Callable[[int, Generator, bool], Chain]
    # From a batch, its chain's number, its sweeps and which were kept: draws in the stored form.
    collect: Callable[[Any, int, Ints, Bools], ModelDraws]
    sweep_cost: float
    is_compiled: Callable[[], bool]
    # From the chains so far, the plan so far, and whether they struggle: a plan for them all,
    # which each gets with its snapshot.
    tune: Callable[[Sequence[History], Snapshot, bool, Generator], Snapshot] | None = None


def load_method(counts: Counts, spec: ModelSpec, settings: SamplerSettings) -> Method:
    loader = _LOADERS[settings.method] if spec.has_blocks else _ladder
    return loader(counts, spec, settings)


def check_method(spec: ModelSpec, settings: SamplerSettings) -> None:
    if settings.method == "paper" and spec.ordered and find_spec("polyagamma") is None:
        raise InputError(
            "sampler.method: paper needs the polyagamma package, which is built with a C compiler "
            "on this system. Install tsbm again with its paper extra, tsbm-cli[paper], as in: "
            'pip install ".[paper]". Or use --set sampler.method=collapsed.'
        )


def _collapsed(counts: Counts, spec: ModelSpec, settings: SamplerSettings) -> Method:
    from tsbm_cli.engine.samplers.collapsed import chain, mix, state, tuning, warm_up

    graph = state.build_graph(counts)

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        if fresh and counts.n_nodes > mix.SMALL:
            return warm_up.warm_chain(counts, graph, spec, number, rng)
        return chain.CollapsedChain(counts, graph, spec, rng, starting_blocks(counts, number, rng))

    def tune(
        histories: Sequence[History], plan: Snapshot, struggling: bool, rng: Generator
    ) -> Snapshot:
        start = np.zeros(counts.n_nodes, np.int64)
        scout = partial(chain.CollapsedChain, counts, graph, spec, rng, start)
        return tuning.make_plan(counts, scout, histories, plan, struggling, rng)

    collect = partial(_block_draws, counts, spec)
    return Method(make_chain, collect, mix.sweep_cost(counts), chain.is_compiled, tune)


def _paper(counts: Counts, spec: ModelSpec, settings: SamplerSettings) -> Method:
    from tsbm_cli.engine.samplers.paper import chain

    check_method(spec, settings)

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        start = starting_blocks(counts, number, rng)
        return chain.make_chain(counts, spec, rng, start, settings.rescale)

    collect = partial(_block_draws, counts, spec)
    return Method(make_chain, collect, chain.sweep_cost(counts), chain.is_compiled)


def _ladder(counts: Counts, spec: ModelSpec, settings: SamplerSettings) -> Method:
    from tsbm_cli.engine.samplers.ladder import chain, sweep, warm_up

    problem = chain.Problem(counts, spec)

    def make_chain(number: int, rng: Generator, fresh: bool = True) -> Chain:
        if fresh:
            return warm_up.warm_chain(problem, number, rng)
        return chain.LadderChain(problem, rng)

    def collect(batch: sweep.LadderBatch, number: int, sweeps: Ints, keep: Bools) -> LadderDraws:
        return LadderDraws(
            np.full(keep.sum(), number),
            sweeps[keep],
            batch.log_likelihood[keep],
            batch.spread[keep],
            batch.score,
            repeats=batch.repeats[keep] if spec.has_repeats else None,
            effect=None if spec.traits is None else batch.effect,
        )

    return Method(make_chain, collect, chain.sweep_cost(counts), chain.is_compiled)


def _block_draws(
    counts: Counts, spec: ModelSpec, batch: Batch, number: int, sweeps: Ints, keep: Bools
) -> Draws:
    raw = Draws(
        np.full(keep.sum(), number),
        sweeps[keep],
        batch.n_blocks[keep].astype(np.int64),
        batch.log_likelihood[keep],
        batch.block,
        batch.eta,
        batch.kappa,
        batch.psi,
        repeats=batch.repeats[keep] if spec.has_repeats else None,
        tau0=batch.tau0[keep] if spec.learns_tau0 else None,
    )
    return standardise(raw, counts, spec)


_LOADERS = {"collapsed": _collapsed, "paper": _paper}
