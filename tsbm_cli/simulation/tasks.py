"""From a grid to its networks and fits, each with a seed that depends on nothing else."""

import hashlib
import json
from dataclasses import astuple, dataclass
from itertools import product
from typing import Any

from tsbm_cli.config.study import StudyConfig
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.generators import Design, Truth, simulate_contests


@dataclass(frozen=True)
class Case:
    """One replicate of a scenario: a network. A setting that its generator lacks is None."""

    generator: str
    n_nodes: int
    n_blocks: int | None
    kappa: float | None
    psi: float | None
    replicate: int

    @property
    def name(self) -> str:
        settings = {"K": self.n_blocks, "kappa": self.kappa, "psi": self.psi}
        parts = [f"{key}{value!r}" for key, value in settings.items() if value is not None]
        return "-".join([self.generator, *parts, f"r{self.replicate}"])

    def seed(self, root: int, purpose: str) -> int:
        text = json.dumps([root, *astuple(self), purpose])
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big")

    def draw(self, config: StudyConfig) -> tuple[Contests, Truth]:
        settings: dict[str, Any] = {"n_blocks": self.n_blocks, "kappa": self.kappa, "psi": self.psi}
        design = Design(
            self.generator,
            self.n_nodes,
            kappa_cv=config.grid.kappa_cv,
            prior=config.prior.to_prior(),
            spread=config.grid.spread,
            repeats=config.true_repeats,
            volume=config.volume,
            league=config.grid.league,
            field=config.grid.field,
            team=config.grid.team,
            **{key: value for key, value in settings.items() if value is not None},
        )
        return simulate_contests(design, self.seed(config.sampler.seed, "network"))


@dataclass(frozen=True)
class Task:
    """One fit, with all that a worker needs to make the network and run it."""

    case: Case
    model: str
    config: StudyConfig

    @property
    def name(self) -> str:
        return f"{self.case.name}-{self.model}"


def list_cases(config: StudyConfig) -> list[Case]:
    grid = config.grid
    return [
        Case(generator, grid.n_nodes, n_blocks, kappa, psi, replicate)
        for generator in grid.generators
        for n_blocks, kappa, psi in product(*grid.axes(generator).values())
        for replicate in range(1, grid.replicates + 1)
    ]


def list_tasks(config: StudyConfig) -> list[Task]:
    """Every fit, in the order of the rows of ``results.parquet``."""
    return [Task(case, model, config) for case in list_cases(config) for model in config.models]
