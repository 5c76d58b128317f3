"""On a first run, compile the block models' sampler in a second process, beside the other work."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from tsbm_cli.config.models import FitConfig
from tsbm_cli.waiting import SPELL

_SCRIPT = "from tsbm_cli.engine.samplers.collapsed.chain import compile_sweeps; compile_sweeps()"

# Waits until the sampler is in the cache, and meanwhile calls what it is given.
Wait = Callable[[Callable[[], None]], None]


@contextmanager
def compiling_aside(config: FitConfig, jobs: int, meanwhile: Callable[[], None]) -> Iterator[Wait]:
    """``meanwhile`` is more to do while waiting.

    If the process fails, the sampler is simply compiled here when it is needed.
    """
    process = _start(config, jobs)

    def wait(tick: Callable[[], None]) -> None:
        if process is None or process.returncode is not None:
            return
        from tsbm_cli.engine.summaries import minimum_vi

        tick()
        minimum_vi.compile_race()
        meanwhile()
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


def _start(config: FitConfig, jobs: int) -> "subprocess.Popen[bytes] | None":
    has_blocks = any(config.spec(model).has_blocks for model in config.models)
    if jobs < 2 or config.sampler.method != "collapsed" or not has_blocks:
        return None
    from tsbm_cli.engine.samplers.collapsed import chain

    if chain.is_compiled() or not chain.has_cache():
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _SCRIPT],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
    except OSError:
        return None
