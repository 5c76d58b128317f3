"""The prior: s_i(t) = level_i + d_i(t), with level_i normal about its traits' effects, and d_i a
stationary AR(1) whose sd is the drift and whose correlation is exp(-1 / memory) a step."""

import math

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import kernel
from tsbm_cli.engine.samplers.drift.state import DRIFT, EFFECTS, MEMORY, Layout, Prior


@kernel
def set_prior(layout: Layout, parameters: Floats, prior: Prior) -> None:
    rate, variance = math.exp(-parameters[MEMORY]), math.exp(2.0 * parameters[DRIFT])
    for gap in range(len(layout.gaps)):
        lost = -math.expm1(-rate * layout.gaps[gap])
        prior.kept[gap], prior.precision[gap] = 1.0 - lost, 1.0 / (variance * lost * (2.0 - lost))
    for i in range(len(prior.centre)):
        prior.centre[i] = 0.0
        for k in range(len(layout.traits)):
            prior.centre[i] += parameters[EFFECTS + k] * layout.traits[k, i]


@kernel
def log_parameter_prior(layout: Layout, parameters: Floats) -> float:
    total = 0.0
    for k in range(len(parameters)):
        total -= 0.5 * ((parameters[k] - layout.prior_mean[k]) / layout.prior_sd[k]) ** 2
    return total
