"""The config of a simulation. ``docs/simulation.md`` describes every key."""

import math
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tsbm_cli.config.fields import Real, Section, Text, Whole, Word, as_list
from tsbm_cli.config.models import Correlation, ExperimentConfig, PriorConfig, SamplerConfig, Sweeps
from tsbm_cli.engine.model.generators import DCSBM_KAPPA, MAX_BLOCKS, RACES
from tsbm_cli.engine.model.leagues import League
from tsbm_cli.engine.model.spec import AUTO, MEDIAN_SPREAD, Terms

MAX_NETWORKS = 100_000
AXES = ("n_blocks", "kappa", "psi")

Axes = dict[str, tuple[Any, ...]]

_MAIN_STUDY: Axes = {"n_blocks": (3, 5, 8), "kappa": (0.75, 1.5, 3.0, 6.0), "psi": (0.2, 0.7, 1.3)}
# The axes that each generator reads, with the values of its study in the paper.
_DEFAULT_AXES: dict[str, Axes] = {
    "wst": _MAIN_STUDY,
    "sst": _MAIN_STUDY,
    "dcsbm": {"n_blocks": (3, 5, 7), "kappa": (DCSBM_KAPPA,)},
    "cyclic": {"n_blocks": (5,), "kappa": (3.0,), "psi": (1.3,)},
    "ladder": {"kappa": (3.0,)},
    "communities": {"n_blocks": (3,), "kappa": (3.0,), "psi": (2.0,)},
    "tiers": {"n_blocks": (3, 5), "kappa": (6.0,), "psi": (1.3,)},
    "prior_tiers": {"kappa": (6.0,)},
    "races": {"kappa": (3.0,)},
    "tiered_races": {"n_blocks": (3,), "kappa": (6.0,), "psi": (1.3,)},
}


def _each_once(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if len(set(values)) < len(values):
        raise ValueError("should list each value once")
    return values


Item = TypeVar("Item")
Values = Annotated[
    tuple[Item, ...], Field(min_length=1), BeforeValidator(as_list), AfterValidator(_each_once)
]
GeneratorName = Annotated[
    Literal[
        "wst",
        "sst",
        "dcsbm",
        "cyclic",
        "ladder",
        "communities",
        "tiers",
        "races",
        "tiered_races",
        "prior_wst",
        "prior_sst",
        "prior_dcsbm",
        "prior_tiers",
    ],
    Word,
]


Effect = Annotated[Real, Field(ge=-100, le=100)]


class GridConfig(Section):
    """An axis that is left out takes, for each generator, the values that the paper gives it."""

    generators: Values[GeneratorName] = ("wst", "sst")
    n_nodes: Annotated[Whole, Field(ge=2, le=1_000_000)] = 60
    n_blocks: Values[Annotated[Whole, Field(ge=1, le=MAX_BLOCKS)]] | None = None
    kappa: Values[Annotated[Real, Field(gt=0, le=1_000_000)]] | None = None
    psi: Values[Annotated[Real, Field(ge=0, le=100)]] | None = None
    kappa_cv: Annotated[Real, Field(ge=0, le=10)] = 0.6
    spread: Annotated[Real, Field(ge=0, le=100)] = MEDIAN_SPREAD
    repeats: Correlation | None = None  # of the simulated networks
    tie: Annotated[Real, Field(gt=0, le=1000)] | None = None
    advantage: Effect | None = None
    hosting: Annotated[Real, Field(ge=0, le=100)] = 0.0
    covariate: Effect | None = None
    field: Annotated[Whole, Field(ge=2)] = 8
    team: Annotated[Whole, Field(ge=1)] = 1
    replicates: Annotated[Whole, Field(ge=1)] = 5

    @property
    def league(self) -> League:
        return League(self.tie, self.advantage, self.covariate, self.hosting)

    def axes(self, generator: str) -> Axes:
        """The values of each of ``AXES``: ``(None,)`` for one that the generator ignores."""
        defaults = _DEFAULT_AXES.get(generator, {})
        return {
            axis: (getattr(self, axis) or defaults[axis]) if axis in defaults else (None,)
            for axis in AXES
        }

    @model_validator(mode="after")
    def _can_be_generated(self) -> Self:
        if self.hosting and self.advantage is None:
            raise ValueError(
                "hosting needs contests that have a host. Set advantage too, even to 0"
            )
        n_networks = 0
        for generator in self.generators:
            if generator in RACES:
                self._check_races()
            axes = self.axes(generator)
            n_networks += self.replicates * math.prod(map(len, axes.values()))
            for n_blocks in filter(None, axes["n_blocks"]):
                if n_blocks > self.n_nodes:
                    raise ValueError(
                        f"{self.n_nodes} nodes cannot fill {n_blocks} blocks. "
                        "Raise n_nodes, or set a lower n_blocks"
                    )
                if generator == "cyclic" and n_blocks < 3:
                    raise ValueError("a cycle needs at least 3 blocks. Raise n_blocks")
        if n_networks > MAX_NETWORKS:
            raise ValueError(
                f"{n_networks:,} networks are more than the limit of {MAX_NETWORKS:,}. "
                "Lower replicates"
            )
        return self

    def _check_races(self) -> None:
        if (size := self.field * self.team) > self.n_nodes:
            raise ValueError(f"{self.n_nodes} nodes cannot fill a race of {size}. Lower field")
        if self.league or self.repeats:
            raise ValueError("races have no tie, advantage, covariate or repeats. Leave those out")


class StudyConfig(ExperimentConfig):
    """``StudyConfig()`` is the paper's main study."""

    name: Text = "simulation"
    grid: GridConfig = GridConfig()

    @property
    def terms(self) -> Terms:
        """The fits use those that the simulated contests have."""
        grid = self.grid
        return Terms(
            grid.tie is not None, grid.advantage is not None, int(grid.covariate is not None)
        )

    @property
    def true_repeats(self) -> float:
        """Those of the simulated networks: the grid's, or else the number that the fits assume."""
        if self.grid.repeats is not None:
            return self.grid.repeats
        return 0.0 if self.repeats == AUTO else self.repeats


class PaperConfig(Section):
    name: Text = "paper"
    output: Text = "results"
    datasets: Annotated[tuple[Text, ...], BeforeValidator(as_list)]
    prior: PriorConfig = PriorConfig()
    sampler: SamplerConfig = SamplerConfig()
    paper_sampler: SamplerConfig
    grid: GridConfig
    sanity: GridConfig
    misspecified: GridConfig
    sensitivity: GridConfig
    grid_iterations: Sweeps = "auto"
    check_iterations: Sweeps = "auto"
    sensitivity_doublings: Annotated[Whole, Field(ge=0, le=10)] = 0
    prior_draws: Annotated[Whole, Field(ge=1, le=10_000_000)] = 500
