"""Sample each model of a Plan into a run folder, going on from wherever it was left."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from tsbm_cli.config.models import MAX_SWEEPS
from tsbm_cli.engine.draws import CommunityDraws
from tsbm_cli.engine.model.kinds import COMMUNITIES, SOUGHT
from tsbm_cli.engine.samplers.driver import Posterior, Sampling
from tsbm_cli.engine.samplers.methods import check_method
from tsbm_cli.engine.summaries.shape_evidence import MOST_NODES
from tsbm_cli.errors import InputError
from tsbm_cli.runs import folder as folders
from tsbm_cli.runs.beside_ladder import ask_ladder
from tsbm_cli.runs.checkpoints import CHECKPOINT, Checkpoints
from tsbm_cli.runs.compiling import Wait, compiling_meanwhile
from tsbm_cli.runs.derived import keep_json_if_outdated
from tsbm_cli.runs.draw_tables import read_draws, write_draws
from tsbm_cli.runs.files import read_json, reading, remove, write_json
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import Extension, Manifest, changed_keys, read_manifest, write_manifest
from tsbm_cli.runs.network_tables import contests_checksum, read_network, understood, write_network
from tsbm_cli.runs.plan import Plan
from tsbm_cli.runs.run import SUMMARY, StoredRun, load_run
from tsbm_cli.runs.shape_evidence import (
    store_evidence,
    stored_evidence,
)
from tsbm_cli.runs.summaries import sampling_facts, summary_document
from tsbm_cli.runs.traits import read_traits, write_traits
from tsbm_cli.text.verbs import BEATS, VERBS
from tsbm_cli.text.wording import quoted
from tsbm_cli.version import __version__

_PARTITIONS = 200  # draws of the communities, over which the sought score is averaged

# Called as each model starts, and often while it runs. Work in between is told by its title.
Progress = Callable[[Sampling | str], None]


def fit_run(plan: Plan, **options: Any) -> StoredRun:
    """``fitted``, for a caller with nothing more to write."""
    with fitted(plan, **options) as run:
        return run


@contextmanager
def fitted(
    plan: Plan,
    jobs: int = 1,
    overwrite: bool = False,
    reuse: bool = False,
    extend: int | None = None,
    progress: Progress | None = None,
) -> Iterator[StoredRun]:
    """The finished run, with its folder still locked. One that was finished before is refused,
    unless it is to be overwritten, extended, or reused as it is."""
    folder = plan.folder
    if extend and overwrite:
        raise InputError("--extend keeps a run and --overwrite replaces it. Give only one.")
    if extend is not None and not 1 <= extend <= MAX_SWEEPS:
        raise InputError(f"--extend {extend}: give a number of sweeps from 1 to {MAX_SWEEPS:,}.")
    for part in plan.config.parts:
        check_method(part, plan.settings)
    folders.refuse_other_contents(folder)
    if extend and not folders.is_run(folder):
        raise InputError(f"{folder}: there is no run here to extend. Fit first, without --extend.")
    with locked(folder):
        if not folders.is_run(folder) or (overwrite and not _is_halfway(plan)):
            manifest = begin_run(plan)
        else:
            manifest = _going_on(plan, reuse, extend)
            plan = plan.changed(models=manifest.config.models)
        if not manifest.finished:
            with compiling_meanwhile(plan, jobs) as wait:
                _complete(plan, manifest, jobs, progress or (lambda sampling: None), wait)
        yield load_run(folder, None if manifest.finished else plan.network)


def begin_run(plan: Plan) -> Manifest:
    manifest = Manifest(
        plan.config,
        plan.network.checksum,
        reading=understood(plan.network),
        aim=plan.aim,
        traits_checksum=plan.design.checksum if plan.design else None,
        contests_checksum=contests_checksum(plan.network),
    )
    write_manifest(plan.folder, manifest)
    return manifest


def _going_on(plan: Plan, reuse: bool, extend: int | None) -> Manifest:
    """The manifest of the run that is there, with whatever the plan adds to it."""
    folder = plan.folder
    manifest = stored = read_manifest(folder)
    if manifest.finished and not (reuse or extend):
        raise InputError(
            f"{folder}: a finished run is already here. See it with tsbm report "
            f"{quoted(folder)}, replace it with --overwrite, add sweeps with --extend N, "
            "or choose another folder with --out."
        )
    if manifest.finished and not extend:
        manifest = _with_additions(manifest, plan)
    if changes := changes_from(manifest, plan):
        raise InputError(
            f"{folder}: cannot go on with this run, because {'; '.join(changes)}. "
            f"Go on as it was with tsbm {manifest.command} {quoted(folder)}, start again with "
            "--overwrite, or choose another folder with --out."
        )
    if plan.aim == "order":  # The same draws serve for it.
        manifest = replace(manifest, aim=plan.aim)
    if manifest != stored:
        write_manifest(folder, manifest)
    return _begin_extension(plan, manifest, extend) if extend else manifest


def _with_additions(manifest: Manifest, plan: Plan) -> Manifest:
    """Free tiers or communities, if the plan only adds those. The sought score rests on the
    communities, so it would change too."""
    stored, added = replace(plan, config=manifest.config, aim=manifest.aim), dict[str, Any]()
    if plan.config.communities and plan.config.standing != "sought":
        added["communities"] = True
    if stored.weighs_shape_first and not plan.weighs_shape_first:
        added["models"] = stored.with_free_tiers().config.models
    config = manifest.config.model_copy(update=added)
    grown = replace(manifest, config=config, status="running")
    return manifest if config == manifest.config or changes_from(grown, plan) else grown


def _begin_extension(plan: Plan, manifest: Manifest, sweeps: int) -> Manifest:
    """A stopped extension goes on if it is asked for again, and else gives way to the new one."""
    folder, stopped = plan.folder, manifest.extension
    if stopped and stopped.sweeps == sweeps:
        return manifest
    if manifest.finished:
        load_run(folder)
    lengths = {part.name: _iterations_stored(folder / part.name) for part in manifest.config.parts}
    if not ((manifest.finished or stopped) and all(lengths.values())):
        raise InputError(
            f"{folder}: this run is unfinished, so it cannot be extended yet. "
            f"First finish it: tsbm fit {quoted(folder)}"
        )
    if stopped:
        lengths = {model: target - stopped.sweeps for model, target in stopped.targets.items()}
        for model in lengths:
            remove(folder / model / CHECKPOINT)
    # Checked first, so that a run that cannot be extended stays finished, with its results.
    _check_stored(plan, manifest)
    targets = {model: length + sweeps for model, length in lengths.items()}
    manifest = replace(manifest, status="running", extension=Extension(sweeps, targets))
    write_manifest(folder, manifest)
    return manifest


def _is_halfway(plan: Plan) -> bool:
    """Whether the folder holds this very fit, stopped and sound, so that going on is as good as
    starting again. That lets a stopped ``--overwrite`` resume by the same command."""
    try:
        manifest = read_manifest(plan.folder)
        if manifest.status != "running" or manifest.tsbm_version != __version__:
            return False
        if manifest.extension or changes_from(manifest, plan):
            return False
        _check_stored(plan, manifest)
    except InputError:
        return False
    return True


def _check_stored(plan: Plan, manifest: Manifest) -> None:
    """Read all that going on would need."""
    read_network(plan.folder, manifest)
    read_traits(plan.folder, manifest.traits_checksum)
    for part in manifest.config.parts:
        _iterations_stored(plan.folder / part.name)
        _resume(plan, part.name)


def changes_from(manifest: Manifest, plan: Plan) -> list[str]:
    if plan.weighs_shape_first and "sst" in manifest.config.models:
        plan = plan.with_free_tiers()
    config, network, traits = plan.config, plan.network, plan.design
    # The checksum stands for the data section, so that a file may move.
    unchecked = {"data", "name", "output"}
    before, now = (c.model_dump(mode="json", exclude=unchecked) for c in (manifest.config, config))
    changes = changed_keys(before, now)
    edge = manifest.reading.get("edge", BEATS)
    if VERBS[edge] is not VERBS[network.edge]:
        changes.insert(0, f"its edges were read with --edge {edge}, and now with {network.edge}")
    elif network.checksum != manifest.data_checksum:
        changes.insert(0, f"the data in {network.source} have changed")
    elif manifest.contests_checksum not in (None, contests_checksum(network)):
        changes.insert(
            0,
            f"the {'groups, ' if network.groups else ''}draws, sides, dates or covariates in "
            f"{network.source} have changed",
        )
    if (traits.checksum if traits else None) != manifest.traits_checksum:
        of_meetings = traits and traits.is_of_meetings and not manifest.traits_checksum
        changes.append(
            "the ladder now draws on who meets whom" if of_meetings else "the traits have changed"
        )
    return changes


def _complete(plan: Plan, manifest: Manifest, jobs: int, progress: Progress, wait: Wait) -> None:
    folder, config, extension = plan.folder, plan.config, manifest.extension
    # Until the old fits are gone and the data stored, the status says so: a crash in between
    # cannot leave old draws under a new config.
    if manifest.status == "starting":
        folders.remove_fits(folder)
        known = {**plan.network.attributes, **(plan.design.as_read if plan.design else {})}
        write_network(folder, replace(plan.network, attributes=known))
        if plan.design:
            write_traits(folder, plan.design)
        manifest = replace(manifest, status="running")
        write_manifest(folder, manifest)
    # Communities that are added later outdate no scores of the other models.
    stay = not extension and all(_iterations_stored(folder / x) for x in config.models)
    folders.remove_derived(folder, scores_too=not stay)
    _fit_parts(plan, extension, jobs, progress, wait)
    if plan.weighs_shape_first and _leaves_room_for_tiers(plan, jobs, progress, wait):
        plan = plan.with_free_tiers()
        manifest = replace(manifest, config=plan.config)
        write_manifest(folder, manifest)
        _fit_parts(plan, extension, jobs, progress, wait)
    write_manifest(folder, replace(manifest, status="finished", extension=None))


def _fit_parts(
    plan: Plan, extension: Extension | None, jobs: int, progress: Progress, wait: Wait
) -> None:
    """Those that are not finished."""
    folder, ladder = plan.folder, None
    for model in (part.name for part in plan.config.parts):
        target = extension.targets.get(model) if extension else None
        if _iterations_stored(folder / model) < (target or 1):
            ladder = ladder or ask_ladder(plan, model, jobs, progress)
            posterior = _fit_model(plan, model, target, jobs, progress, wait)
            facts = posterior.draws, sampling_facts(posterior), ladder
            write_json(folder / model / SUMMARY, summary_document(plan, model, *facts))
        remove(folder / model / CHECKPOINT)


def _leaves_room_for_tiers(plan: Plan, jobs: int, progress: Progress, wait: Wait) -> bool:
    """False too if the network is so large that there is no Bayes factor."""
    if not stored_evidence(plan.folder) and plan.network.n_nodes <= MOST_NODES:
        progress("Weighing tiers against a ladder")
        wait(plan.spec("sst"), lambda: None)
        store_evidence(plan, jobs)
    evidence = stored_evidence(plan.folder)
    return evidence is not None and not evidence.rules_out_tiers


def _iterations_stored(folder: Path) -> int:
    """The summary is written last, so it marks a finished model."""
    path = folder / SUMMARY
    with reading(path):
        return int(read_json(path)["iterations"]) if path.exists() else 0


def _fit_model(
    plan: Plan, model: str, extend_to: int | None, jobs: int, progress: Progress, wait: Wait
) -> Posterior:
    folder, (sampling, checkpoints) = plan.folder / model, _resume(plan, model)
    wait(sampling.spec, partial(progress, sampling))
    if extend_to:
        sampling.extend_to(extend_to)

    def tick() -> None:
        progress(sampling)
        checkpoints.save_if_due()

    progress(sampling)
    try:
        posterior = sampling.run(jobs, tick)
    except KeyboardInterrupt:
        checkpoints.save_if_quick()
        raise
    progress(f"{sampling.spec.title}: storing the draws")
    if extend_to:  # the tables that it resumed from are about to be replaced
        checkpoints.save()
        keep_json_if_outdated(folder / SUMMARY)
        remove(folder / SUMMARY)
    write_draws(folder, posterior.draws, plan.network.labels, sampling.spec)
    checkpoints.save_finished()
    return posterior


def _resume(plan: Plan, model: str) -> tuple[Sampling, Checkpoints]:
    """A model's chains, as far as they had got."""
    folder, spec, groups = plan.folder / model, plan.spec(model), plan.folder / COMMUNITIES.name
    if spec.kind is SOUGHT and (groups / SUMMARY).exists():
        found = read_draws(groups, plan.network.n_nodes, plan.spec(COMMUNITIES.name))
        spec = replace(spec, blocks=cast(CommunityDraws, found.thinned(_PARTITIONS)).block)
    sampling = Sampling(plan.contests, spec, plan.settings)
    checkpoints = Checkpoints(folder, sampling)
    checkpoints.resume(was_finished=(folder / SUMMARY).exists())
    return sampling, checkpoints
