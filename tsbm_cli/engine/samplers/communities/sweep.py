"""One sweep of the sampler of communities, and the loop that records many."""

from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.jit import entry
from tsbm_cli.engine.samplers.communities import parameters
from tsbm_cli.engine.samplers.communities.node_scan import scan_by_totals, scan_nodes
from tsbm_cli.engine.samplers.communities.split_merge import split_and_merge
from tsbm_cli.engine.samplers.communities.state import (
    BURSTS,
    DYADS_INSIDE,
    Meetings,
    Scratch,
    State,
    Tallies,
)
from tsbm_cli.engine.samplers.communities.stretch import stretch


class Mix(NamedTuple):
    """How much of each move a sweep has."""

    scans: int = 0
    split_merges: int = 0
    budget: float = 1e9  # the nodes in an attempt, above which it is made less often
    rescalings: int = 0
    scans_by_totals: int = 0
    stretches: int = 0


@entry
def run_sweeps(
    data: Meetings,
    state: State,
    tally: Tallies,
    scratch: Scratch,
    mix: Mix,
    keep: Bools,
    traces: Floats,
    blocks: Ints,
    rng: Generator,
) -> None:
    """``traces`` gets the number of blocks, the log-likelihood, the bursts and the share inside."""
    kept = 0
    parameters.recount(data, state, tally, scratch)
    for sweep in range(len(keep)):
        split_and_merge(data, state, tally, scratch, mix.split_merges, mix.budget, rng)
        parameters.draw_shared(data, state, tally, rng)
        parameters.draw_rates(data, state, tally, rng)
        for _ in range(mix.rescalings):
            parameters.rescale(data, state, tally, rng)
        for _ in range(mix.stretches):
            stretch(data, state, tally, scratch, rng)
        for _ in range(mix.scans):
            scan_nodes(data, state, tally, scratch, rng)
        for _ in range(mix.scans_by_totals):
            scan_by_totals(data, state, tally, rng)
        parameters.draw_bouts(data, state, rng)
        parameters.recount(data, state, tally, scratch)
        traces[0, sweep] = state.n_blocks[0]
        traces[1, sweep] = parameters.finish_likelihood(state, tally)
        traces[2, sweep] = state.shared[BURSTS] / (1.0 + state.shared[BURSTS])
        traces[3, sweep] = tally.everywhere[DYADS_INSIDE] / len(data.a)
        if keep[sweep]:
            for i in range(len(state.block)):
                blocks[kept, i] = state.block[i]
            kept += 1
