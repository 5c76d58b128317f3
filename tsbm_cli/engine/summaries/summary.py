"""What a block model's draws say about the tiers and about each node."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.summaries.contingency import is_dependent
from tsbm_cli.engine.summaries.partition import overlaps
from tsbm_cli.engine.summaries.ranks import Ranks, ranks
from tsbm_cli.engine.summaries.tiers import estimate_tiers


class Violation(NamedTuple):
    """Interactions between tiers, and those won by the lower tier. No rate without any."""

    backward: int
    cross: int
    rate: float | None


class BlockCount(NamedTuple):
    """The posterior of the number of blocks, with its central 95% interval."""

    mean: float
    lower: int
    upper: int
    posterior: dict[int, float]


@dataclass(frozen=True)
class Summary:
    n_blocks: BlockCount
    tier: Ints
    certainty: Floats
    ranks: Ranks
    violation: Violation
    similar_tiers: list[tuple[int, int]]


def summarise(counts: Counts, spec: ModelSpec, draws: Draws) -> Summary:
    tier = estimate_tiers(counts, spec, draws)
    return Summary(
        n_blocks=count_blocks(draws.n_blocks),
        tier=tier,
        certainty=certainty(tier, draws.block),
        ranks=ranks(draws.block),
        violation=violation(counts, tier),
        similar_tiers=similar_tiers(counts.between_blocks(tier)) if spec.has_volume else [],
    )


def count_blocks(n_blocks: Ints) -> BlockCount:
    values, times = np.unique(n_blocks, return_counts=True)
    lower, upper = np.quantile(n_blocks, [0.025, 0.975], method="inverted_cdf")
    shares = dict(zip(values.tolist(), (times / len(n_blocks)).tolist(), strict=True))
    return BlockCount(float(n_blocks.mean()), int(lower), int(upper), shares)


def violation(counts: Counts, tier: Ints) -> Violation:
    gap = tier[counts.winner] - tier[counts.loser]
    backward, cross = int(counts.count[gap > 0].sum()), int(counts.count[gap != 0].sum())
    return Violation(backward, cross, backward / cross if cross else None)


def certainty(tier: Ints, block_draws: Ints) -> Floats:
    """The share of draws that put each node in its tier.

    Each draw's blocks are first paired off with the tiers so that most nodes agree.
    """
    from scipy.optimize import linear_sum_assignment

    agreed = np.zeros(len(tier))
    for chunk, tables in overlaps(tier, block_draws):
        partner = np.full(tables.shape[:2], -1)
        for draw, table in enumerate(tables):
            tiers, blocks = linear_sum_assignment(table, maximize=True)
            partner[draw, tiers] = blocks
        agreed += (partner[:, tier] == chunk).sum(axis=0)
    return agreed / len(block_draws)


def similar_tiers(between: Ints) -> list[tuple[int, int]]:
    """From the counts between tiers. Pairs count from 0."""
    return [
        (upper, upper + 1)
        for upper in range(len(between) - 1)
        if _differ_in_volume(between, upper) and not _differ_in_wins(between, upper)
    ]


def _differ_in_volume(between: Ints, upper: int) -> bool:
    return is_dependent([(between + between.T)[upper : upper + 2]], level=0.001)


def _differ_in_wins(between: Ints, upper: int) -> bool:
    pair = [upper, upper + 1]
    wins, losses = int(between[upper, upper + 1]), int(between[upper + 1, upper])
    # The table holds each interaction twice, once from each side.
    head_to_head = np.array([[wins, losses], [losses, wins]]) / 2
    against_others = [
        np.column_stack([between[pair, other], between[other, pair]])
        for other in range(len(between))
        if other not in pair
    ]
    return is_dependent([head_to_head], level=0.1) or is_dependent(against_others, level=0.1)
