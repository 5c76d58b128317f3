"""One sweep of the sampler of communities, and the loop that records many."""

from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.jit import entry, kernel
from tsbm_cli.engine.samplers.communities import parameters
from tsbm_cli.engine.samplers.communities.node_scan import scan_by_totals, scan_nodes
from tsbm_cli.engine.samplers.communities.split_merge import split_and_merge
from tsbm_cli.engine.samplers.communities.state import (
    BURSTS,
    DYADS_INSIDE,
    N_EVERYWHERE,
    N_SHARED,
    SPARE_ROOM,
    Layout,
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
    layout: Layout,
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
    """``traces`` gets the sums over the groups of the number of blocks, the log-likelihood, the
    bursts, and the dyads that met inside a block."""
    kept = 0
    for sweep in range(len(keep)):
        for g in range(len(layout.facts)):
            _sweep(layout, g, data, state, tally, scratch, mix, sweep, traces, rng)
        if keep[sweep]:
            for i in range(len(state.block)):
                blocks[kept, i] = state.block[i]
            kept += 1


@kernel
def _sweep(
    layout: Layout,
    g: int,
    all_data: Meetings,
    all_state: State,
    all_tally: Tallies,
    scratch: Scratch,
    mix: Mix,
    sweep: int,
    traces: Floats,
    rng: Generator,
) -> None:
    data = _meetings_of(layout, all_data, g)
    state, tally = _state_of(layout, all_state, all_tally, g)
    if sweep == 0:
        parameters.recount(data, state, tally, scratch)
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
    traces[0, sweep] += state.n_blocks[0]
    traces[1, sweep] += parameters.finish_likelihood(state, tally)
    traces[2, sweep] += state.shared[BURSTS] / (1.0 + state.shared[BURSTS])
    traces[3, sweep] += tally.everywhere[DYADS_INSIDE]


@kernel
def _meetings_of(layout: Layout, data: Meetings, g: int) -> Meetings:
    """Like the next, it is not for an entry to call: that would release what no kernel counted."""
    low, high = layout.dyad[g], layout.dyad[g + 1]
    first, last = 2 * (low + layout.hidden[g]), 2 * (high + layout.hidden[g + 1])
    return Meetings(
        data.a[low:high],
        data.b[low:high],
        data.total[low:high],
        data.hidden[layout.hidden[g] : layout.hidden[g + 1]],
        data.start[layout.node[g] + g : layout.node[g + 1] + g + 1],
        data.other[first:last],
        data.dyad[first:last],
        layout.facts[g, 0],
        layout.facts[g, 1],
        layout.facts[g, 2],
    )


@kernel
def _state_of(layout: Layout, state: State, tally: Tallies, g: int) -> tuple[State, Tallies]:
    low, high = layout.node[g], layout.node[g + 1]
    first, last = 2 * low + SPARE_ROOM * g, 2 * high + SPARE_ROOM * (g + 1)
    own = State(
        state.block[low:high],
        state.activity[low:high],
        state.bouts[layout.dyad[g] : layout.dyad[g + 1]],
        state.shared[N_SHARED * g : N_SHARED * (g + 1)],
        state.rate[first:last],
        state.n_blocks[g : g + 1],
        state.most[g : g + 1],
    )
    return own, Tallies(
        tally.size[first:last],
        tally.mass[first:last],
        tally.bouts[first:last],
        tally.exposure[first:last],
        tally.everywhere[N_EVERYWHERE * g : N_EVERYWHERE * (g + 1)],
    )
