"""What is fitted: a model, its volume part, its repeats and its hyperparameters."""

import math
from dataclasses import dataclass, field
from typing import Any, Final, Literal, NamedTuple

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.kinds import KINDS, Kind, Observed, Parameter
from tsbm_cli.engine.model.likeness import Likeness

AUTO: Final = "auto"

MODEL_TITLES = {kind.name: kind.title for kind in KINDS}  # with the default settings
BLOCK_MODELS = {kind.name: kind.title for kind in KINDS if kind.tiered}

# The ladder's priors: log spread ~ N(log MEDIAN_SPREAD, 1), and each effect ~ N(0, EFFECT_SD^2),
# as is each trait's homophily.
MEDIAN_SPREAD = 2.0
EFFECT_SD = 2.5
# The levels of a large category share a spread, with log spread ~ N(log MEDIAN_POOLED, 1).
MEDIAN_POOLED = 0.5
# The terms: log tie ~ N(LOG_TIE_MEAN, LOG_TIE_SD^2), and the advantage and the coefficient of
# each covariate, over its root mean square, ~ N(0, 1).
LOG_TIE_MEAN, LOG_TIE_SD = -1.0, 2.0
# A pair's own edge has this variance times the odds of rho. It is that of a logistic variable.
LOGISTIC_VARIANCE = math.pi**2 / 3
# In an order, a side performs at its score plus noise. The log of the noise's shape is normal about
# 0 with this SD, within the bounds. The width of a tie has the prior of the tie weight, and the
# effect of a team's log size that of a trait.
LOG_SHAPE_SD, SHAPE_BOUNDS = 1.0, (0.2, 10.0)
# With drift: log drift ~ N(log MEDIAN_DRIFT, 1), and the log of the memory, as a share of all the
# steps, ~ N(LOG_MEMORY_MEAN, LOG_MEMORY_SD^2).
MEDIAN_DRIFT, LOG_MEMORY_MEAN, LOG_MEMORY_SD = 1.0, -1.5, 1.5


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


class Terms(NamedTuple):
    """What the likelihood takes from the rows, besides who won."""

    ties: bool = False
    advantage: bool = False
    n_covariates: int = 0
    orders: bool = False  # whether the data are ``Contests.orders``. The next two are of those.
    noise_shape: bool = False
    team_size: bool = False

    def __bool__(self) -> bool:
        return any(self)

    def rows(self, contests: Contests, time: Floats | None = None) -> Contests:
        """The contests as these terms see them, merged. Times are forgotten, unless given."""
        is_plain = time is None and contests.time is None and not contests.covariates.size
        if self.orders or (is_plain and not contests.at_home.any() and not contests.n_ties):
            return contests
        return contests.changed(
            results=contests.results * [1, self.ties, 1],
            at_home=contests.at_home & self.advantage,
            time=time,
            covariates=contests.covariates[:, : self.n_covariates],
        )


@dataclass(frozen=True)
class ModelSpec:
    """One part of a run."""

    model: str
    prior: Prior = Prior()
    volume: str = "poisson"
    repeats: float | Literal["auto"] = 0.0
    # The ladder's standardised traits, with a row for each node.
    traits: Floats | None = field(default=None, compare=False)
    terms: Terms = Terms()
    spacing: Literal["even", "free"] = "even"  # of SST's tiers
    drift: str | float | None = None  # the ladder's step of time, as ``TimeSteps.unit``
    pools: tuple[int, ...] = ()  # for each column of the traits, its large category or -1
    blocks: Ints | None = field(default=None, compare=False)  # draws of the communities, if sought
    pair_terms: bool = False  # of the sought score: likeness, and returned choices
    likenesses: tuple[Likeness, ...] = field(default=(), compare=False)
    group: Ints | None = field(default=None, compare=False)  # each node's closed group

    @property
    def kind(self) -> Kind:
        return next(kind for kind in KINDS if kind.name == self.model and kind.when(self))

    @property
    def name(self) -> str:
        """Of its folder, and its key in JSON."""
        return self.kind.stored_as or self.model

    @property
    def title(self) -> str:
        return self.kind.title

    @property
    def observes(self) -> Observed:
        return "who met and who won" if self.has_volume else self.kind.observes

    @property
    def ordered(self) -> bool:
        return self.kind.ordered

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
        return "tau0" in self.traces

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """Those that its draws have."""
        return tuple(parameter for parameter in self.kind.parameters if parameter.when(self))

    @property
    def traces(self) -> tuple[str, ...]:
        """The numbers of each sweep on which the chains must agree."""
        names = (p.name for p in self.parameters if p.over == "draw" and p.fixed(self) is None)
        first = self.kind.headline, "log_likelihood"
        return (*first, *(name for name in names if name not in (*first, "sweep")))
