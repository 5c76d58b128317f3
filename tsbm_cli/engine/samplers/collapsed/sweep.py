"""One sweep of the collapsed sampler, and the loop that records many."""

import math
from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools
from tsbm_cli.engine.jit import entry, kernel
from tsbm_cli.engine.model import volume
from tsbm_cli.engine.model.directions import registry
from tsbm_cli.engine.model.directions.sst import update_tau0
from tsbm_cli.engine.model.records import MAX_BLOCKS, Blocks, Group, Model
from tsbm_cli.engine.samplers.collapsed import reorder
from tsbm_cli.engine.samplers.collapsed.block_scale import rescale_blocks
from tsbm_cli.engine.samplers.collapsed.collapsed_scan import BY_BLOCK, update_node
from tsbm_cli.engine.samplers.collapsed.fresh_contests import Repeated, redraw, sum_out, update_rho
from tsbm_cli.engine.samplers.collapsed.node_scan import scan_nodes
from tsbm_cli.engine.samplers.collapsed.split_merge import split_merge
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes, Scratch
from tsbm_cli.engine.samplers.collapsed.tallies import (
    count_interactions,
    log_likelihood,
    sum_exposures,
)
from tsbm_cli.engine.samplers.sampler import Batch


class Mix(NamedTuple):
    """How much of each move a sweep has. It never depends on the present state."""

    collapsed_scans: int = 0  # each updates a node with the chance in ``Nodes.visits``
    collapsed_picks: int = 0  # single nodes, picked by block
    split_merges: float = 0.0  # the mean number; on huge networks less than one
    refit_share: float = 0.0  # of the moves above, those that also refit log-odds by distance
    # Each round has its share of the moves above, an update of the kept log-odds, and these two.
    order_rounds: int = 0
    relocations: int = 0
    swaps: int = 0
    block_scales: int = 0
    node_scans: int = 0
    tau0_steps: int = 0
    repeat_steps: int = 0  # of rho. With repeats, the fresh contests are always redrawn.


@entry
def run_sweeps(
    graph: Graph,
    repeated: Repeated,
    model: Model,
    nodes: Nodes,
    blocks: Blocks,
    group: Group,
    scratch: Scratch,
    mix: Mix,
    keep: Bools,
    out: Batch,
    recount: bool,
    rng: Generator,
) -> tuple[int, int]:
    """Sweep once for each of ``keep``, or until ``out`` might not hold another draw.

    Returns the number of sweeps done, and of entries of ``out.psi`` filled.
    """
    if recount:
        count_interactions(graph, nodes, blocks)
        sum_exposures(graph, nodes, blocks, model.a_eta)
        registry.prepare(model, blocks)
    largest = min(len(nodes.block), MAX_BLOCKS) ** 2
    done = kept = filled = 0
    while done < len(keep) and filled + largest <= len(out.psi):
        _collapsed_moves(graph, model, nodes, blocks, group, scratch, mix, rng)
        for _ in range(mix.tau0_steps):
            update_tau0(model, blocks, rng)
        # The rates were integrated out above, so they are drawn before anything uses them.
        volume.draw_kappa(model, blocks, rng)
        registry.draw_psi(model, blocks, rng)
        for _ in range(mix.block_scales):
            rescale_blocks(model, nodes, blocks, scratch, rng)
        for scan in range(mix.node_scans):
            if scan > 0:
                sum_exposures(graph, nodes, blocks, model.a_eta)
            scan_nodes(graph, model, nodes, blocks, group, scratch, rng)
        sum_out(graph, repeated, nodes, blocks)
        sum_exposures(graph, nodes, blocks, model.a_eta)
        out.n_blocks[done], out.tau0[done] = blocks.n_blocks, model.tau0
        out.log_likelihood[done] = log_likelihood(graph, model, nodes, blocks)
        if model.has_repeats:
            out.log_likelihood[done] += update_rho(
                repeated, model, nodes, blocks, scratch, mix.repeat_steps, rng
            )
            redraw(graph, repeated, model, nodes, blocks, rng)
            out.repeats[done] = 1.0 / (1.0 + math.exp(-model.repeat_log_odds))
            sum_exposures(graph, nodes, blocks, model.a_eta)
        if keep[done]:
            _record(nodes, blocks, out, kept, filled)
            kept += 1
            filled += blocks.n_blocks**2
        done += 1
    return done, filled


@kernel
def _collapsed_moves(
    graph: Graph,
    model: Model,
    nodes: Nodes,
    blocks: Blocks,
    group: Group,
    scratch: Scratch,
    mix: Mix,
    rng: Generator,
) -> None:
    n_nodes = len(nodes.block)
    in_turn = mix.collapsed_scans * n_nodes
    updates, rounds = in_turn + mix.collapsed_picks, max(mix.order_rounds, 1)
    for part in range(rounds):
        for step in range(updates * part // rounds, updates * (part + 1) // rounds):
            node = step % n_nodes if step < in_turn else BY_BLOCK
            if node != BY_BLOCK and rng.random() >= nodes.visits[node]:
                continue
            scratch.refitting = model.by_distance and rng.random() < mix.refit_share
            update_node(graph, model, nodes, blocks, group, scratch, node, rng)
        for _ in range(int(mix.split_merges / rounds + rng.random())):
            scratch.refitting = model.by_distance and rng.random() < mix.refit_share
            split_merge(graph, model, nodes, blocks, group, scratch, rng)
        registry.update_kept(model, blocks, rng)
        for _ in range(mix.relocations):
            reorder.relocate(model, blocks, group, scratch, rng)
        for _ in range(mix.swaps):
            reorder.swap(model, blocks, rng)


@kernel
def _record(nodes: Nodes, blocks: Blocks, out: Batch, row: int, cell: int) -> None:
    for i in range(len(nodes.block)):
        out.block[row, i] = blocks.rank[nodes.block[i]]
        out.eta[row, i] = nodes.eta[i]
    for upper in range(blocks.n_blocks):
        for lower in range(blocks.n_blocks):
            k, l = blocks.order[upper], blocks.order[lower]
            out.kappa[cell] = blocks.kappa[k, l]
            out.psi[cell] = blocks.psi[k, l] if k != l else 0.0
            cell += 1
