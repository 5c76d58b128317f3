"""What the driver needs from a sampler. Its package's ``loading.load`` returns one."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Ints, Snapshot
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.samplers.chain import Chain, Columns
from tsbm_cli.engine.samplers.history import History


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
    # From all the draws: what the answer of ``rank`` takes from them, a row a draw, if that is
    # less than the traces.
    reported: Callable[[Any], dict[str, Floats]] | None = None


def draws_of(
    kind: type[ModelDraws], batch: Columns, number: int, sweeps: Ints, keep: Bools
) -> ModelDraws:
    """``Sampler.collect``, for chains that name their columns."""
    columns = {name: values[keep] for name, values in batch.traced.items()} | batch.kept
    return kind.from_columns(
        columns | {"chain": np.full(keep.sum(), number), "sweep": sweeps[keep]}
    )
