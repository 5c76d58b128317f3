"""Moves of the sought scores, given each node's bouts and how hard the others pull on it."""

import math
from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD
from tsbm_cli.engine.samplers.ladder.parameters import effect_prior, set_effect
from tsbm_cli.engine.samplers.ladder.state import Ladder


class Seen(NamedTuple):
    """Node j's ``received`` bouts are Poisson(pull_j exp(score_j))."""

    received: Floats
    pull: Floats
    offer: Floats  # scratch


@kernel
def scan_scores(seen: Seen, ladder: Ladder, rng: Generator) -> None:
    """Given the paces the scores are independent. Each is drawn by slice sampling."""
    precision = ladder.spread[0] ** -2
    for j in range(len(ladder.score)):
        bouts, expected = seen.received[j], seen.pull[j] * math.exp(ladder.score[j])
        slope = bouts - precision * (ladder.score[j] - ladder.centre[j])
        level, width = -rng.standard_exponential(), 8.0 / math.sqrt(bouts + precision)
        low = -width * rng.random()
        high = low + width
        while True:
            shift = low + (high - low) * rng.random()
            if shift * (slope - 0.5 * precision * shift) - expected * math.expm1(shift) >= level:
                break
            low, high = (shift, high) if shift < 0.0 else (low, shift)
        ladder.score[j] += shift


@kernel
def stretch(seen: Seen, ladder: Ladder, rng: Generator) -> None:
    """Offer a new spread, under which each score keeps its place in a normal approximation to its
    conditional. That is nearly to sum the scores out, however little the data say."""
    n_nodes, before = len(ladder.score), math.log(ladder.spread[0] / MEDIAN_SPREAD)
    step = _step(n_nodes, rng)
    old, new = ladder.spread[0] ** -2, (ladder.spread[0] * math.exp(step)) ** -2
    gain = 0.5 * (before**2 - (before + step) ** 2) - n_nodes * step
    for j in range(n_nodes):
        expected = seen.pull[j] * math.exp(ladder.centre[j])
        slope, curve = seen.received[j] - expected, 0.5 * (seen.received[j] + expected)
        widening, here = (
            math.sqrt((curve + old) / (curve + new)),
            ladder.score[j] - ladder.centre[j],
        )
        there = slope / (curve + new) + widening * (here - slope / (curve + old))
        seen.offer[j] = ladder.centre[j] + there
        gain += math.log(widening) + 0.5 * (old * here**2 - new * there**2)
        gain += seen.received[j] * (there - here) - expected * (math.exp(there) - math.exp(here))
    if gain > -rng.standard_exponential():
        for j in range(n_nodes):
            ladder.score[j] = seen.offer[j]
        ladder.spread[0] *= math.exp(step)


@kernel
def shift_effects(seen: Seen, ladder: Ladder, rng: Generator) -> None:
    """Shift each effect with the scores, which is quick where the data say little."""
    n_nodes = len(ladder.score)
    for k in range(len(ladder.effect)):
        step = _step(n_nodes, rng)
        gain = -step * (ladder.effect[k] + 0.5 * step) * effect_prior(ladder, k)
        for j in range(n_nodes):
            shift = step * ladder.traits[k, j]
            gain += seen.received[j] * shift
            gain -= seen.pull[j] * math.exp(ladder.score[j]) * math.expm1(shift)
        if gain > -rng.standard_exponential():
            for j in range(n_nodes):
                ladder.score[j] += step * ladder.traits[k, j]
            set_effect(ladder, k, ladder.effect[k] + step)


@kernel
def _step(n_nodes: int, rng: Generator) -> float:
    """Of a size anywhere from the prior's width to the narrowest that the posterior can have."""
    return rng.standard_normal() * math.exp(-0.5 * math.log(0.25 * n_nodes + 1.0) * rng.random())


@kernel
def draw_bursts(odds: float, n_choices: float, n_bouts: float, rng: Generator) -> float:
    """The odds of the q of a bout's log-series size, whose prior is uniform."""
    for _ in range(4):
        offer = odds * math.exp(rng.standard_normal() * math.exp(-5.0 * rng.random()))
        gain = _burst_density(offer, n_choices, n_bouts) - _burst_density(odds, n_choices, n_bouts)
        if gain > -rng.standard_exponential():
            odds = offer
    return odds


@kernel
def _burst_density(odds: float, n_choices: float, n_bouts: float) -> float:
    sizes = -(n_choices + 1) * math.log1p(1.0 / odds) - math.log1p(odds)
    return sizes - n_bouts * math.log(math.log1p(odds))
