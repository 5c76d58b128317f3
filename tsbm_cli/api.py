"""The Python API's ways in. ``tsbm_cli`` exports them."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from tsbm_cli.analysis.ranking import RankedRun, answered, open_to_rank, rank_config
from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.loading import load_config, load_fit_config
from tsbm_cli.config.models import FitConfig
from tsbm_cli.cores import count_jobs
from tsbm_cli.errors import InputError
from tsbm_cli.networks.arrays import from_array
from tsbm_cli.networks.frames import from_object
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.parts import load_parts
from tsbm_cli.networks.reader import load_network
from tsbm_cli.networks.traits import Traits, load_traits, traits_from_frame
from tsbm_cli.runs.files import typed_path
from tsbm_cli.runs.fitting import fit_run
from tsbm_cli.runs.run import Run, load_run
from tsbm_cli.runs.sources import open_source, open_traits
from tsbm_cli.runs.traits import design_traits
from tsbm_cli.studies.series.folder import Series, is_series, load_series
from tsbm_cli.views.notebook import progress_bar

Folder = str | os.PathLike[str]
Result = TypeVar("Result")


def read_network(source: Any, *, labels: Iterable[Any] | None = None, **options: Any) -> Network:
    """Read a data file, the data of a YAML config, a data frame, a directed graph, or a matrix in
    which the row beats the column.

    A matrix is a NumPy array or a SciPy sparse matrix, and may be given ``labels``. For the others,
    ``options`` are the keys of the config's ``data`` section, such as ``transpose=True``.
    """
    overrides = _dotted(data=options)
    if _is_path(source):
        _refuse_labels(labels, "a file")
        return load_network(load_fit_config(typed_path(source), (), overrides).data)
    return _in_memory(source, labels, load_config(FitConfig, None, (), overrides).data)


def fit(
    data: Any,
    *,
    labels: Iterable[Any] | None = None,
    models: Sequence[str] | None = None,
    volume: str | None = None,
    repeats: float | str | None = None,
    prior: Mapping[str, float | str] | None = None,
    sampler: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: Folder | None = None,
    jobs: int | None = None,
    overwrite: bool = False,
    extend: int | None = None,
) -> Run:
    """Fit a Network, or anything that ``read_network`` takes; or go on with a run's folder.

    ``models``, ``volume``, ``repeats``, ``prior`` and ``sampler`` are as in a config, and override
    it if ``data`` is one. The run is written to ``out``, or to a config's ``output``. With neither,
    it lives in a temporary folder for as long as the returned Run does.
    """
    overrides = _overrides(prior, sampler, seed, out, models=models, volume=volume, repeats=repeats)
    path = typed_path(data) if _is_path(data) else None
    if path is not None:
        _refuse_labels(labels, "a file")
        config, network = open_source(path, (), overrides)
    else:
        config = load_config(FitConfig, None, (), overrides)
        network = read_network(data, labels=labels)
    traits = open_traits(config, network, path)

    def work(config: FitConfig) -> Run:
        with progress_bar() as bar:
            cores = count_jobs(jobs)
            return fit_run(config, network, cores, overwrite, bar.sampling, False, extend, traits)

    return _in_a_folder(work, config, temporary=config.output is None)


def rank(
    data: Any,
    *,
    labels: Iterable[Any] | None = None,
    traits: Any = None,
    by: str | None = None,
    period: str | None = None,
    models: Sequence[str] | None = None,
    repeats: float | str | None = None,
    prior: Mapping[str, float | str] | None = None,
    sampler: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: Folder | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    extend: int | None = None,
    **options: Any,
) -> RankedRun | Series:
    """Say whether there is a hierarchy and who is where, as ``tsbm rank`` does. It draws no report.

    ``data`` is as for ``fit``, and ``options`` as for ``read_network``. ``traits`` is a file, a
    data frame, or the keys of ``data.traits``. With ``by`` or ``period`` the result is a Series.
    Without ``out``, the folder lasts as long as the result does.
    """
    overrides = _overrides(prior, sampler, seed, out, models=models, repeats=repeats)
    if _is_path(traits) or isinstance(traits, Mapping):
        options, traits = options | {"traits": traits}, None
    overrides |= _dotted(data=options)
    path, cores = typed_path(data) if _is_path(data) else None, count_jobs(jobs)
    if path is not None:
        _refuse_labels(labels, "a file")
    if by is not None or period is not None:
        from tsbm_cli.studies.series.running import check_series, rank_series

        unit, config = check_series(period, extend), rank_config(path, (), overrides)
        split = load_parts(config.data, by, unit, None if path else data)
        table = _read_traits(traits, config.data, split.whole)

        def work_on_parts(config: FitConfig) -> Series:
            with progress_bar() as bar:
                where = table, cores, scheduler, overwrite, bar.counting("Parts")
                return rank_series(config, split, by, unit, *where)

        return _in_a_folder(work_on_parts, config, temporary=out is None)
    if path is not None:
        config, network = open_to_rank(path, (), overrides)
    else:
        config = rank_config(None, (), overrides)
        network = _in_memory(data, labels, config.data)
    design = open_traits(config, network, path)
    if traits is not None:
        design = design_traits(traits_from_frame(traits, network.labels))

    def work(config: FitConfig) -> RankedRun:
        with progress_bar() as bar:
            how = bar.sampling, True, extend, design, "rank"
            return answered(fit_run(config, network, cores, overwrite, *how), cores)

    return _in_a_folder(work, config, temporary=out is None and config.output_path != path)


def compare(
    run: Run | Folder | Sequence[Run | Folder],
    *,
    kfold: int | None = None,
    models: Sequence[str] | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    overwrite: bool = False,
) -> dict[str, Any]:
    """What ``tsbm loo --json`` prints, for a run or its folder, or for a list of them."""
    from tsbm_cli.analysis.comparing import compare_runs
    from tsbm_cli.views.comparison import comparison_json

    if kfold is not None and kfold < 2:
        raise InputError(f"kfold is {kfold}, but should be at least 2.")
    given = [run] if isinstance(run, Run | str | os.PathLike) else run
    runs = [each if isinstance(each, Run) else load_run(each) for each in given]
    wanted = [models] if isinstance(models, str) else models
    with progress_bar() as bar:
        how = kfold, seed, count_jobs(jobs), overwrite, bar.counting("Refits")
        return comparison_json(compare_runs(runs, wanted, *how))


def report(run: Run | Series | Folder, *, jobs: int | None = None) -> Path:
    """Write the report of a run or series, as ``tsbm report`` does, and return the page's path."""
    from tsbm_cli.analysis.findings import Findings
    from tsbm_cli.views.figures.style import borrowed_style
    from tsbm_cli.views.report.ranking import write_rank_report
    from tsbm_cli.views.report.series import write_series_report
    from tsbm_cli.views.report.writing import write_report

    if not isinstance(run, Run | Series):
        run = (load_series if is_series(typed_path(run)) else load_run)(typed_path(run))
    with borrowed_style(), progress_bar() as bar:
        bar.counting("Drawing the report")(0, 1)
        if isinstance(run, Series):
            return write_series_report(run)
        if run.command == "rank":
            return write_rank_report(answered(run, count_jobs(jobs)))
        return write_report(Findings(run), count_jobs(jobs))


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _in_memory(source: Any, labels: Iterable[Any] | None, data: DataConfig) -> Network:
    if not isinstance(source, Network) and (network := from_object(source, data)):
        _refuse_labels(labels, "a data frame or graph")
        return network
    if options := data.model_fields_set - {"traits"}:
        raise InputError(f"{min(options)}: only a file or a table takes this option, not a matrix.")
    if isinstance(source, Network):
        _refuse_labels(labels, "a Network")
        return source
    if hasattr(source, "columns"):  # NumPy would drop its labels, and their alignment
        raise InputError("This kind of data frame is not read. Give a pandas, Polars or Arrow one.")
    return from_array(source, labels)


def _read_traits(frame: Any, data: DataConfig, network: Network) -> Traits | None:
    if frame is not None:
        return traits_from_frame(frame, network.labels)
    return load_traits(data, network.labels) if data.traits else None


def _in_a_folder(work: Callable[[FitConfig], Result], config: FitConfig, temporary: bool) -> Result:
    if not temporary:
        return work(config)
    folder = tempfile.mkdtemp(prefix="tsbm-")
    try:
        result = work(config.model_copy(update={"output": folder}))
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
    return result


def _refuse_labels(labels: Iterable[Any] | None, source: str) -> None:
    if labels is not None:
        raise InputError(f"labels: {source} has its own labels, so leave out labels=.")


def _overrides(
    prior: Mapping[str, Any] | None,
    sampler: Mapping[str, Any] | None,
    seed: int | None,
    out: Folder | None,
    **keys: Any,
) -> dict[str, Any]:
    given = keys | {"sampler.seed": seed, "output": out}
    sections = _dotted(prior=prior or {}, sampler=sampler or {})
    return sections | {key: value for key, value in given.items() if value is not None}


def _dotted(**sections: Mapping[str, Any]) -> dict[str, Any]:
    return {
        f"{section}.{key}": os.fspath(value) if isinstance(value, os.PathLike) else value
        for section, values in sections.items()
        for key, value in values.items()
    }
