"""The one function that ranks, for the command line and for Python."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tsbm_cli.analysis.ranking import RankedRun, answered
from tsbm_cli.errors import InputError
from tsbm_cli.networks.assembly import Asked
from tsbm_cli.networks.traits import load_traits, traits_from_frame
from tsbm_cli.runs.fitting import fit_run
from tsbm_cli.runs.folder import is_run
from tsbm_cli.runs.manifest import read_manifest
from tsbm_cli.runs.network_tables import read_network
from tsbm_cli.runs.rank_config import open_to_rank, rank_config
from tsbm_cli.runs.sources import open_traits, read_object
from tsbm_cli.runs.terms import settled
from tsbm_cli.runs.timing import timing_of
from tsbm_cli.runs.traits import design_traits
from tsbm_cli.studies.series.folder import Series, is_series, load_series, series_version
from tsbm_cli.studies.watcher import Watcher

_FIRST_WITH_TERMS = 3  # format version
_EARLIER = (
    "{} is from an earlier tsbm, so it keeps that one's settings and answer: even tiers, and no "
    "draws or advantage. {} --overwrite for the new answer."
)
_UNCHECKED = (
    "This is the answer for the data stored in {}. The file was not compared with them, since it "
    "now raises a question. Settle that, and add --overwrite, for a new answer."
)


def rank_data(
    data: Any,
    settings: Sequence[str],
    overrides: Mapping[str, Any],
    *,
    watcher: Watcher,
    jobs: int,
    labels: Iterable[Any] | None = None,
    traits: Any = None,
    by: str | None = None,
    period: str | None = None,
    drift: bool = False,
    on: Any = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    extend: int | None = None,
) -> RankedRun | Series:
    """``data`` is a Path, or data in memory, and ``traits`` a data frame. ``settings`` and
    ``overrides`` are as for ``load_config``."""
    path = data if isinstance(data, Path) else None

    def is_earlier(folder: Path) -> bool:
        return not overwrite and _is_of_earlier_release(folder)

    def stored_despite(question: Asked, folder: Path) -> Path:
        """An earlier release asked less, and what it stored must still be had."""
        if not is_earlier(folder):
            raise question
        watcher.warn(f"{_UNCHECKED.format(folder)}\n{question}")
        return folder

    if by is not None or period is not None:
        from tsbm_cli.networks.parts import load_parts
        from tsbm_cli.studies.series.running import check_series, rank_series, series_suffix

        unit = check_series(period, extend)
        config = rank_config(path, settings, overrides, is_earlier, series_suffix(by, unit), drift)
        timing = timing_of(config)
        timing.check(on, unit)
        try:
            split = load_parts(config.data, by, unit, None if path else data, timing.needs_times)
        except Asked as question:
            return load_series(stored_despite(question, config.output_path))
        table = None if traits is None else traits_from_frame(traits, split.whole.labels)
        if table is None and config.data.traits:
            table = load_traits(config.data, split.whole.labels)
        watcher.reading(split.whole, table, settled(config, split.whole).terms)
        if is_earlier(config.output_path):
            watcher.note(_EARLIER.format(config.output_path, "Add"))
        return rank_series(
            config,
            split,
            by=by,
            period=unit,
            on=on,
            traits=table,
            jobs=jobs,
            scheduler=scheduler,
            overwrite=overwrite,
            watcher=watcher,
        )
    if scheduler is not None:
        raise InputError("--scheduler runs the parts of a series. Add --by or --period.")
    if path is None:
        config = rank_config(None, settings, overrides, is_earlier, drift=drift)
        timing = timing_of(config)
        network = timing.usable(read_object(data, labels, config.data, timing.needs_times))
    else:
        try:
            config, network = open_to_rank(path, settings, overrides, is_earlier, drift)
        except Asked as question:
            if path.is_dir():
                raise
            config = rank_config(path, settings, overrides, is_earlier, drift=drift)
            path = stored_despite(question, config.output_path)
            network = read_network(path, read_manifest(path))
    timing_of(config).check(on)
    config = settled(config, network)
    time = timing_of(config).time_to_rank_on(network, on)
    design = open_traits(config, network, path)
    if traits is not None:
        design = design_traits(traits_from_frame(traits, network.labels))
    watcher.reading(network, design, config.terms)
    if is_earlier(config.output_path):
        how = "Rank the data file with" if path == config.output_path else "Add"
        watcher.note(_EARLIER.format(config.output_path, how))
    with watcher.sampling() as progress:
        run = fit_run(
            config,
            network,
            jobs=jobs,
            overwrite=overwrite,
            progress=progress,
            reuse=True,
            extend=extend,
            traits=design,
            command="rank",
        )
    watcher.fitted(run)
    with watcher.counting("Working out the answer") as count:
        return answered(run, jobs, count, time)


def _is_of_earlier_release(folder: Path) -> bool:
    if is_series(folder):
        return series_version(folder) < _FIRST_WITH_TERMS
    return is_run(folder) and read_manifest(folder).format_version < _FIRST_WITH_TERMS
