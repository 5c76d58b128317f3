"""One sweep of the sampler of free tiers, and the loop that records many."""

from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.jit import entry, kernel
from tsbm_cli.engine.likelihood import interface
from tsbm_cli.engine.likelihood.conditionals import Conditionals
from tsbm_cli.engine.model.steps import Steps
from tsbm_cli.engine.samplers.tiers import levels
from tsbm_cli.engine.samplers.tiers.node_scan import scan_nodes
from tsbm_cli.engine.samplers.tiers.split_merge import split_merge
from tsbm_cli.engine.samplers.tiers.state import Scratch, Tiers


class Mix(NamedTuple):
    """How much of each move a sweep has."""

    scans: int = 0
    exact_scans: int = 0
    sampled_scans: int = 0  # for many blocks
    split_merges: int = 0  # after each scan, or once if there is none
    trajectories: int = 0
    gap_changes: int = 0
    shifts: int = 0
    tau0_draws: int = 0  # given the levels
    stretches: int = 0
    joint_stretches: int = 0  # with the pairs' edges
    own_steps: int = 0  # of the likelihood's parameters


class Recording(NamedTuple):
    """Traces of all the sweeps, and the state after the kept ones."""

    n_blocks: Ints
    tau0: Floats
    reported: Floats  # by the likelihood
    block: Ints  # (kept, n), from 0 at the top
    level: Floats  # (kept, n), of which a draw uses the first n_blocks


@entry
def run_sweeps(
    likelihood: interface.Likelihood,
    tiers: Tiers,
    conditionals: Conditionals,
    steps: Steps,
    scratch: Scratch,
    mix: Mix,
    keep: Bools,
    out: Recording,
    rng: Generator,
) -> None:
    kept, n_scans = 0, mix.scans + mix.exact_scans + mix.sampled_scans
    for sweep in range(len(keep)):
        likelihood.scalars.total = interface.total(likelihood, tiers.score)
        for done in range(max(n_scans, 1)):
            if n_scans:
                way = (done >= mix.scans) + (done >= mix.scans + mix.exact_scans)
                scan_nodes(likelihood, tiers, conditionals, scratch, way, rng)
            for _ in range(mix.split_merges):
                split_merge(likelihood, tiers, conditionals, scratch, rng)
        for _ in range(mix.trajectories):
            levels.follow_trajectory(likelihood, tiers, conditionals, steps, scratch, rng)
        for _ in range(mix.gap_changes):
            levels.change_gap(likelihood, tiers, scratch, rng)
        for _ in range(mix.shifts):
            levels.shift_levels(tiers, scratch, rng)
        for _ in range(mix.tau0_draws):
            levels.draw_tau0(tiers, rng)
        for done in range(mix.stretches + mix.joint_stretches):
            levels.stretch(likelihood, tiers, steps, scratch, done >= mix.stretches, rng)
        if mix.own_steps:
            interface.update(likelihood, tiers.score, mix.own_steps, rng)
        out.n_blocks[sweep], out.tau0[sweep] = tiers.scalars.n_blocks, tiers.scalars.tau0
        interface.report(likelihood, tiers.score, out.reported[sweep])
        if keep[sweep]:
            _record(tiers, scratch.chosen, out.block[kept], out.level[kept])
            kept += 1


@kernel
def _record(tiers: Tiers, rank: Ints, block: Ints, level: Floats) -> None:
    for k in range(tiers.scalars.n_blocks):
        own, above = tiers.level[tiers.labels[k]], 0
        for other in range(tiers.scalars.n_blocks):
            theirs = tiers.level[tiers.labels[other]]
            above += theirs > own or (theirs == own and other < k)
        rank[tiers.labels[k]], level[above] = above, own
    for node in range(len(block)):
        block[node] = rank[tiers.block[node]]
