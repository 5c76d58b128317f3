"""Fit each model of a config into a run folder, going on from wherever it was left."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from tsbm_cli.config.models import MAX_SWEEPS, FitConfig
from tsbm_cli.engine.draws import CommunityDraws
from tsbm_cli.engine.model.kinds import COMMUNITIES, SOUGHT
from tsbm_cli.engine.samplers.driver import Posterior, Sampling
from tsbm_cli.engine.samplers.methods import check_method
from tsbm_cli.engine.samplers.sampler import DEAR
from tsbm_cli.engine.timeline.bouts import one_row_a_bout
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.runs import folder as folders
from tsbm_cli.runs.beside_ladder import ask_ladder
from tsbm_cli.runs.checkpoints import CHECKPOINT, Checkpoints
from tsbm_cli.runs.compiling import Wait, compiling_aside
from tsbm_cli.runs.draw_tables import read_draws, write_draws
from tsbm_cli.runs.files import read_json, reading, remove, write_json
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import Extension, Manifest, changed_keys, read_manifest, write_manifest
from tsbm_cli.runs.network_tables import contests_checksum, read_network, understood, write_network
from tsbm_cli.runs.run import SUMMARY, StoredRun, load_run
from tsbm_cli.runs.shape_evidence import (
    cuts_by_scores,
    store_evidence,
    stored_evidence,
)
from tsbm_cli.runs.summaries import summary_document
from tsbm_cli.runs.traits import TraitDesign, read_traits, with_traits, write_traits
from tsbm_cli.text.verbs import BEATS, VERBS
from tsbm_cli.text.wording import quoted
from tsbm_cli.version import __version__

_PARTITIONS = 200  # draws of the communities, over which the sought score is averaged

# Called as each model starts, and often while it runs.
Progress = Callable[[Sampling], None]


def fit_run(*arguments: Any, **options: Any) -> StoredRun:
    """``fitted``, for a caller with nothing more to write."""
    with fitted(*arguments, **options) as run:
        return run


@contextmanager
def fitted(
    config: FitConfig,
    network: Network,
    jobs: int = 1,
    *,
    overwrite: bool = False,
    progress: Progress | None = None,
    reuse: bool = False,
    extend: int | None = None,
    traits: TraitDesign | None = None,
    command: str = "fit",
) -> Iterator[StoredRun]:
    """The finished run, with its folder still locked. One that was finished before is refused,
    unless it is to be overwritten, extended, or reused as it is."""
    folder = config.output_path
    if extend and overwrite:
        raise InputError("--extend keeps a run and --overwrite replaces it. Give only one.")
    if extend is not None and not 1 <= extend <= MAX_SWEEPS:
        raise InputError(f"--extend {extend}: give a number of sweeps from 1 to {MAX_SWEEPS:,}.")
    for part in config.parts:
        check_method(part, config.sampler.to_settings())
    if (
        command == "fit"
        and (config.communities or config.standing != "exchange")
        and not folders.is_run(folder)
    ):
        raise InputError("Communities and the sought score come from tsbm rank. Use that command.")
    folders.refuse_other_contents(folder)
    if extend and not folders.is_run(folder):
        raise InputError(f"{folder}: there is no run here to extend. Fit first, without --extend.")
    with locked(folder):
        if not folders.is_run(folder) or (
            overwrite and not _is_halfway(folder, config, network, traits)
        ):
            manifest = begin_run(folder, config, network, traits, command)
        else:
            manifest = read_manifest(folder)
            if manifest.finished and not (reuse or extend):
                raise InputError(
                    f"{folder}: a finished run is already here. See it with tsbm report "
                    f"{quoted(folder)}, replace it with --overwrite, add sweeps with --extend N, "
                    "or choose another folder with --out."
                )
            if (
                manifest.finished
                and not extend
                and _only_adds_communities(manifest, config, network, traits)
            ):
                stored = manifest.config.model_copy(update={"communities": True})
                manifest = replace(manifest, config=stored, status="running")
                write_manifest(folder, manifest)
            _refuse_changes(folder, manifest, changes_from(manifest, config, network, traits))
            if command == "rank" != manifest.command:  # fit made it, with rank's own settings
                manifest = replace(manifest, command=command)
                write_manifest(folder, manifest)
            if extend:
                manifest = _begin_extension(folder, manifest, extend)
        if not manifest.finished:
            with compiling_aside(config, jobs) as wait:
                progress = progress or (lambda sampling: None)
                _complete(folder, manifest, network, traits, jobs, progress, wait)
        yield load_run(folder)


def _only_adds_communities(
    manifest: Manifest, config: FitConfig, network: Network, traits: TraitDesign | None
) -> bool:
    is_added = config.communities is True and not manifest.config.communities
    without = config.model_copy(update={"communities": False})
    is_apart = config.standing != "sought"
    return is_added and is_apart and not changes_from(manifest, without, network, traits)


def begin_run(
    folder: Path, config: FitConfig, network: Network, traits: TraitDesign | None, command: str
) -> Manifest:
    manifest = Manifest(
        config,
        network.checksum,
        reading=understood(network),
        command=command,
        traits_checksum=traits.checksum if traits else None,
        contests_checksum=contests_checksum(network),
    )
    write_manifest(folder, manifest)
    return manifest


def _begin_extension(folder: Path, manifest: Manifest, sweeps: int) -> Manifest:
    """A stopped extension goes on if it is asked for again, and else gives way to the new one."""
    stopped = manifest.extension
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
    _check_stored(folder, manifest)
    targets = {model: length + sweeps for model, length in lengths.items()}
    manifest = replace(manifest, status="running", extension=Extension(sweeps, targets))
    write_manifest(folder, manifest)
    return manifest


def _is_halfway(
    folder: Path, config: FitConfig, network: Network, traits: TraitDesign | None
) -> bool:
    """Whether the folder holds this very fit, stopped and sound, so that going on is as good as
    starting again. That lets a stopped ``--overwrite`` resume by the same command."""
    try:
        manifest = read_manifest(folder)
        if manifest.status != "running" or manifest.tsbm_version != __version__:
            return False
        if manifest.extension or changes_from(manifest, config, network, traits):
            return False
        _check_stored(folder, manifest)
    except InputError:
        return False
    return True


def _check_stored(folder: Path, manifest: Manifest) -> None:
    """Read all that going on would need."""
    network, traits = read_network(folder, manifest), read_traits(folder, manifest.traits_checksum)
    for model in (part.name for part in manifest.config.parts):
        _iterations_stored(folder / model)
        _resume(folder / model, manifest, network, traits)


def changes_from(
    manifest: Manifest, config: FitConfig, network: Network, traits: TraitDesign | None
) -> list[str]:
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
        changes.insert(0, f"the draws, sides, dates or covariates in {network.source} have changed")
    if (traits.checksum if traits else None) != manifest.traits_checksum:
        of_meetings = traits and traits.is_of_meetings and not manifest.traits_checksum
        changes.append(
            "the ladder now draws on who meets whom" if of_meetings else "the traits have changed"
        )
    return changes


def _refuse_changes(folder: Path, manifest: Manifest, changes: list[str]) -> None:
    if changes:
        raise InputError(
            f"{folder}: cannot go on with this run, because {'; '.join(changes)}. "
            f"Go on as it was with tsbm {manifest.command} {quoted(folder)}, start again with "
            "--overwrite, or choose another folder with --out."
        )


def _complete(
    folder: Path,
    manifest: Manifest,
    network: Network,
    traits: TraitDesign | None,
    jobs: int,
    progress: Progress,
    wait: Wait,
) -> None:
    # Until the old fits are gone and the data stored, the status says so: a crash in between
    # cannot leave old draws under a new config.
    if manifest.status == "starting":
        folders.remove_fits(folder)
        known = {**network.attributes, **(traits.as_read if traits else {})}
        write_network(folder, replace(network, attributes=known))
        if traits:
            write_traits(folder, traits)
        manifest = replace(manifest, status="running")
        write_manifest(folder, manifest)
    # Communities that are added later outdate no scores of the other models.
    stay = not manifest.extension and all(
        _iterations_stored(folder / x) for x in manifest.config.models
    )
    folders.remove_derived(folder, scores_too=not stay)
    config, ladder = manifest.config, None
    for model in (part.name for part in config.parts):
        target = manifest.extension.targets[model] if manifest.extension else None
        if _iterations_stored(folder / model) < (target or 1):
            sampling, checkpoints = _resume(folder / model, manifest, network, traits)
            tick = partial(progress, sampling)
            if ladder is None and sampling.spec.kind.tiered and not sampling.settings.for_answer:
                ladder = ask_ladder(network.contests, config.terms, config.sampler.seed, jobs, tick)
            wait(sampling.spec, tick)
            if not (traits or target) and _is_dear_and_new(folder / model, config, sampling):
                store_evidence(folder, config, network.contests, jobs, tick)
                sampling, checkpoints = _resume(folder / model, manifest, network, traits)
            posterior = _fit_model(
                folder / model, network, sampling, checkpoints, target, jobs, progress
            )
            write_json(
                folder / model / SUMMARY, summary_document(network, sampling, posterior, ladder)
            )
        remove(folder / model / CHECKPOINT)
    write_manifest(folder, replace(manifest, status="finished", extension=None))


def _is_dear_and_new(folder: Path, config: FitConfig, sampling: Sampling) -> bool:
    """Whether these are the free tiers of ``rank``, dear, and not yet begun."""
    is_free = folder.name == "sst" and config.prior.spacing == "free"
    is_new = not (stored_evidence(folder) or any(x.sweeps for x in sampling.histories))
    is_dear = sampling.method.sweep_cost > DEAR and sampling.settings.for_answer
    return is_free and is_new and is_dear and _iterations_stored(folder.parent / "ladder") > 0


def _iterations_stored(folder: Path) -> int:
    """The summary is written last, so it marks a finished model."""
    path = folder / SUMMARY
    with reading(path):
        return int(read_json(path)["iterations"]) if path.exists() else 0


def _fit_model(
    folder: Path,
    network: Network,
    sampling: Sampling,
    checkpoints: Checkpoints,
    extend_to: int | None,
    jobs: int,
    progress: Progress,
) -> Posterior:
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
    if extend_to:  # the tables that it resumed from are about to be replaced
        checkpoints.save()
        remove(folder / SUMMARY)
    write_draws(folder, posterior.draws, network.labels, sampling.spec)
    checkpoints.save_finished()
    return posterior


def _resume(
    folder: Path, manifest: Manifest, network: Network, traits: TraitDesign | None
) -> tuple[Sampling, Checkpoints]:
    """A model's chains, as far as they had got."""
    spec = with_traits(manifest.config.spec(folder.name), traits)
    if spec.kind is SOUGHT and (folder.parent / COMMUNITIES.name / SUMMARY).exists():
        found = read_draws(
            folder.parent / COMMUNITIES.name,
            network.n_nodes,
            manifest.config.spec(COMMUNITIES.name),
        )
        spec = replace(spec, blocks=cast(CommunityDraws, found.thinned(_PARTITIONS)).block)
    settings = replace(manifest.config.sampler.to_settings(), for_answer=manifest.command == "rank")
    settings = replace(settings, unreported=cuts_by_scores(folder))
    contests = one_row_a_bout(network.contests, float(manifest.config.bout))
    sampling = Sampling(contests, spec, settings)
    checkpoints = Checkpoints(folder, sampling)
    checkpoints.resume(was_finished=(folder / SUMMARY).exists())
    return sampling, checkpoints
