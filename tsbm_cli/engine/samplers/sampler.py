"""What the driver needs from a sampler and its chains. ``loading.load`` in its package gives it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Ints, Snapshot
from tsbm_cli.engine.draws import LadderDraws, ModelDraws
from tsbm_cli.engine.samplers.history import History
from tsbm_cli.engine.summaries.convergence import slowest_columns

if TYPE_CHECKING:  # It loads Numba.
    from tsbm_cli.engine.likelihood.chain_part import ChainPart

MOST_BLOCKS = "most_blocks"  # in a plan: a limit on the blocks of each closed group
COSTLY_SWEEP = 1_000  # microseconds, from which a sampler saves its sweeps where it can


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


class Chain(ABC):
    """A chain's path depends on its generator alone: not on how the sweeps are batched,
    which are kept, or whether it was restored from a snapshot on the way."""

    def warm(self) -> bool:
        """Do a little of a long warm-up, so that it can be interrupted. Whether any was left."""
        return False

    @abstractmethod
    def advance(self, keep: Bools) -> Any:
        """Run one sweep for each entry of ``keep``. The batch has each of ``spec.traces``."""

    def state(self) -> Snapshot:
        """By name, its own arrays on which the next sweep depends. The names are stored."""
        return {}

    def snapshot(self) -> Snapshot:
        """Copies of the state. A chain whose state changes in size has its own way."""
        return {name: values.copy() for name, values in self.state().items()}

    def restore(self, snapshot: Snapshot) -> None:
        """Go on from a snapshot. The driver restores the generator."""
        for name, values in self.state().items():
            values[...] = snapshot[name]


class ChainWithLikelihood(Chain):
    """Its state includes that of the likelihood of who wins."""

    part: "ChainPart"

    def snapshot(self) -> Snapshot:
        return super().snapshot() | self.part.snapshot()

    def restore(self, snapshot: Snapshot) -> None:
        super().restore(snapshot)
        self.part.restore(snapshot)


class Sampled(NamedTuple):
    """What the chains have given since burn-in."""

    traces: dict[str, Floats]  # by name, with a row for each chain
    draws: Callable[[], list[ModelDraws]]  # of each chain
    has_few_draws: bool  # as in a huge network. The traces then have every sweep.


def every_trace(sampled: Sampled) -> dict[str, Floats]:
    return sampled.traces


def with_slowest(
    parameters: Callable[[Any], dict[str, Floats]], sampled: Sampled
) -> dict[str, Floats]:
    """Every trace, and the slowest few of each of these parameters, which have many numbers."""
    if sampled.has_few_draws:
        return sampled.traces
    chains = [parameters(draws) for draws in sampled.draws()]
    stacked = {name: np.stack([chain[name] for chain in chains]) for name in chains[0]}
    return sampled.traces | {name: slowest_columns(values) for name, values in stacked.items()}


def covariates_of(draws: ModelDraws) -> dict[str, Floats]:
    return {} if draws.covariate is None else {"covariate": draws.covariate}


def scores_of(draws: LadderDraws) -> dict[str, Floats]:
    effects = {} if draws.effect is None else {"effect": draws.effect}
    return {"score": draws.shown("score")} | effects | covariates_of(draws)


class Sampler(NamedTuple):
    # From the chain's number, its generator, and whether it needs a start or will be restored.
    make_chain: Callable[[int, Generator, bool], Chain]
    # From a batch, its chain's number, its sweeps and which were kept: draws in the stored form.
    collect: Callable[[Any, int, Ints, Bools], ModelDraws]
    sweep_cost: float  # roughly, in microseconds, from the size of the data alone
    is_compiled: Callable[[], bool]
    # From the chains so far, the plan so far, and whether they struggle: a plan for them all,
    # which each gets with its snapshot. None leaves them as they are.
    tune: Callable[[Sequence[History], Snapshot, bool, Generator], Snapshot | None] | None = None
    draw_size: int = 0  # if a draw takes more room than one number a node
    least_cap: int = 0  # sweeps that ``iterations: auto`` may always take, whatever they cost
    first_length: int = 0  # sweeps after burn-in, if convergence is to be checked sooner than usual
    # What its results rest on, by name, with a row for each chain. Of any other trace, it is only
    # asked that no chain is stuck.
    must_converge: Callable[[Sampled], dict[str, Floats]] = every_trace
    more_traces: tuple[str, ...] = ()  # recorded for that alone, and no part of the draws


def draws_of(
    kind: type[ModelDraws], batch: Columns, number: int, sweeps: Ints, keep: Bools
) -> ModelDraws:
    """``Sampler.collect``, for chains that name their columns."""
    columns = {name: values[keep] for name, values in batch.traced.items()} | batch.kept
    return kind.from_columns(
        columns | {"chain": np.full(keep.sum(), number), "sweep": sweeps[keep]}
    )
