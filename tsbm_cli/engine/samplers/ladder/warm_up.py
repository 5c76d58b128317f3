"""A chain's start and tuning. They end before its first sweep, so no draw comes from a chain that
is still adapting, whatever the burn-in."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse import coo_array

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.likelihood.chain_part import NormalApproximation
from tsbm_cli.engine.samplers.ladder.chain import LadderChain, Problem
from tsbm_cli.engine.samplers.ladder.state import LEAPFROG
from tsbm_cli.engine.samplers.sampler import COSTLY_SWEEP
from tsbm_cli.engine.samplers.starts import strength
from tsbm_cli.engine.summaries.scores import bradley_terry, solve_laplacian

_SPREADS = (2.0, 0.4, 10.0, 4.0)  # by chain
_ROUND = 5  # sweeps between adjustments
_WINDOWS = (4, 6, 10, 20)  # rounds between estimates of the curvature
_BRIEF_WINDOWS = (2, 4, 7)  # where sweeps are costly
_SLOW, _MOST_MODES = 0.4, 24  # a mode is slow under this share of the diagonal's curvature
_SPARSE_DURATION = 2.0
_TRAJECTORY_ACCEPTANCE = 0.8


class _Window(NamedTuple):
    score: Floats
    spread: Floats
    repeats: Floats


def warm_chain(problem: Problem, number: int, rng: Generator) -> LadderChain:
    chain, counts = LadderChain(problem, rng), problem.counts
    spread = chain.ladder.spread[0] = _SPREADS[number % len(_SPREADS)]
    if problem.is_dense:
        chain.ladder.score[:] = bradley_terry(counts, spread)
    else:
        chain.ladder.score[:] = spread * (strength(counts) + rng.normal(0, 0.3, counts.n_nodes))
        chain.tuning.steps.width[LEAPFROG] = 2.5 * counts.n_nodes**-0.25
    usual, chain.mix = chain.mix, chain.mix._replace(scans=1.0, trajectories=0.0)
    draws = _tune_widths(chain, 2)
    chain.mix = usual
    for rounds in _WINDOWS if problem.sweep_cost < COSTLY_SWEEP else _BRIEF_WINDOWS:
        (_fit_modes if problem.is_dense else _fit_slow_modes)(chain, draws)
        draws = _tune_widths(chain, rounds)
    if problem.is_dense:
        chain.tuning.duration[0] = _duration(chain, draws)
    return chain


def _tune_widths(chain: LadderChain, rounds: int) -> _Window:
    parts = []
    for done in range(rounds):
        traced, kept = chain.advance(np.ones(_ROUND, bool))
        parts.append((kept["score"], traced["spread"], traced.get("repeats", np.zeros(_ROUND))))
        chain.part.adjust_with(chain.tuning.steps, done, LEAPFROG, _TRAJECTORY_ACCEPTANCE)
    return _Window(*map(np.concatenate, zip(*parts, strict=True)))


def _retune(chain: LadderChain, draws: _Window) -> NormalApproximation:
    return chain.part.retune(draws.score, draws.repeats.mean(), chain.ladder.score)


def _fit_modes(chain: LadderChain, draws: _Window) -> None:
    """The likelihood's curvature is a graph Laplacian."""
    a, b, weight, _ = _retune(chain, draws)
    laplacian = np.zeros((draws.score.shape[1],) * 2)
    np.subtract.at(laplacian, (np.r_[a, b], np.r_[b, a]), np.r_[weight, weight])
    np.fill_diagonal(laplacian, -laplacian.sum(axis=1))
    stiffness, modes = np.linalg.eigh(laplacian)
    chain.set_modes(modes.T, np.maximum(stiffness, 0.0))
    chain.tuning.duration[0] = _duration(chain, draws)


def _fit_slow_modes(chain: LadderChain, draws: _Window) -> None:
    """The least eigenvalues of the curvature over its diagonal, by Lanczos's method. Rough ones
    only make the chain slower."""
    a, b, weight, _ = _retune(chain, draws)
    n_nodes = draws.score.shape[1]
    diagonal = np.add(*(np.bincount(side, weight, n_nodes) for side in (a, b)), dtype=float)
    scale = (diagonal + np.median(draws.spread) ** -2) ** -0.5
    _guide_stretches(chain, draws, a, b, weight, scale**2)
    upper = coo_array((weight * scale[a] * scale[b], (a, b)), (n_nodes, n_nodes))
    lower = upper.T
    size = min(int(np.clip(1e6 / n_nodes, 20, 120)), n_nodes)
    basis, reduced = np.zeros((size, n_nodes)), np.zeros((size, size))
    vector: Floats = np.zeros(n_nodes)
    for k in range(size):
        if np.linalg.norm(vector) < 1e-8:  # at first, or with all that its start could reach
            vector = chain.rng.standard_normal(vector.shape)
        vector -= (basis[:k] @ vector) @ basis[:k]
        basis[k] = vector / np.linalg.norm(vector)
        vector = basis[k] - upper @ basis[k] - lower @ basis[k]
        reduced[k, : k + 1] = basis[: k + 1] @ vector
        vector -= reduced[k, : k + 1] @ basis[: k + 1]
    share, modes = np.linalg.eigh(reduced)
    n_slow = min(np.count_nonzero(share < _SLOW), _MOST_MODES)
    chain.set_modes(modes[:, :n_slow].T @ basis, np.maximum(share[:n_slow], 1e-9), diagonal)
    # Teammates pull together. Their differences are slow modes, and too many to list.
    chain.tuning.duration[0] = _SPARSE_DURATION * (3 if (weight < 0).any() else 1)


def _guide_stretches(
    chain: LadderChain, draws: _Window, a: Ints, b: Ints, weight: Floats, variance: Floats
) -> None:
    """So that each score keeps its place in a normal posterior. As the log spread grows, its mean
    moves as the prior lets go of it, and its scatter grows by the prior's share of its
    precision."""
    precision, mean = np.median(draws.spread) ** -2, draws.score.mean(axis=0) - chain.ladder.centre
    drift = solve_laplacian(a, b, weight, precision, 2 * precision * mean)
    power = np.clip(precision * variance, 1e-4, 1.0)
    chain.tuning = chain.tuning._replace(guide=np.array([mean - drift / power, power]))


def _duration(chain: LadderChain, draws: _Window) -> float:
    """A quarter of the period of the slowest mode. Changes of scale are the stretch's job."""
    centred: Floats = draws.score - draws.score.mean(axis=1, keepdims=True)
    size = np.linalg.norm(centred, axis=1, keepdims=True) + 1e-12
    variance = (centred * size.mean() / size @ chain.tuning.basis.T).var(axis=0)
    mass = chain.tuning.stiffness + np.median(draws.spread) ** -2
    by_chance = 1 + np.sqrt(4 * np.log(len(mass)) / len(centred))  # of the largest variance
    return float(np.pi / 2 * np.sqrt(max((variance * mass).max() / by_chance, 1.0)))
