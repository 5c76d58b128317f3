"""Comparing the models of finished runs by how well they predict dyads left out."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from tsbm_cli.answers.comparison import Comparison, Entry
from tsbm_cli.answers.hierarchy import hierarchy_of
from tsbm_cli.answers.scores import Validation, read_scores, stored_kfold_method, write_scores
from tsbm_cli.engine.model.spec import Terms
from tsbm_cli.engine.predictive.comparison import compare
from tsbm_cli.engine.predictive.doubtful import refit_cost, refit_doubtful
from tsbm_cli.engine.predictive.dyads import MAX_DYADS, DyadSample, EventSample, choose_dyads
from tsbm_cli.engine.predictive.event_folds import k_fold_of_events
from tsbm_cli.engine.predictive.kfold import k_fold
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.engine.predictive.psis import leave_one_out
from tsbm_cli.engine.predictive.upsets import with_upsets
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.cycles import cycle_diagnostics
from tsbm_cli.engine.summaries.partition import community_share
from tsbm_cli.errors import InputError
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.network_tables import contests_checksum
from tsbm_cli.runs.run import StoredRun, choose_models
from tsbm_cli.runs.summaries import renew_summaries

Sample = DyadSample | EventSample
Fit = tuple[StoredRun, str]  # a run and one of its models
_TOO_LONG = 1.2e9  # microseconds of refits: twenty minutes of one core
_FOLDS, _DYADS_LIKE_FOLDS = 10, 100  # so many folds cost about as much as so many dyads' refits


def compare_runs(
    runs: Sequence[StoredRun],
    models: Sequence[str] | None = None,
    folds: int | None = None,
    seed: int | None = None,
    jobs: int = 1,
    overwrite: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Comparison:
    """Score the models by leaving one dyad out, or a fold of them, and store the scores.

    Refits are costly, so a model's stored scores of the same folds and seed are kept
    unless ``overwrite``. ``progress`` counts refits.
    """
    runs = list({run.path.resolve(): run for run in runs}.values())
    _refuse_mismatches(runs)
    fits = choose_models(runs, models)
    method = Validation(folds, runs[0].config.sampler.seed if seed is None else seed)
    sample = _sample(runs[0], method)
    if isinstance(sample, EventSample):  # An order has no likelihood in closed form, for PSIS.
        method = method._replace(folds=folds or max(min(_FOLDS, len(sample)), 2))
    _refuse_too_few(runs[0], sample, method.folds)
    with ExitStack() as locks:
        for run in runs:
            locks.enter_context(locked(run.path))
            renew_summaries(run, jobs, stores=True)
        scores = _scores(fits, method, sample, jobs, overwrite, progress)
        if scores is None:
            method = method._replace(folds=_FOLDS)
            scores = _scores(fits, method, sample, jobs, overwrite, progress)
    assert scores is not None
    return _assemble(fits, scores, method)


def psis_comparison(run: StoredRun, at_most: int = MAX_DYADS) -> Comparison | None:
    """From the stored scores, or else by PSIS alone: it marks the doubtful scores, and refits none.
    Writes nothing. None with no dyad to score."""
    method = Validation(None, run.config.sampler.seed)
    sample = _sample(run, method, at_most)
    if isinstance(sample, EventSample) or len(sample) == 0:
        return None
    fits = choose_models([run], None)
    scores = [read_scores(*fit, method, sample) or _psis(*fit, sample) for fit in fits]
    return _assemble(fits, scores, method)


def kfold_comparison(run: StoredRun) -> Comparison | None:
    """The stored K-fold comparison, if every model has been scored on the same folds."""
    method = stored_kfold_method(run, run.models[0])
    if method is None:
        return None
    fits, sample = choose_models([run], None), _sample(run, method)
    scores = [scored for fit in fits if (scored := read_scores(*fit, method, sample))]
    return _assemble(fits, scores, method) if len(scores) == len(fits) else None


def _sample(run: StoredRun, method: Validation, at_most: int = MAX_DYADS) -> Sample:
    if orders := run.rows.orders:
        return EventSample(len(orders))
    has_volume = run.spec(run.models[0]).has_volume
    return choose_dyads(run.rows, has_volume, method.seed, at_most)


def _psis(run: StoredRun, model: str, sample: Sample) -> Pointwise:
    assert isinstance(sample, DyadSample)
    contests, draws = run.contests, run.draws(model)
    return with_upsets(leave_one_out(contests, draws, sample), contests.counts, draws)


def _settings(run: StoredRun, method: Validation) -> SamplerSettings:
    return replace(run.config.sampler.to_settings(), seed=method.seed)


def _scores(
    fits: Sequence[Fit],
    method: Validation,
    sample: Sample,
    jobs: int,
    overwrite: bool,
    progress: Callable[[int, int], None],
) -> list[Pointwise] | None:
    """None if too many dyads would need refits of their own, so that folds are far quicker. Each
    model is stored as it ends, so that a stopped command loses one at most."""
    stored = {} if overwrite else {fit: read_scores(*fit, method, sample) for fit in fits}
    scores = {fit: found for fit, found in stored.items() if found}
    missing = [fit for fit in fits if fit not in scores]
    by_psis = {} if method.folds else {fit: _psis(*fit, sample) for fit in missing}
    done, total = 0, sum(method.folds or by_psis[fit].n_unreliable or 0 for fit in missing)
    cost = sum(
        refit_cost(found, run.contests, run.spec(model), _settings(run, method))
        for (run, model), found in by_psis.items()
    )
    if cost > _TOO_LONG and total > _DYADS_LIKE_FOLDS * len(fits):
        return None

    def count_refit() -> None:
        nonlocal done
        done += 1
        progress(done, total)

    for fit in missing:
        run, model = fit
        problem, draws = (run.contests, run.spec(model), _settings(run, method)), run.draws(model)
        progress(done, total)
        if isinstance(sample, EventSample):
            assert run.rows.orders and method.folds
            orders, (_, spec, settings) = run.rows.orders, problem
            scores[fit] = k_fold_of_events(orders, spec, settings, method.folds, jobs, count_refit)
        elif method.folds:
            scores[fit] = k_fold(*problem, sample, method.folds, jobs, count_refit, draws)
        else:
            scores[fit] = refit_doubtful(by_psis[fit], *problem, draws, jobs, count_refit)
        write_scores(run, model, method, scores[fit])
    return [scores[fit] for fit in fits]


def _assemble(fits: Sequence[Fit], scores: Sequence[Pointwise], method: Validation) -> Comparison:
    paths = tuple(dict.fromkeys(run.path for run, _ in fits))
    several = len(paths) > 1
    names = {path: path.resolve().name for path in paths}
    if len(set(names.values())) < len(paths):
        names = {path: str(path) for path in paths}
    keys = [f"{names[run.path]}/{model}" if several else model for run, model in fits]
    ordered = [bool(run.config.terms or run.config.drift) for run, _ in fits]
    if any(ordered):  # With terms, a score is that of the results in their order.
        scores = [x if done else x.in_order() for x, done in zip(scores, ordered, strict=True)]
    entries = []
    for key, score in compare(dict(zip(keys, scores, strict=True))).items():
        run, model = fits[keys.index(key)]
        entry = Entry(
            key=key,
            title=run.spec(model).title + (f" ({names[run.path]})" if several else ""),
            model=model,
            run=run.path,
            score=score,
            pointwise=scores[keys.index(key)],
            cycles=None,
            violation_rate=None,
            converged=run.summary(model)["converged"],
            has_traits=run.spec(model).traits is not None,
        )
        entries.append(_with_tiers(entry, run) if "tiers" in run.summary(model) else entry)
    first = fits[0][0]
    hierarchy = hierarchy_of(first)
    return Comparison(method, first.config.volume, paths, tuple(entries), hierarchy)


def _with_tiers(entry: Entry, run: StoredRun) -> Entry:
    tier = run.tier(entry.model)
    between = run.network.counts.between_blocks(tier)
    return replace(
        entry,
        cycles=cycle_diagnostics(between),
        community_share=community_share(between, tier),
        violation_rate=run.summary(entry.model)["violation"]["rate"],
    )


def _refuse_mismatches(runs: Sequence[StoredRun]) -> None:
    first = runs[0]
    for other in runs[1:]:
        both = f"{first.path} and {other.path}"
        if difference := _difference(first, other):
            raise InputError(
                f"{both} were fitted to different data ({difference}), so their "
                "scores cannot be compared. Fit both from one data file, or give one run."
            )
        if other.spec(other.models[0]).observes != first.spec(first.models[0]).observes:
            raise InputError(
                f"{both} differ in volume ({first.config.volume} and {other.config.volume}). "
                "One predicts the counts and the other only who wins, so their scores cannot "
                f"be compared. Fit {other.path} again with --set volume={first.config.volume}, "
                "or give one run."
            )
        if (ties := first.config.terms.ties) != other.config.terms.ties:
            raise InputError(
                f"{both} differ in ties. One predicts wins, draws and losses, and the other only "
                "who wins the decided contests, so their scores cannot be compared. Fit "
                f"{other.path} again with --set ties={str(ties).lower()}, or give one run."
            )


def _difference(first: StoredRun, second: StoredRun) -> str:
    one, other = first.network, second.network
    if one.checksum == other.checksum:
        return _difference_in_rows(first, second)
    if one.n_nodes != other.n_nodes:
        return f"{one.n_nodes:,} and {other.n_nodes:,} nodes"
    if one.n_interactions != other.n_interactions:
        return f"{one.n_interactions:,} and {other.n_interactions:,} interactions"
    if one.labels != other.labels:
        return "the nodes' names or their order differ"
    return "the counts or the unobserved dyads differ"


def _difference_in_rows(first: StoredRun, second: StoredRun) -> str:
    """In what both runs use. That only one of them knows the venue, say, is a fair comparison."""
    if first.rows.orders or second.rows.orders:
        is_same = contests_checksum(first.network) == contests_checksum(second.network)
        return "" if is_same else "the same pairs, but other events"
    if (
        first.contests.n_contests != second.contests.n_contests
        and first.config.bout != second.config.bout
    ):
        return "one counts several rows as one bout. To count each, use --set bout=1"
    one, other = first.config.terms, second.config.terms
    shared = one.n_covariates * (first.network.covariates == second.network.covariates)
    dated = all(run.config.drift for run in (first, second))
    parts = {
        "draws": Terms(ties=one.ties and other.ties),
        "venues": Terms(advantage=one.advantage and other.advantage),
        "covariates": Terms(n_covariates=shared),
        **({"times": Terms()} if dated else {}),
    }
    for name, terms in parts.items():
        a, b = (
            terms.rows(rows, rows.time if name == "times" else None)
            for rows in (first.contests, second.contests)
        )
        columns = ("first", "second", "results", "at_home", "time", "covariates")
        if not all(np.array_equal(getattr(a, column), getattr(b, column)) for column in columns):
            return f"the same wins, but other {name}"
    return ""


def _refuse_too_few(run: StoredRun, sample: Sample, folds: int | None) -> None:
    size = len(sample)
    if size == 0:
        raise InputError(f"{run.path}: no dyad has an outcome to predict. Fit data that has some.")
    if folds is None or folds <= size:
        return
    which = "dyads" if run.spec(run.models[0]).has_volume else "dyads that met"
    which = "events" if isinstance(sample, EventSample) else which
    advice = f"Use --kfold {size}, which leaves out one at a time, or fewer folds."
    raise InputError(
        f"{run.path}: --kfold {folds} needs {folds:,} {which}, and it has {size:,} to score. "
        + (advice if size > 1 else "Leave out --kfold.")
    )
