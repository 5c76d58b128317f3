"""K-fold prediction: refit with a fold's dyads unobserved, then score them."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts, Dyads
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.predictive.dyads import DyadSample, select
from tsbm_cli.engine.predictive.edges import affordable, seen
from tsbm_cli.engine.predictive.pointwise import Pointwise, log_likelihoods
from tsbm_cli.engine.samplers import driver
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.waiting import as_they_finish

# On a handful of nodes one dyad can turn the posterior, so its score rests on rare draws.
# Sweeps are cheap there: a model's refits may run on to _SPARE_WORK / n^3 sweeps in all,
# to bring the Monte Carlo error of each score down to _TARGET_ERROR.
_SPARE_WORK = 1e8
_TARGET_ERROR = 0.006
_BATCHES = 20
_USUAL_DRAWS = 1000  # that thin: auto keeps of a chain


class _Refit(NamedTuple):
    elpd: Floats
    error: float  # the largest Monte Carlo error among them
    iterations: int
    converged: bool


def assign_folds(n_dyads: int, n_folds: int, seed: int) -> Ints:
    """Folds of equal size. They depend on neither the counts nor the model."""
    return np.random.default_rng([seed, n_folds]).permutation(n_dyads) % n_folds


def k_fold(
    data: Counts | Contests,
    spec: ModelSpec,
    settings: SamplerSettings,
    sample: DyadSample,
    n_folds: int,
    jobs: int = 1,
    on_refit: Callable[[], None] = lambda: None,
) -> Pointwise:
    """Score each dyad of ``sample`` by the posterior that never saw its fold.

    A refit is a fresh fit of the other dyads, so nothing held out reaches its start either.
    """
    contests = Contests.of(data)
    counts, fold = contests.counts, assign_folds(len(sample), n_folds, settings.seed)
    seeds = np.random.SeedSequence(settings.seed).generate_state(n_folds)
    spare_sweeps = int(_SPARE_WORK / (counts.n_nodes**3 * n_folds * settings.chains))
    scale = _rate_correction(counts, sample, n_folds)
    settings = _thinned_less(settings, spare_sweeps)
    # Cores go to one refit's chains first, or a slow last refit would leave most of them idle.
    threads = max(math.gcd(jobs, settings.chains), jobs // n_folds)
    stop = threading.Event()

    def refit(held_out: Dyads, settings: SamplerSettings) -> _Refit:
        training = contests.hiding(np.column_stack([held_out.a, held_out.b]))
        posterior = driver.sample(training, spec, settings, threads, stop)
        elpd, error = _predict(posterior.draws.with_volume_times(scale), held_out, contests)
        return _Refit(elpd, error, posterior.iterations, posterior.convergence.converged)

    def score(number: int) -> _Refit:
        held_out = select(sample.dyads, np.flatnonzero(fold == number))
        own = replace(settings, seed=int(seeds[number]), brief=True)
        found = refit(held_out, own)
        for sharper in _sharpened(own, found, spare_sweeps):
            if (found := refit(held_out, sharper)).converged:
                break
        return found

    elpd, unconverged = np.empty(len(sample)), 0
    pool = ThreadPoolExecutor(jobs // threads)
    try:
        numbers = {pool.submit(score, number): number for number in range(n_folds)}
        for future in as_they_finish(numbers):
            elpd[fold == numbers[future]] = future.result().elpd
            unconverged += not future.result().converged
            on_refit()
    finally:
        stop.set()
        # Ctrl-C must not wait for refits to notice.
        pool.shutdown(wait=False, cancel_futures=True)
    return Pointwise(sample, elpd, fold=fold, unconverged_refits=unconverged)


def _predict(draws: ModelDraws, dyads: Dyads, contests: Contests) -> tuple[Floats, float]:
    """Each dyad's log mean likelihood, and the largest of their errors, by batch means."""
    rows = seen(draws, contests)
    draws = affordable(draws, rows, dyads.a, dyads.b)
    parts, error = [], 0.0
    for values in log_likelihoods(draws, dyads, rows):
        parts.append(logsumexp(values, axis=1) - np.log(len(draws)))
        batches = np.array_split(np.exp(values - parts[-1][:, None]), min(_BATCHES, len(draws)), 1)
        spread = np.std([batch.mean(axis=1) for batch in batches], axis=0)
        error = max(error, spread.max() / np.sqrt(len(batches)))
    return np.concatenate(parts), error


def _thinned_less(settings: SamplerSettings, spare: int) -> SamplerSettings:
    """Refits are not stored, so on a small network ``thin: auto`` can keep more of their sweeps."""
    if settings.iterations is None or settings.thin is not None or spare < _USUAL_DRAWS:
        return settings
    return replace(settings, thin=max(1, settings.iterations // spare))


def _sharpened(settings: SamplerSettings, first: _Refit, spare: int) -> list[SamplerSettings]:
    """Settings for a more precise refit, if one is needed and cheap. Only ``auto`` ones change.

    It may meet a rare state that the first missed, and then need longer still to converge.
    """
    wanted = min(int(first.iterations * (first.error / _TARGET_ERROR) ** 2), spare)
    if settings.iterations is not None or wanted < 2 * first.iterations:
        return []
    thin = settings.thin or 1
    return [replace(settings, iterations=wanted * times, thin=thin * times) for times in (1, 4, 16)]


def _rate_correction(counts: Counts, sample: DyadSample, n_folds: int) -> float:
    """The factor that undoes what hiding a fold does to the rates; 1 without a subsample.

    A subsample favours dyads that met, so a fold hides a larger share of the interactions
    than of the dyads, and the refit sees a network that is too quiet by that much.
    """
    if not sample.is_subsample:
        return 1.0
    interactions = (sample.dyads.a_wins + sample.dyads.b_wins).sum() / max(counts.n_interactions, 1)
    dyads = len(sample) / sample.population
    return float((n_folds - dyads) / (n_folds - interactions))
