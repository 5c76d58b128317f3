"""A finished run, read from its folder."""

import os
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from tsbm_cli.config.models import FitConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.errors import InputError, quoted
from tsbm_cli.networks.network import Network
from tsbm_cli.runs.arviz import to_arviz
from tsbm_cli.runs.draw_tables import draw_files, read_draws
from tsbm_cli.runs.files import open_table, read_json, reading, typed_path
from tsbm_cli.runs.manifest import Manifest, read_manifest
from tsbm_cli.runs.network_tables import NETWORK_FILES, read_network
from tsbm_cli.runs.trait_tables import TraitDesign, read_traits, with_traits

SUMMARY = "summary.json"
_SUMMARY_KEYS = {"nodes", "converged", "rhat", "ess", "iterations", "burn_in", "thin", "draws"}
_KEYS_BY_PARAMETER = {"block": {"n_blocks", "tiers", "violation", "similar_tiers"}}


class Run:
    """A run folder. The Python API wraps it in one that can draw itself."""

    def __init__(self, path: Path, manifest: Manifest) -> None:
        self.path = path
        self.config: FitConfig = manifest.config
        self.models: tuple[str, ...] = manifest.config.models
        self.version = manifest.tsbm_version
        self.command = manifest.command
        self._manifest = manifest
        self._summaries: dict[str, dict[str, Any]] = {}

    def __repr__(self) -> str:
        return f"Run({str(self.path)!r}, models={self.models})"

    @cached_property
    def network(self) -> Network:
        return read_network(self.path, self._manifest)

    @cached_property
    def rows(self) -> Contests:
        """The contests as its models saw them: with only the terms in use."""
        terms = self.config.terms
        return terms.rows(self.network.contests) if terms else Contests.of(self.network.counts)

    @cached_property
    def traits(self) -> TraitDesign | None:
        return read_traits(self.path, self._manifest.traits_checksum)

    def spec(self, model: str) -> ModelSpec:
        return with_traits(self.config.spec(model), self.traits)

    def draws(self, model: str) -> ModelDraws:
        """The posterior draws, as arrays. Each call reads them afresh."""
        draws = read_draws(self._folder(model), self.network.n_nodes, spec := self.spec(model))
        return draws.given(self.network.contests, spec)

    def summary(self, model: str) -> dict[str, Any]:
        """The model's part of ``tsbm fit --json``."""
        if model not in self._summaries:
            path = self._folder(model) / SUMMARY
            document = read_json(path)
            with reading(path):
                names = (parameter.name for parameter in self.spec(model).parameters)
                keys = _SUMMARY_KEYS.union(*(_KEYS_BY_PARAMETER.get(x, ()) for x in names))
                if missing := keys.difference(document):
                    raise ValueError(f"it has no {min(missing)}")
            self._summaries[model] = document
        return self._summaries[model]

    def tier(self, model: str) -> Ints:
        """Each node's tier, from 0 at the top, in the order of ``network.labels``."""
        if "tiers" not in self.summary(model):
            raise InputError(f"{self.path}: {model} has ranks, but no tiers. See its summary.")
        return np.array([node["tier"] for node in self.summary(model)["nodes"]]) - 1

    def to_json(self) -> dict[str, Any]:
        """What ``tsbm fit --json`` prints."""
        return {"run": str(self.path), "models": {m: self.summary(m) for m in self.models}}

    def to_arviz(self, model: str) -> Any:
        """The draws for ArviZ, with the coordinates chain, draw and node."""
        names = self.network.labels, self.traits, self.network.covariates
        return to_arviz(self.draws(model), self.spec(model), *names)

    def _folder(self, model: str) -> Path:
        if model not in self.models:
            raise InputError(f"{self.path}: no model {model}. It has {', '.join(self.models)}.")
        return self.path / model


class HeldRun(Run):
    """One that reads each model's draws once, for work that needs them several times."""

    def __init__(self, run: Run) -> None:
        vars(self).update(vars(run))
        self._draws = cache(run.draws)

    def draws(self, model: str) -> ModelDraws:
        return self._draws(model)


def load_run(path: str | os.PathLike[str]) -> Run:
    """Open a finished run. Raises InputError if it is missing, unfinished or damaged."""
    folder = typed_path(path)
    manifest = read_manifest(folder)
    if not manifest.finished:
        raise InputError(
            f"{folder}: this run is unfinished: it was stopped, or is still going. "
            f"To finish it: tsbm {manifest.command} {quoted(folder)}"
        )
    run = Run(folder, manifest)
    tables = [folder / model / name for model in run.models for name in draw_files(run.spec(model))]
    for table in [folder / name for name in NETWORK_FILES] + tables:
        with open_table(table):
            pass  # opening reads the footer, which a file that was cut short has lost
    for model in run.models:
        run.summary(model)
    return run
