"""On a first run, compile one sampler in a second process, beside the other work."""

from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager

from tsbm_cli.config.models import ExperimentConfig
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.methods import compile_sampler, sampler_name, toy_sampler
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.parallel.workers import POLL_SECONDS, Background
from tsbm_cli.runs.plan import Plan

# Waits until a model's sampler is in the cache, and meanwhile calls what it is given.
Wait = Callable[[ModelSpec, Callable[[], None]], None]


@contextmanager
def compiling_meanwhile(plan: Plan, jobs: int) -> Iterator[Wait]:
    """If the process fails, the sampler is simply compiled here when it is needed."""
    config = (plan.with_free_tiers() if plan.weighs_shape_first else plan).config
    settings, specs = config.sampler.to_settings(), config.parts
    slowest = [spec for spec in specs if spec.kind.tiered]
    chosen = (slowest or specs)[0]
    with Background() as background:
        is_worth_it = jobs > 1 and _is_missing(chosen, settings)
        compiled = background.submit(_compile, (chosen, settings)) if is_worth_it else None

        def wait(spec: ModelSpec, tick: Callable[[], None]) -> None:
            is_needed = sampler_name(spec, settings) == sampler_name(chosen, settings)
            if compiled is None or compiled.done() or not is_needed:
                return
            tick()
            if slowest:
                from tsbm_cli.engine.summaries import minimum_vi

                minimum_vi.compile_race()
            while futures.wait([compiled], POLL_SECONDS).not_done:
                tick()

        yield wait


def _is_missing(spec: ModelSpec, settings: SamplerSettings) -> bool:
    from tsbm_cli.engine.jit import can_cache

    return can_cache() and not toy_sampler(spec, settings).is_compiled()


def _compile(task: tuple[ModelSpec, SamplerSettings]) -> None:
    compile_sampler(*task)


def kernels_are_cached(config: ExperimentConfig) -> bool:
    settings = config.sampler.to_settings()
    return all(toy_sampler(part, settings).is_compiled() for part in config.parts)


def compile_kernels(config: ExperimentConfig) -> None:
    from tsbm_cli.engine.summaries import minimum_vi

    for part in config.parts:
        compile_sampler(part, config.sampler.to_settings())
    minimum_vi.compile_race()
