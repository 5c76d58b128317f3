"""The Python API's ways in. ``tsbm_cli`` exports them."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tsbm_cli.config.loading import load_config, load_fit_config
from tsbm_cli.config.models import FitConfig
from tsbm_cli.cores import count_jobs
from tsbm_cli.errors import InputError
from tsbm_cli.networks.arrays import from_array
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.reader import load_network
from tsbm_cli.runs.files import typed_path
from tsbm_cli.runs.fitting import fit_run
from tsbm_cli.runs.run import Run
from tsbm_cli.runs.sources import open_source


def read_network(source: Any, *, labels: Iterable[Any] | None = None, **options: Any) -> Network:
    """Read a data file, the data of a YAML config, or a matrix in which the row beats the column.

    A matrix is a NumPy array or a SciPy sparse matrix, and may be given ``labels``. For a file,
    ``options`` are the keys of the config's ``data`` section, such as ``transpose=True``.
    """
    if isinstance(source, str | os.PathLike):
        _refuse_labels(labels, "a file")
        return load_network(load_fit_config(typed_path(source), (), _dotted(data=options)).data)
    if options:
        raise InputError(f"{min(options)}: only a file takes this option, not a matrix.")
    if isinstance(source, Network):
        _refuse_labels(labels, "a Network")
        return source
    if hasattr(source, "columns"):  # NumPy would drop a data frame's labels, and its alignment
        raise InputError(
            "A data frame may be a matrix or a list of interactions. Save it with to_csv and give "
            "the file, or give a matrix's values, with labels=."
        )
    return from_array(source, labels)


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
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    overwrite: bool = False,
    extend: int | None = None,
) -> Run:
    """Fit a Network, or anything that ``read_network`` takes; or go on with a run's folder.

    ``models``, ``volume``, ``repeats``, ``prior`` and ``sampler`` are as in a config, and override
    it if ``data`` is one. The run is written to ``out``, or to a config's ``output``. With neither,
    it lives in a temporary folder for as long as the returned Run does.
    """
    overrides = _dotted(prior=prior or {}, sampler=sampler or {})
    given = {
        "models": models,
        "volume": volume,
        "repeats": repeats,
        "sampler.seed": seed,
        "output": out,
    }
    overrides |= {key: value for key, value in given.items() if value is not None}
    if isinstance(data, str | os.PathLike):
        _refuse_labels(labels, "a file")
        config, network = open_source(typed_path(data), (), overrides)
    else:
        config = load_config(FitConfig, None, (), overrides)
        network = read_network(data, labels=labels)
    temporary = config.output is None
    if temporary:
        folder = tempfile.mkdtemp(prefix="tsbm-")
        config = config.model_copy(update={"output": folder})
    try:
        run = fit_run(config, network, count_jobs(jobs), overwrite, extend=extend)
    except BaseException:
        if temporary:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    if temporary:
        weakref.finalize(run, shutil.rmtree, folder, ignore_errors=True)
    return run


def _refuse_labels(labels: Iterable[Any] | None, source: str) -> None:
    if labels is not None:
        raise InputError(f"labels: {source} has its own labels, so leave out labels=.")


def _dotted(**sections: Mapping[str, Any]) -> dict[str, Any]:
    return {
        f"{section}.{key}": os.fspath(value) if isinstance(value, os.PathLike) else value
        for section, values in sections.items()
        for key, value in values.items()
    }
