"""On a first run, compile one sampler in a second process, beside the other work."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from tsbm_cli.config.models import FitConfig
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.methods import compile_sampler, sampler_name, toy_sampler
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.parallel.workers import SPELL

_SCRIPT = (
    "import pickle, sys; from tsbm_cli.engine.samplers.methods import compile_sampler; "
    "compile_sampler(*pickle.loads(bytes.fromhex(sys.argv[1])))"
)

# Waits until a model's sampler is in the cache, and meanwhile calls what it is given.
Wait = Callable[[ModelSpec, Callable[[], None]], None]


@contextmanager
def compiling_aside(config: FitConfig, jobs: int) -> Iterator[Wait]:
    """If the process fails, the sampler is simply compiled here when it is needed."""
    settings, specs = config.sampler.to_settings(), config.parts
    slowest = [spec for spec in specs if spec.kind.tiered]
    aside = (slowest or specs)[0]
    process = _start(aside, settings) if jobs > 1 else None

    def wait(spec: ModelSpec, tick: Callable[[], None]) -> None:
        needed = sampler_name(spec, settings) == sampler_name(aside, settings)
        if process is None or process.returncode is not None or not needed:
            return
        tick()
        if slowest:
            from tsbm_cli.engine.summaries import minimum_vi

            minimum_vi.compile_race()
        while process.poll() is None:
            tick()
            with suppress(subprocess.TimeoutExpired):
                process.wait(SPELL)

    try:
        yield wait
    finally:
        if process is not None:
            process.kill()
            process.wait()


def _start(spec: ModelSpec, settings: SamplerSettings) -> "subprocess.Popen[bytes] | None":
    from tsbm_cli.engine.jit import can_cache

    if toy_sampler(spec, settings).is_compiled() or not can_cache():
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _SCRIPT, pickle.dumps((spec, settings)).hex()],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
    except OSError:
        return None


def kernels_are_cached(task: Any) -> bool:
    """For the ``config`` of a worker's task."""
    settings = task.config.sampler.to_settings()
    return all(toy_sampler(part, settings).is_compiled() for part in task.config.parts)


def compile_kernels(task: Any) -> None:
    from tsbm_cli.engine.summaries import minimum_vi

    for part in task.config.parts:
        compile_sampler(part, task.config.sampler.to_settings())
    minimum_vi.compile_race()
