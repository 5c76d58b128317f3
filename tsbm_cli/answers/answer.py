"""A run's answer. Its fields are the keys of its JSON, as in ``docs/rank.md``."""

from functools import cache
from typing import Any, Literal

from pydantic import Field

from tsbm_cli.answers.hierarchy import Hierarchy
from tsbm_cli.answers.record import Interval, Record
from tsbm_cli.text.verbs import BEATS, Standing

When = str | int | float  # a day as YYYY-MM-DD, or a number of the column ``data.time``


class Leader(Record):
    node: str
    start: When = Field(alias="from")
    end: When = Field(alias="to")
    chance: float  # that it was on top, on average over that time


class Move(Record):
    """``change`` is of the score, in log-odds against the others, so a rise is positive."""

    node: str
    start: When = Field(alias="from")
    end: When = Field(alias="to")
    change: float
    lower: float
    upper: float
    rank_before: float
    rank_after: float


class Time(Record):
    on: When | None = None
    step: When | None = None
    changed: bool
    p_value: float
    drift: Interval | None = None
    memory_days: Interval | None = None  # None where times are not dates
    memory_steps: Interval | None = None
    leaders: tuple[Leader, ...] = ()
    moves: tuple[Move, ...] = ()


@cache
def _shared(names: frozenset[str]) -> set[str]:
    return set(names)


class Node(Record):
    node: str
    tier: int
    rank: float
    rank_lower: int
    rank_upper: int
    wins: int
    losses: int
    component: int
    rank_in_component: float
    rank_in_component_lower: int
    rank_in_component_upper: int
    score: float
    score_lower: float
    score_upper: float
    rating: float
    p_top: float
    draws: int
    events: int | None = None  # These three are of orders.
    firsts: int | None = None
    mean_place: float | None = None
    community: int | None = None
    p_community: float | None = None
    rank_in_community: float | None = None
    rank_in_community_lower: int | None = None
    rank_in_community_upper: int | None = None

    def model_post_init(self, _: Any) -> None:
        """Nodes share their set of given fields, which would take most of their memory."""
        object.__setattr__(
            self, "__pydantic_fields_set__", _shared(frozenset(self.model_fields_set))
        )

    @property
    def rank_in_group(self) -> tuple[float, int, int]:
        """With its interval, among the nodes that it can be compared with."""
        return self.rank_in_component, self.rank_in_component_lower, self.rank_in_component_upper


class Statistics(Record):
    """None where a statistic is undefined, or too costly."""

    landau_h: float | None
    landau_p: float | None
    steepness: float | None
    steepness_corrected: float | None
    dci: float | None
    ttri: float | None
    ttri_p: float | None
    unknown_dyads: float | None
    reliability: float | None
    reciprocity: float | None = None
    reciprocity_expected: float | None = None


class Shape(Record):
    better: Literal["tiers", "ladder"] | None
    reliable: bool
    log10_bayes_factor: float | None = None  # positive for tiers
    log10_bayes_factor_se: float | None = None


class Effect(Record):
    """In log-odds, for one unit of a trait, or for a level against the reference."""

    trait: str
    level: str | None
    mean: float
    lower: float
    upper: float
    reference: str | None
    sd: float | None


class Homophily(Interval):
    """In log weight: for sharing a category, or for being one unit nearer in a number."""

    trait: str
    sd: float | None  # of a number


class Returned(Interval):
    """The log odds ratio between i choosing j and j choosing i."""

    chance: Interval  # that a choice is returned for that reason alone


class FitCheck(Record):
    observed: float | None
    lower: float | None
    upper: float | None
    flagged: bool


class BetweenEquals(Record):
    """The chance of each result, where the first side has any advantage."""

    first: Interval
    draw: Interval
    second: Interval


class CovariateGap(Record):
    name: str
    gap: float  # the root mean square of the differences between the sides
    p_win: Interval  # of a decided contest between equals, for the side that is ahead by that


class AgainstOrder(Interval):
    """The share of the edges that run against the order."""

    expected: float  # with no hierarchy


class Group(Record):
    """A tier or community, with a trait's mean in it or the share of each of its levels."""

    group: int
    n: int
    mean: float | None = None
    shares: dict[str, float] | None = None


class Profile(Record):
    trait: str
    of: Literal["tier", "community"]
    p_value: float
    found: bool  # allowing for the number of profiles
    groups: list[Group]


class Targeting(Record):
    pattern: Literal["close_competitors", "bullying"] | None
    p_value: float


class Effort(Record):
    times: int
    reliability: float


class Answer(Record):
    """What any run says."""

    hierarchy: Hierarchy
    shape: Shape | None


class RankedAnswer(Answer):
    """And one whose aim is an order of the nodes."""

    tiers: list[list[str]]
    nodes: list[Node]
    components: list[list[str]]
    statistics: Statistics
    traits: list[Effect]
    explained: Interval | None
    checks: dict[str, FitCheck]
    rarely_seen: list[str]
    between_equals: BetweenEquals | None = None
    covariate_gaps: tuple[CovariateGap, ...] = ()
    time: Time | None = None
    edge: str = BEATS
    edge_assumed: bool = False
    standing: Standing = "exchange"
    against_order: AgainstOrder | None = None
    communities: list[list[str]] | None = None
    communities_distinct: bool | None = None
    component_names: list[str] | None = None  # of closed groups
    homophily: tuple[Homophily, ...] = ()
    returned: Returned | None = None
    traits_confounded: tuple[str, ...] = ()  # whose effects cannot be told from the groups
    traits_p_value: float | None = None
    traits_missing: tuple[Effect, ...] = ()  # the effects of lacking a value
    profiles: tuple[Profile, ...] = ()
    steepness: Interval | None = None
    targeting: Targeting | None = None
    effort: tuple[Effort, ...] = ()
    always_together: tuple[list[str], ...] = ()  # those who only ever played on one side

    def document(self) -> dict[str, Any]:
        """As ``to_json``, but with the nodes as they are, for ``strict_json`` to write in turn."""
        return self.model_copy(update={"nodes": []}).to_json() | {"nodes": self.nodes}

    @property
    def is_of_a_date(self) -> bool:
        """And not of all time."""
        return self.time is not None and self.time.on is not None
