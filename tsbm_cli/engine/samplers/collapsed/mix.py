"""How much of each move a sweep has, from the network's size. ``tuning`` then adjusts it."""

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.directions.registry import PRIORS
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.collapsed.sweep import Mix

# Up to this many nodes, every node gets a collapsed update in every sweep.
SMALL = 300
MAX_VISITS = 2  # of a node in a sweep, once tuned


def choose_mix(counts: Counts, spec: ModelSpec) -> Mix:
    n_nodes = counts.n_nodes
    small = n_nodes <= SMALL
    reorders = min(n_nodes // 4 + 1, 12) if spec.ordered else 0
    mix = Mix(
        collapsed_scans=int(small),
        collapsed_picks=0 if small else SMALL,
        split_merges=n_nodes / 4 if small else max(75 * (SMALL / n_nodes) ** 2, 0.1),
        order_rounds=1,
        relocations=reorders,
        swaps=reorders,
        block_scales=int(spec.has_volume),
        node_scans=1,
        tau0_steps=2 * spec.learns_tau0,
        repeat_steps=3 * spec.learns_repeats,
    )
    if not PRIORS[spec.name].by_distance:
        return mix
    # The order and the log-odds by distance hold each other in place, so they take short turns.
    rounds = min(round(_likely_blocks(counts)) + 1, reorders)
    return mix._replace(
        refit_share=0.15, order_rounds=rounds, relocations=rounds // 5 + 1, swaps=rounds
    )


def before_tuning(mix: Mix) -> Mix:
    """A large network's chains start with too few blocks or too many, and must mend that first."""
    if mix.collapsed_scans:
        return mix
    return mix._replace(
        split_merges=max(mix.split_merges, 2.0), refit_share=min(4 * mix.refit_share, 1.0)
    )


def once_tuned(mix: Mix, struggling: bool) -> Mix:
    """Refits and rounds of the order pay only where chains are slow to mix."""
    if not mix.collapsed_scans:
        return mix
    mix = mix._replace(collapsed_scans=MAX_VISITS)
    if struggling:
        return mix._replace(split_merges=2 * mix.split_merges, refit_share=5 * mix.refit_share)
    return mix._replace(refit_share=mix.refit_share / 3, order_rounds=(mix.order_rounds + 1) // 2)


def sweep_cost(counts: Counts) -> float:
    """A rough cost of a sweep in microseconds, from counts alone."""
    update = 3.0 + 0.02 * _likely_blocks(counts) ** 2
    return update * min(counts.n_nodes, SMALL) + 0.2 * counts.n_nodes + 0.015 * len(counts.count)


def _likely_blocks(counts: Counts) -> float:
    """About as many blocks as the data could tell apart."""
    return min(counts.n_nodes / 2, counts.n_interactions**0.5 / 4, 30.0)
