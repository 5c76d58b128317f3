"""A network with its labels, and the record of how it was read."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tsbm_cli.config.fields import as_list
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.timeline.presence import Presence
from tsbm_cli.reading import headings
from tsbm_cli.text.verbs import BEATS, CONTEST, VERBS, Relation
from tsbm_cli.text.wording import natural_key

_PLAYERS = {"home": "team", "white": "player", "left": "item"}
_NOUNS = dict.fromkeys(["voter", "judge", "respondent"], "ballot") | {"dataset": "data set"}
_NO_NOUNS = {"rennen", "block"}
_SMALLEST_GROUP, _SIZEABLE = 3, 0.05  # in nodes, and as a share of the largest
_FEW_TWO_WAY = 0.05  # of the pairs
DROPPED = "Dropped "  # opens a note that even the shortest account of a reading gives
OTHER_COLUMNS = " Other columns: "


@dataclass(frozen=True, eq=False)
class Network:
    """Node i of ``counts`` is called ``labels[i]``."""

    labels: tuple[str, ...]
    counts: Counts
    source: str = ""
    notes: tuple[str, ...] = ()  # what was understood: layout, columns, what was dropped
    warnings: tuple[str, ...] = ()
    examples: tuple[str, ...] = ()  # the first rows, in words
    settings: Mapping[str, Any] = field(default_factory=dict)  # data keys that pin the reading
    left_out: Mapping[str, int] = field(default_factory=dict)  # draws and rows, by reason
    rows: Contests | None = None  # None where only the wins are known, as in a matrix
    # What the headings call the two sides, if those are roles given before the contest.
    roles: tuple[str, str] | None = None
    covariates: tuple[str, ...] = ()  # the names of the rows' covariates
    dated: bool = False  # whether the rows' times are days, and not numbers of the user's own
    presence: Presence | None = None  # as data.presence gives it
    # The verb from each edge's first side to its second. ``counts`` has the upper side as winner.
    edge: str = BEATS
    edge_assumed: bool = False
    # What is known of the nodes, by name: a number, a text or None for each.
    attributes: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    groups: tuple[str, ...] = ()  # each node's closed group, where data.group names them
    objects: Mapping[str, Any] = field(default_factory=dict)  # a given graph's nodes, by label

    @cached_property
    def words(self) -> Relation:
        """Those of its verb, with the nodes called what the headings call them."""
        if self.contests.orders:
            return CONTEST._replace(
                node=self._noun("entrant", "team"),
                edge=self._noun("event"),
                gains="Ahead",
                gives="Behind",
            )
        sides = [self.settings.get("winner"), *self.settings.get("contestants", ())]
        kinds = sorted(
            headings.WORDS["nodes"].intersection(headings.tokens(" ".join(filter(None, sides))))
        )
        by_roles = _PLAYERS.get(self.roles[0]) if self.roles else None
        relation = VERBS[self.edge]
        if relation is VERBS["cites"] and _cite_only_the_past(self.counts):
            relation = relation._replace(node="paper", standing="sought")
        return relation._replace(node=next(iter(kinds), by_roles or relation.node))

    def _noun(self, role: str, *more: str) -> str:
        """For those who take part in an order, or for the order itself."""
        members = self.settings.get("members", {}).get("first", ())
        given = [
            *as_list(self.settings.get(role) or []),
            *members,
            *self.settings.get("columns", ())[:1],
        ]
        known = headings.WORDS[role].union(more) - _NO_NOUNS
        if found := [word for word in headings.tokens(" ".join(given)) if word in known]:
            return _NOUNS.get(found[-1], found[-1])
        usual = ("player", "match") if members else ("entrant", "event")
        is_played = {"best", "scores", "place"} & {*self.settings} and "worst" not in self.settings
        if self.settings.get("layout") == "orders" and not is_played:
            usual = ("item", "ranking")
        return usual[role == "event"]

    @cached_property
    def contests(self) -> Contests:
        return Contests.of(self.counts) if self.rows is None else self.rows

    @cached_property
    def closed_group(self) -> Ints:
        """The number of the group in which each node could choose. Where none are named, they are
        the parts that share no edge, unless all but one of those are only a few strays."""
        if self.groups:
            number = {x: at for at, x in enumerate(sorted({*self.groups}, key=natural_key))}
            return np.array([number[group] for group in self.groups])
        size = np.bincount(self.counts.component, minlength=2)
        are_groups = size[1] >= max(_SMALLEST_GROUP, size[0] * _SIZEABLE)
        return self.counts.component * are_groups

    @property
    def reading(self) -> str:
        """The reading that was taken, in a sentence."""
        return self.notes[0].partition(OTHER_COLUMNS)[0] if self.notes else ""

    @property
    def n_nodes(self) -> int:
        return self.counts.n_nodes

    @property
    def n_interactions(self) -> int:
        return self.counts.n_interactions

    @property
    def n_edges(self) -> int:
        """How many there are of what ``words`` calls an edge."""
        return len(self.contests.orders or ()) or self.n_interactions

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the labels and counts as read, whatever form the file had."""
        digest = hashlib.sha256(json.dumps([self.labels, len(self.counts.count)]).encode())
        counts = self.counts
        for array in (counts.winner, counts.loser, counts.count, counts.unobserved):
            digest.update(np.ascontiguousarray(array, dtype="<i8").tobytes())
        return digest.hexdigest()


def _cite_only_the_past(counts: Counts) -> bool:
    """As papers do, and journals do not. There is then no exchange to rank by, but for the few
    papers that came out together."""
    n_two_way = len(counts.count) - len(counts.met.a)
    if n_two_way > _FEW_TWO_WAY * len(counts.met.a):
        return False
    return counts.n_interactions == len(counts.count) or not (n_two_way or counts.has_cycle)
