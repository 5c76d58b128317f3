"""A chain's start and tuning. They end before its first sweep, so no draw comes from a chain that
is still adapting, whatever the burn-in."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats
from tsbm_cli.engine.samplers.drift.chain import DriftChain, Problem
from tsbm_cli.engine.samplers.drift.state import EFFECTS, LEAPFROG
from tsbm_cli.engine.samplers.sampler import Columns

# By chain: the spread, the drift and the memory, as multiples of their priors' medians.
_STARTS = ((1.0, 1.0, 1.0), (0.3, 0.3, 0.3), (3.0, 2.0, 3.0), (2.0, 0.5, 0.5))
_ROUND = 4  # sweeps between adjustments of the steps
_WINDOWS = (1, 1, 1, 2, 2, 3, 5, 8, 12)  # rounds between fits of the approximation
_LAST_ROUNDS = 10
_TRAJECTORY_ACCEPTANCE = 0.8


class WarmingChain(DriftChain):
    """The warm-up of a large log takes minutes, so it can be done a round at a time."""

    def __init__(self, problem: Problem, number: int, rng: Generator) -> None:
        super().__init__(problem, rng)
        self._rounds = self._warm_up(number)

    def warm(self) -> bool:
        return next(self._rounds, False)

    def advance(self, keep: Bools) -> Columns:
        while self.warm():
            pass
        return super().advance(keep)

    def _warm_up(self, number: int) -> Iterator[bool]:
        self.paths.parameters[:EFFECTS] += np.log(_STARTS[number % len(_STARTS)])
        self._fit_pseudo_data(self.paths.score[None], 0.1)
        for rounds in _WINDOWS:
            batches = []
            for done in range(rounds):
                batches.append(self._round(done))
                yield True
            scores = np.concatenate([batch.path for batch in batches], dtype=float)
            self._fit_pseudo_data(scores, np.mean([b.traced.get("repeats", 0.0) for b in batches]))
        for done in range(_LAST_ROUNDS):
            self._round(_LAST_ROUNDS + done)
            yield True

    def _round(self, done: int) -> Columns:
        batch = super().advance(np.ones(_ROUND, bool))
        self.part.adjust_with(self.tuning.steps, done, LEAPFROG, _TRAJECTORY_ACCEPTANCE)
        return batch

    def _fit_pseudo_data(self, scores: Floats, repeats: float) -> None:
        """From the normal approximation to a state's rows, with the opponents at their means."""
        a, b, weight, find_pull = self.part.retune(scores, repeats, self.paths.score)
        pull = find_pull()
        pseudo_data, mean, ends = self.tuning.pseudo_data, scores.mean(axis=0), np.r_[a, b]
        slope = pull - weight * (mean[a] - mean[b])
        weight = self.part.weight_of_a_moment(weight)
        pseudo_data.weight[:] = np.bincount(ends, np.tile(weight, 2), len(mean))
        pseudo_data.pull[:] = (
            np.bincount(ends, np.r_[slope, -slope], len(mean)) + pseudo_data.weight * mean
        )
