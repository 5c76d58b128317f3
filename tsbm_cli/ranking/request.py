"""What ``tsbm rank`` fits, and where."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tsbm_cli.config.fields import as_list, model_name
from tsbm_cli.config.loading import load_config, load_fit_config, spells_out_the_paper
from tsbm_cli.config.models import FitConfig
from tsbm_cli.engine.model.spec import AUTO
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.runs.folder import is_run
from tsbm_cli.runs.manifest import FIRST_WITH_TERMS, RUN, SERIES, STUDY, format_of, read_manifest
from tsbm_cli.runs.sources import open_source, read_data
from tsbm_cli.runs.terms import settled, with_standing
from tsbm_cli.runs.timing import timing_of

_SUFFIX = "-rank"
# What rank has in place of fit's defaults: in folders of format version 2, and now.
_EARLIER_DEFAULTS = {"repeats": "auto", "prior.tau0": "auto"}
_DEFAULTS = _EARLIER_DEFAULTS | {"prior.spacing": "free", "ties": "auto", "advantage": "auto"}
_DEFAULTS |= {"standing": "auto", "communities": "auto"}


@dataclass(frozen=True, eq=False)
class Request:
    data: Any  # a Path, or data in memory
    settings: Sequence[str]  # these two are as for ``load_config``
    overrides: Mapping[str, Any]
    jobs: int
    labels: Iterable[Any] | None = None
    traits: Any = None  # a data frame
    by: str | None = None
    period: str | None = None
    drift: bool = False  # even if the config does not ask for it
    on: Any = None
    communities: bool | None = None
    scheduler: str | None = None
    overwrite: bool = False
    extend: int | None = None

    @property
    def path(self) -> Path | None:
        return self.data if isinstance(self.data, Path) else None

    @property
    def is_series(self) -> bool:
        return self.by is not None or self.period is not None or is_folder_of_files(self.path)

    def settle(self, config: FitConfig, network: Network) -> FitConfig:
        """With all that is ``auto`` decided. A run that has communities keeps them."""
        wanted, folder = self.communities, config.output_path
        if wanted is None and config.communities == AUTO and not self.overwrite and is_run(folder):
            wanted = read_manifest(folder).config.communities is True
        if wanted is not None:
            config = config.model_copy(update={"communities": wanted})
        others = [model_name(model) for model in as_list(self.overrides.get("models", []))]
        return settled(with_standing(config, network, others), network)

    def keeps_earlier(self, folder: Path, before: int = FIRST_WITH_TERMS) -> bool:
        """Whether the folder is of a format before this one, and goes on as it then did."""
        return not self.overwrite and format_of(folder) < before


def is_folder_of_files(path: Path | None) -> bool:
    if path is None or not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on some names)
        return False
    return not any(os.path.lexists(path / kind.name) for kind in (RUN, SERIES, STUDY))


def is_ranked(path: Path) -> bool:
    return is_run(path) and read_manifest(path).command == "rank"


def rank_config(request: Request, suffix: str = _SUFFIX) -> FitConfig:
    """The config of a file, or of none, with rank's models, defaults and folder."""
    source, settings, overrides = request.path, request.settings, request.overrides
    others = [model_name(model) for model in as_list(overrides.get("models", []))]
    if source and spells_out_the_paper(source):  # for its own models, which rank does not fit
        settings = ("repeats=auto", "prior.tau0=auto", *settings)

    def load(*defaults: str, **keys: Any) -> FitConfig:
        given = ("volume=conditioned", *defaults, *settings)
        if source is None:
            return load_config(FitConfig, None, given, {**overrides, **keys})
        return load_fit_config(source, given, {**overrides, **keys})

    plain = load(models=["ladder"])  # which, before the defaults, alone takes every setting
    step = plain.drift or (request.drift and AUTO)
    timing = timing_of(plain.model_copy(update={"drift": step}))
    models, suffix = dict.fromkeys([*timing.models, *others]), suffix + timing.suffix
    output = plain.output
    if "output" not in overrides and all(s.partition("=")[0].strip() != "output" for s in settings):
        # A config's own output is where fit writes, and --edge or --traits adds a run to the plain
        # one.
        suffix += f"-{plain.data.edge}" * ("data.edge" in overrides)
        output = _beside(plain.output_path, suffix + "-traits" * ("data.traits.path" in overrides))
    folder = plain.model_copy(update={"output": output}).output_path
    defaults = _EARLIER_DEFAULTS if request.keeps_earlier(folder) else _DEFAULTS
    defaults = defaults | ({"bout": "auto"} if step else {})
    given = {*plain.model_fields_set, *(f"prior.{key}" for key in plain.prior.model_fields_set)}
    unset = (f"{key}={value}" for key, value in defaults.items() if key not in given)
    return load(*unset, models=list(models), drift=step).model_copy(update={"output": output})


def open_to_rank(request: Request, source: Path) -> tuple[FitConfig, Network]:
    """From a file. A run of rank goes on as it was, unless it lacks the drift that is asked for.
    Any other run lends its data."""
    if not os.path.isdir(source):  # noqa: PTH112 (Path.is_dir raises on some names)
        config = rank_config(request)
        return config, read_data(config)
    ranked, settings, overrides = is_ranked(source), request.settings, request.overrides
    is_as_asked = ranked and (
        not request.drift or timing_of(read_manifest(source).config).needs_times
    )
    if is_as_asked or not is_run(source):
        return open_source(source, settings, overrides)
    fitted, network = open_source(source, (), {})
    if ranked:
        kept = (
            f"{key}={getattr(fitted, key)}" for key in ("repeats", "ties", "advantage", "standing")
        )
        settings = (*kept, *settings)
    request = replace(request, data=None, settings=settings)
    output = _beside(source, _SUFFIX * (not ranked) + timing_of(rank_config(request)).suffix)
    config = rank_config(replace(request, overrides={"output": output, **overrides}))
    network = timing_of(config).usable(network)
    if config.data.model_fields_set - {"traits"}:
        raise InputError(f"{source}: a run's data are already read. To read anew, give their file.")
    given = {key: getattr(config.data, key) for key in config.data.model_fields_set}
    data = fitted.data.model_copy(update=given)
    return config.model_copy(update={"name": fitted.name, "data": data}), network


def _beside(folder: Path, suffix: str = _SUFFIX) -> str:
    if folder.name in ("", ".."):
        folder = folder.resolve()
    return str(folder.parent / f"{folder.name}{suffix}")
