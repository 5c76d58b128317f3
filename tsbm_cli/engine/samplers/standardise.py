"""From a sampler's own scale and block order to the stored form. The likelihood is unchanged."""

from dataclasses import replace

import numpy as np

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.sampler import Batch
from tsbm_cli.engine.summaries.partition import block_means, rank_by_strength


def block_draws(
    counts: Counts, spec: ModelSpec, batch: Batch, number: int, sweeps: Ints, keep: Bools
) -> Draws:
    """The kept sweeps of a chain's batch."""
    raw = Draws(
        np.full(keep.sum(), number),
        sweeps[keep],
        batch.n_blocks[keep].astype(np.int64),
        batch.log_likelihood[keep],
        batch.block,
        batch.eta,
        batch.kappa,
        batch.psi,
        repeats=batch.repeats[keep] if spec.has_repeats else None,
        tau0=batch.tau0[keep] if spec.learns_tau0 else None,
    )
    return standardise(raw, counts, spec)


def standardise(draws: Draws, counts: Counts, spec: ModelSpec) -> Draws:
    """Give eta mean 1 in each block, and put an unordered model's blocks in order of strength."""
    if not spec.has_volume:
        draws = replace(draws, eta=None, kappa=None)
    if len(draws) == 0:
        return draws
    draw, row, column = draws.cell_positions()
    if draws.eta is not None and draws.kappa is not None:
        scale = block_means(draws.block, draws.eta)
        eta = draws.eta / np.take_along_axis(scale, draws.block, axis=1)
        draws = replace(
            draws, eta=eta, kappa=draws.kappa * (scale[draw, row] * scale[draw, column])
        )
    if spec.ordered:
        return draws
    rank = rank_by_strength(counts, draws.block)
    target = draws.offsets[draw] + rank[draw, row] * draws.n_blocks[draw] + rank[draw, column]
    return replace(
        draws,
        block=np.take_along_axis(rank, draws.block, axis=1).astype(np.int16),
        kappa=None if draws.kappa is None else _scatter(draws.kappa, target),
        psi=_scatter(draws.psi, target),
    )


def _scatter(values: Floats, target: Ints) -> Floats:
    moved = np.empty_like(values)
    moved[target] = values
    return moved
