"""Sums over all pairs, taken cell by cell."""

import math

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.variates import TINY
from tsbm_cli.engine.samplers.pairs.state import Choices, Scratch, Weights
from tsbm_cli.engine.vector_math import add_up, exp_of_negative

_LARGEST = 300.0  # log weight, which keeps products finite


@kernel
def weigh_pairs(data: Choices, homophily: Floats, weights: Weights) -> None:
    pair = weights.pair
    for at in range(len(pair)):
        pair[at] = 0.0
    for k in range(len(data.likeness)):
        likeness, coefficient = data.likeness[k], homophily[k]
        for at in range(len(pair)):
            pair[at] -= coefficient * likeness[at]
    for at in range(len(pair)):
        pair[at] = exp_of_negative(pair[at] if pair[at] > -_LARGEST else -_LARGEST)
    for c in range(len(data.row)):
        at = data.row[c] + c - data.first[c]
        weights.inside[c], pair[at] = pair[at], 0.0


@kernel
def weigh_nodes(data: Choices, score: Floats, weights: Weights) -> None:
    for c in range(len(data.row)):
        weights.cell_worth[c] = 0.0
    for i in range(len(score)):
        weights.worth[i] = math.exp(min(score[i], _LARGEST))
        weights.cell_worth[data.cell[i]] += weights.worth[i]
    for c in range(len(data.row)):
        weights.outside[c] = dot(
            weights.pair[data.row[c] :], weights.cell_worth[data.first[c] :], data.width[c]
        )
    for i in range(len(score)):
        c = data.cell[i]
        mates = max(weights.cell_worth[c] - weights.worth[i], 0.0)
        weights.reach[i] = max(weights.outside[c] + weights.inside[c] * mates, TINY)


@kernel
def find_pulls(data: Choices, weights: Weights, scratch: Scratch) -> None:
    """From the paces: each node's expected bouts, over its worth."""
    for c in range(len(data.row)):
        scratch.cell_pace[c] = scratch.cell_pull[c] = 0.0
    for i in range(len(data.cell)):
        scratch.cell_pace[data.cell[i]] += scratch.pace[i]
    for c in range(len(data.row)):
        pair, pull = weights.pair[data.row[c] :], scratch.cell_pull[data.first[c] :]
        pace = scratch.cell_pace[c]
        for at in range(data.width[c]):
            pull[at] += pace * pair[at]
    for j in range(len(data.cell)):
        c = data.cell[j]
        mates = max(scratch.cell_pace[c] - scratch.pace[j], 0.0)
        scratch.pull[j] = scratch.cell_pull[c] + weights.inside[c] * mates


@kernel
def find_flows(data: Choices, weights: Weights, scratch: Scratch) -> None:
    """After ``find_pulls``."""
    for c in range(len(data.row)):
        pair, flow = weights.pair[data.row[c] :], scratch.flow[data.row[c] :]
        worth, pace = weights.cell_worth[data.first[c] :], scratch.cell_pace[c]
        for at in range(data.width[c]):
            flow[at] = pace * pair[at] * worth[at]
    for i in range(len(data.cell)):
        c = data.cell[i]
        mates = max(weights.cell_worth[c] - weights.worth[i], 0.0)
        scratch.flow[data.row[c] + c - data.first[c]] += scratch.pace[i] * weights.inside[c] * mates


@kernel
def dot(first: Floats, second: Floats, size: int) -> float:
    total = 0.0
    for at in range(size):
        total = add_up(total, first[at] * second[at])
    return total
