"""Exact draws of what the likelihood cannot see: the levels, and shifts of whole groups.

Adding c w(t) to every score of a group in step t changes no lead, whatever the wave w. So c is
normal under the prior alone, and with the levels integrated out it takes them along. Cosines are
nearly independent directions of a stationary prior; the first is a plain shift.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.samplers.drift.state import SPREAD, Layout, Paths, Scratch, set_prior

_SLOWEST = 2  # waves that every sweep takes; the others are chosen at random, the slower more often


@kernel
def shift_groups(
    layout: Layout, paths: Paths, scratch: Scratch, n_waves: int, rng: Generator
) -> None:
    set_prior(layout, paths.parameters, scratch.prior)
    n_steps = len(scratch.wave)
    for number in range(n_waves):
        half_turns = number if number < _SLOWEST else int(_SLOWEST * n_steps ** rng.random())
        for step in range(n_steps):
            scratch.wave[step] = math.cos(math.pi * (half_turns % n_steps) * (step + 0.5) / n_steps)
        _shift(layout, paths, scratch, rng)
    _draw_levels(layout, paths, scratch, rng)


@kernel
def _shift(layout: Layout, paths: Paths, scratch: Scratch, rng: Generator) -> None:
    """With Q the scores' prior precision, c has precision w'Qw and mean -w'Q(s - centre) / w'Qw."""
    prior, n_nodes = scratch.prior, len(layout.group)
    weight, excess = scratch.momentum, scratch.force
    for group in range(n_nodes):
        weight[group] = excess[group] = 0.0
    level_precision = math.exp(-2.0 * paths.parameters[SPREAD])
    for i in range(n_nodes):
        # Products, under the AR(1)'s precision, of the wave, the scores and a row of ones.
        wave_wave = wave_score = wave_one = score_one = last_wave = last_score = 0.0
        one_one = level_precision
        for k in range(layout.starts[i], layout.starts[i + 1]):
            kept, precision = prior.kept[layout.gap[k]], prior.precision[layout.gap[k]]
            here, residual = scratch.wave[layout.step[k]], paths.score[k] - prior.centre[i]
            wave, score, one = here - kept * last_wave, residual - kept * last_score, 1.0 - kept
            wave_wave += precision * wave * wave
            wave_score += precision * wave * score
            wave_one += precision * wave * one
            score_one += precision * score * one
            one_one += precision * one * one
            last_wave, last_score = here, residual
        weight[layout.group[i]] += wave_wave - wave_one * wave_one / one_one
        excess[layout.group[i]] += wave_score - wave_one * score_one / one_one
    for group in range(n_nodes):
        if weight[group] > 1e-12:  # else the wave is flat at 0 wherever the group has a state
            excess[group] += math.sqrt(weight[group]) * rng.standard_normal()
            excess[group] /= weight[group]
        else:
            excess[group] = 0.0
    for i in range(n_nodes):
        for k in range(layout.starts[i], layout.starts[i + 1]):
            paths.score[k] -= excess[layout.group[i]] * scratch.wave[layout.step[k]]


@kernel
def _draw_levels(layout: Layout, paths: Paths, scratch: Scratch, rng: Generator) -> None:
    prior, level_precision = scratch.prior, math.exp(-2.0 * paths.parameters[SPREAD])
    for i in range(len(layout.group)):
        weight, pull, last = level_precision, level_precision * prior.centre[i], 0.0
        for k in range(layout.starts[i], layout.starts[i + 1]):
            kept, precision = prior.kept[layout.gap[k]], prior.precision[layout.gap[k]]
            weight += precision * (1.0 - kept) ** 2
            pull += precision * (1.0 - kept) * (paths.score[k] - kept * last)
            last = paths.score[k]
        paths.level[i] = (pull + math.sqrt(weight) * rng.standard_normal()) / weight
