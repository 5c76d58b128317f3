"""A finished run, read from its folder."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NotRequired, TypedDict

import numpy as np

from tsbm_cli.config.models import FitConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.kinds import COMMUNITIES, SOUGHT
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.errors import InputError
from tsbm_cli.reading.network import Network
from tsbm_cli.runs.draw_tables import draw_files, read_draws
from tsbm_cli.runs.files import open_table, read_json, reading, typed_path
from tsbm_cli.runs.manifest import Manifest, read_manifest
from tsbm_cli.runs.network_tables import NETWORK_FILES, read_network
from tsbm_cli.runs.plan import Plan
from tsbm_cli.runs.shape_evidence import stored_evidence
from tsbm_cli.runs.traits import TraitDesign, read_traits, with_traits
from tsbm_cli.text.wording import quoted

SUMMARY = "summary.json"
TIER_KEYS = ("n_blocks", "tiers", "violation", "similar_tiers")
Estimate = dict[str, float]  # mean, lower and upper


class Summary(TypedDict):
    """A part's ``summary.json``. ``docs/runs.md`` explains the keys."""

    nodes: list[dict[str, Any]]
    converged: bool
    rhat: dict[str, float]  # None where it is not finite, as is the ESS
    ess: dict[str, float]
    iterations: int
    burn_in: int
    thin: int
    draws: int
    ignores_repeats: NotRequired[bool]
    shows_repeats: NotRequired[bool]
    shape: NotRequired[dict[str, Any]]
    n_blocks: NotRequired[dict[str, Any]]
    tiers: NotRequired[list[list[str]]]
    violation: NotRequired[dict[str, Any]]
    similar_tiers: NotRequired[list[list[int]]]
    spread: NotRequired[Estimate]
    tau0: NotRequired[Estimate]
    repeats: NotRequired[Estimate]
    tie: NotRequired[Estimate]
    advantage: NotRequired[Estimate]
    tie_width: NotRequired[Estimate]
    team_size: NotRequired[Estimate]
    noise_shape: NotRequired[Estimate]
    covariates: NotRequired[list[dict[str, Any]]]
    communities: NotRequired[list[list[str]]]
    p_several: NotRequired[float]
    distinct: NotRequired[list[bool]]
    most_blocks: NotRequired[int]


class StoredRun:
    """A run folder. The public ``Run`` wraps it."""

    def __init__(self, path: Path, manifest: Manifest, fitted: Network | None = None) -> None:
        """A network that has just been fitted lends its arrays, which spares reading them."""
        self.path, self._fitted = path, (fitted.counts, fitted.rows) if fitted else None
        self.config: FitConfig = manifest.config.model_copy(update={"output": str(path)})
        self.models: tuple[str, ...] = manifest.config.models
        # Those models, which say who is above whom, and any communities.
        self.part_names = tuple(part.name for part in manifest.config.parts)
        self.version = manifest.tsbm_version
        self.command = manifest.command
        self.manifest = manifest
        self._summaries: dict[str, Summary] = {}
        self._held: dict[str, ModelDraws] | None = None

    @cached_property
    def network(self) -> Network:
        return read_network(self.path, self.manifest, self._fitted)

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.config, self.network, self.design, self.manifest.aim)

    @property
    def contests(self) -> Contests:
        return self.plan.contests

    @cached_property
    def rows(self) -> Contests:
        """The contests as its models saw them: with only the terms in use."""
        terms = self.config.terms
        return terms.rows(self.network.contests)

    @property
    def is_of_choices(self) -> bool:
        """Whether its score says who is chosen, and not who wins a pair."""
        return any(part.observes == SOUGHT.observes for part in self.config.parts)

    @property
    def component(self) -> Ints:
        """Nodes can be compared only within one."""
        if self.config.pair_terms:
            return self.network.closed_group
        return np.zeros_like(self.rows.component) if self.is_of_choices else self.rows.component

    @cached_property
    def design(self) -> TraitDesign | None:
        """What the prior means of the ladder's scores are linear in."""
        return read_traits(self.path, self.manifest.traits_checksum)

    @property
    def traits(self) -> TraitDesign | None:
        """The user's own."""
        return None if self.follows_meetings else self.design

    @property
    def follows_meetings(self) -> bool:
        return self.design is not None and self.design.is_of_meetings

    @property
    def parts(self) -> tuple[ModelSpec, ...]:
        return tuple(map(self.spec, self.part_names))

    @contextmanager
    def holding_draws(self) -> Iterator[None]:
        """Read each model's draws once, for work that needs them several times."""
        self._held = {}
        try:
            yield
        finally:
            self._held = None

    def spec(self, model: str) -> ModelSpec:
        if self.config.pair_terms:  # Only then must the network be read.
            return self.plan.spec(model)
        return with_traits(self.config.spec(model), self.design)

    def draws(self, model: str) -> ModelDraws:
        held = {} if self._held is None else self._held
        if model not in held:
            draws = read_draws(self._folder(model), self.network.n_nodes, spec := self.spec(model))
            held[model] = draws.given(self.contests, spec)
        return held[model]

    @property
    def cuts_by_scores(self) -> bool:
        """Whether the answer's tiers come from the ladder, and not from the draws of blocks."""
        if self.follows_meetings or "sst" not in self.models:
            return True
        evidence = stored_evidence(self.path)
        return evidence is not None and evidence.rules_out_tiers

    def summary(self, model: str) -> Summary:
        """The model's part of ``tsbm fit --json``."""
        if model not in self._summaries:
            path = self._folder(model) / SUMMARY
            document = read_json(path)
            with reading(path):
                keys = Summary.__required_keys__.union(TIER_KEYS * self.spec(model).kind.tiered)
                if missing := keys.difference(document):
                    raise ValueError(f"it has no {min(missing)}")
            self._summaries[model] = document
        return self._summaries[model]

    def replace_summary(self, model: str, summary: Any) -> None:
        self._summaries[model] = summary

    def tier(self, model: str) -> Ints:
        """Each node's tier, from 0 at the top, in the order of ``network.labels``."""
        if "tiers" not in self.summary(model):
            raise InputError(f"{self.path}: {model} has ranks, but no tiers. See its summary.")
        return self.node_column(model, "tier") - 1

    def node_column(self, model: str, key: str) -> Any:
        """An array from the model's summary, in the order of ``network.labels``."""
        with reading(self._folder(model) / SUMMARY):
            nodes = self.summary(model)["nodes"]
            if tuple(node["node"] for node in nodes) != self.network.labels:
                raise ValueError("its nodes are not those of the network")
            return np.array([node[key] for node in nodes])

    def to_json(self) -> dict[str, Any]:
        return {"run": str(self.path), "models": {m: self.summary(m) for m in self.part_names}}

    def provenance(self) -> dict[str, Any]:
        """All that decides the draws."""
        checksums = {key: x for key, x in vars(self.manifest).items() if key.endswith("_checksum")}
        return checksums | {
            "settings": self.config.model_dump(mode="json", exclude={"data", "output"}),
            "sweeps": {model: self.summary(model)["iterations"] for model in self.part_names},
        }

    def _folder(self, model: str) -> Path:
        if model not in self.part_names:
            raise InputError(f"{self.path}: no model {model}. It has {', '.join(self.models)}.")
        return self.path / model


def load_run(path: str | os.PathLike[str], fitted: Network | None = None) -> StoredRun:
    """Open a finished run. Raises InputError if it is missing, unfinished or damaged."""
    folder = typed_path(path)
    manifest = read_manifest(folder)
    if not manifest.finished:
        raise InputError(
            f"{folder}: this run is unfinished: it was stopped, or is still going. "
            f"To finish it: tsbm {manifest.command} {quoted(folder)}"
        )
    run = StoredRun(folder, manifest, fitted)
    tables = [folder / part.name / name for part in run.parts for name in draw_files(part)]
    for table in [folder / name for name in NETWORK_FILES] + tables:
        with open_table(table):
            pass  # opening reads the footer, which a file that was cut short has lost
    for model in run.part_names:
        run.summary(model)
    return run


class Handle:
    """The base of the public ``Run``, for the layers below it."""

    _stored: StoredRun


RunOrPath = StoredRun | Handle | str | os.PathLike[str]


def loaded(run: RunOrPath) -> StoredRun:
    if isinstance(run, Handle):
        return run._stored
    return run if isinstance(run, StoredRun) else load_run(run)


def choose_models(
    runs: Sequence[StoredRun], models: Sequence[str] | None
) -> list[tuple[StoredRun, str]]:
    """Each run's models, or those of them that ``models`` names."""
    fitted = [(run, model) for run in runs for model in run.models]
    for run, model in fitted:
        if run.spec(model).observes == "who was chosen" and model in (models or [model]):
            raise InputError(
                f"{run.path}: its score says who is chosen, and not who wins a pair, so it can be "
                "neither compared with such models nor used to predict one. For those, rank the "
                "file again with --set standing=exchange and another --out."
            )
    if COMMUNITIES.name in (models or ()):
        raise InputError(
            "The communities describe who meets, and the other models who wins, so they cannot be "
            "compared. For whether there are any, see tsbm rank --communities."
        )
    names = list(dict.fromkeys(model for _, model in fitted))
    for model in models or ():
        if model not in names:
            raise InputError(
                f"{', '.join(str(run.path) for run in runs)}: no model {model!r} was fitted. "
                f"Choose from: {', '.join(names)}."
            )
    return [(run, model) for run, model in fitted if not models or model in models]
