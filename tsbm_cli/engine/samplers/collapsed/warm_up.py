"""A good start on a large network. Nothing here is a draw, so it need not keep the posterior.

Among thousands of nodes, a needed split is taken at once, but two blocks of the same kind take
very long to merge. So the search grows from a few blocks. It runs under the DC-SBM, whose
splits do not have to fit into an order.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.collapsed.chain import CollapsedChain
from tsbm_cli.engine.samplers.collapsed.state import Graph
from tsbm_cli.engine.samplers.collapsed.sweep import Mix
from tsbm_cli.engine.samplers.starts import slices, strength

_SWEEPS = 25  # a round. Rounds go on while they find more blocks
_ROUNDS = 8
_SMALLEST = 4  # smaller blocks are dropped: the chain finds them quickly if they are real


def warm_chain(
    counts: Counts, graph: Graph, spec: ModelSpec, number: int, rng: Generator
) -> CollapsedChain:
    block = _search(counts, graph, spec, slices(counts, 1 + number % 4, rng), rng)
    chain = CollapsedChain(counts, graph, spec, rng, _by_strength(counts, block, rng))
    # New blocks would patch up log-odds that do not fit yet, and then stay.
    mix, chain.mix = chain.mix, Mix()
    chain.advance(np.zeros(_SWEEPS, bool))
    chain.mix = mix
    return chain


def _search(counts: Counts, graph: Graph, spec: ModelSpec, start: Ints, rng: Generator) -> Ints:
    chain = CollapsedChain(counts, graph, replace(spec, name="dcsbm"), rng, start)
    found = 0
    for _ in range(_ROUNDS):
        tries = max(chain.mix.split_merges, 1.0 + found / 4)
        chain.mix = chain.mix._replace(collapsed_picks=50, split_merges=tries)
        chain.advance(np.zeros(_SWEEPS, bool))
        before, found = found, int((np.bincount(chain.nodes.block) >= _SMALLEST).sum())
        if found <= before:
            break
    return chain.nodes.block.astype(np.int64)


def _by_strength(counts: Counts, block: Ints, rng: Generator) -> Ints:
    """The blocks of some size, from the top. Nodes of the others join them at random."""
    sizes = np.bincount(block)
    mean = np.bincount(block, strength(counts)) / sizes
    kept = np.flatnonzero(sizes >= min(_SMALLEST, sizes.max()))
    rank = rng.integers(len(kept), size=len(sizes))
    rank[kept[np.argsort(-mean[kept], kind="stable")]] = np.arange(len(kept))
    return rank[block]
