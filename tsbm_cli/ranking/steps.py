"""The steps of ranking, for the command line and for Python: read, fit, answer."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import cast

from tsbm_cli.config.models import FitConfig
from tsbm_cli.errors import InputError
from tsbm_cli.networks.assembly import Asked, NoSuchColumn
from tsbm_cli.networks.formats.grid import folded
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.parts import Parts, Period, divided_by_trait, load_folder, load_parts
from tsbm_cli.networks.traits import Traits, load_traits, traits_from_frame
from tsbm_cli.ranking.earlier import (
    OLD_SETTINGS,
    READ_OTHERWISE,
    UNCHECKED,
    reads_otherwise,
)
from tsbm_cli.ranking.request import Request, is_folder_of_files, open_to_rank, rank_config
from tsbm_cli.ranking.result import Ranking, answered
from tsbm_cli.ranking.series.folder import Series, load_series
from tsbm_cli.ranking.watcher import Watcher
from tsbm_cli.runs.fitting import fitted
from tsbm_cli.runs.manifest import FIRST_WITH_VERBS, read_manifest
from tsbm_cli.runs.network_tables import read_network
from tsbm_cli.runs.sources import open_traits, pools_traits, read_object
from tsbm_cli.runs.timing import timing_of
from tsbm_cli.runs.traits import design_traits
from tsbm_cli.text.wording import plural, some


@contextmanager
def ranked(request: Request, watcher: Watcher) -> Iterator[Ranking | Series]:
    """The result, with its folder still locked, so that a report can be drawn from it."""
    with ExitStack() as held:
        yield (_rank_parts if request.is_series else _rank_whole)(request, watcher, held)


def _rank_whole(request: Request, watcher: Watcher, held: ExitStack) -> Ranking:
    if request.scheduler is not None:
        raise InputError("--scheduler runs the parts of a series. Add --by or --period.")
    config, network, path = _read(request, watcher)
    timing_of(config).check(request.on)
    config = request.settle(config, network)
    if cost := timing_of(config).cost(network):
        watcher.warn(cost)
    time = timing_of(config).time_to_rank_on(network, request.on)
    design = open_traits(config, network, path, request.overwrite)
    if request.traits is not None:
        design = design_traits(
            traits_from_frame(request.traits, network.labels),
            pools=pools_traits(config.output_path, request.overwrite),
        )
    watcher.reading(network, design, config.terms)
    if request.keeps_earlier(config.output_path):
        how = "Rank the data file with" if path == config.output_path else "Add"
        watcher.note(OLD_SETTINGS.format(config.output_path, how))
    with watcher.sampling() as progress:
        run = held.enter_context(
            fitted(
                config,
                network,
                jobs=request.jobs,
                overwrite=request.overwrite,
                progress=progress,
                reuse=True,
                extend=request.extend,
                traits=design,
                command="rank",
            )
        )
    watcher.fitted(run)
    with watcher.counting("Working out the answer") as count:
        ranking = answered(run, request.jobs, count, time, watcher.ordered)
    ranking.store_scores()  # an earlier release, or a kill, may have left those of another date
    return ranking


def _read(request: Request, watcher: Watcher) -> tuple[FitConfig, Network, Path | None]:
    """The path is where the data came from."""
    if (path := request.path) is None:
        timing = timing_of(config := rank_config(request))
        network = read_object(request.data, request.labels, config.data, timing.needs_times)
        return config, timing.usable(network), None
    try:
        config, network = open_to_rank(request, path)
        folder = config.output_path
        is_earlier = not path.is_dir() and request.keeps_earlier(folder, FIRST_WITH_VERBS)
        if not (is_earlier and reads_otherwise(config, network)):
            return config, network, path
        watcher.warn(READ_OTHERWISE.format(folder, network.reading))
    except Asked as question:
        if path.is_dir():
            raise
        config = rank_config(request)
        folder = _stored_despite(question, config.output_path, request, watcher)
    return config, read_network(folder, read_manifest(folder)), folder


def _rank_parts(request: Request, watcher: Watcher, held: ExitStack) -> Series:
    from tsbm_cli.ranking.series.running import check_series, rank_series, series_suffix

    unit = check_series(request.period, request.extend)
    is_folder = is_folder_of_files(request.path)
    suffix = "-rank" if is_folder else series_suffix(request.by, unit)
    config = rank_config(request, suffix + "-communities" * bool(request.communities))
    timing = timing_of(config)
    timing.check(request.on, unit)
    folder = config.output_path
    try:
        split, traits = _divided(replace(request, period=unit), config)
    except Asked as question:
        return load_series(_stored_despite(question, folder, request, watcher))
    is_turned = not (is_folder or split.whole.words.is_contest or config.data.edge)
    if is_turned and request.keeps_earlier(folder, FIRST_WITH_VERBS):
        watcher.warn(READ_OTHERWISE.format(folder, split.whole.reading))
        return load_series(folder)
    if is_folder:
        watcher.note(f"Read {plural(len(split.parts), 'file')} in {request.path}.")
    else:
        watcher.reading(split.whole, traits, request.settle(config, split.whole).terms)
    if request.keeps_earlier(config.output_path):
        watcher.note(OLD_SETTINGS.format(config.output_path, "Add"))
    return rank_series(config, split, traits, replace(request, period=unit), watcher, held)


def _divided(request: Request, config: FitConfig) -> tuple[Parts, Traits | None]:
    """By a column of the data, or failing that, by a trait or a graph's attribute."""
    data, by, in_memory = config.data, request.by, None if request.path else request.data

    def read(by: str | None) -> tuple[Parts, Traits | None]:
        period = cast(Period | None, request.period)
        split = load_parts(data, by, period, in_memory, timing_of(config).needs_times)
        if request.traits is not None:
            return split, traits_from_frame(request.traits, split.whole.labels)
        if not data.traits:
            return split, None
        return split, load_traits(data, split.whole.labels, split.whole.attributes)

    if request.path and is_folder_of_files(request.path):
        if by or request.period or request.traits is not None or data.traits:
            raise InputError(
                f"{request.path}: a folder is ranked file by file. For --by, --period or --traits, "
                "give one file."
            )
        return load_folder(request.path, data, timing_of(config).needs_times), None
    try:
        return read(by)
    except NoSuchColumn as refusal:
        split, traits = read(None)
        known = dict(split.whole.attributes) | {
            x.name: x.values for x in (traits.columns if traits else ())
        }
        if not (name := next((name for name in known if folded(name) == folded(by or "")), None)):
            raise InputError(
                f"{refusal}" + f" The traits are {some(known, 12)}." * bool(known)
            ) from None
        return divided_by_trait(split, name, known[name]), traits


def _stored_despite(question: Asked, folder: Path, request: Request, watcher: Watcher) -> Path:
    """An earlier release asked less, and what it stored must still be had."""
    if not request.keeps_earlier(folder, FIRST_WITH_VERBS):
        raise question
    watcher.warn(f"{UNCHECKED.format(folder)}\n{question}")
    return folder
