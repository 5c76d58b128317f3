"""Jump straight to a far partition, from a list that was drawn up in burn-in.

A ladder can be cut in ways that differ in many nodes at once, and small moves do not get from one
to another. The atlas is a fixed list of good partitions, each with a chance c. A chain whose
partition is listed is offered one by those chances, with eta and SST's increments drawn to suit
(``weighing``). That is an independence sampler, whose Metropolis-Hastings ratio is

    (weight after / c after) / (weight before / c before).

A chain whose partition is not listed stays put, as no jump could bring it back.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints, Snapshot

_OFFERS = 2  # in a jump


class Guide(NamedTuple):
    """Where rho is learned: a normal proposal for its log-odds, that suits a partition."""

    log_odds: float
    spread: float


class Offer(NamedTuple):
    partition: Ints
    log_chance: float  # that it is offered, up to a constant
    guide: Guide | None = None


class Jumper(Protocol):
    rng: Generator

    def partition(self) -> Ints: ...
    def weigh(self, partition: Ints | None, guide: Guide | None, needed: float) -> float: ...
    def snapshot(self) -> Snapshot: ...
    def restore(self, snapshot: Snapshot) -> None: ...


def canonical(block: Ints, ordered: bool) -> Ints:
    """One form for each partition. Without an order, blocks are numbered as they first appear."""
    if ordered:
        return block.astype(np.int16)
    first = np.unique(block, return_index=True)[1]
    return first.argsort().argsort().astype(np.int16)[block]


def pick(cumulative: Floats, rng: Generator) -> int:
    """An index, from the running sum of the weights."""
    return int(cumulative.searchsorted(rng.random() * cumulative[-1]))


def guides_to(prefix: str, guides: Sequence[Guide]) -> Snapshot:
    columns = zip(Guide._fields, zip(*guides, strict=True), strict=False)
    return {f"{prefix}_{name}": np.array(column) for name, column in columns}


def guides_from(prefix: str, arrays: Snapshot) -> list[Guide]:
    columns = [arrays.get(f"{prefix}_{name}", ()) for name in Guide._fields]
    return [Guide(*row) for row in zip(*columns, strict=True)]


def consider(chain: Jumper, present: Offer, offers: Sequence[Offer]) -> bool:
    """Take or refuse each in turn. Returns whether any was taken."""
    state = start = chain.snapshot()
    held = chain.weigh(None, present.guide, np.inf) - present.log_chance
    for offer in offers:
        needed = held + offer.log_chance - chain.rng.standard_exponential()
        if (weight := chain.weigh(offer.partition, offer.guide, needed)) > needed:
            state, held = chain.snapshot(), weight - offer.log_chance
    chain.restore(state)
    return state is not start


class Atlas:
    def __init__(self, partitions: Ints, log_chance: Floats, guides: Sequence[Guide] = ()) -> None:
        self.partitions, self.log_chance, self.guides = partitions, log_chance, guides
        self._cumulative = np.cumsum(np.exp(log_chance - log_chance.max()))
        self._entry = {row.tobytes(): entry for entry, row in enumerate(partitions)}

    def to_arrays(self) -> Snapshot:
        arrays = {"atlas": self.partitions, "atlas_log_chance": self.log_chance}
        return arrays | guides_to("atlas", self.guides)

    @classmethod
    def from_arrays(cls, arrays: Snapshot) -> "Atlas":
        return cls(arrays["atlas"], arrays["atlas_log_chance"], guides_from("atlas", arrays))

    def jump(self, chain: Jumper) -> None:
        here = self._entry.get(chain.partition().tobytes())
        if here is None:
            return
        offers = [self._offer(pick(self._cumulative, chain.rng)) for _ in range(_OFFERS)]
        consider(chain, self._offer(here), offers)

    def _offer(self, entry: int) -> Offer:
        guide = self.guides[entry] if self.guides else None
        return Offer(self.partitions[entry], self.log_chance[entry], guide)
