"""K-fold prediction: refit with a fold's dyads unobserved, then score them."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts, Dyads
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.predictive.bridge import KEPT, Bridge, Refitter, build, sweep_cost
from tsbm_cli.engine.predictive.comparison import SMALLEST_GAP
from tsbm_cli.engine.predictive.dyads import DyadSample, select
from tsbm_cli.engine.predictive.edges import affordable, seen
from tsbm_cli.engine.predictive.pointwise import Pointwise, log_likelihoods
from tsbm_cli.engine.predictive.psis import leave_one_out
from tsbm_cli.engine.samplers.driver import Sampling
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.convergence import diagnose
from tsbm_cli.parallel.workers import as_they_finish

# The Monte Carlo error that a model's total may have: this share of its own standard error, which
# is two to four times that of a difference, or else a tenth of the smallest gap that decides.
_SHARE_OF_SE = 0.1
_NEGLIGIBLE = SMALLEST_GAP / 10
MAX_RHAT = 1.1
# A score that rests on rare draws sharpens very slowly, so its error is reported instead.
# Chains that still disagree would leave the comparison undecided, so they get longer.
_MOST_SWEEPS, _IF_APART = 3_000, 4
# On a handful of nodes one dyad can turn the posterior, so its score rests on rare draws.
# Sweeps are cheap there: a model's refits may run on to _SPARE_WORK / n^5 sweeps in all, at least
# _FOR_RARE_DRAWS a chain, to bring the Monte Carlo error of each score down to _TARGET_ERROR.
_SPARE_WORK = 2.5e9
_FOR_RARE_DRAWS = 4_000
_TARGET_ERROR = 0.006
_USUAL_DRAWS = 1000  # that thin: auto keeps of a chain
_STRETCHES = 16  # of the draws, so four of each of four chains
# A score is bridged if its own error is above _LOOSE, or if the full fit gives the dyad _UNSEEN
# more: states too rare for a refit to meet could then outweigh all that it did meet.
_LOOSE, _UNSEEN = 0.5, 5.0
_LOOSE_IF_SMALL = 0.15  # where there are sweeps to spare
# Bridges get these shares of the refits' sweeps, and of those that they would spend on such scores
# in vain: not all, as a short fit costs more a sweep.
_OF_SPENT, _OF_SAVED = 0.3, 0.8
_LEAST_BUDGET, _LEAST_IF_SMALL = 5e5, 2e6  # microseconds


class HeldOut(NamedTuple):
    elpd: Floats  # each dyad's log mean likelihood
    errors: Floats  # each dyad's Monte Carlo error
    rare: Bools  # whether it may rest on rare draws. The next three leave those out.
    error: float  # the Monte Carlo error of their sum
    bias: float  # of their sum, as the log of a mean tends to fall short
    rhat: float  # of the draws' contributions to the sum


class _Refit(NamedTuple):
    found: HeldOut
    bridges: dict[int, Bridge]  # by the dyad's place in the sample
    sweeps: int
    saved: float  # sweeps that it would have gone on for, to sharpen its rare scores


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
    full_fit: ModelDraws | None = None,
) -> Pointwise:
    """Score each dyad of ``sample`` by the posterior that never saw its fold.

    A refit serves only for that score, so it stops once the score is precise. Its chains start at
    different draws of any ``full_fit``, and burn-in forgets the held-out dyads. Given that fit,
    scores that rest on rare draws are then bridged, worst first. Those left over are unreliable.
    """
    contests, fold = Contests.of(data), assign_folds(len(sample), n_folds, settings.seed)
    seeds = np.random.SeedSequence(settings.seed).generate_state(n_folds)
    spare_sweeps = int(_SPARE_WORK / (float(contests.n_nodes) ** 5 * n_folds * settings.chains))
    scale = _rate_correction(contests.counts, sample, n_folds)
    settings = _thinned_less(replace(settings, brief=True), spare_sweeps)
    most = settings.max_iterations or max(_MOST_SWEEPS, spare_sweeps)
    is_small = spare_sweeps >= _USUAL_DRAWS
    loose = _LOOSE_IF_SMALL if is_small else _LOOSE
    se, fitted = 0.0, np.full(len(sample), -np.inf)
    if full_fit is not None:
        se = sample.total(leave_one_out(contests, full_fit.thinned(_USUAL_DRAWS), sample).elpd).se
        few = full_fit.thinned(_USUAL_DRAWS // 10)
        chunks = log_likelihoods(few, sample.dyads, seen(few, contests))
        fitted = np.concatenate([scipy.special.logsumexp(x, axis=1) for x in chunks]) - np.log(
            len(few)
        )
    stop = threading.Event()
    finished: set[int] = set()

    def threads() -> int:
        """The last refits take over the cores of those that have ended."""
        return max(jobs // (n_folds - len(finished)), 1)

    def refit(number: int) -> _Refit:
        members = np.flatnonzero(fold == number)
        held_out, weight = select(sample.dyads, members), sample.weight[members]
        hidden = np.column_stack([held_out.a, held_out.b])
        own = replace(settings, seed=int(seeds[number]))
        if full_fit is not None:
            own = replace(own, starts=cache(partial(_starts, full_fit, held_out, own)))
        sampling = Sampling(contests.hiding(hidden), spec, own)
        for draws in sampling.ever_longer(threads, stop):
            scaled = draws.with_volume_times(scale)
            found = score_held_out(scaled, held_out, weight, contests, fitted[members], loose)
            sweeps, allowed = sampling.schedule.iterations, _allowed(found, weight, se, n_folds)
            largest = found.errors[~found.rare].max(initial=0)
            is_sharp = sweeps >= _FOR_RARE_DRAWS and largest <= _TARGET_ERROR
            is_done = _is_precise(found, allowed, n_folds) and (is_sharp or sweeps >= spare_sweeps)
            if is_done or sweeps >= most * (1 if found.rhat <= MAX_RHAT else _IF_APART):
                break
        finished.add(number)
        bridges, kept = {}, draws.thinned(KEPT)
        for j in np.flatnonzero(found.rare):
            # Half of what the score could gain stands in for an error that the draws cannot show.
            error = max((fitted[members[j]] - found.elpd[j]) / 2, loose)
            dyad = select(held_out, slice(j, j + 1))
            bridges[members[j]] = Bridge(
                contests, hidden, dyad, found.elpd[j], error, kept, weight[j]
            )
        needed = max(sweeps * _shortfall(found, weight, allowed, n_folds), spare_sweeps)
        needed = min(needed, settings.iterations or most) if bridges else sweeps
        return _Refit(found, bridges, sweeps, max(needed - sweeps, 0))

    pool = ThreadPoolExecutor(jobs)
    try:
        futures = [pool.submit(refit, number) for number in range(n_folds)]
        for future in as_they_finish(futures):
            future.result()
            on_refit()
    finally:
        stop.set()
        # Ctrl-C must not wait for refits to notice.
        pool.shutdown(wait=False, cancel_futures=True)
    refits = [future.result() for future in futures]
    bridges = {index: bridge for each in refits for index, bridge in each.bridges.items()}
    if full_fit is not None and bridges:
        per_sweep = sweep_cost(contests, spec, settings)
        sweeps = sum(_OF_SPENT * x.sweeps + _OF_SAVED * x.saved for x in refits) * settings.chains
        budget = max(sweeps * per_sweep, _LEAST_IF_SMALL if is_small else _LEAST_BUDGET)
        build(list(bridges.values()), Refitter(spec, settings, full_fit, jobs), budget, per_sweep)
    return _gather(sample, fold, [each.found for each in refits], bridges)


def _gather(
    sample: DyadSample, fold: Ints, found: list[HeldOut], bridges: dict[int, Bridge]
) -> Pointwise:
    elpd, unreliable = np.empty(len(sample)), np.zeros(len(sample), bool)
    elpd[np.argsort(fold, kind="stable")] = np.concatenate([each.elpd for each in found])
    for index, bridge in bridges.items():
        elpd[index], unreliable[index] = bridge.elpd, not bridge.is_reliable
    errors = [each.error for each in found] + [x.weight * x.error for x in bridges.values()]
    return Pointwise(
        sample,
        elpd,
        fold=fold,
        unconverged_refits=sum(not each.rhat <= MAX_RHAT for each in found),
        monte_carlo_se=math.hypot(*errors, sum(each.bias for each in found)),
        unreliable=unreliable,
        n_bridged=sum(bridge.is_joined for bridge in bridges.values()),
    )


def _starts(full_fit: ModelDraws, held_out: Dyads, settings: SamplerSettings) -> ModelDraws:
    """A draw from each stretch of the full fit, with a chance in proportion to 1 / p(held out).

    Those are the weights that turn its posterior into the refit's, so a chain does not start in
    a mode that only the held-out dyads support.
    """
    fit = sum(values.sum(axis=0) for values in log_likelihoods(full_fit, held_out))
    lot = np.random.default_rng(settings.seed).gumbel(size=len(full_fit)) - fit
    stretches = np.array_split(
        np.arange(max(len(lot), settings.chains)) % len(lot), settings.chains
    )
    return full_fit.take(np.array([stretch[lot[stretch].argmax()] for stretch in stretches]))


def _allowed(found: HeldOut, weight: Floats, se: float, n_folds: int) -> float:
    """The Monte Carlo error that the total may have. Its standard error is at least ``se``, or
    what this fold's scores suggest."""
    own = weight @ (found.elpd - np.average(found.elpd, weights=weight)) ** 2
    return max(_SHARE_OF_SE * max(math.sqrt(n_folds * own), se), _NEGLIGIBLE)


def _is_precise(found: HeldOut, allowed: float, n_folds: int) -> bool:
    """Whether the chains agree, and this fold's share of the total's error is small."""
    # The folds' errors add up in squares, and their biases as they are.
    error = math.hypot(found.error * math.sqrt(n_folds), found.bias * n_folds)
    return found.rhat <= MAX_RHAT and error <= allowed


def _shortfall(found: HeldOut, weight: Floats, allowed: float, n_folds: int) -> float:
    """How many times as long a refit would have to be, for its rare scores to be precise too."""
    errors, own = found.errors[found.rare], weight[found.rare]
    variance = found.error**2 + np.sum((own * errors) ** 2)
    bias = abs(found.bias) + own @ errors**2 / 2
    return float((n_folds * variance + (n_folds * bias) ** 2) / allowed**2)


def _thinned_less(settings: SamplerSettings, spare: int) -> SamplerSettings:
    """Refits are not stored, so on a small network ``thin: auto`` can keep more of their sweeps."""
    if settings.thin is not None or spare < _USUAL_DRAWS:
        return settings
    return replace(settings, thin=max(1, (settings.iterations or 0) // spare))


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


def score_held_out(
    draws: ModelDraws,
    dyads: Dyads,
    weight: Floats,
    contests: Contests,
    fitted: Floats,
    loose: float,
) -> HeldOut:
    """The error is the larger of two estimates. One is from each draw's first-order effect on the
    sum, with its effective sample size. The other leaves out a stretch of draws at a time (the
    jackknife), and so sees a score that rests on a few rare draws. ``fitted`` has the dyads' scores
    under a fit that saw them."""
    rows, n_chains = seen(draws, contests), int(draws.chain[-1]) + 1
    draws = affordable(draws, rows, dyads.a, dyads.b)
    size = len(draws)
    starts = np.unique(np.arange(_STRETCHES) * size // _STRETCHES)
    others = size - np.diff(starts, append=size)
    parts, errors, rare, effect, total = [], [], [], np.zeros(size), np.zeros(len(starts))
    degrees = len(starts) - 1
    for values in log_likelihoods(draws, dyads, rows):
        own, weight = np.split(weight, [len(values)])
        ceiling, fitted = np.split(fitted, [len(values)])
        parts.append(scipy.special.logsumexp(values, axis=1) - np.log(size))
        relative = np.exp(values - parts[-1][:, None])
        without = np.add.reduceat(relative, starts, axis=1) @ (1 - np.eye(len(starts)))
        change = np.log(np.maximum(without / np.maximum(others, 1), np.finfo(float).tiny))
        errors.append(np.sqrt(degrees * change.var(axis=1)))
        rare.append((errors[-1] > loose) | (ceiling - parts[-1] > _UNSEEN))
        effect += (own * ~rare[-1]) @ relative
        total += (own * ~rare[-1]) @ change
    found = diagnose({"effect": effect[size % n_chains :].reshape(n_chains, -1)})
    variance = np.fmax(effect.var() / found.ess["effect"], degrees * total.var())
    return HeldOut(
        elpd=np.concatenate(parts),
        errors=np.concatenate(errors),
        rare=np.concatenate(rare),
        error=float(np.sqrt(variance)),
        bias=float(degrees * total.mean()),
        rhat=found.rhat["effect"] if effect.any() else 1.0,
    )
