"""Finding a model's sampler. Importing one imports Numba, so each loads when it is asked for."""

from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec

import numpy as np

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.orders import Orders
from tsbm_cli.engine.samplers.sampler import Sampler
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.errors import InputError

_compiled: set[tuple[str, bool, bool, bool]] = set()


def sampler_name(spec: ModelSpec, settings: SamplerSettings) -> str:
    return spec.kind.sampler or settings.method


def load_method(data: Counts | Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    check_method(spec, settings)
    package = import_module(f"tsbm_cli.engine.samplers.{sampler_name(spec, settings)}.loading")
    return package.load(Contests.of(data), spec, settings)


def check_method(spec: ModelSpec, settings: SamplerSettings) -> None:
    if settings.method == "paper" and spec.ordered and find_spec("polyagamma") is None:
        raise InputError(
            "sampler.method: paper needs the polyagamma package, which is built with a C compiler "
            "on this system. Install tsbm again with its paper extra, tsbm-cli[paper], as in: "
            'pip install ".[paper]". Or use --set sampler.method=collapsed.'
        )


def toy_sampler(spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    """On two or three nodes, with the kernels that the model would use on any network."""
    results, covariates = [(2, 1, 0), (0, 0, 1)], np.ones((2, spec.terms.n_covariates))
    toy = Contests.build(2, [0, 0], [1, 1], results, (), [1, 0], [730_000, 730_400], covariates)
    if spec.terms.orders:
        entries = [0, 0, 0, 1, 1], [0, 1, 2, 0, 1], [0, 1, 2, 1, 0], [0, 1, 2, 0, 1]
        toy = Contests.of_orders(Orders.build(3, *entries, time=[730_000, 730_400]))
    spec = replace(spec, traits=None, pools=(), blocks=None, drift=spec.drift and "year")
    spec = replace(spec, likenesses=(), group=None)
    return load_method(toy, spec, replace(settings, starts=None))


def compile_sampler(spec: ModelSpec, settings: SamplerSettings) -> None:
    """Beforehand, so that no chain's CPU time includes it."""
    key = sampler_name(spec, settings), spec.ordered, bool(spec.terms), spec.terms.orders
    if key not in _compiled:
        chain = toy_sampler(spec, settings).make_chain(0, np.random.default_rng(0), True)
        chain.advance(np.ones(2, dtype=bool))
        _compiled.add(key)
