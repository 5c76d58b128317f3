"""A chain's start and tuning. They end before its first sweep, so no draw comes from a chain that
is still adapting, whatever the burn-in."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.likelihood.chain_part import NormalApproximation
from tsbm_cli.engine.likelihood.conditionals import Conditionals
from tsbm_cli.engine.samplers.ladder.chain import LadderChain, Problem
from tsbm_cli.engine.samplers.ladder.state import LEAPFROG
from tsbm_cli.engine.samplers.starts import strength
from tsbm_cli.engine.summaries.scores import bradley_terry

_SPREADS = (2.0, 0.4, 10.0, 4.0)  # by chain
_ROUND = 5  # sweeps between adjustments
_WINDOWS = (4, 6, 10, 20)  # rounds between estimates of the curvature
_SPARSE_WINDOWS = (2, 3, 5)
_TRAJECTORY_ACCEPTANCE = 0.8


class _Window(NamedTuple):
    score: Floats
    spread: Floats
    repeats: Floats


def warm_chain(problem: Problem, number: int, rng: Generator) -> LadderChain:
    chain, counts = LadderChain(problem, rng), problem.counts
    spread = chain.ladder.spread[0] = _SPREADS[number % len(_SPREADS)]
    if not chain.mix.trajectories:
        chain.ladder.score[:] = spread * (strength(counts) + rng.normal(0, 0.3, counts.n_nodes))
        chain.mix = chain.mix.without_conditionals()
        for rounds in _SPARSE_WINDOWS:
            chain.conditionals = Conditionals.of(
                _retune(chain, _tune_widths(chain, rounds)), counts.n_nodes
            )
            chain.mix = problem.mix
        _tune_widths(chain, 4, keep=False)
        return chain
    chain.ladder.score[:] = bradley_terry(counts, spread)
    usual, chain.mix = chain.mix, chain.mix._replace(scans=1.0, trajectories=0)
    draws = _tune_widths(chain, 2)
    chain.mix = usual
    for rounds in _WINDOWS:
        _fit_modes(chain, draws)
        draws = _tune_widths(chain, rounds)
    chain.tuning.duration[0] = _duration(chain, draws)
    return chain


def _tune_widths(chain: LadderChain, rounds: int, keep: bool = True) -> _Window:
    parts = []
    for done in range(rounds):
        traced, kept = chain.advance(np.full(_ROUND, keep))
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


def _duration(chain: LadderChain, draws: _Window) -> float:
    """A quarter of the period of the slowest mode. Changes of scale are the stretch's job."""
    centred: Floats = draws.score - draws.score.mean(axis=1, keepdims=True)
    size = np.linalg.norm(centred, axis=1, keepdims=True) + 1e-12
    variance = (centred * size.mean() / size @ chain.tuning.basis.T).var(axis=0)
    mass = chain.tuning.stiffness + np.median(draws.spread) ** -2
    return float(np.pi / 2 * np.sqrt(max((variance * mass).max(), 1.0)))
