"""Leave-one-out scores by refitting, for the dyads on which PSIS cannot be trusted.

Each is left out alone. Leaving several out at once would be quicker, but they are the dyads that
sway the fit most, and on the sheep that moves the total by several times its Monte Carlo error.
"""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.predictive.bridge import (
    MOST_FITS,
    Bridge,
    Refitter,
    build,
    chain_length,
    fit_cost,
    sweep_cost,
)
from tsbm_cli.engine.predictive.dyads import select
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.parallel.workers import as_they_finish

_FIT_MICROSECONDS = 1e5  # that set the length of a refit's chains
# Microseconds that a model's scores share for getting more precise than a verdict needs.
_SPARE = 2e6


def refit_cost(
    scored: Pointwise, contests: Contests, spec: ModelSpec, settings: SamplerSettings
) -> float:
    """Of ``refit_doubtful``, in microseconds, estimated from counts."""
    if not scored.n_unreliable:
        return 0.0
    per_sweep = sweep_cost(contests, spec, settings)
    return scored.n_unreliable * fit_cost(chain_length(_FIT_MICROSECONDS, per_sweep), per_sweep)


def refit_doubtful(
    scored: Pointwise,
    contests: Contests,
    spec: ModelSpec,
    settings: SamplerSettings,
    draws: ModelDraws,
    jobs: int = 1,
    on_dyad: Callable[[], None] = lambda: None,
) -> Pointwise:
    """Bridge each marked dyad until its score can be trusted."""
    assert scored.unreliable is not None
    if not len(marked := np.flatnonzero(scored.unreliable)):
        return scored
    per_sweep = sweep_cost(contests, spec, settings)
    sweeps = chain_length(_FIT_MICROSECONDS, per_sweep)
    refitter, stop = Refitter(spec, settings, draws, 1), threading.Event()

    def score(index: int) -> Bridge:
        dyad = select(scored.dyads, slice(index, index + 1))
        bridge = Bridge(contests, np.column_stack(dyad[:2]), dyad, scored.elpd[index], math.inf)
        for seed in np.random.SeedSequence([settings.seed, index]).generate_state(MOST_FITS):
            bridge.extend(refitter, sweeps, int(seed))
            if stop.is_set() or bridge.is_reliable:
                break
        return bridge

    pool = ThreadPoolExecutor(jobs)
    try:
        futures = [pool.submit(score, index) for index in marked.tolist()]
        for future in as_they_finish(futures):
            future.result()
            on_dyad()
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)
    bridges = [future.result() for future in futures]
    build(bridges, refitter, _SPARE, per_sweep)
    bridged, errors, reliable = np.transpose([(x.elpd, x.error, x.is_reliable) for x in bridges])
    elpd, unreliable = scored.elpd.copy(), scored.unreliable.copy()
    elpd[marked], unreliable[marked] = bridged, reliable == 0
    error = float(np.linalg.norm(scored.sample.weight[marked] * errors))
    return replace(
        scored, elpd=elpd, unreliable=unreliable, n_bridged=len(marked), monte_carlo_se=error
    )
