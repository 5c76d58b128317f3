"""What each way of reading a list offers: a Reading, or a Doubt."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.networks.assembly import Log, Settings
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.text.verbs import Relation
from tsbm_cli.text.wording import plural, some

Pair = tuple[int, int]

EXAMPLES = 3  # rows that are put into words
FIRST, SECOND, DRAW, NO_RESULT, UNREAD = range(5)  # what a row says


@dataclass(frozen=True)
class Sides:
    """The two columns of names, and how much is known of their roles.

    ``given``: the config names the winner and the loser. ``won``: the headings do. ``acts``: the
    first acts on the second. ``paired``: they are the two contestants, as home and away are.
    ``found``: nothing but their content marks them out.
    """

    pair: Pair
    role: Literal["given", "won", "acts", "paired", "found"]

    @property
    def settled(self) -> bool:
        return self.role in ("given", "won")

    @property
    def crossed(self) -> bool:
        """Whether the first side's column comes second, as in away, home."""
        return self.pair[0] > self.pair[1]


class Tally(NamedTuple):
    """What the rows add, with a row for each of theirs."""

    wins: Ints  # of the first side, and of the second
    draws: Ints
    unknown: Bools  # which of ``wins`` are not known
    unplayed: Bools

    @classmethod
    def of(cls, verdict: Ints) -> "Tally":
        """One contest a row."""
        wins = np.column_stack([verdict == FIRST, verdict == SECOND]).astype(np.int64)
        draws = (verdict == DRAW).astype(np.int64)
        return cls(wins, draws, np.zeros(wins.shape, dtype=bool), verdict == NO_RESULT)

    def take(self, rows: Ints | Bools) -> "Tally":
        return Tally(self.wins[rows], self.draws[rows], self.unknown[rows], self.unplayed[rows])


@dataclass(frozen=True)
class Reading:
    """A way to tell who won each row."""

    kind: Literal["first wins", "both counts", "result", "scores"]
    columns: tuple[int, ...]  # those that decide
    summary: str
    settings: Settings  # that pin it
    tally: Callable[[Grid, Log], Tally]


@dataclass(frozen=True)
class Doubt:
    """Columns that may say who won, but cannot be read without asking."""

    columns: tuple[int, ...]
    cause: str
    options: Sequence[Settings] = field(default_factory=list)
    serious: bool = False  # they surely bear on the result, so ignoring them is not offered


Offer = Reading | Doubt


def in_words(
    relation: Relation, first: str, second: str, wins: Sequence[int], draws: int = 0
) -> str:
    """One row, as in "Ada beat Bo 3 times"."""
    first, second = some([first]), some([second])
    several = bool(sum(wins) + draws > 1)
    clauses = [
        relation.sentence(a, b) + f" {plural(int(n), 'time')}" * several
        for a, b, n in ((first, second, wins[0]), (second, first, wins[1]))
        if n
    ]
    if draws:
        clauses.append(f"{first} and {second} drew" + f" {plural(draws, 'time')}" * several)
    return ", and ".join(clauses)
