"""One sweep, and the loop that records many."""

from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats
from tsbm_cli.engine.jit import entry
from tsbm_cli.engine.model.steps import copy
from tsbm_cli.engine.model.variates import gamma
from tsbm_cli.engine.samplers.ladder.parameters import draw_given_scores, shift_groups
from tsbm_cli.engine.samplers.ladder.state import Ladder
from tsbm_cli.engine.samplers.pairs import bouts
from tsbm_cli.engine.samplers.pairs.coefficients import step_coefficients
from tsbm_cli.engine.samplers.pairs.state import (
    LOG_LIKELIHOOD,
    P_RETURN,
    RETURNED,
    Choices,
    Guide,
    Scratch,
    State,
    Weights,
)
from tsbm_cli.engine.samplers.pairs.weights import find_pulls, weigh_nodes, weigh_pairs
from tsbm_cli.engine.samplers.sought.scores import Seen, scan_scores, stretch


class Mix(NamedTuple):
    """How much of each move a sweep has."""

    returns: int = 0
    coefficient_steps: int = 0
    scans: int = 0
    parameter_draws: int = 0
    stretches: int = 0
    group_shifts: int = 0


class Kept(NamedTuple):
    score: Floats
    effect: Floats
    homophily: Floats


@entry
def run_sweeps(
    data: Choices,
    state: State,
    ladder: Ladder,
    guide: Guide,
    weights: Weights,
    offered: Weights,
    scratch: Scratch,
    mix: Mix,
    keep: Bools,
    traces: Floats,
    kept: Kept,
    rng: Generator,
) -> None:
    """``traces`` gets the spread, the log-likelihood, and both measures of returning."""
    n_kept, seen = 0, Seen(state.received, scratch.pull, scratch.score)
    weigh_pairs(data, state.homophily, weights)
    weigh_nodes(data, ladder.score, weights)
    bouts.weigh_edges(data, state, weights)
    for sweep in range(len(keep)):
        for _ in range(mix.returns):
            bouts.draw_return(data, state, rng)
        bouts.draw_origins(data, state, rng)
        bouts.draw_bouts(data, state, rng)
        for _ in range(mix.coefficient_steps):
            step_coefficients(data, state, ladder, guide, weights, offered, scratch, rng)
        # Given a gamma pace for each chooser, the bouts that each node receives are Poisson.
        for i in range(len(state.made)):
            made = state.made[i]
            scratch.pace[i] = gamma(rng, made, weights.reach[i]) if made > 0.0 else 0.0
        find_pulls(data, weights, scratch)
        for _ in range(mix.scans):
            scan_scores(seen, ladder, rng)
        for _ in range(mix.parameter_draws):
            draw_given_scores(ladder, rng)
        for _ in range(mix.stretches):
            stretch(seen, ladder, rng)
        for _ in range(mix.group_shifts):
            shift_groups(ladder, scratch.pace, scratch.score, rng)
        weigh_nodes(data, ladder.score, weights)
        bouts.weigh_edges(data, state, weights)
        bouts.describe(data, state)
        traces[0, sweep], traces[1, sweep] = ladder.spread[0], state.own[LOG_LIKELIHOOD]
        traces[2, sweep], traces[3, sweep] = state.own[RETURNED], state.own[P_RETURN]
        if keep[sweep]:
            copy(ladder.score, kept.score[n_kept])
            copy(ladder.effect, kept.effect[n_kept])
            copy(state.homophily, kept.homophily[n_kept])
            n_kept += 1
