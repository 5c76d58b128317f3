"""What the kernels of free tiers take, besides the likelihood, and their book-keeping.

A block keeps its label for as long as it has members, and labels say nothing of the order.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import inline, kernel

Scalars: TypeAlias = Any
TIERS = np.dtype([("n_blocks", "i8"), ("tau0", "f8"), ("concentration", "f8")], align=True)

LEAPFROG, STRETCH = range(2)  # entries of a chain's Steps


class Tiers(NamedTuple):
    scalars: Scalars
    block: Ints  # of each node
    score: Floats  # the level of each node's block
    level: Floats  # by label
    size: Ints
    labels: Ints  # those in use, and then the free ones
    place: Ints  # its inverse


# Rows of the scratch array.
OFFER, FORCE, MOMENTUM, MASS, MOVED, WEIGHTS = SCRATCH = range(6)


class Scratch(NamedTuple):
    values: Floats
    chosen: Ints


@inline
def open_block(tiers: Tiers, level: float) -> int:
    label = tiers.labels[tiers.scalars.n_blocks]
    tiers.scalars.n_blocks += 1
    tiers.level[label] = level
    return label


@kernel
def next_below(tiers: Tiers, level: float, upper: int, lower: int) -> int:
    """Of all blocks but these two. -1 if there is none."""
    found, highest = -1, -math.inf
    for k in range(tiers.scalars.n_blocks):
        label = tiers.labels[k]
        if highest < tiers.level[label] < level and label != upper and label != lower:
            found, highest = label, tiers.level[label]
    return found


@kernel
def move_node(tiers: Tiers, node: int, label: int) -> None:
    """A block that it leaves empty is closed."""
    left = tiers.block[node]
    tiers.block[node], tiers.score[node] = label, tiers.level[label]
    tiers.size[label] += 1
    tiers.size[left] -= 1
    if tiers.size[left] == 0:
        tiers.scalars.n_blocks -= 1
        place, last = tiers.place[left], tiers.labels[tiers.scalars.n_blocks]
        tiers.labels[place], tiers.labels[tiers.scalars.n_blocks] = last, left
        tiers.place[last], tiers.place[left] = place, tiers.scalars.n_blocks


@kernel
def take_scores(tiers: Tiers, score: Floats) -> None:
    """New levels for the same blocks."""
    for node in range(len(score)):
        tiers.score[node] = tiers.level[tiers.block[node]] = score[node]
