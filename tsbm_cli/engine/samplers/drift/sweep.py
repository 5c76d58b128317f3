"""One sweep of the sampler, and the loop that records many."""

from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats
from tsbm_cli.engine.jit import entry
from tsbm_cli.engine.likelihood import interface
from tsbm_cli.engine.model.steps import copy
from tsbm_cli.engine.samplers.drift.parameters import step_parameters, stretch
from tsbm_cli.engine.samplers.drift.shifts import shift_groups
from tsbm_cli.engine.samplers.drift.state import Layout, Paths, Scratch, Tuning
from tsbm_cli.engine.samplers.drift.trajectory import follow_trajectory


class Mix(NamedTuple):
    """How much of each move a sweep has."""

    waves: int = 0
    trajectories: int = 0
    parameter_steps: int = 0
    surrogate_steps: int = 0
    stretches: int = 0
    joint_stretches: int = 0  # with the pairs' edges
    own_steps: int = 0  # of the likelihood's parameters, one after each joint stretch


class Recording(NamedTuple):
    """Traces of all the sweeps, and the paths after the kept ones."""

    parameters: Floats
    reported: Floats  # by the likelihood
    score: Floats
    level: Floats


@entry
def run_sweeps(
    likelihood: interface.Likelihood,
    layout: Layout,
    paths: Paths,
    tuning: Tuning,
    scratch: Scratch,
    mix: Mix,
    keep: Bools,
    out: Recording,
    rng: Generator,
) -> None:
    kept = 0
    for sweep in range(len(keep)):
        if mix.waves:
            shift_groups(layout, paths, scratch, mix.waves, rng)
        likelihood.scalars.total = interface.total(likelihood, paths.score)
        for _ in range(mix.trajectories):
            follow_trajectory(likelihood, layout, paths, tuning, scratch, rng)
        for done in range(mix.parameter_steps + mix.surrogate_steps):
            surrogate = done >= mix.parameter_steps
            step_parameters(likelihood, layout, paths, tuning, scratch, surrogate, rng)
        for done in range(max(mix.stretches, mix.joint_stretches, mix.own_steps)):
            if done < mix.stretches:
                stretch(likelihood, layout, paths, tuning, scratch, False, rng)
            if done < mix.joint_stretches:
                stretch(likelihood, layout, paths, tuning, scratch, True, rng)
            if done < mix.own_steps:
                interface.update(likelihood, paths.score, 1, rng)
        copy(paths.parameters, out.parameters[sweep])
        interface.report(likelihood, paths.score, out.reported[sweep])
        if keep[sweep]:
            copy(paths.score, out.score[kept])
            copy(paths.level, out.level[kept])
            kept += 1
