"""What the driver needs from a sampler and its chains. ``loading.load`` in its package gives it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Ints, Snapshot
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.samplers.history import History

DEAR = 1_000  # microseconds a sweep, from which a sampler saves its sweeps where it can


class Batch(NamedTuple):
    """A block model's sweeps: traces of all of them, and the state after the kept ones.

    The state is laid out as in ``Draws``, but on the sampler's own scale and, for an
    unordered model, in the sampler's own block order. The driver standardises both.
    """

    n_blocks: Ints  # (sweeps,)
    log_likelihood: Floats  # (sweeps,), with its constants
    block: Ints  # (kept, n), int16
    eta: Floats  # (kept, n)
    kappa: Floats
    psi: Floats
    repeats: Floats  # (sweeps,)
    tau0: Floats  # (sweeps,)


class Columns(NamedTuple):
    """Sweeps by the names of the draws' fields: some of all the sweeps, some of the kept ones."""

    traced: dict[str, Any]
    kept: dict[str, Any]

    def __getattr__(self, name: str) -> Any:
        if name not in self.traced | self.kept:
            raise AttributeError(name)
        return (self.traced | self.kept)[name]


class Chain(Protocol):
    """A chain's path depends on its generator alone: not on how the sweeps are batched,
    which are kept, or whether it was restored from a snapshot on the way."""

    def warm(self) -> bool:
        """Do a little of a long warm-up, so that it can be interrupted. Whether any was left."""
        return False

    def advance(self, keep: Bools) -> Any:
        """Run one sweep for each entry of ``keep``. The batch has each of ``spec.traces``."""

    def snapshot(self) -> Snapshot:
        """Copies of all that the next sweep depends on, but for the generator's state."""

    def restore(self, snapshot: Snapshot) -> None:
        """Go on from a snapshot. The driver restores the generator."""


class Sampler(NamedTuple):
    # From the chain's number, its generator, and whether it needs a start or will be restored.
    make_chain: Callable[[int, Generator, bool], Chain]
    # From a batch, its chain's number, its sweeps and which were kept: draws in the stored form.
    collect: Callable[[Any, int, Ints, Bools], ModelDraws]
    sweep_cost: float  # roughly, in microseconds, from the size of the data alone
    is_compiled: Callable[[], bool]
    # From the chains so far, the plan so far, and whether they struggle: a plan for them all,
    # which each gets with its snapshot.
    tune: Callable[[Sequence[History], Snapshot, bool, Generator], Snapshot] | None = None
    draw_size: int = 0  # if a draw takes more room than one number a node
    least_cap: int = 0  # sweeps that ``iterations: auto`` may always take, whatever they cost
    first_length: int = 0  # sweeps after burn-in, if convergence is to be checked sooner than usual
    # From all the draws: what the answer of ``rank`` takes from them, a row a draw, if that is
    # less than the traces.
    reported: Callable[[Any], dict[str, Floats]] | None = None
    # Or else further traces that stand for what it takes. They are no part of the draws.
    reported_traces: tuple[str, ...] = ()


def draws_of(
    kind: type[ModelDraws], batch: Columns, number: int, sweeps: Ints, keep: Bools
) -> ModelDraws:
    """``Sampler.collect``, for chains that name their columns."""
    columns = {name: values[keep] for name, values in batch.traced.items()} | batch.kept
    return kind.from_columns(
        columns | {"chain": np.full(keep.sum(), number), "sweep": sweeps[keep]}
    )
