"""What was asked for, on the command line or from Python. ``fit`` and ``rank`` are two sets of
defaults for it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from tsbm_cli.config.fields import as_list, model_name
from tsbm_cli.engine.model.spec import AUTO
from tsbm_cli.runs.manifest import RUN, SERIES, STUDY
from tsbm_cli.runs.plan import Aim


class Defaults(NamedTuple):
    aim: Aim
    keys: Mapping[str, Any]  # for those that the user leaves unset
    reuses: bool  # whether a finished run is shown again, or refused


FIT = Defaults("models", {"repeats": AUTO, "prior.tau0": AUTO}, reuses=False)
_BY_THE_DATA = dict.fromkeys(["ties", "advantage", "standing", "communities", "pair_terms"], AUTO)
RANK = Defaults("order", {**FIT.keys, **_BY_THE_DATA, "prior.spacing": "free"}, reuses=True)


@dataclass(frozen=True, eq=False)
class Request:
    defaults: Defaults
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
    spare_folder: str | None = None  # for a run whose config names none

    @property
    def path(self) -> Path | None:
        return self.data if isinstance(self.data, Path) else None

    @property
    def names_folder(self) -> bool:
        return self.path is not None and os.path.isdir(self.path)  # noqa: PTH112 (is_dir can raise)

    @property
    def names_files(self) -> bool:
        """Whether it names a folder of data files."""
        return self.names_folder and not any(
            os.path.lexists(self.data / kind.name) for kind in (RUN, SERIES, STUDY)
        )

    @property
    def is_series(self) -> bool:
        is_split = self.by is not None or self.period is not None
        return self.defaults.aim == "order" and (is_split or self.names_files)

    @property
    def added_models(self) -> list[str]:
        return [model_name(model) for model in as_list(self.overrides.get("models", []))]
