"""Repeated encounters: the A_ij wins of i over j are m_ij fresh contests, each seen many times.

Given A_ij, m_ij is the number of tables that A_ij customers open in a Chinese restaurant of
concentration w_ij. With m summed out, an edge has the factor w (w + 1) ... (w + A - 1).
The first w is always taken in logarithms, by the caller, so that it may underflow here.

rho is held as its log-odds x. Then phi = 1 / rho - 1 = exp(-x), and -log(1 - rho) = softplus(x).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine import vector_math
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.jit import inline, kernel

MAX_LOG_ODDS = 30.0  # beyond, the uniform prior has a mass of 1e-13
_MODEST = 1e4  # a weight up to which a difference of log gammas loses nothing that matters
_DIRECT = 8  # factors that are multiplied out, before Stirling's series is accurate


class DyadTotals(NamedTuple):
    """What the likelihood of rho needs of the data, apart from the repeated edges."""

    n_interactions: int
    n_edges: int
    n_dyads: int  # that met
    sizes: Ints  # a row for each dyad total above 1: the total, and how many dyads have it


def count_totals(counts: Counts) -> DyadTotals:
    total = counts.met.a_wins + counts.met.b_wins
    sizes = np.column_stack(np.unique(total[total > 1], return_counts=True)).astype(np.int64)
    return DyadTotals(counts.n_interactions, len(counts.count), len(total), sizes)


@inline
def softplus(x: float) -> float:
    return max(x, 0.0) + math.log1p(math.exp(-abs(x)))


@inline
def log_prior(log_odds: float) -> float:
    """A uniform rho, as a density of its log-odds."""
    return log_odds - 2.0 * softplus(log_odds) if abs(log_odds) < MAX_LOG_ODDS else -math.inf


@kernel
def log_later_factors(weight: float, count: int) -> float:
    """log [(w + 1) ... (w + count - 1)], to 1e-9 for any w: a difference of lgammas is not."""
    product, done = 1.0, 1
    if weight < _DIRECT or (count <= _DIRECT and weight < 1e30):
        while done < min(count, _DIRECT):
            product *= weight + done
            done += 1
    if done == count:
        return math.log(product)
    start, rest = weight + done, count - done
    series = (start - 0.5) * math.log1p(rest / start) + rest * (math.log(start + rest) - 1.0)
    series += _stirling(start + rest) - _stirling(start)
    return series + math.log(product) if done > 1 else series


@kernel
def sum_later_factors(mean: Floats, count: Floats, scale: float) -> float:
    """Of ``log_later_factors`` at the weights ``scale * mean``, several at a time if it can."""
    total = large = 0.0
    for edge in range(len(mean)):
        weight = vector_math.lesser(scale * mean[edge], _MODEST)
        later = vector_math.log_gamma(weight + count[edge]) - vector_math.log_gamma(weight + 1.0)
        total = vector_math.add_up(total, later * (weight < _MODEST))
        large = vector_math.add_up(large, 1.0 * (weight == _MODEST))
    for edge in range(len(mean) if large else 0):
        if not scale * mean[edge] < _MODEST:
            total += log_later_factors(scale * mean[edge], int(count[edge]))
    return total


@inline
def _stirling(x: float) -> float:
    inverse = 1.0 / x
    square = inverse * inverse
    return inverse * (1.0 / 12.0 - square * (1.0 / 360.0 - square / 1260.0))


@kernel
def log_dyad_factors(totals: DyadTotals, log_odds: float) -> float:
    """With conditioned volume, all of the log-likelihood that depends on rho alone:
    a phi for each edge, over phi (phi + 1) ... (phi + N - 1) for each dyad."""
    phi = math.exp(-log_odds)
    total = -(totals.n_edges - totals.n_dyads) * log_odds
    for row in range(len(totals.sizes)):
        total -= totals.sizes[row, 1] * log_later_factors(phi, totals.sizes[row, 0])
    return total


@inline
def expected_tables(weight: float, count: float) -> float:
    """sum_{t < count} w / (w + t), to 1%: beyond the second, the terms are taken as an integral."""
    later = weight * vector_math.log(1.0 + max(count - 2.0, 0.0) / (weight + 1.5))
    return 1.0 + (count > 1) * weight / (weight + 1.0) + later


@inline
def information(weight: float, count: float) -> float:
    """sum_{t < count} (w / (w + t))^2, likewise: what the edge says of log w, at its mode."""
    total = 1.0 + (count > 1) * (weight / (weight + 1.0)) ** 2
    return total + max(count - 2, 0) * weight / (weight + 1.5) * weight / (weight + count - 0.5)


@kernel
def draw_tables(rng: Generator, weight: float, count: int) -> int:
    """Customer t, from 0, opens a table with chance w / (w + t).

    Once that is small, a geometric skip at the present chance finds the next candidate, who is
    kept with the ratio of its own chance to that one. So the cost follows the tables.
    """
    tables, customer = 1, 1
    while customer < count and (customer < 8.0 * weight or count - customer < 8):
        tables += rng.random() * (weight + customer) < weight
        customer += 1
    while customer < count:
        skip = rng.standard_exponential() / math.log1p(weight / customer)
        if not skip < count - customer:
            break
        candidate = customer + int(skip)
        tables += rng.random() * (weight + candidate) < weight + customer
        customer = candidate + 1
    return tables
