"""One sweep of the ladder's sampler, and the loop that records many."""

from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats
from tsbm_cli.engine.jit import entry
from tsbm_cli.engine.likelihood import interface
from tsbm_cli.engine.model.steps import copy
from tsbm_cli.engine.samplers.ladder import parameters
from tsbm_cli.engine.samplers.ladder.parameters import shift_groups
from tsbm_cli.engine.samplers.ladder.score_scan import scan_scores
from tsbm_cli.engine.samplers.ladder.state import Ladder, Scratch, Tuning
from tsbm_cli.engine.samplers.ladder.trajectory import follow_trajectory


class Mix(NamedTuple):
    """How much of each move a sweep has."""

    scans: float = 0.0  # the mean number
    group_shifts: int = 0
    trajectories: float = 0.0  # the chance of one
    parameter_draws: int = 0  # given the scores
    stretches: int = 0
    joint_stretches: int = 0  # with any edges of the pairs, and never guided
    effect_shifts: int = 0
    own_steps: int = 0  # of the likelihood's parameters


class Recording(NamedTuple):
    """Traces of all the sweeps, and the state after the kept ones."""

    spread: Floats
    reported: Floats  # by the likelihood
    score: Floats  # (kept, n)
    effect: Floats


@entry
def run_sweeps(
    likelihood: interface.Likelihood,
    ladder: Ladder,
    tuning: Tuning,
    scratch: Scratch,
    mix: Mix,
    keep: Bools,
    out: Recording,
    rng: Generator,
) -> None:
    kept = 0
    for sweep in range(len(keep)):
        for _ in range(int(mix.scans + rng.random())):
            scan_scores(likelihood, ladder, tuning.diagonal, rng)
        for _ in range(mix.group_shifts):
            shift_groups(ladder, scratch.offer, scratch.force, rng)
        likelihood.scalars.total = interface.total(likelihood, ladder.score)
        if mix.trajectories == 1.0 or rng.random() < mix.trajectories:
            follow_trajectory(likelihood, ladder, tuning, scratch, rng)
        for _ in range(mix.parameter_draws):
            parameters.draw_given_scores(ladder, rng)
        for done in range(mix.stretches + mix.joint_stretches):
            parameters.stretch(likelihood, ladder, tuning, scratch, done >= mix.stretches, rng)
        for _ in range(mix.effect_shifts):
            parameters.shift_effects(likelihood, ladder, tuning.steps, scratch, rng)
        if mix.own_steps:
            interface.update(likelihood, ladder.score, mix.own_steps, rng)
        out.spread[sweep] = ladder.spread[0]
        interface.report(likelihood, ladder.score, out.reported[sweep])
        if keep[sweep]:
            copy(ladder.score, out.score[kept])
            copy(ladder.effect, out.effect[kept])
            kept += 1
