"""The studies and runs that the tables draw on. Each is fitted when first asked for, and kept."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from tsbm_cli.answers.comparing import psis_comparison
from tsbm_cli.answers.comparison import Comparison
from tsbm_cli.config.models import DataConfig, FitConfig
from tsbm_cli.config.study import StudyConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.reader import load_network
from tsbm_cli.reproduce.recipe import SCENARIOS, Recipe
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.plan import Plan
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.simulation.aggregates import SCENARIO
from tsbm_cli.simulation.changes import describe_changes
from tsbm_cli.simulation.folder import (
    is_study,
    load_outcome,
    read_config,
    save_outcome,
    start_study,
)
from tsbm_cli.simulation.outcome import Row
from tsbm_cli.simulation.running import run_study
from tsbm_cli.simulation.tasks import list_tasks

# Given a title, it yields the progress callback of one study or one run.
Watch = Callable[[str], AbstractContextManager[Any]]


class FailedFits(Exception):
    """A study has fits that failed, so its means would not be those of the design."""


@dataclass
class Fits:
    recipe: Recipe
    jobs: int
    overwrite: bool
    watch_study: Watch
    watch_run: Watch
    _studies: dict[Path, list[Row]] = field(default_factory=dict)
    _runs: dict[Path, StoredRun] = field(default_factory=dict)
    _comparisons: dict[Path, Comparison] = field(default_factory=dict)
    _networks: dict[str, Network] = field(default_factory=dict)

    def convergence(self) -> list[bool]:
        """Whether each fit used so far converged. A fit in two studies counts once."""
        in_studies = {
            (row["n_nodes"], *(row[key] for key in (*SCENARIO, "replicate", "model"))): row
            for rows in self._studies.values()
            for row in rows
        }
        in_runs = [run.summary(model) for run in self._runs.values() for model in run.models]
        return [fit["converged"] for fit in (*in_studies.values(), *in_runs)]

    def main_rows(self) -> list[Row]:
        scenarios = map(self.recipe.scenario_study, SCENARIOS)
        return self.study(self.recipe.main_study(), self.recipe.simulated_study(), *scenarios)

    def scenario_rows(self) -> list[Row]:
        """The fits of Tables 1 and 2, each with its scenario's name."""
        grids = (self.recipe.main_study(), self.recipe.simulated_study())
        return [
            row | {"scenario": name}
            for name in SCENARIOS
            for row in self.study(self.recipe.scenario_study(name), *grids)
        ]

    def study(self, config: StudyConfig, *overlapping: StudyConfig) -> list[Row]:
        """A study's rows. Fits that an overlapping study already has are not made again."""
        split = self.recipe.split_by_prior
        others = [part for other in overlapping for part in split(other)]
        return [row for part in split(config) for row in self._rows(part, others)]

    def _rows(self, config: StudyConfig, overlapping: list[StudyConfig]) -> list[Row]:
        folder = config.output_path
        if folder not in self._studies:
            for other in () if self.overwrite else overlapping:
                _borrow_fits(other, config)
            with self.watch_study(f"Study {config.name}") as progress:
                study = run_study(config, self.jobs, None, self.overwrite, progress)
            if study.failures:
                raise FailedFits(
                    f"{folder}: {len(study.failures)} of {study.n_planned} fits failed, the first "
                    f"with: {study.failures[0]['error']}\nRun the command again to retry them."
                )
            self._studies[folder] = study.rows
        return self._studies[folder]

    def network(self, dataset: str) -> Network:
        if dataset not in self._networks:
            self._networks[dataset] = load_network(DataConfig(dataset=dataset))
        return self._networks[dataset]

    def dataset_runs(self) -> dict[str, StoredRun]:
        return {name: self.dataset_run(name) for name in self.recipe.config.datasets}

    def dataset_run(self, dataset: str) -> StoredRun:
        return self.run(self.recipe.dataset_run(dataset), self.network(dataset))

    def run(self, config: FitConfig, network: Network, doublings: int = 0) -> StoredRun:
        """A run of fixed length that has not converged is doubled, up to this many times."""
        from tsbm_cli.runs.fitting import fit_run

        folder, length = config.output_path, config.sampler.to_settings().iterations or 0
        if folder not in self._runs:
            with self.watch_run(f"Run {config.name}") as progress:
                fit = partial(fit_run, Plan(config, network), jobs=self.jobs, progress=progress)
                run = fit(overwrite=self.overwrite, reuse=True)
                while not all(run.summary(model)["converged"] for model in run.models):
                    if (sweeps := run.summary(run.models[0])["iterations"]) >= length << doublings:
                        break
                    run = fit(extend=sweeps)
            self._runs[folder] = run
        return self._runs[folder]

    def comparison(self, run: StoredRun) -> Comparison:
        if run.path not in self._comparisons:
            comparison = psis_comparison(run)
            assert comparison is not None  # with Poisson volume, every dyad is scored
            self._comparisons[run.path] = comparison
        return self._comparisons[run.path]


def _borrow_fits(source: StudyConfig, target: StudyConfig) -> None:
    """Copy the fits that two studies share. A fit's seed does not depend on its study."""
    folder = target.output_path
    if not _is_stored(source) or (folder.exists() and not _is_stored(target)):
        return
    with locked(folder):
        if not is_study(folder):
            start_study(folder, target)
        for task in list_tasks(target):
            outcome = load_outcome(source.output_path, task)
            if outcome and not load_outcome(folder, task):
                save_outcome(folder, task, outcome)


def _is_stored(config: StudyConfig) -> bool:
    """Whether the study's folder holds this study, and not one with other settings."""
    try:
        return not describe_changes(read_config(config.output_path), config)
    except InputError:
        return False
