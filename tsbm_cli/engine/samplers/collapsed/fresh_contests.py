"""The step that repeats add to a sweep: rho, and then the fresh contests m.

Given m, the posterior is the paper's with m in place of A, so a chain's graph holds m and no other
move knows of repeats. Given the blocks and rates, rho is updated with m summed out, and m is then
drawn afresh: together, a step on their joint conditional. An edge with A = 1 has m = 1, and is
never visited. With Poisson volume, a step on rho scales every kappa along with it.

    conditioned   w = phi p_ij,                     and the factors of ``log_dyad_factors``
    poisson       w = eta_i eta_j lambda_kl / L,    and rho^A / L for each edge, L = -log(1 - rho)
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model import repeats, volume
from tsbm_cli.engine.model.records import Blocks, Model
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes, Scratch

# Columns of Repeated.edges. The last two are the edge's rows of Graph.links.
WINNER, LOSER, COUNT, WON, LOST = range(5)
_WIDEST = 2.5  # step on the log-odds of rho, which suits a posterior that reaches 0 or 1


class Repeated(NamedTuple):
    """The edges with more than one interaction."""

    edges: Ints
    totals: repeats.DyadTotals
    times: Floats  # each one's count
    mean: Floats  # scratch: eta_i eta_j lambda_kl, or p_ij with conditioned volume
    spare: Floats  # scratch


def find_repeated(counts: Counts, graph: Graph, has_repeats: bool) -> Repeated:
    if not has_repeats:
        nothing = repeats.DyadTotals(0, 0, 0, np.empty((0, 2), np.int64))
        return Repeated(np.empty((0, 5), np.int64), nothing, *np.empty((3, 0)))
    rows = []
    for column in (1, 2):
        link = np.flatnonzero(graph.links[:, column] > 1)
        ends = np.searchsorted(graph.start, link, side="right") - 1, graph.links[link, 0]
        rows.append(link[np.lexsort(ends[::-1] if column == 1 else ends)])
    several = counts.count > 1
    edges = np.column_stack([counts.winner[several], counts.loser[several], counts.count[several]])
    edges = np.column_stack([edges, *rows]).astype(np.int64)
    times, mean, spare = np.tile(edges[:, COUNT].astype(float), (3, 1))
    return Repeated(edges, repeats.count_totals(counts), times, mean, spare)


def put_fresh(graph: Graph, repeated: Repeated, fresh: Ints) -> None:
    """Write m into a graph. The block totals must then be recounted."""
    winner, loser, _, won, lost = repeated.edges.T
    change = (fresh - graph.links[won, 1]).astype(graph.degree.dtype)  # add.at is slow to cast
    for node in (winner, loser):
        np.add.at(graph.degree, node, change)
    graph.links[won, 1] = graph.links[lost, 2] = fresh


def weigh_rho(log_odds: float, mean: float, spread: float) -> float:
    """log [prior / normal proposal] of its log-odds."""
    proposal = -0.5 * ((log_odds - mean) / spread) ** 2 - math.log(spread)
    return log_odds - 2 * float(np.logaddexp(0, log_odds)) - proposal


@kernel
def sum_out(graph: Graph, repeated: Repeated, nodes: Nodes, blocks: Blocks) -> None:
    """Leave one contest on each edge. The paper's likelihood then has each edge's first factor."""
    for edge in range(len(repeated.edges)):
        _set_fresh(graph, repeated, nodes, blocks, edge, 1)


@kernel
def update_rho(
    repeated: Repeated,
    model: Model,
    nodes: Nodes,
    blocks: Blocks,
    scratch: Scratch,
    steps: int,
    rng: Generator,
) -> float:
    """Returns the rest of the log-likelihood, and leaves the means for ``redraw``."""
    expected = _fill_means(repeated, model, nodes, blocks, scratch)
    present, factor = _log_factors(repeated, model, model.repeat_log_odds, 1.0, expected), 1.0
    narrowest = min(3.0 / math.sqrt(len(repeated.edges) + 1.0), _WIDEST)
    for step in range(steps):
        # Metropolis steps, one from each part of the range of widths.
        width = narrowest * (_WIDEST / narrowest) ** (((step + rng.random()) / steps) ** 2)
        offer = model.repeat_log_odds + width * rng.standard_normal()
        # Many interactions pin their expected number, and many zeros pin kappa itself.
        power = (1.0 if rng.random() < 0.6 else 0.3) * model.has_volume
        change = (_fresh_share(offer) / _fresh_share(model.repeat_log_odds)) ** power
        offered = _log_factors(repeated, model, offer, factor * change, expected)
        log_ratio = offered - present + volume.log_scaling_ratio(model, blocks, change)
        log_ratio += repeats.log_prior(offer) - repeats.log_prior(model.repeat_log_odds)
        if log_ratio > -rng.standard_exponential():
            model.repeat_log_odds, present, factor = offer, offered, factor * change
            volume.scale_kappa(model, blocks, change)
    for edge in range(len(repeated.edges)):
        repeated.mean[edge] *= factor
    return present


@kernel
def redraw(
    graph: Graph, repeated: Repeated, model: Model, nodes: Nodes, blocks: Blocks, rng: Generator
) -> None:
    """Leaves ``blocks.eta_shape`` stale."""
    scale = weight_scale(model, model.repeat_log_odds)
    for edge in range(len(repeated.edges)):
        fresh = repeats.draw_tables(rng, scale * repeated.mean[edge], repeated.edges[edge, COUNT])
        _set_fresh(graph, repeated, nodes, blocks, edge, fresh)


@inline
def _fresh_share(log_odds: float) -> float:
    """With Poisson volume, the expected fresh contests over the expected interactions."""
    return repeats.softplus(log_odds) * math.exp(-log_odds)


@inline
def _fill_means(
    repeated: Repeated, model: Model, nodes: Nodes, blocks: Blocks, scratch: Scratch
) -> float:
    """Returns the expected number of fresh contests in all, if volume is modelled."""
    expected = 0.0
    for k in range(blocks.n_blocks):
        for l in range(blocks.n_blocks):
            odds_against = math.exp(-blocks.psi[k, l]) if l != k else 1.0
            scratch.rate[k, l] = blocks.kappa[k, l] / (1.0 + odds_against)
            expected += (l <= k) * model.has_volume * blocks.kappa[k, l] * blocks.exposure[k, l]
    for edge in range(len(repeated.edges)):
        i, j = repeated.edges[edge, WINNER], repeated.edges[edge, LOSER]
        rate = scratch.rate[nodes.block[i], nodes.block[j]]
        repeated.mean[edge] = nodes.eta[i] * nodes.eta[j] * rate
    return expected


@inline
def weight_scale(model: Model, log_odds: float) -> float:
    return 1.0 / repeats.softplus(log_odds) if model.has_volume else math.exp(-log_odds)


@kernel
def _log_factors(
    repeated: Repeated, model: Model, log_odds: float, factor: float, expected: float
) -> float:
    """With every kappa ``factor`` times what it was when the means were filled."""
    scale, totals = factor * weight_scale(model, log_odds), repeated.totals
    if model.has_volume:
        total = totals.n_edges * math.log(scale) - (factor - 1.0) * expected
        total -= totals.n_interactions * repeats.softplus(-log_odds)
    else:
        total = repeats.log_dyad_factors(totals, log_odds)
    return total + repeats.sum_later_factors(repeated.mean, repeated.times, scale)


@inline
def _set_fresh(
    graph: Graph, repeated: Repeated, nodes: Nodes, blocks: Blocks, edge: int, fresh: int
) -> None:
    i, j = repeated.edges[edge, WINNER], repeated.edges[edge, LOSER]
    change = fresh - graph.links[repeated.edges[edge, WON], 1]
    graph.links[repeated.edges[edge, WON], 1] = graph.links[repeated.edges[edge, LOST], 2] = fresh
    graph.degree[i] += change
    graph.degree[j] += change
    k, l = nodes.block[i], nodes.block[j]
    blocks.counts[k, l] += change
    blocks.totals[k, l] = blocks.totals[l, k] = blocks.totals[k, l] + change
