"""The one place that knows every direction prior. The moves see only these functions.

A prior either integrates each pair's log-odds out (``log_marginal``), or keeps one log-odds
for each distance in the order (``by_distance``). Kernels cannot take functions as arguments
and stay in the cache, so the choice is a branch.
"""

from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.directions import dcsbm, sst, wst
from tsbm_cli.engine.model.records import MEMO_SIZE, Blocks, Model


class DirectionPrior(NamedTuple):
    code: int
    by_distance: bool = False
    # kappa's prior is Gamma(between_shape a, b) between blocks, Gamma(a, within_rate b) within.
    between_shape: float = 1.0
    within_rate: float = 1.0


_WST, _SST, _DCSBM = range(3)
PRIORS = {
    "wst": DirectionPrior(_WST),
    "sst": DirectionPrior(_SST, by_distance=True),
    "dcsbm": DirectionPrior(_DCSBM, between_shape=2.0, within_rate=0.5),
}


@kernel
def _log_marginal(model: Model, forward: int, backward: int) -> float:
    if model.direction == _WST:
        return wst.log_marginal(model, forward, backward)
    return dcsbm.log_marginal(model, forward, backward)


@kernel
def draw_psi(model: Model, blocks: Blocks, rng: Generator) -> None:
    """Fill ``blocks.psi`` by a step that leaves its full conditional invariant."""
    if model.direction == _SST:
        sst.draw_psi(model, blocks, rng)
    else:
        complete_psi(model, blocks, rng)


@kernel
def complete_psi(model: Model, blocks: Blocks, rng: Generator) -> None:
    """Fill ``blocks.psi`` by an exact draw, given the parameters that are kept."""
    if model.direction == _WST:
        wst.draw_psi(model, blocks, rng)
    elif model.direction == _SST:
        sst.fill_psi(blocks)
    else:
        dcsbm.draw_psi(model, blocks, rng)


@kernel
def update_kept(model: Model, blocks: Blocks, rng: Generator) -> None:
    """A quick step for the parameters that the collapsed moves keep, and those alone."""
    if model.direction == _SST:
        sst.nudge_increments(model, blocks, rng)


@inline
def weigh_kept(model: Model, blocks: Blocks, kind: int, draw: bool, rng: Generator) -> float:
    """Set aside kept parameters for a kind of place: the present ones, or a proposal's draw.

    Returns log [prior x direction scores / proposal], given ``blocks.pooled``.
    """
    if model.direction == _SST:
        return sst.weigh_increments(model, blocks, kind, draw, rng)
    return 0.0


@inline
def adopt_kept(model: Model, blocks: Blocks, kind: int) -> None:
    """Take up the parameters that ``weigh_kept`` set aside."""
    if model.direction == _SST:
        sst.adopt_increments(blocks, kind)


@kernel
def prepare(model: Model, blocks: Blocks) -> None:
    """Rebuild what the prior derives from its kept parameters."""
    if model.direction == _SST:
        sst.tabulate_all(blocks)


@kernel
def allow_new_block(model: Model, blocks: Blocks, rng: Generator) -> None:
    """Draw, from the prior, any kept parameter that one more block would use."""
    if model.direction == _SST:
        sst.draw_next_increment(model, blocks, rng)


@inline
def forget_new_block(model: Model, blocks: Blocks) -> None:
    """Give those a fixed value, for a guess that must not depend on them."""
    if model.direction == _SST:
        sst.set_next_increment(blocks, 0.0)


@inline
def pair_score(model: Model, blocks: Blocks, wins: int, losses: int, gap: int) -> float:
    """The direction score of a block with this record against one ``gap`` ranks below it."""
    if model.by_distance:
        return sst.score(blocks, wins, losses, gap)
    forward, backward = (wins, losses) if gap > 0 else (losses, wins)
    # A direct-mapped memo. Its zeros are right from the start: no counts score 0.
    row = (forward + 521 * backward) & (MEMO_SIZE - 1)
    if model.memo[row, 0] != forward or model.memo[row, 1] != backward:
        model.memo[row, 0], model.memo[row, 1] = forward, backward
        model.memo[row, 2] = _log_marginal(model, forward, backward) if wins + losses else 0.0
    return model.memo[row, 2]
