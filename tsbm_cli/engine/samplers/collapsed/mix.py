"""How much of each move a sweep has, from the network's size alone."""

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.collapsed.sweep import Mix

# Up to this many nodes, every node gets a collapsed update in every sweep.
_SMALL = 300


def choose_mix(counts: Counts, spec: ModelSpec) -> Mix:
    n_nodes = counts.n_nodes
    small = n_nodes <= _SMALL
    reorders = min(n_nodes // 4 + 1, 12) if spec.ordered else 0
    return Mix(
        collapsed_scans=int(small),
        collapsed_picks=0 if small else _SMALL,
        split_merges=n_nodes / 3 if small else max(100 * (_SMALL / n_nodes) ** 2, 0.1),
        order_rounds=1,
        relocations=reorders,
        swaps=reorders,
        block_scales=int(spec.has_volume),
        node_scans=1,
    )


def sweep_cost(counts: Counts) -> float:
    """A rough cost of a sweep in microseconds, from counts alone."""
    return 5.0 * min(counts.n_nodes, _SMALL) + 0.2 * counts.n_nodes + 0.015 * len(counts.count)
