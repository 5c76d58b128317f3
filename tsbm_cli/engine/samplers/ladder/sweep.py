"""One sweep of the ladder's sampler, and the loop that records many."""

import math
from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats
from tsbm_cli.engine.jit import entry
from tsbm_cli.engine.model.repeats import log_dyad_factors
from tsbm_cli.engine.samplers.ladder import likelihood, parameters
from tsbm_cli.engine.samplers.ladder.score_scan import scan_scores, shift_groups
from tsbm_cli.engine.samplers.ladder.state import Contests, Ladder, Scores, Scratch, Tuning
from tsbm_cli.engine.samplers.ladder.trajectory import follow_trajectory


class Mix(NamedTuple):
    """How much of each move a sweep has."""

    scans: float = 0.0  # the mean number
    group_shifts: int = 0
    trajectories: int = 0
    parameter_draws: int = 0  # given the scores
    stretches: int = 0
    effect_shifts: int = 0
    repeat_steps: int = 0


class LadderBatch(NamedTuple):
    """Three traces of all the sweeps, and the state after the kept ones."""

    spread: Floats
    log_likelihood: Floats
    repeats: Floats
    score: Floats  # (kept, n)
    effect: Floats


@entry
def run_sweeps(
    contests: Contests,
    ladder: Ladder,
    scores: Scores,
    tuning: Tuning,
    scratch: Scratch,
    mix: Mix,
    keep: Bools,
    out: LadderBatch,
    rng: Generator,
) -> None:
    kept = 0
    for sweep in range(len(keep)):
        for _ in range(int(mix.scans + rng.random())):
            scan_scores(contests, ladder, scores, scratch, rng)
        for _ in range(mix.group_shifts):
            shift_groups(contests, ladder, scores, scratch, rng)
        phi, n_edges = likelihood.phi_of(ladder), len(contests.edges)
        ladder.log_likelihood = likelihood.of_edges(contests, scores.score, phi, n_edges)
        for _ in range(mix.trajectories):
            follow_trajectory(contests, ladder, scores, tuning, scratch, rng)
        for _ in range(mix.parameter_draws):
            parameters.draw_given_scores(contests, ladder, scores, rng)
        for _ in range(mix.stretches):
            parameters.stretch(contests, ladder, scores, tuning, scratch, rng)
        for _ in range(mix.effect_shifts):
            parameters.shift_effects(contests, ladder, scores, tuning, scratch, rng)
        if mix.repeat_steps:
            parameters.update_repeats(contests, ladder, scores, tuning, mix.repeat_steps, rng)
        out.spread[sweep], out.log_likelihood[sweep] = ladder.spread, ladder.log_likelihood
        if ladder.has_repeats:
            out.log_likelihood[sweep] += log_dyad_factors(contests.totals, ladder.repeat_log_odds)
            out.repeats[sweep] = 1.0 / (1.0 + math.exp(-ladder.repeat_log_odds))
        if keep[sweep]:
            for i in range(len(scores.score)):
                out.score[kept, i] = scores.score[i]
            for k in range(len(scores.effect)):
                out.effect[kept, k] = scores.effect[k]
            kept += 1
