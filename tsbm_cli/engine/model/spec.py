"""What is fitted: a model, its volume part, its repeats and its hyperparameters."""

from dataclasses import dataclass, field
from typing import Any, Final, Literal, NamedTuple

from tsbm_cli.engine.arrays import Floats

AUTO: Final = "auto"

# The models by config name, with the names that people read.
BLOCK_MODELS = {"sst": "SST", "wst": "WST", "dcsbm": "DC-SBM"}
MODEL_TITLES = BLOCK_MODELS | {"ladder": "Ladder"}
ORDERED_MODELS = frozenset({"sst", "wst", "ladder"})

# The ladder's priors: log spread ~ N(log MEDIAN_SPREAD, 1), and each effect ~ N(0, EFFECT_SD^2).
MEDIAN_SPREAD = 2.0
EFFECT_SD = 2.5


class Prior(NamedTuple):
    """Hyperparameters. Gamma distributions have a shape ``a`` and a rate ``b``."""

    concentration: float = 0.5
    mu0: float = 0.0
    sigma0: float = 2.5
    tau0: Any = 0.5  # a number, or AUTO
    a_eta: float = 1.0
    b_eta: float = 1.0
    a_rate: float = 1.0
    b_rate: float = 1.0


@dataclass(frozen=True)
class ModelSpec:
    name: str
    prior: Prior = Prior()
    volume: str = "poisson"
    repeats: float | Literal["auto"] = 0.0
    # The ladder's standardised traits, with a row for each node.
    traits: Floats | None = field(default=None, compare=False)

    @property
    def ordered(self) -> bool:
        """Whether the order of its blocks or nodes is part of the model."""
        return self.name in ORDERED_MODELS

    @property
    def has_blocks(self) -> bool:
        return self.name in BLOCK_MODELS

    @property
    def has_volume(self) -> bool:
        """Whether dyad totals are modelled, so that eta and kappa exist."""
        return self.volume == "poisson"

    @property
    def has_repeats(self) -> bool:
        return self.repeats != 0

    @property
    def learns_repeats(self) -> bool:
        return self.repeats == AUTO

    @property
    def learns_tau0(self) -> bool:
        return self.name == "sst" and self.prior.tau0 == AUTO

    @property
    def traces(self) -> tuple[str, ...]:
        """The numbers of each sweep on which the chains must agree."""
        learned = ("repeats",) * self.learns_repeats + ("tau0",) * self.learns_tau0
        return ("n_blocks" if self.has_blocks else "spread", "log_likelihood", *learned)
