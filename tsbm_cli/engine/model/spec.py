"""What is fitted: a model, its volume part and its hyperparameters."""

from dataclasses import dataclass
from typing import NamedTuple

# The models by config name, with the names that people read.
MODEL_TITLES = {"sst": "SST", "wst": "WST", "dcsbm": "DC-SBM"}
ORDERED_MODELS = frozenset({"sst", "wst"})


class Prior(NamedTuple):
    """Hyperparameters. Gamma distributions have a shape ``a`` and a rate ``b``."""

    concentration: float = 0.5
    mu0: float = 0.0
    sigma0: float = 2.5
    tau0: float = 0.5
    a_eta: float = 1.0
    b_eta: float = 1.0
    a_rate: float = 1.0
    b_rate: float = 1.0


@dataclass(frozen=True)
class ModelSpec:
    name: str
    prior: Prior = Prior()
    volume: str = "poisson"

    @property
    def ordered(self) -> bool:
        """Whether the blocks' order is part of the model."""
        return self.name in ORDERED_MODELS

    @property
    def has_volume(self) -> bool:
        """Whether dyad totals are modelled, so that eta and kappa exist."""
        return self.volume == "poisson"
