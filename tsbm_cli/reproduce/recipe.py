"""From the paper's config and a variant to the config of each study and run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from tsbm_cli.config.loading import validate
from tsbm_cli.config.models import FitConfig, PriorConfig, SamplerConfig, folder_name, home_expanded
from tsbm_cli.config.study import GridConfig, PaperConfig, StudyConfig
from tsbm_cli.config.validation import suggest
from tsbm_cli.errors import InputError
from tsbm_cli.reading.datasets import DATASETS
from tsbm_cli.simulation.tasks import list_cases


class Scenario(NamedTuple):
    n_blocks: int
    kappa: float
    psi: float


class PriorSetting(NamedTuple):
    """Factors on the prior. The paper's concentrations are 1, 0.5 and 0.2."""

    concentration: float
    b_scale: float  # on b_rate
    d_scale: float  # on sigma0 and tau0


SCENARIOS = {"sparse, weak": Scenario(8, 0.75, 0.2), "dense, strong": Scenario(8, 6.0, 1.3)}
PRIOR_SETTINGS = {
    "weak": PriorSetting(2.0, 0.5, 1.5),
    "default": PriorSetting(1.0, 1.0, 1.0),
    "strong": PriorSetting(0.4, 2.0, 0.67),
}
# What the authors' scripts use, where the paper states sigma0 = 2.5 and tau0 = 0.5.
_SCRIPTS = {"sigma0": 0.5547, "tau0": 1.3769}
_SCRIPTS_BY_DATASET = {"high_school": {"tau0": 0.459}}
_SCRIPTS_LEAST_TAU0 = 0.2


def _scripts_tau0(true_n_blocks: int) -> float:
    """In their simulations it is 0.688, 0.344 and 0.2 for 3, 5 and 8 blocks.

    We read that as the real networks' tau0 shared among the steps between blocks, with a floor.
    """
    n_steps = max(true_n_blocks - 1, 1)
    return max(round(_SCRIPTS["tau0"] / n_steps, 3), _SCRIPTS_LEAST_TAU0)


@dataclass(frozen=True)
class Recipe:
    config: PaperConfig
    paper_method: bool = False
    scripts_prior: bool = False

    def check(self, source: str) -> None:
        """Refuse a misspelt dataset now, and not as a missing one when all else is built."""
        for name in self.config.datasets:
            if name not in DATASETS:
                raise InputError(
                    f"{source}: there is no dataset {name}.{suggest(name, DATASETS)} "
                    f"The datasets are {', '.join(DATASETS)}."
                )

    @property
    def folder(self) -> Path:
        """Each variant has its own, so that results never mix."""
        variant = ("-paper-sampler" if self.paper_method else "") + (
            "-scripts-prior" if self.scripts_prior else ""
        )
        return home_expanded(self.config.output) / (folder_name(self.config.name) + variant)

    @property
    def sampler(self) -> SamplerConfig:
        return self.config.paper_sampler if self.paper_method else self.config.sampler

    def prior(self, dataset: str = "", true_n_blocks: int | None = None) -> PriorConfig:
        if not self.scripts_prior:
            return self.config.prior
        changes = _SCRIPTS | _SCRIPTS_BY_DATASET.get(dataset, {})
        if true_n_blocks is not None:
            changes["tau0"] = _scripts_tau0(true_n_blocks)
        return self.config.prior.model_copy(update=changes)

    def split_by_prior(self, study: StudyConfig) -> list[StudyConfig]:
        """The study as it is fitted. It can hold one prior, and the scripts have one a true K."""
        if not self.scripts_prior or "sst" not in study.models:
            return [study]
        generators: dict[int | None, list[str]] = {}
        for generator in study.grid.generators:
            for n_blocks in study.grid.axes(generator)["n_blocks"]:
                generators.setdefault(n_blocks, []).append(generator)
        parts = []
        for n_blocks, names in generators.items():
            suffix = f"_k{n_blocks}" if n_blocks and len(generators) > 1 else ""
            keys = {
                "name": study.name + suffix,
                "output": f"{study.output_path}{suffix}",
                "grid": dict(study.grid) | {"generators": names, "n_blocks": n_blocks},
                "prior": self.prior(true_n_blocks=n_blocks),
            }
            parts.append(validate(StudyConfig, dict(study) | keys, f"The study {study.name}"))
        return parts

    def main_study(self) -> StudyConfig:
        return self._study("main", self.config.grid)

    def simulated_study(self) -> StudyConfig:
        """The main study, in the folder where ``tsbm simulate --grid`` would have put it."""
        return self._study("main", self.config.grid, output=StudyConfig().output_path)

    def scenario_study(self, name: str) -> StudyConfig:
        """The main study's networks and fits in one of ``SCENARIOS``, seeds included."""
        grid = dict(self.config.grid) | SCENARIOS[name]._asdict()
        return self._study(name.replace(", ", "_"), grid)

    def sanity_study(self) -> StudyConfig:
        return self._study("sanity", self.config.sanity, models="dcsbm", sampler=self._checking)

    def misspecified_study(self) -> StudyConfig:
        return self._study("misspecified", self.config.misspecified, sampler=self._checking)

    def sensitivity_design(self) -> StudyConfig:
        return self._study("sensitivity", self.config.sensitivity)

    def dataset_run(self, dataset: str) -> FitConfig:
        return self._run(dataset, data={"dataset": dataset}, prior=self.prior(dataset))

    def sensitivity_run(self, network: str, setting: str) -> FitConfig:
        prior, factors = self.prior(network), PRIOR_SETTINGS[setting]
        if network == "simulated":
            prior = self.prior(true_n_blocks=list_cases(self.sensitivity_design())[0].n_blocks)
        scaled = dict(prior) | {
            "concentration": prior.concentration * factors.concentration,
            "b_rate": prior.b_rate * factors.b_scale,
            "sigma0": prior.sigma0 * factors.d_scale,
            "tau0": prior.to_prior().tau0 * factors.d_scale,
        }
        return self._run(f"{network}_{setting}_prior", prior=scaled, sampler=self._checking)

    @property
    def sensitivity_doublings(self) -> int:
        """A sampler that has a length of its own keeps it."""
        return self.config.sensitivity_doublings * (self.sampler.iterations == "auto")

    @property
    def _checking(self) -> dict[str, Any]:
        return self._lasting(self.config.check_iterations)

    def _lasting(self, iterations: int | str) -> dict[str, Any]:
        """The sampler's keys, with this length if it has none of its own."""
        automatic = self.sampler.iterations == "auto"
        return dict(self.sampler) | ({"iterations": iterations} if automatic else {})

    def _study(self, name: str, grid: GridConfig | dict[str, Any], **keys: Any) -> StudyConfig:
        sampler = self._lasting(self.config.grid_iterations)
        keys = self._shared("studies", name) | {"grid": grid, "sampler": sampler} | keys
        return validate(StudyConfig, keys, f"The study {name}")

    def _run(self, name: str, **keys: Any) -> FitConfig:
        return validate(FitConfig, self._shared("runs", name) | keys, f"The run {name}")

    def _shared(self, kind: str, name: str) -> dict[str, Any]:
        output = self.folder / kind / name
        return {"name": name, "output": output, "prior": self.prior(), "sampler": self.sampler}
