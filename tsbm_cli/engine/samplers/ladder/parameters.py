"""The spread, the traits' effects and rho.

The spread and the effects each get two steps (Yu and Meng 2011). One holds the scores, and is quick
when the data pin them. The other holds their standardised residuals, so that the scores move
along, and is quick when the data do not. Only the likelihood and the parameter's own prior enter
its Metropolis ratio.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model import repeats
from tsbm_cli.engine.model.spec import EFFECT_SD, MEDIAN_SPREAD
from tsbm_cli.engine.model.variates import redraw_scale
from tsbm_cli.engine.samplers.ladder import likelihood
from tsbm_cli.engine.samplers.ladder.state import (
    EFFECTS,
    REPEATS,
    STRETCH,
    Contests,
    Ladder,
    Scores,
    Scratch,
    Tuning,
)


@kernel
def draw_given_scores(contests: Contests, ladder: Ladder, scores: Scores, rng: Generator) -> None:
    """Each effect from its normal conditional, and then the spread."""
    n_nodes, precision = len(scores.score), ladder.spread**-2
    for k in range(len(scores.effect)):
        length = overlap = 0.0
        for i in range(n_nodes):
            length += contests.traits[k, i] ** 2
            overlap += contests.traits[k, i] * scores.score[i]
        variance = 1.0 / (length * precision + EFFECT_SD**-2)
        effect = variance * overlap * precision + math.sqrt(variance) * rng.standard_normal()
        _set_effect(contests, scores, k, effect)
    squares = 0.0
    for i in range(n_nodes):
        squares += (scores.score[i] - scores.centre[i]) ** 2
    ladder.spread = redraw_scale(rng, ladder.spread, MEDIAN_SPREAD, n_nodes, squares)


@kernel
def stretch(
    contests: Contests,
    ladder: Ladder,
    scores: Scores,
    tuning: Tuning,
    scratch: Scratch,
    rng: Generator,
) -> None:
    """Scale the spread and the residuals together."""
    before = math.log(ladder.spread / MEDIAN_SPREAD)
    after = before + tuning.width[STRETCH] * _step(rng)
    factor = math.exp(after - before)
    for i in range(len(scores.score)):
        scratch.offer[i] = scores.centre[i] + factor * (scores.score[i] - scores.centre[i])
    log_prior_ratio = 0.5 * (before**2 - after**2)
    if _take_offer(contests, ladder, scores, tuning, scratch, STRETCH, log_prior_ratio, rng):
        ladder.spread *= factor


@kernel
def shift_effects(
    contests: Contests,
    ladder: Ladder,
    scores: Scores,
    tuning: Tuning,
    scratch: Scratch,
    rng: Generator,
) -> None:
    """Change each effect, and the scores with it."""
    for k in range(len(scores.effect)):
        before, move = scores.effect[k], EFFECTS + k
        after = before + tuning.width[move] * _step(rng)
        for i in range(len(scores.score)):
            scratch.offer[i] = scores.score[i] + (after - before) * contests.traits[k, i]
        log_prior_ratio = 0.5 * (before**2 - after**2) / EFFECT_SD**2
        if _take_offer(contests, ladder, scores, tuning, scratch, move, log_prior_ratio, rng):
            _set_effect(contests, scores, k, after)


@kernel
def update_repeats(
    contests: Contests, ladder: Ladder, scores: Scores, tuning: Tuning, steps: int, rng: Generator
) -> None:
    """Metropolis steps on the log-odds of rho. Only the repeated edges depend on it."""
    # Where most edges are repeated, it is cheaper to take them all, as their sum is known.
    every = 4 * contests.n_repeated > len(contests.edges)
    n_edges = len(contests.edges) if every else contests.n_repeated
    start = edges = density = 0.0
    for step in range(steps + 1):  # the first only measures the present state
        offer = ladder.repeat_log_odds + (tuning.width[REPEATS] * _step(rng) if step else 0.0)
        offered = ladder.log_likelihood
        if step or not every:
            offered = likelihood.of_edges(contests, scores.score, math.exp(-offer), n_edges)
        rest = repeats.log_dyad_factors(contests.totals, offer) + repeats.log_prior(offer)
        if step == 0:
            start = offered
        if step == 0 or _accept(tuning, REPEATS, offered + rest - density, rng):
            ladder.repeat_log_odds, edges, density = offer, offered, offered + rest
    ladder.log_likelihood += edges - start


@inline
def _step(rng: Generator) -> float:
    """Symmetric, and seldom near 0, which wastes a step (Yang and Rodriguez 2013)."""
    return (0.95 if rng.random() < 0.5 else -0.95) + 0.31 * rng.standard_normal()


@kernel
def _accept(tuning: Tuning, move: int, log_ratio: float, rng: Generator) -> bool:
    if log_ratio > -math.inf:
        tuning.accepted[move] += math.exp(min(log_ratio, 0.0))
    return log_ratio > -rng.standard_exponential()


@kernel
def _take_offer(
    contests: Contests,
    ladder: Ladder,
    scores: Scores,
    tuning: Tuning,
    scratch: Scratch,
    move: int,
    log_prior_ratio: float,
    rng: Generator,
) -> bool:
    phi = likelihood.phi_of(ladder)
    offered = likelihood.of_edges(contests, scratch.offer, phi, len(contests.edges))
    if not _accept(tuning, move, log_prior_ratio + offered - ladder.log_likelihood, rng):
        return False
    ladder.log_likelihood = offered
    for i in range(len(scores.score)):
        scores.score[i] = scratch.offer[i]
    return True


@inline
def _set_effect(contests: Contests, scores: Scores, k: int, effect: float) -> None:
    for i in range(len(scores.score)):
        scores.centre[i] += (effect - scores.effect[k]) * contests.traits[k, i]
    scores.effect[k] = effect
