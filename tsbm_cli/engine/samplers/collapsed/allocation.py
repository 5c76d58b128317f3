"""Sequential allocation: a random way to divide some nodes in two, with a known probability.

Two anchors found the halves. Each other node in turn joins a half in proportion to the half's
size and to how well the half's record so far predicts the node's own. The predictions only
shape a proposal, so they need not be the model's.
"""

import math

from numpy import uint64
from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.records import DETACHED, Blocks, Model, log_factorial
from tsbm_cli.engine.samplers.collapsed.state import Graph, Nodes, Scratch

# Values of nodes.side. Half 0 is the group that moves; half 1 stays behind.
OUTSIDE, WAITING, IN_HALF = 0, 1, 2


@kernel
def allocate(
    graph: Graph,
    model: Model,
    nodes: Nodes,
    blocks: Blocks,
    scratch: Scratch,
    k: int,
    count: int,
    replay: bool,
    floor: float,
    rng: Generator,
) -> float:
    """Divide the first ``count`` of ``nodes.members``, anchors first. Returns the log probability.

    The nodes are those of block k and any that are detached. With ``replay`` the detached ones
    make half 0, and the replay stops once its log probability is below ``floor``.
    """
    inner_total = _begin(graph, nodes, blocks, scratch, k, count)
    log_probability = 0.0
    for member in range(count):
        i = nodes.members[member]
        n_met = _tally(graph, nodes, blocks, scratch, i, k)
        # The node's share of all the interactions among these nodes.
        share = (scratch.wins[k] + scratch.losses[k]) / inner_total
        half = member
        if member > 1:
            log_odds = _fit(model, blocks, scratch, 0, n_met, share)
            log_odds -= _fit(model, blocks, scratch, 1, n_met, share)
            sizes = (scratch.half_size[0] + 0.5) / (scratch.half_size[1] + 0.5)
            odds = sizes * math.exp(min(max(log_odds, -12.0), 12.0))
            if replay:
                half = 0 if nodes.block[i] == DETACHED else 1
            else:
                half = 0 if rng.random() * (1.0 + odds) < odds else 1
            log_probability += math.log((odds if half == 0 else 1.0) / (1.0 + odds))
        _join(scratch, half, k, n_met, share, member > 1)
        nodes.side[i] = IN_HALF + half
        if log_probability < floor:
            break
    return log_probability


@inline
def _begin(
    graph: Graph, nodes: Nodes, blocks: Blocks, scratch: Scratch, k: int, count: int
) -> float:
    """Empty both halves, and centre their direction priors on the record of all the nodes."""
    for l in range(blocks.n_blocks):
        scratch.wins[l], scratch.losses[l] = blocks.counts[k, l], blocks.counts[l, k]
    for member in range(count):
        i = nodes.members[member]
        nodes.side[i] = WAITING
        if nodes.block[i] == DETACHED:
            for link in range(graph.start[i], graph.start[i + 1]):
                l = nodes.block[graph.links[link, 0]]
                wins, losses = graph.links[link, 1], graph.links[link, 2]
                scratch.wins[k if l == DETACHED else l] += wins + (losses if l == k else 0)
                scratch.losses[k if l == DETACHED else l] += losses + (wins if l == k else 0)
    inner_total = scratch.wins[k] + scratch.losses[k] + 1.0
    for l in range(blocks.n_blocks):
        lean = int(4.0 * (scratch.wins[l] + 0.5) / (scratch.wins[l] + scratch.losses[l] + 1) + 0.5)
        scratch.direction_prior[l, 0], scratch.direction_prior[l, 1] = lean, 4 - lean
        for half in range(2):
            scratch.profile[half, l, 0] = scratch.profile[half, l, 1] = 0
    for half in range(2):
        scratch.profile_total[half] = scratch.half_size[half] = 0
        scratch.half_degree[half] = 0.0
        for other in range(2):
            scratch.inner_seen[half, other] = 0
            scratch.inner_expected[half, other] = scratch.log_expected[half, other] = 0.0
    return inner_total


@inline
def _tally(graph: Graph, nodes: Nodes, blocks: Blocks, scratch: Scratch, i: int, k: int) -> int:
    """Node i's record against each block, and its interactions with each half so far."""
    # The sampler's hottest loop, so it has no branch, and its indexes are unsigned. The nodes that
    # are being divided are counted by side, in columns past the blocks'.
    spare = blocks.n_blocks
    for l in range(spare + IN_HALF + 2):
        scratch.wins[l] = scratch.losses[l] = 0
    for link in range(uint64(graph.start[i]), uint64(graph.start[i + 1])):
        j = uint64(graph.links[link, 0])
        side, block = nodes.side[j], nodes.block[j]
        column = uint64(block + (side != OUTSIDE) * (spare + side - block))
        scratch.wins[column] += graph.links[link, 1]
        scratch.losses[column] += graph.links[link, 2]
    for l in range(spare + WAITING, spare + IN_HALF + 2):
        scratch.wins[k] += scratch.wins[l]
        scratch.losses[k] += scratch.losses[l]
    for half in range(2):
        l = spare + IN_HALF + half
        scratch.to_half[half] = scratch.wins[l] + scratch.losses[l]
    n_met = 0
    for l in range(spare):
        scratch.met[n_met] = l
        n_met += scratch.wins[l] + scratch.losses[l] > 0
    return n_met


@inline
def _fit(
    model: Model, blocks: Blocks, scratch: Scratch, half: int, n_met: int, share: float
) -> float:
    """Beta-binomial for who wins against each block; Dirichlet-multinomial for whom it meets."""
    directions = volumes = 0.0
    degree = 0
    for index in range(n_met):
        l = uint64(scratch.met[index])
        wins, losses = scratch.wins[l], scratch.losses[l]
        past_wins, past_losses = scratch.profile[half, l, 0], scratch.profile[half, l, 1]
        directions += _rising(model, past_wins + scratch.direction_prior[l, 0], wins)
        directions += _rising(model, past_losses + scratch.direction_prior[l, 1], losses)
        directions -= _rising(model, past_wins + past_losses + 5, wins + losses)
        volumes += _rising(model, past_wins + past_losses, wins + losses)
        degree += wins + losses
    if not model.has_volume:
        return directions
    volumes -= _rising(model, scratch.profile_total[half] + blocks.n_blocks - 1, degree)
    # Gamma-Poisson for whether it keeps to its own half, against what degrees alone predict.
    for other in range(2):
        seen, count = scratch.inner_seen[half, other], scratch.to_half[other]
        expected = scratch.inner_expected[half, other] + share * scratch.half_degree[other]
        after = scratch.log_offered[half, other] = math.log(1.0 + expected)
        volumes += _rising(model, seen, count) + (seen + 1) * scratch.log_expected[half, other]
        volumes -= (seen + 1 + count) * after
    return directions + volumes


@inline
def _rising(model: Model, start: int, steps: int) -> float:
    return log_factorial(model, start + steps) - log_factorial(model, start)


@inline
def _join(scratch: Scratch, half: int, k: int, n_met: int, share: float, was_fitted: bool) -> None:
    for other in range(2):
        seen = scratch.inner_seen[half, other] + scratch.to_half[other]
        expected = scratch.inner_expected[half, other] + share * scratch.half_degree[other]
        scratch.inner_seen[half, other] = scratch.inner_seen[other, half] = seen
        scratch.inner_expected[half, other] = scratch.inner_expected[other, half] = expected
        log = scratch.log_offered[half, other] if was_fitted else math.log(1.0 + expected)
        scratch.log_expected[half, other] = scratch.log_expected[other, half] = log
    scratch.half_degree[half] += scratch.wins[k] + scratch.losses[k]
    scratch.half_size[half] += 1
    for index in range(n_met):
        l = uint64(scratch.met[index])
        scratch.profile[half, l, 0] += scratch.wins[l]
        scratch.profile[half, l, 1] += scratch.losses[l]
        scratch.profile_total[half] += scratch.wins[l] + scratch.losses[l]
