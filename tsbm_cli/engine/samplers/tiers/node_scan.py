"""Offer each node the other blocks, and one of its own at a new level.

This is Neal's (2000) Algorithm 8 with one spare block, whose level is drawn near where the node
fits and weighted by prior over proposal. A node that is alone has its own as the spare. The step
is first taken with the node's likelihood replaced by a bell g, and then accepted by the change in
the exact likelihood over that in g (Christen and Fox 2005). So a node that stays costs little.
In a steep herd no bell fits, and the exact likelihood takes its place from the start.

Where blocks are many, the blocks of a few random other nodes stand for all of them. Beside the
node's own, they are exchangeable draws from the prior, so the step keeps the same posterior.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.likelihood.conditionals import Conditionals, pull_on
from tsbm_cli.engine.likelihood.interface import Likelihood, focus, of_node, release
from tsbm_cli.engine.model.variates import index_below, move_away
from tsbm_cli.engine.samplers.tiers import state
from tsbm_cli.engine.samplers.tiers.state import Scratch, Tiers

BY_BELL, EXACTLY, BY_SAMPLE = range(3)
SAMPLED = 10  # other nodes
_WIDER = 1.3  # than the node's approximate posterior, for the new level


@kernel
def scan_nodes(
    likelihood: Likelihood,
    tiers: Tiers,
    conditionals: Conditionals,
    scratch: Scratch,
    way: int,
    rng: Generator,
) -> None:
    n_nodes, tau0, weights = len(tiers.block), tiers.scalars.tau0, scratch.values[state.WEIGHTS]
    heights = scratch.values[state.FORCE]
    sampled, exact = way == BY_SAMPLE, way == EXACTLY
    # A blunt bell now and then reaches places that the approximation wrongly rules out.
    trust = 0.2 if rng.random() < 0.15 else 1.0
    for node in range(n_nodes):
        own, here = tiers.block[node], tiers.score[node]
        alone = tiers.size[own] == 1
        centre = pull_on(conditionals, tiers.score, node) / conditionals.precision[node]
        precision = trust * conditionals.precision[node]
        variance = 1.0 / (precision + 1.0 / (tau0 * tau0))
        mean, sd = variance * precision * centre, _WIDER * math.sqrt(variance)
        spare = here if alone else mean + sd * rng.standard_normal()
        n_old = SAMPLED if sampled else tiers.scalars.n_blocks
        present, fit = n_old if alone else 0 if sampled else tiers.place[own], 0.0
        if exact:
            focus(likelihood, tiers.score, node)
            fit = of_node(likelihood, node, 0.0)
        for slot in range(n_old + 1):
            if slot == n_old:
                label, squares = -1, ((spare - mean) / sd) ** 2 - (spare / tau0) ** 2
                prior = tiers.scalars.concentration * sd / tau0 * math.exp(0.5 * squares)
            elif sampled:
                other = index_below(rng, n_nodes - 1)
                label = own if slot == present else tiers.block[other + (other >= node)]
                prior = (n_nodes - 1) / SAMPLED
            else:
                label = tiers.labels[slot]
                prior = tiers.size[label] - (label == own)
            level = spare if label < 0 else tiers.level[label]
            if not exact:
                heights[slot] = _bell(level - centre, precision)
            elif level == here:
                heights[slot] = 1.0
            else:
                heights[slot] = math.exp(of_node(likelihood, node, level - here) - fit)
            scratch.chosen[slot], weights[slot] = label, prior * heights[slot]
        slot = move_away(rng, weights, n_old + 1, present)
        label = scratch.chosen[slot]
        if slot == present or label == own:
            continue
        there = spare if label < 0 else tiers.level[label]
        if not exact:
            focus(likelihood, tiers.score, node)
            fit = of_node(likelihood, node, 0.0)
        gain = of_node(likelihood, node, there - here) - fit
        if exact or math.exp(gain) * heights[present] > heights[slot] * rng.random():
            state.move_node(tiers, node, state.open_block(tiers, there) if label < 0 else label)
            likelihood.scalars.total += gain
    release(likelihood, tiers.score)


@inline
def _bell(gap: float, precision: float) -> float:
    """Student's t on 15 degrees of freedom: heavier in the tails than a normal, and cheaper."""
    height = 1.0 / (1.0 + precision * gap * gap * (1.0 / 15.0))
    height *= height
    height *= height
    return height * height
