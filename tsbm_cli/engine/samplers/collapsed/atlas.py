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

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.samplers.chain import Snapshot


class Guide(NamedTuple):
    """With repeats, what is typical of a partition. It only shapes the proposal."""

    fresh: Ints
    log_odds: float  # of rho: the mean of a normal
    spread: float


class Jumper(Protocol):
    rng: Generator

    def partition(self) -> Ints: ...
    def weigh(self, partition: Ints | None = None, guide: Guide | None = None) -> float: ...
    def snapshot(self) -> Snapshot: ...
    def restore(self, snapshot: Snapshot) -> None: ...


def canonical(block: Ints, ordered: bool) -> Ints:
    """One form for each partition. Without an order, blocks are numbered as they first appear."""
    if ordered:
        return block.astype(np.int16)
    first = np.unique(block, return_index=True)[1]
    return first.argsort().argsort().astype(np.int16)[block]


class Atlas:
    def __init__(self, partitions: Ints, log_chance: Floats, guides: Sequence[Guide] = ()) -> None:
        self.partitions, self.log_chance, self.guides = partitions, log_chance, guides
        self._cumulative = np.cumsum(np.exp(log_chance - log_chance.max()))
        self._entry = {row.tobytes(): entry for entry, row in enumerate(partitions)}

    def to_arrays(self) -> Snapshot:
        arrays = {"atlas": self.partitions, "atlas_log_chance": self.log_chance}
        columns = zip(Guide._fields, zip(*self.guides, strict=True), strict=False)
        return arrays | {f"atlas_{name}": np.array(column) for name, column in columns}

    @classmethod
    def from_arrays(cls, arrays: Snapshot) -> "Atlas":
        columns = [arrays.get(f"atlas_{name}", ()) for name in Guide._fields]
        guides = [Guide(*row) for row in zip(*columns, strict=True)]
        return cls(arrays["atlas"], arrays["atlas_log_chance"], guides)

    def jump(self, chain: Jumper) -> None:
        here = self._entry.get(chain.partition().tobytes())
        if here is None:
            return
        offer = int(self._cumulative.searchsorted(chain.rng.random() * self._cumulative[-1]))
        if offer == here:
            return
        before = chain.snapshot()
        own, other = (self.guides[entry] if self.guides else None for entry in (here, offer))
        log_ratio = self.log_chance[here] - self.log_chance[offer] - chain.weigh(None, own)
        log_ratio += chain.weigh(self.partitions[offer], other)
        if not log_ratio > -chain.rng.standard_exponential():
            chain.restore(before)
