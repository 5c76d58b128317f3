"""What an edge can mean, and the words for each meaning. A verb completes "FIRST ... SECOND"."""

from typing import Literal, NamedTuple

from tsbm_cli.text.wording import plural

Standing = Literal["exchange", "sought"]


class Relation(NamedTuple):
    down: str  # the verb when FIRST is the upper side
    up: str
    actor_on_top: bool  # whether the subject of the next two is the upper side
    does: str
    did: str
    edge: str
    node: str
    gains: str  # what the upper side of an edge has, as a heading
    gives: str
    on_top: str  # who stands high
    upward: str  # what an edge against the order does
    standing: Standing = "exchange"
    chosen: str = "chosen"  # what the sought score says that a node is

    @property
    def is_contest(self) -> bool:
        return self.down == BEATS

    @property
    def nodes(self) -> str:
        return plural(2, self.node).partition(" ")[2]

    @property
    def edges(self) -> str:
        return plural(2, self.edge).partition(" ")[2]

    def verb(self, first_on_top: bool) -> str:
        return self.down if first_on_top else self.up

    def sentence(self, upper: str, lower: str, past: bool = True) -> str:
        """One edge, as in "Bo cited Ada"."""
        subject, other = (upper, lower) if self.actor_on_top else (lower, upper)
        return f"{subject} {self.did if past else self.does} {other}"

    def record(self, gains: int, gives: int) -> str:
        return f"{self.gains.lower()} {gains:,}, {self.gives.lower()} {gives:,}"


BEATS = "beats"
CONTEST = Relation(
    *(BEATS, "loses-to", True, "beats", "beat", "interaction", "individual", "Won", "Lost"),
    on_top="those that tend to win",
    upward="are won by the lower-ranked side",
)
DISLIKE = Relation(
    *("disliked-by", "dislikes", False, "dislikes", "rejected", "rejection", "individual"),
    *("Received", "Made"),
    on_top="those that are rejected by others more than they reject them",
    upward="go down the order, to someone less rejected",
    standing="sought",
    chosen="rejected",
)
RELATIONS = (
    CONTEST,
    Relation(
        *("cited-by", "cites", False, "cites", "cited", "citation", "journal", "Received", "Made"),
        on_top="those that are cited by others more than they cite them",
        upward="go down the order, to a lower-ranked source",
    ),
    Relation(
        *("places-at", "hires-from", False, "hires from", "hired from", "hire", "institution"),
        *("Placed", "Hired"),
        on_top="those that place more of their people with others than they hire from them",
        upward="go up the order, to a higher-ranked employer",
    ),
    Relation(
        *("eats", "eaten-by", True, "eats", "ate", "feeding link", "species", "Prey", "Predators"),
        on_top="those that eat others and are not eaten by them",
        upward="have the eater below its food",
    ),
    Relation(
        *("named-by", "names", False, "names", "named", "nomination", "individual"),
        *("Received", "Made"),
        on_top="those that are named by others more than they name them",
        upward="go down the order, to someone ranked lower",
        standing="sought",
    ),
    DISLIKE,
)
VERBS = {verb: relation for relation in RELATIONS for verb in (relation.down, relation.up)}


def first_on_top(verb: str) -> bool:
    return verb == VERBS[verb].down


def opposite(verb: str) -> str:
    return VERBS[verb].verb(not first_on_top(verb))
