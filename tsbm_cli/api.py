"""The Python API's ways in. ``tsbm_cli`` exports them."""

import os
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tsbm_cli.answers.result import Result
from tsbm_cli.answers.steps import answering
from tsbm_cli.config.loading import load_config, load_fit_config
from tsbm_cli.config.models import FitConfig
from tsbm_cli.errors import InputError
from tsbm_cli.objects import Run, Series
from tsbm_cli.parallel.process import count_jobs
from tsbm_cli.plans.request import FIT, RANK, Request
from tsbm_cli.reading.frames import node_objects, read_object, refuse_labels
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.reader import load_network
from tsbm_cli.runs.files import typed_path
from tsbm_cli.runs.folder import is_run
from tsbm_cli.runs.manifest import SERIES, read_manifest
from tsbm_cli.runs.run import loaded
from tsbm_cli.views.notebook import Bar

Folder = str | os.PathLike[str]


def read_network(source: Any, *, labels: Iterable[Any] | None = None, **options: Any) -> Network:
    """Read a data file, the data of a YAML config, a data frame, a directed graph, or a matrix in
    which the row beats the column.

    A matrix is a NumPy array or a SciPy sparse matrix, and may be given ``labels``. For the others,
    ``options`` are the keys of the config's ``data`` section, such as ``transpose=True``.
    """
    overrides = _dotted(data=options)
    if path := _path(source, labels):
        return load_network(load_fit_config(path, (), overrides).data)
    return read_object(source, labels, load_config(FitConfig, None, (), overrides).data)


def fit(
    data: Any,
    *,
    labels: Iterable[Any] | None = None,
    edge: str | None = None,
    models: Sequence[str] | None = None,
    volume: str | None = None,
    repeats: float | str | None = None,
    ties: bool | str | None = None,
    advantage: bool | str | None = None,
    prior: Mapping[str, float | str] | None = None,
    sampler: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: Folder | None = None,
    jobs: int | None = None,
    overwrite: bool = False,
    extend: int | None = None,
) -> Run:
    """Fit a Network, or anything that ``read_network`` takes; or go on with a run's folder.

    The arguments from ``models`` to ``sampler`` are as in a config, and override it if ``data`` is
    one. The run is written to ``out``, or to a config's ``output``. With neither, it lives
    in a temporary folder for as long as the returned Run does.
    """
    overrides = _overrides(
        prior,
        sampler,
        seed,
        out,
        models=models,
        volume=volume,
        repeats=repeats,
        ties=ties,
        advantage=advantage,
    )
    overrides |= {"data.edge": edge} if edge else {}
    source = _path(data, labels) or data
    with _folder(out is None) as temporary:
        request = Request(
            FIT,
            source,
            (),
            overrides,
            count_jobs(jobs),
            labels=labels,
            overwrite=overwrite,
            extend=extend,
            spare_folder=temporary.path if temporary else None,
        )
        with answering(request, Bar()) as result:
            assert isinstance(result, Result)
            return Run(result, temporary, node_objects(data))


def rank(
    data: Any,
    *,
    labels: Iterable[Any] | None = None,
    edge: str | None = None,
    traits: Any = None,
    by: str | None = None,
    period: str | None = None,
    drift: bool | str | float = False,
    on: Any = None,
    communities: bool | None = None,
    standing: str | None = None,
    models: Sequence[str] | None = None,
    repeats: float | str | None = None,
    ties: bool | str | None = None,
    advantage: bool | str | None = None,
    prior: Mapping[str, float | str] | None = None,
    sampler: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: Folder | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    extend: int | None = None,
    **options: Any,
) -> Run | Series:
    """Say whether there is a hierarchy and who is where, as ``tsbm rank`` does. It draws no report.

    ``data`` is as for ``fit``, and ``options`` as for ``read_network``. ``traits`` is a file, a
    data frame, the keys of ``data.traits``, or True or a list of names for a graph's attributes.
    With ``by`` or ``period`` the result is a Series.
    ``drift`` is True or a step of time, and ``on`` the date to rank on.
    Without ``out``, the folder lasts as long as the result does.
    """
    overrides = _overrides(
        prior, sampler, seed, out, models=models, repeats=repeats, ties=ties, advantage=advantage
    )
    overrides |= {"standing": standing} if standing else {}
    options |= {"edge": edge} if edge else {}
    if traits is True or isinstance(traits, list | tuple):  # a graph's own attributes
        traits = {} if traits is True else {"columns": traits}
    if isinstance(traits, str | os.PathLike | Mapping):
        options, traits = options | {"traits": traits}, None
    overrides |= _dotted(data=options) | ({} if isinstance(drift, bool) else {"drift": drift})
    path = _path(data, labels)

    with _folder(out is None and not (path and _holds_ranks(path))) as temporary:
        request = Request(
            RANK,
            path or data,
            (),
            overrides | ({"output": temporary.path} if temporary else {}),
            count_jobs(jobs),
            labels=labels,
            traits=traits,
            by=by,
            period=period,
            drift=bool(drift),
            on=on,
            communities=communities,
            scheduler=scheduler,
            overwrite=overwrite,
            extend=extend,
        )
        with answering(request, Bar()) as result:
            if isinstance(result, Result):
                return Run(result, temporary, node_objects(data))
            return Series(result, temporary, node_objects(data))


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
    from tsbm_cli.answers.comparing import compare_runs
    from tsbm_cli.views.comparison import comparison_json

    if kfold is not None and kfold < 2:
        raise InputError(f"kfold is {kfold}, but should be at least 2.")
    given = [run] if isinstance(run, Run | str | os.PathLike) else run
    runs = [loaded(each) for each in given]
    wanted = [models] if isinstance(models, str) else models
    with Bar().counting("Refits") as count:
        cores = count_jobs(jobs)
        return comparison_json(compare_runs(runs, wanted, kfold, seed, cores, overwrite, count))


def report(run: Run | Series | Folder, *, jobs: int | None = None) -> Path:
    """Write the report of a run or series, as ``tsbm report`` does, and return the page's path."""
    from tsbm_cli.views.figures.style import borrowed_style
    from tsbm_cli.views.report.folders import report_folder

    path = run.path if isinstance(run, Run | Series) else typed_path(run)
    # The folder may have been ranked on another date since.
    time = getattr(run.answer, "time", None) if isinstance(run, Run) else None
    with borrowed_style(), Bar().counting("Drawing the report") as count:
        count(0, 1)
        return report_folder(path, count_jobs(jobs), on=time and time.on)[0]


def rank_samples(run: Run | Folder, samples: Any, *, draws: int = 0, **options: Any) -> Any:
    """A table of your own with each row's rank and score, as ``tsbm predict --samples`` writes it.

    ``samples`` is a file or a data frame with a column of names, and for a run with drift, one of
    dates. With ``draws``, the result is that many imputed copies, numbered in ``.imp``. It is an
    Arrow table. ``options`` are keys of the config's ``data`` section.
    """
    from tsbm_cli.answers import samples as joining

    data = load_config(FitConfig, None, (), _dotted(data=options)).data
    found = joining.rank_samples(loaded(run), samples, data, draws)
    for text in found.warnings:
        warnings.warn(text, stacklevel=2)
    return found.copies if draws else found.table


def _path(source: Any, labels: Iterable[Any] | None) -> Path | None:
    if not isinstance(source, str | os.PathLike):
        return None
    refuse_labels(labels, "a file")
    return typed_path(source)


def _holds_ranks(path: Path) -> bool:
    return SERIES.marks(path) or (is_run(path) and read_manifest(path).aim == "order")


class _Temporary:
    """A folder that lasts as long as anything holds this."""

    def __init__(self) -> None:
        self.path = tempfile.mkdtemp(prefix="tsbm-")
        self.remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def __getstate__(self) -> dict[str, Any]:
        return {"path": self.path}


@contextmanager
def _folder(is_needed: bool) -> Iterator[_Temporary | None]:
    temporary = _Temporary() if is_needed else None
    try:
        yield temporary
    except BaseException:
        if temporary:
            temporary.remove()
        raise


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
