"""Ranks, from 1 at the top, out of any model's positions."""

from typing import Any, Literal, NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints

_CELLS = 500_000


class Ranks(NamedTuple):
    """A block's members share a span of ranks. ``mean`` averages its middle, and the 95% interval
    runs from its first rank to its last."""

    mean: Floats
    lower: Ints
    upper: Ints


def rank_spans(position: Floats | Ints) -> tuple[Ints, Ints]:
    """The first and last rank that each node shares, in each draw."""
    first = np.empty(position.shape, np.int32)
    if position.dtype.kind == "f":  # scores never tie
        for draw, row in enumerate(position):
            first[draw, row.argsort()] = np.arange(1, len(row) + 1)
        return first, first
    last = np.empty_like(first)
    for draw, block in enumerate(position):
        sizes = np.bincount(block)
        ends = np.cumsum(sizes)
        first[draw], last[draw] = (ends - sizes + 1)[block], ends[block]
    return first, last


def ranks(position: Floats | Ints) -> Ranks:
    first, last = rank_spans(position)
    lower, upper = central_interval(first, whole=True)
    upper = upper if last is first else central_interval(last, whole=True)[1]
    return Ranks((first.mean(axis=0) + last.mean(axis=0)) / 2, lower, upper)


def central_interval(draws: Floats | Ints, whole: bool = False) -> Any:
    """The ends of each column's central 95%. Some columns are sorted at a time, which takes less
    time and memory than ``np.quantile`` on them all."""
    method: Literal["inverted_cdf", "linear"] = "inverted_cdf" if whole else "linear"
    ends, step = [], _CELLS // len(draws) + 1
    for start in range(0, draws.shape[1], step):
        part = np.array(draws[:, start : start + step].T, order="C")
        part.sort()
        ends.append(np.quantile(part, [0.025, 0.975], axis=1, method=method, overwrite_input=True))
    return np.hstack(ends)


def rank_nodes(component: Ints, position: Floats | Ints) -> tuple[Ranks, Ranks]:
    """Each node's rank among all, and among those that it can be compared with.

    Only the prior places groups that never met, so the first interval allows for any placing.
    """
    overall = ranks(position)
    if not component.any():
        return overall, overall
    size = np.bincount(component)
    above = (np.cumsum(size) - size)[component]
    mean, lower, upper = ranks(position + (np.ptp(position) + 1) * component)
    within = Ranks(mean - above, lower - above, upper - above)
    others = len(component) - size[component]
    return Ranks(overall.mean, within.lower, within.upper + others), within


def reliability(position: Floats, order: Ints) -> float:
    """The mean over draws of Spearman's correlation between their order and this one."""
    n_nodes = len(order)
    stated = order.argsort() + 1.0
    squares = [np.mean((own - stated) ** 2) for own in rank_spans(position)[0]]
    return float(1 - 6 * np.mean(squares) / (n_nodes**2 - 1))


def rank_changes(before: Floats, after: Floats, rng: np.random.Generator) -> Ranks:
    """Each node's later rank less its earlier one, from two independent sets of draws."""
    size = max(len(before), len(after))
    first, second = (
        rank_spans(position)[0][rng.permutation(size) % len(position)]
        for position in (before, after)
    )
    change = second - first
    lower, upper = np.quantile(change, [0.025, 0.975], axis=0, method="inverted_cdf")
    return Ranks(change.mean(axis=0), lower, upper)
