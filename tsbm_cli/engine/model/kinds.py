"""The models, and what each declares of itself. Storage, ArviZ and the diagnostics follow from it.

The conditions here are functions of a ``ModelSpec``.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from tsbm_cli.engine.draws import CommunityDraws, Draws, LadderDraws, ModelDraws, PairDraws
from tsbm_cli.engine.timeline.paths import DriftDraws

# What a parameter has a value for: the draw as a whole, each node, each ordered pair of blocks...
Dimension = Literal["draw", "node", "cell", "state", "trait", "covariate", "likeness"]
# What a part of a run takes from the data. Only parts that observe the same can be compared.
Observed = Literal["who won", "who met and who won", "who met", "who was chosen"]


class Parameter(NamedTuple):
    """An attribute of the model's draws."""

    name: str
    over: Dimension = "draw"
    when: Callable[[Any], bool] = lambda spec: True  # else the draws have None
    fixed: Callable[[Any], float | None] = lambda spec: None  # its value, if the config gives one
    keeps_column: bool = False  # in the stored table, empty, even if the draws have None
    is_label: bool = False  # it counts from 0 in arrays, and from 1 in files
    is_derived: bool = False  # from the others, so it is stored but not read back


class Kind(NamedTuple):
    name: str
    title: str
    meaning: str
    draws: type[ModelDraws]
    parameters: tuple[Parameter, ...]  # in the order of their columns
    headline: str  # the trace that says most about a chain
    sampler: str | None = None  # its package in engine.samplers; None leaves it to sampler.method
    when: Callable[[Any], bool] = lambda spec: True  # the first of a name that applies is taken
    ordered: bool = True  # whether the order of its blocks or nodes is part of the model
    tiered: bool = True  # whether it has blocks
    takes_traits: bool = False
    observes: Observed = "who won"  # and with Poisson volume, who met too
    stored_as: str | None = None  # in folders, JSON and ``models``, if not by its name


def _given(value: Any) -> float | None:
    return None if isinstance(value, str) else float(value)


LOG_LIKELIHOOD, SWEEP = Parameter("log_likelihood"), Parameter("sweep")
REPEATS = Parameter("repeats", when=lambda s: s.has_repeats, fixed=lambda s: _given(s.repeats))
TERMS = (
    Parameter("tie", when=lambda spec: spec.terms.ties and not spec.terms.orders),
    Parameter("advantage", when=lambda spec: spec.terms.advantage),
    Parameter("covariate", "covariate", lambda spec: spec.terms.n_covariates > 0),
    Parameter("tie_width", when=lambda spec: spec.terms.ties and spec.terms.orders),
    Parameter("team_size", when=lambda spec: spec.terms.team_size),
    Parameter("noise_shape", when=lambda spec: spec.terms.noise_shape),
)
_TAU0 = Parameter(
    "tau0", when=lambda s: _given(s.prior.tau0) is None, fixed=lambda s: _given(s.prior.tau0)
)
_EFFECT = Parameter("effect", "trait", lambda spec: spec.traits is not None)
_NO_TAU0 = Parameter("tau0", when=lambda spec: False, keeps_column=True)


def _of_blocks(tau0: Parameter) -> tuple[Parameter, ...]:
    def of_volume(name: str, over: Dimension) -> Parameter:
        return Parameter(name, over, lambda spec: spec.has_volume, keeps_column=True)

    return (
        *(Parameter("n_blocks"), LOG_LIKELIHOOD, SWEEP, REPEATS, tau0),
        *(Parameter("block", "node", is_label=True), of_volume("eta", "node")),
        of_volume("rate", "cell")._replace(is_derived=True),
        *(of_volume("kappa", "cell"), Parameter("psi", "cell")),
    )


SST = Kind(
    "sst",
    "SST",
    "a hierarchy in which the advantage grows with the gap",
    Draws,
    _of_blocks(_TAU0),
    "n_blocks",
)
FREE_TIERS = SST._replace(
    title="Free tiers",
    meaning="a hierarchy in which each tier has a level of its own",
    parameters=(*SST.parameters, *TERMS),
    sampler="tiers",
    when=lambda spec: spec.spacing == "free",
)
WST = Kind(
    "wst",
    "WST",
    "a hierarchy in which higher tiers tend to win",
    Draws,
    _of_blocks(_NO_TAU0),
    "n_blocks",
)
DCSBM = WST._replace(
    name="dcsbm",
    title="DC-SBM",
    meaning="groups with no order assumed, listed by strength",
    ordered=False,
)
LADDER = Kind(
    "ladder",
    "Ladder",
    "a hierarchy in which each node has a score of its own",
    LadderDraws,
    (
        *(LOG_LIKELIHOOD, Parameter("spread"), REPEATS, SWEEP, Parameter("score", "node")),
        _EFFECT,
        *TERMS,
    ),
    "spread",
    sampler="ladder",
    tiered=False,
    takes_traits=True,
)
DRIFTING_LADDER = LADDER._replace(
    meaning="a hierarchy in which each node's score follows a path through time",
    draws=DriftDraws,
    parameters=(
        # The stored scores are those of the answer's date, and follow from the paths.
        *(x._replace(is_derived=x.name == "score") for x in LADDER.parameters),
        *(Parameter("drift"), Parameter("memory")),
        *(Parameter("level", "node"), Parameter("path", "state")),
    ),
    headline="drift",
    sampler="drift",
    when=lambda spec: spec.drift is not None,
)

SOUGHT = Kind(
    "sought",
    "Sought",
    "a score for each node, by how much the others choose it",
    LadderDraws,
    (LOG_LIKELIHOOD, Parameter("spread"), SWEEP, Parameter("score", "node"), _EFFECT),
    "spread",
    sampler="sought",
    tiered=False,
    takes_traits=True,
    observes="who was chosen",
    stored_as="ladder",
)
SOUGHT_IN_PAIRS = SOUGHT._replace(
    draws=PairDraws,
    parameters=(
        *SOUGHT.parameters,
        Parameter("homophily", "likeness", lambda spec: bool(spec.likenesses)),
        *(Parameter("returned"), Parameter("p_return")),
    ),
    sampler="pairs",
    when=lambda spec: spec.pair_terms,
)
COMMUNITIES = Kind(
    "communities",
    "Communities",
    "groups whose members meet each other most",
    CommunityDraws,
    (
        Parameter("n_blocks"),
        LOG_LIKELIHOOD,
        Parameter("bursts"),
        SWEEP,
        Parameter("block", "node", is_label=True),
    ),
    "n_blocks",
    sampler="communities",
    ordered=False,
    tiered=False,
    observes="who met",
)
KINDS = (FREE_TIERS, SST, WST, DCSBM, DRIFTING_LADDER, SOUGHT_IN_PAIRS, SOUGHT, LADDER, COMMUNITIES)
