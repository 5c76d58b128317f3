"""``tsbm rank``: which models it fits, and the run that it leaves."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from tsbm_cli.analysis.scores import stored_kfold_method
from tsbm_cli.config.fields import as_list, model_name
from tsbm_cli.config.loading import load_config, load_fit_config
from tsbm_cli.config.models import FitConfig
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.reader import load_network
from tsbm_cli.runs.files import read_json, reading, write_json
from tsbm_cli.runs.folder import ANSWER, is_run
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import read_manifest
from tsbm_cli.runs.run import Run
from tsbm_cli.runs.sources import open_source
from tsbm_cli.strict_json import plain
from tsbm_cli.version import __version__

MODELS = ("ladder", "sst")
_SUFFIX = "-rank"
_REVISION = 1  # of the stored answer; one of another revision is worked out again


class RankedRun(Run):
    """A run with the answer of ``tsbm rank``. Get one from ``rank``."""

    def __init__(self, run: Run, answer: dict[str, Any], is_new: bool) -> None:
        vars(self).update(vars(run))
        self.answer, self.is_new = answer, is_new

    def to_json(self) -> dict[str, Any]:
        """What ``tsbm rank --json`` prints."""
        fitted = super().to_json()
        return {"run": fitted["run"], **self.answer, "models": fitted["models"]}


def rank_config(
    source: Path | None,
    settings: Sequence[str],
    overrides: Mapping[str, Any],
    suffix: str = _SUFFIX,
) -> FitConfig:
    """The config of a file, or of none, with rank's models. rho and tau0 are learned unless set."""
    others = [model_name(model) for model in as_list(overrides.get("models", []))]
    overrides = {**overrides, "models": list(dict.fromkeys([*MODELS, *others]))}

    def load(*defaults: str) -> FitConfig:
        given = ("volume=conditioned", *defaults, *settings)
        if source is None:
            return load_config(FitConfig, None, given, overrides)
        return load_fit_config(source, given, overrides)

    plain = load()
    config = load(
        *["repeats=auto"] * ("repeats" not in plain.model_fields_set),
        *["prior.tau0=auto"] * ("tau0" not in plain.prior.model_fields_set),
    )
    if "output" in overrides or any(s.partition("=")[0].strip() == "output" for s in settings):
        return config
    # A config's own output is where fit writes, and --traits adds a run to the plain one.
    suffix += "-traits" * ("data.traits.path" in overrides)
    return config.model_copy(update={"output": _beside(config.output_path, suffix)})


def open_to_rank(
    source: Path, settings: Sequence[str], overrides: Mapping[str, Any]
) -> tuple[FitConfig, Network]:
    """From a file. A run of rank goes on as it was, and any other run lends its data."""
    if not os.path.isdir(source):  # noqa: PTH112 (Path.is_dir raises on some names)
        config = rank_config(source, settings, overrides)
        return config, load_network(config.data)
    if not is_run(source) or read_manifest(source).command == "rank":
        return open_source(source, settings, overrides)
    fitted, network = open_source(source, (), {})
    config = rank_config(None, settings, {"output": _beside(source), **overrides})
    if config.data.model_fields_set - {"traits"}:
        raise InputError(f"{source}: a run's data are already read. To read anew, give their file.")
    given = {key: getattr(config.data, key) for key in config.data.model_fields_set}
    data = fitted.data.model_copy(update=given)
    return config.model_copy(update={"name": fitted.name, "data": data}), network


def answered(
    run: Run, jobs: int = 1, progress: Callable[[int, int], None] = lambda done, total: None
) -> RankedRun:
    """The run with its stored answer, which is worked out first if it is missing or outdated."""
    path = run.path / ANSWER
    with suppress(InputError), reading(path):
        stored = read_json(path)
        if stored["basis"] == _basis(run):
            return RankedRun(run, stored["answer"], is_new=False)
    from tsbm_cli.analysis.answer import find_answer  # slow to load

    with locked(run.path):
        answer = plain(find_answer(run, jobs, progress))
        write_json(path, {"basis": _basis(run), "answer": answer})
    return RankedRun(run, answer, is_new=True)


def _basis(run: Run) -> list[Any]:
    """All that can change while the draws stay."""
    return [__version__, _REVISION, *(stored_kfold_method(run, "sst") or ())]


def _beside(folder: Path, suffix: str = _SUFFIX) -> str:
    if folder.name in ("", ".."):
        folder = folder.resolve()
    return str(folder.parent / f"{folder.name}{suffix}")
