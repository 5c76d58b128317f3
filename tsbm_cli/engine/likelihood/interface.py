"""What a move may ask of the likelihood.

``score`` has an entry for each state, which is a node at a step of time. Without drift, the states
are the nodes. A likelihood's own parameters are part of it, and moves of the scores hold them.
``likelihood.scalars.total`` is ``total`` at the chain's scores: a move that changes them sets it.
"""

from typing import TypeAlias

from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.jit import by_type, kernel
from tsbm_cli.engine.likelihood import orders, terms, wins
from tsbm_cli.engine.likelihood.performances import Performances
from tsbm_cli.engine.likelihood.scalars import STRETCH, settle
from tsbm_cli.engine.model.steps import Steps, step

Likelihood: TypeAlias = wins.Wins | terms.Rows | Performances
_declared = by_type({wins.Wins: wins, terms.Rows: terms, Performances: orders})


@_declared
def total(likelihood: Likelihood, score: Floats) -> float:
    """The log of all the factors that depend on the scores."""
    raise NotImplementedError


@_declared
def add_gradient(likelihood: Likelihood, score: Floats, gradient: Floats) -> None:
    """Of ``total``. It need not be exact, since trajectories are accepted by their exact energy."""


@_declared
def focus(likelihood: Likelihood, score: Floats, node: int) -> None:
    """Prepare ``of_node``. Not with drift."""


@_declared
def of_node(likelihood: Likelihood, node: int, shift: float) -> float:
    """``total`` with this node's score shifted, up to a constant."""
    raise NotImplementedError


@_declared
def release(likelihood: Likelihood, score: Floats) -> None:
    """After the moves of single nodes, and before any other."""


@_declared
def update(likelihood: Likelihood, score: Floats, times: int, rng: Generator) -> None:
    """Move its own parameters, given the scores."""


@_declared
def stretch_along(
    likelihood: Likelihood,
    score: Floats,
    offer: Floats,
    log_factor: float,
    log_prior_ratio: float,
    rng: Generator,
) -> bool:
    """Decide on ``offer``, the scores stretched by a factor, with the pairs' own edges and their
    scale stretched too. ``log_prior_ratio`` is the scores' part of the Metropolis ratio."""
    raise NotImplementedError


@_declared
def report(likelihood: Likelihood, score: Floats, row: Floats) -> None:
    """Write the log-likelihood and its own parameters, as ``ChainPart.columns`` reads them."""


@kernel
def take(
    likelihood: Likelihood,
    offer: Floats,
    steps: Steps,
    move: int,
    log_prior_ratio: float,
    rng: Generator,
) -> bool:
    """Decide on an offer of scores. If true, the caller takes it."""
    return settle(likelihood.scalars, total(likelihood, offer), steps, move, log_prior_ratio, rng)


@kernel
def draw_stretch(
    likelihood: Likelihood, steps: Steps, move: int, with_edges: bool, rng: Generator
) -> float:
    """The log of a factor by which to stretch the scores. In a steep herd, where nearly every lead
    could as well be larger, only a stretch ``with_edges`` of the pairs gets far."""
    return (likelihood.steps.width[STRETCH] if with_edges else steps.width[move]) * step(rng)


@kernel
def take_stretch(
    likelihood: Likelihood,
    score: Floats,
    offer: Floats,
    steps: Steps,
    move: int,
    with_edges: bool,
    log_factor: float,
    log_prior_ratio: float,
    rng: Generator,
) -> bool:
    """Decide on the scores that ``draw_stretch`` led to. If true, the caller takes them."""
    if with_edges:
        return stretch_along(likelihood, score, offer, log_factor, log_prior_ratio, rng)
    return take(likelihood, offer, steps, move, log_prior_ratio, rng)
