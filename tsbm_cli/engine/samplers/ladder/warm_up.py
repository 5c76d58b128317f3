"""A chain's start and tuning. They end before its first sweep, so no draw comes from a chain that
is still adapting, whatever the burn-in."""

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.samplers.ladder.chain import LadderChain, Problem
from tsbm_cli.engine.samplers.ladder.state import LEAPFROG, REPEATS, STRETCH
from tsbm_cli.engine.samplers.ladder.sweep import LadderBatch
from tsbm_cli.engine.samplers.starts import strength
from tsbm_cli.engine.summaries.scores import bradley_terry

_SPREADS = (2.0, 0.4, 10.0, 4.0)  # by chain
_ROUND = 5  # sweeps between adjustments
_WINDOWS = (4, 6, 10, 20)  # rounds between estimates of the curvature
_ACCEPTANCE, _TRAJECTORY_ACCEPTANCE = 0.33, 0.8
_WIDEST = 3.0


def warm_chain(problem: Problem, number: int, rng: Generator) -> LadderChain:
    chain, counts = LadderChain(problem, rng), problem.counts
    spread = chain.ladder["spread"] = _SPREADS[number % len(_SPREADS)]
    if not chain.mix.trajectories:
        chain.scores.score[:] = spread * (strength(counts) + rng.normal(0, 0.3, counts.n_nodes))
        _tune_widths(chain, 12, keep=False)
        return chain
    chain.scores.score[:] = bradley_terry(counts, spread)
    usual, chain.mix = chain.mix, chain.mix._replace(scans=1.0, trajectories=0)
    draws = _tune_widths(chain, 2)
    chain.mix = usual
    for rounds in _WINDOWS:
        _fit_modes(chain, draws)
        draws = _tune_widths(chain, rounds)
    chain.tuning.duration[0] = _duration(chain, draws)
    return chain


def _tune_widths(chain: LadderChain, rounds: int, keep: bool = True) -> LadderBatch:
    """Widen the steps that are taken too often, and narrow the others, ever more gently."""
    mix, tuning, batches = chain.mix, chain.tuning, []
    tries, wanted = np.full(len(tuning.width), mix.effect_shifts), np.full(len(tuning.width), 0.0)
    tries[[LEAPFROG, STRETCH, REPEATS]] = mix.trajectories, mix.stretches, mix.repeat_steps
    wanted[LEAPFROG], wanted[STRETCH:] = _TRAJECTORY_ACCEPTANCE, _ACCEPTANCE
    for done in range(rounds):
        tuning.accepted[:] = 0.0
        batches.append(chain.advance(np.full(_ROUND, keep)))
        excess = np.where(tries, tuning.accepted / np.maximum(tries * _ROUND, 1) - wanted, 0.0)
        tuning.width[:] = np.minimum(tuning.width * np.exp(6 * excess / (3 + done)), _WIDEST)
    return LadderBatch(*(np.concatenate(arrays) for arrays in zip(*batches, strict=True)))


def _fit_modes(chain: LadderChain, draws: LadderBatch) -> None:
    """The likelihood's curvature is a graph Laplacian. A dyad weighs about p (1 - p) times the
    independent contests that its total is worth."""
    a, b, a_wins, b_wins = chain.problem.counts.met
    total, n_nodes = a_wins + b_wins, draws.score.shape[1]
    variance = np.zeros(len(a))
    for score in draws.score:
        variance += expit(score[a] - score[b]) * expit(score[b] - score[a]) / len(draws.score)
    laplacian = np.zeros((n_nodes, n_nodes))
    laplacian[a, b] = laplacian[b, a] = -variance * total / (1 + (total - 1) * draws.repeats.mean())
    np.fill_diagonal(laplacian, -laplacian.sum(axis=1))
    stiffness, modes = np.linalg.eigh(laplacian)
    chain.tuning.stiffness[:], chain.tuning.basis[:] = np.maximum(stiffness, 0.0), modes.T
    chain.tuning.duration[0] = _duration(chain, draws)


def _duration(chain: LadderChain, draws: LadderBatch) -> float:
    """A quarter of the period of the slowest mode. Changes of scale are the stretch's job."""
    centred: Floats = draws.score - draws.score.mean(axis=1, keepdims=True)
    size = np.linalg.norm(centred, axis=1, keepdims=True) + 1e-12
    variance = (centred * size.mean() / size @ chain.tuning.basis.T).var(axis=0)
    mass = chain.tuning.stiffness + np.median(draws.spread) ** -2
    return float(np.pi / 2 * np.sqrt(max((variance * mass).max(), 1.0)))
