"""A normal approximation to the paths given the parameters, in which nodes are independent.

It is the exact prior times one normal pseudo-observation for each state. A node's precision is then
tridiagonal, bordered by its level, so it is factored in one pass. With standard normal *white* z,

    level = level_mean + level_sd z_level
    d_k = scale_k (offset_k - slope_k level + z_k) + link_k d_(k+1),    s_k = level + d_k

and the exact posterior of z and the parameters is proportional to

    N(z) * evidence(parameters) * prior(parameters) * likelihood(s) / pseudo_data(s).

The pseudo-data cancel, so poor ones make the chain slow and never wrong.
"""

import math

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.samplers.drift.state import (
    SPREAD,
    Layout,
    Normal,
    Paths,
    PseudoData,
    Scratch,
    set_prior,
)


@kernel
def factor(layout: Layout, parameters: Floats, pseudo_data: PseudoData, scratch: Scratch) -> float:
    """Fill ``scratch.normal``. Returns the log evidence of the pseudo-data."""
    prior, normal = scratch.prior, scratch.normal
    set_prior(layout, parameters, prior)
    level_precision, total, determinant = math.exp(-2.0 * parameters[SPREAD]), 0.0, 1.0
    for i in range(len(layout.group)):
        weight, pull = level_precision, level_precision * prior.centre[i]
        carried = offset = slope = link = 0.0
        end = layout.starts[i + 1]
        for k in range(layout.starts[i], end):
            later = layout.gap[k + 1] if k + 1 < end else 0
            own, tie = prior.precision[layout.gap[k]], prior.kept[later] * prior.precision[later]
            inverse = 1.0 / (own - carried + pseudo_data.weight[k] + prior.kept[later] * tie)
            offset, slope = (
                pseudo_data.pull[k] + link * offset,
                pseudo_data.weight[k] + link * slope,
            )
            link, scale = tie * inverse, math.sqrt(inverse)
            carried = tie * link
            normal.scale[k], normal.link[k] = scale, link
            normal.offset[k], normal.slope[k] = offset * scale, slope * scale
            weight += pseudo_data.weight[k] - slope * slope * inverse
            pull += pseudo_data.pull[k] - offset * slope * inverse
            total += offset * offset * inverse
            determinant *= own * inverse
            if not 1e-150 < determinant < 1e150:  # one logarithm serves many states
                total, determinant = total + math.log(determinant), 1.0
        normal.level_mean[i], normal.level_sd[i] = pull / weight, 1.0 / math.sqrt(weight)
        total += pull**2 / weight - level_precision * prior.centre[i] ** 2
        total += math.log(level_precision / weight)
    return 0.5 * (total + math.log(determinant))


@kernel
def whiten(layout: Layout, normal: Normal, paths: Paths, white: Floats) -> None:
    for i in range(len(layout.group)):
        level, later = paths.level[i], 0.0
        white[len(paths.score) + i] = (level - normal.level_mean[i]) / normal.level_sd[i]
        for k in range(layout.starts[i + 1] - 1, layout.starts[i] - 1, -1):
            away = paths.score[k] - level
            usual = normal.offset[k] - normal.slope[k] * level
            white[k], later = (away - normal.link[k] * later) / normal.scale[k] - usual, away


@kernel
def colour(layout: Layout, normal: Normal, white: Floats, paths: Paths) -> None:
    """The inverse of ``whiten``."""
    for i in range(len(layout.group)):
        level = normal.level_mean[i] + normal.level_sd[i] * white[len(paths.score) + i]
        paths.level[i], away = level, 0.0
        for k in range(layout.starts[i + 1] - 1, layout.starts[i] - 1, -1):
            own = normal.scale[k] * (normal.offset[k] - normal.slope[k] * level + white[k])
            away = own + normal.link[k] * away
            paths.score[k] = level + away


@kernel
def whiten_gradient(layout: Layout, normal: Normal, gradient: Floats) -> None:
    """From a gradient in the states' scores to one in the white coordinates, in place."""
    for i in range(len(layout.group)):
        carried = on_level = 0.0
        for k in range(layout.starts[i], layout.starts[i + 1]):
            on_away = gradient[k] + carried
            on_level += gradient[k] - normal.slope[k] * normal.scale[k] * on_away
            gradient[k], carried = normal.scale[k] * on_away, normal.link[k] * on_away
        gradient[len(normal.scale) + i] = normal.level_sd[i] * on_level


@kernel
def log_pseudo_likelihood(pseudo_data: PseudoData, score: Floats) -> float:
    total = 0.0
    for k in range(len(score)):
        total += score[k] * (pseudo_data.pull[k] - 0.5 * pseudo_data.weight[k] * score[k])
    return total
