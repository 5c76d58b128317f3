"""Offer each node the other blocks, and one of its own at a new level.

This is Neal's (2000) Algorithm 8 with one spare block, whose level is drawn near where the node
fits and weighted by prior over proposal. A node that is alone has its own as the spare. The step
is first taken with the node's likelihood replaced by a bell g, and then accepted by the change in
the exact likelihood over that in g (Christen and Fox 2005). So a node that stays costs little.

Where blocks are many, the blocks of a few random other nodes stand for all of them. Beside the
node's own, they are exchangeable draws from the prior, so the step keeps the same posterior.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.likelihood.interface import Likelihood, focus, of_node
from tsbm_cli.engine.model.variates import index_below, move_away
from tsbm_cli.engine.samplers.tiers import state
from tsbm_cli.engine.samplers.tiers.state import Field, Scratch, Tiers

SAMPLED = 10  # other nodes
_WIDER = 1.3  # than the node's approximate posterior, for the new level


@kernel
def scan_nodes(
    likelihood: Likelihood,
    tiers: Tiers,
    field: Field,
    scratch: Scratch,
    sampled: bool,
    rng: Generator,
) -> None:
    n_nodes, tau0, weights = len(tiers.block), tiers.own.tau0, scratch.values[state.WEIGHTS]
    # A blunt bell now and then reaches places that the springs wrongly rule out.
    trust = 0.2 if rng.random() < 0.15 else 1.0
    for node in range(n_nodes):
        own, here = tiers.block[node], tiers.score[node]
        alone = tiers.size[own] == 1
        centre = state.pull_on(field, tiers.score, node) / field.precision[node]
        precision = trust * field.precision[node]
        variance = 1.0 / (precision + 1.0 / (tau0 * tau0))
        mean, sd = variance * precision * centre, _WIDER * math.sqrt(variance)
        spare = here if alone else mean + sd * rng.standard_normal()
        n_old = SAMPLED if sampled else tiers.own.n_blocks
        for slot in range(n_old):
            if sampled:
                other = index_below(rng, n_nodes - 1)
                label = tiers.block[other + (other >= node)] if slot or alone else own
                members = (n_nodes - 1) / SAMPLED
            else:
                label = tiers.labels[slot]
                members = tiers.size[label] - (label == own)
            scratch.chosen[slot] = label
            weights[slot] = members * _bell(tiers.level[label] - centre, precision)
        density = sd / tau0 * math.exp(0.5 * (((spare - mean) / sd) ** 2 - (spare / tau0) ** 2))
        weights[n_old] = tiers.own.concentration * density * _bell(spare - centre, precision)
        present = n_old if alone else 0 if sampled else tiers.place[own]
        slot = move_away(rng, weights, n_old + 1, present)
        there = spare if slot == n_old else tiers.level[scratch.chosen[slot]]
        if slot == present or (slot < n_old and scratch.chosen[slot] == own):
            continue
        focus(likelihood, tiers.score, node)
        gain = of_node(likelihood, node, there - here) - of_node(likelihood, node, 0.0)
        expected = _bell(there - centre, precision) / _bell(here - centre, precision)
        if math.exp(gain) > expected * rng.random():
            label = state.open_block(tiers, there) if slot == n_old else scratch.chosen[slot]
            state.move_node(tiers, node, label)
            likelihood.own.total += gain


@inline
def _bell(gap: float, precision: float) -> float:
    """Student's t on 15 degrees of freedom: heavier in the tails than a normal, and cheaper."""
    height = 1.0 / (1.0 + precision * gap * gap * (1.0 / 15.0))
    height *= height
    height *= height
    return height * height
