"""Random draws that NumPy's generator lacks, as kernels."""

import math

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import inline, kernel

# Gamma draws with a tiny shape underflow; a floor keeps their logarithms and products finite.
TINY = 1e-100


@kernel
def truncated_normal(rng: Generator, mean: float, sd: float) -> float:
    """Normal(mean, sd^2) given that it is positive. The tail is Robert's (1995) rejection."""
    lower = -mean / sd
    if lower < 0.3:
        while True:
            excess = rng.standard_normal() - lower
            if excess > 0.0:
                return sd * excess
    rate = 0.5 * (lower + math.sqrt(lower * lower + 4.0))
    while True:
        excess = rng.standard_exponential() / rate
        if 2.0 * rng.standard_exponential() > (lower + excess - rate) ** 2:
            return sd * excess


@kernel
def gamma(rng: Generator, shape: float, rate: float) -> float:
    return max(rng.standard_gamma(shape) / rate, TINY)


@kernel
def redraw_scale(rng: Generator, scale: float, median: float, count: int, squares: float) -> float:
    """A step for the scale of ``count`` centred normals, with log scale ~ N(log median, 1).

    The likelihood alone proposes, so the Metropolis ratio is that of the priors.
    """
    if count == 0:
        return median * math.exp(rng.standard_normal())
    offer = math.sqrt(max(0.5 * squares, TINY) / gamma(rng, 0.5 * count, 1.0))
    log_ratio = 0.5 * (math.log(scale / median) ** 2 - math.log(offer / median) ** 2)
    return offer if log_ratio > -rng.standard_exponential() else scale


@kernel
def index_below(rng: Generator, count: int) -> int:
    return int(rng.random() * count)


@kernel
def categorical(rng: Generator, weights: Floats, count: int) -> int:
    """An index below ``count``, in proportion to its weight."""
    total = 0.0
    for index in range(count):
        total += weights[index]
    remaining = rng.random() * total
    chosen = 0
    for index in range(count):
        if weights[index] > 0.0:
            chosen = index
            remaining -= weights[index]
            if remaining < 0.0:
                break
    return chosen


@kernel
def move_away(rng: Generator, weights: Floats, count: int, present: int) -> int:
    """A step that keeps the weights as ``categorical`` does, and stays put less often.

    Liu's (1996) Metropolised Gibbs step: it offers only the other indexes. Spoils ``weights``.
    """
    own, weights[present] = weights[present], 0.0
    others = 0.0
    for index in range(count):
        others += weights[index]
    if others == 0.0:
        return present
    offer = categorical(rng, weights, count)
    return offer if rng.random() * (others - weights[offer] + own) < others else present


@kernel
def exponentiate(log_weights: Floats, weights: Floats, count: int) -> float:
    """Fill ``weights`` with exp(log_weights - their maximum). Returns log sum exp."""
    top = -math.inf
    for index in range(count):
        top = max(top, log_weights[index])
    total = 0.0
    for index in range(count):
        gap = log_weights[index] - top
        # Below e^-37 a weight is lost in rounding.
        weights[index] = math.exp(gap) if gap > -37.0 else 0.0
        total += weights[index]
    return top + math.log(total)


@kernel
def count_tables(rng: Generator, guests: int, concentration: float) -> int:
    """In a Chinese restaurant. Where new tables are rare, it skips ahead to each likely one."""
    tables, seated = 1, 1.0
    while seated < guests:
        chance = concentration / (concentration + seated)
        if chance > 0.1 or guests - seated < 8:
            tables += rng.random() < chance
        else:
            seated += math.floor(min(rng.standard_exponential() / -math.log1p(-chance), 1e15))
            tables += (
                seated < guests and rng.random() * chance * (concentration + seated) < concentration
            )
        seated += 1.0
    return tables


@inline
def positive_poisson(rng: Generator, mean: float) -> tuple[int, float]:
    """A Poisson count that is at least 1, and the chance that it is just 1."""
    early, mean = 0, min(mean, 1e15)
    while mean > 200.0:  # skip to the time of an arrival that is all but sure to come
        count = int(mean - 9.0 * math.sqrt(mean))
        early, mean = early + count, mean - gamma(rng, float(count), 1.0)
    single = mean / math.expm1(mean) if mean > 0.02 else 1.0 - mean * (0.5 - mean / 12.0)
    bouts, term, rest = 1, single, rng.random() - single
    while rest > 0.0 and term > 0.0:
        bouts += 1
        term *= mean / bouts
        rest -= term
    return early + bouts, single
