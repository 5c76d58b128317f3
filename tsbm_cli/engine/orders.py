"""Events of three or more, or of teams: who took part in each, on which side, and in what order."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tsbm_cli.engine.arrays import Bools, Floats, Ints, hashed, runs

# Of an event's pairs, only a sample is taken where all the events have more than these.
MOST_PAIRS = 1_000_000


class SidePairs(NamedTuple):
    """Sides of one event each, of which the first did no worse."""

    upper: Ints
    lower: Ints
    stands_for: Floats  # pairs, where these are a sample


@dataclass(frozen=True, eq=False)
class Orders:
    """Make one with ``Orders.build``, which gives the same arrays however a file orders its rows.

    A *side* is one entrant or one team in one event, and an *entry* is one node on one side. Sides
    are sorted by event and then by place, and entries by side.
    """

    n_nodes: int
    event: Ints  # of each side, like the next two
    place: Ints  # from 0, with no gaps. Sides that share one have tied, unless they are unplaced.
    unplaced: Bools  # whether the data leave its order open among those that share its place
    side: Ints  # of each entry, like the next
    node: Ints
    time: Floats | None  # of each event, as in ``Contests``

    @classmethod
    def build(
        cls,
        n_nodes: int,
        event: ArrayLike,
        side: ArrayLike,
        node: ArrayLike,
        place: ArrayLike,
        unplaced: ArrayLike = False,
        time: ArrayLike | None = None,
    ) -> "Orders":
        """From entries, with any numbers for the sides and places within an event, and a time for
        each event. Events that say nothing are dropped."""
        event, side, node = (np.asarray(x, np.int64) for x in (event, side, node))
        key = event * (side.max(initial=0) + 1) + side
        _, first, side = np.unique(key, return_index=True, return_inverse=True)
        event, place = event[first], np.asarray(place)[first]
        unplaced = np.broadcast_to(np.asarray(unplaced, bool), node.shape)[first]

        order = np.lexsort((place, event))
        opens = np.diff(event[order], prepend=-1) != 0
        group = np.empty(len(event), np.int64)
        group[order] = np.cumsum(opens | (place[order] != np.roll(place[order], 1))) - 1
        place = group - np.repeat(group[order][opens], np.bincount(np.cumsum(opens) - 1))
        unplaced = unplaced & (np.bincount(group)[group] > 1)
        says = (np.bincount(event, ~unplaced) > 1) | (np.bincount(event, place) > 0)

        of_side = _sum_of_hashes(side, node)
        of_event = _sum_of_hashes(event, of_side, place, unplaced)
        when = np.zeros(len(of_event)) if time is None else np.asarray(time, float)
        order = np.lexsort((of_side, place, event, of_event[event], when[event]))
        order = order[says[event[order]]]
        number = np.full(len(event), -1)
        number[order] = np.arange(len(order))
        entries = np.lexsort((node, number[side]))[np.count_nonzero(number[side] < 0) :]
        opens = np.diff(event[order], prepend=-1) != 0
        sides = np.cumsum(opens) - 1, place[order], unplaced[order]
        when = when[event[order][opens]]
        return cls(
            n_nodes, *sides, number[side[entries]], node[entries], None if time is None else when
        )

    def __len__(self) -> int:
        return len(self.field)

    def only(self, sides: Bools) -> "Orders":
        return self._of(self.side[sides[self.side]], self.node[sides[self.side]], self.n_nodes)

    def renumbered(self, number: Ints, n_nodes: int) -> "Orders":
        return self._of(self.side, number[self.node], n_nodes)

    def _of(self, side: Ints, node: Ints, n_nodes: int) -> "Orders":
        entries = self.event[side], side, node, self.place[side], self.unplaced[side]
        return Orders.build(n_nodes, *entries, self.time)

    @cached_property
    def field(self) -> Ints:
        """The number of sides in each event."""
        return np.bincount(self.event)

    @cached_property
    def size(self) -> Ints:
        """The number of members of each side."""
        return np.bincount(self.side)

    @cached_property
    def position(self) -> Ints:
        """Of each side in its event, from 0."""
        return runs(self.field)[1]

    @cached_property
    def group(self) -> Ints:
        """A number for each side, which those that share a place have in common."""
        return np.cumsum((self.position == 0) | (np.diff(self.place, prepend=0) != 0)) - 1

    @cached_property
    def n_ahead(self) -> Ints:
        """For each side, those that did better."""
        return self.position - runs(np.bincount(self.group))[1]

    @cached_property
    def n_level(self) -> Ints:
        """For each side, the others that share its place."""
        return np.bincount(self.group)[self.group] - 1

    @property
    def n_behind(self) -> Ints:
        return self.field[self.event] - 1 - self.n_ahead - self.n_level

    @cached_property
    def is_tied(self) -> Bools:
        return (self.n_level > 0) & ~self.unplaced

    @cached_property
    def trails(self) -> Bools:
        """Whether each side is known only to be behind the rest, as a non-finisher is."""
        return self.unplaced & (self.n_behind == 0)

    @property
    def has_teams(self) -> bool:
        return len(self.node) > len(self.event)

    @property
    def has_unequal_sides(self) -> bool:
        return bool(np.diff(self.size)[self.position[1:] > 0].any())

    @property
    def are_pairs(self) -> bool:
        return len(self.node) == 2 * len(self)

    def ordered_by(self, performance: Floats) -> Ints:
        """The side that each position would have, had the sides performed so."""
        return np.argsort(self.event * (np.ptp(performance) + 1) - performance)

    def by_node(self, values: ArrayLike) -> Floats:
        """The sum, for each node, of a value of each side."""
        return np.bincount(self.node, np.asarray(values)[self.side], self.n_nodes).astype(float)

    def pairs(self, most: float = MOST_PAIRS) -> SidePairs:
        """All but those of two sides that trail. If they are more than ``most``, each side gets
        the one just before it, and a few that are spread evenly over the rest."""
        before = np.where(self.trails, self.n_ahead, self.position)
        each = before if before.sum() <= most else before.clip(max=max(int(most / len(before)), 2))
        lower, turn = runs(each)
        width = np.where(turn > 0, ((before - 1) / np.maximum(each - 1, 1))[lower], 1.0)
        back = (1 + (turn - np.random.default_rng(0).random(len(turn))) * width) * (turn > 0)
        back = np.where((each == before)[lower], turn, back.astype(np.int64))
        return SidePairs((lower - self.position[lower]) + before[lower] - 1 - back, lower, width)

    def members(self, a: Ints, b: Ints, most: float = np.inf) -> tuple[Ints, Ints, Ints]:
        """Each member of side ``a[k]`` with each of ``b[k]``, as k and two nodes. If those are more
        than ``most``, each member of the larger side gets only one of the other's."""
        start, ours, theirs = np.cumsum(self.size) - self.size, self.size[a], self.size[b]
        if ours @ theirs <= most:
            k, turn = runs(ours * theirs)
            own, other = np.divmod(turn, theirs[k])
        else:
            k, turn = runs(np.maximum(ours, theirs))
            own, other = turn % ours[k], turn % theirs[k]
        return k, self.node[start[a[k]] + own], self.node[start[b[k]] + other]

    def always_together(self) -> list[Ints]:
        """Each set of nodes that were only ever on one another's side."""
        seen = np.unique(self.node)
        history = _sum_of_hashes(self.node, self.side)[seen]
        _, kind, size = np.unique(history, return_inverse=True, return_counts=True)
        sets = np.split(seen[np.argsort(kind, kind="stable")], np.cumsum(size)[:-1])
        return sorted((own for own in sets if len(own) > 1), key=min)


def _sum_of_hashes(owner: Ints, *columns: Ints | Bools) -> Ints:
    """One number for each owner, which does not depend on the order of its rows."""
    total = np.zeros(owner.max(initial=-1) + 1, np.int64)
    np.add.at(total, owner, hashed(*columns, columns[0]))
    return total
