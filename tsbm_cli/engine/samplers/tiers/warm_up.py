"""A chain's start and tuning, which end before its first sweep."""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.likelihood.chain_part import Data
from tsbm_cli.engine.likelihood.conditionals import Conditionals
from tsbm_cli.engine.samplers.sampler import COSTLY_SWEEP
from tsbm_cli.engine.samplers.starts import starting_blocks, strength
from tsbm_cli.engine.samplers.tiers.chain import TiersChain, sweep_cost
from tsbm_cli.engine.samplers.tiers.state import LEAPFROG

_ROUND = 5  # sweeps between adjustments
_WINDOWS = (2, 2, 4, 8)  # rounds between fits of the approximation
_STEEP = 3.0  # a mean lead, among pairs that met, at which 19 contests in 20 go one way
_TRAJECTORY_ACCEPTANCE = 0.75


def warm_chain(counts: Counts, data: Data, number: int, rng: Generator) -> TiersChain:
    chain = TiersChain(data, rng)
    score = 2.0 * strength(counts)
    start_at(chain, starting_blocks(counts, number, rng), score)
    fit_approximation(chain, score[None], 0.1 * data.spec.has_repeats)
    for rounds in _WINDOWS[: 3 if sweep_cost(data) > COSTLY_SWEEP else None]:
        fit_approximation(chain, *tune_widths(chain, rounds))
    tune_widths(chain, 4, done=2)
    return chain


def start_at(chain: TiersChain, block: Ints, score: Floats) -> None:
    """Each block at its members' mean score. No two levels may be equal."""
    block = np.unique(block, return_inverse=True)[1]
    level = np.bincount(block, score) / np.bincount(block)
    chain.start_from(block, level + chain.rng.normal(0, 1e-3, len(level)))


def fit_approximation(chain: TiersChain, typical: Floats, repeats: float) -> None:
    approximation = chain.part.retune(typical, repeats, chain.tiers.score)
    chain.conditionals = Conditionals.of(approximation, typical.shape[1])
    score = typical.mean(axis=0)
    gaps = abs(score[approximation.a] - score[approximation.b])
    chain.choose_mix(is_steep=bool(gaps.sum() > _STEEP * len(gaps)))


def tune_widths(chain: TiersChain, rounds: int, done: int = 0) -> tuple[Floats, float]:
    """Returns the scores after each round, and the mean of rho."""
    scores, repeats = [], 0.0
    for step in range(done, done + rounds):
        traced, _ = chain.advance(np.zeros(_ROUND, bool))
        scores.append(chain.tiers.score.copy())
        repeats += np.mean(traced.get("repeats", 0.0)) / rounds
        chain.part.adjust_with(chain.steps, step, LEAPFROG, _TRAJECTORY_ACCEPTANCE)
    return np.array(scores), repeats
