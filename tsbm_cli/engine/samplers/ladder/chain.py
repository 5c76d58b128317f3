"""A chain of the ladder's sampler."""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.model.records import new_record
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD, ModelSpec
from tsbm_cli.engine.samplers.chain import Snapshot
from tsbm_cli.engine.samplers.ladder import state
from tsbm_cli.engine.samplers.ladder.sweep import LadderBatch, Mix, run_sweeps
from tsbm_cli.engine.samplers.starts import starting_repeats

# Up to this many nodes the scores move together, which takes an n x n matrix.
DENSE = 500
_TUNED = ("width", "basis", "stiffness", "duration")


def is_compiled() -> bool:
    return is_cached(run_sweeps)


def choose_mix(counts: Counts, spec: ModelSpec) -> Mix:
    dense = counts.n_nodes <= DENSE
    # On a large network rho is the slowest to mix, and its steps visit only the repeated edges.
    affordable = np.clip(len(counts.count) // (np.count_nonzero(counts.count > 1) + 1), 2, 8)
    return Mix(
        scans=0.1 if dense else 1.0,
        group_shifts=1,
        trajectories=int(dense),
        parameter_draws=1,
        stretches=2 if dense else 1,
        effect_shifts=2 if dense else 1,
        repeat_steps=spec.learns_repeats * (1 if dense else int(affordable)),
    )


def sweep_cost(counts: Counts) -> float:
    """A rough cost of a sweep in microseconds, from counts alone."""
    if counts.n_nodes <= DENSE:
        return 5.0 + 0.3 * len(counts.count) + 0.01 * counts.n_nodes**2
    return 0.2 * counts.n_nodes + 0.06 * len(counts.count)


class Problem:
    """What a model's chains share.

    The effects have one normal prior, which a rotation keeps. The kernels work in the one that
    makes the traits orthogonal.
    """

    def __init__(self, counts: Counts, spec: ModelSpec) -> None:
        self.counts, self.spec = counts, spec
        traits = np.empty((counts.n_nodes, 0)) if spec.traits is None else spec.traits
        self.rotation: Floats = np.linalg.eigh(traits.T @ traits).eigenvectors
        self.contests = state.build_contests(counts, (traits @ self.rotation).T)
        self.log_constant = counts.log_orderings(by_dyad=True)


class LadderChain:
    def __init__(self, problem: Problem, rng: Generator) -> None:
        counts, spec = problem.counts, problem.spec
        self.problem, self.rng, self.mix = problem, rng, choose_mix(counts, spec)
        self.ladder = new_record(state.LADDER)
        self.ladder["spread"], self.ladder["has_repeats"] = MEDIAN_SPREAD, spec.has_repeats
        self.ladder["repeat_log_odds"] = starting_repeats(spec, rng)
        n_nodes, n_effects = counts.n_nodes, len(problem.rotation)
        self.scores = state.Scores(np.zeros(n_nodes), np.zeros(n_effects), np.zeros(n_nodes))
        n_modes = n_nodes * self.mix.trajectories
        width = np.full(state.EFFECTS + n_effects, min(0.5, 5.0 / np.sqrt(n_nodes)))
        self.tuning = state.Tuning(
            width, np.zeros_like(width), np.eye(n_modes), np.ones(n_modes), np.full(1, 1.5)
        )
        self._scratch = state.build_scratch(problem.contests)

    def advance(self, keep: Bools) -> LadderBatch:
        kept = [np.empty((int(keep.sum()), len(values))) for values in self.scores[:2]]
        out = LadderBatch(*np.zeros((3, len(keep))), *kept)
        run_sweeps(
            self.problem.contests,
            self.ladder,
            self.scores,
            self.tuning,
            self._scratch,
            self.mix,
            np.ascontiguousarray(keep),
            out,
            self.rng,
        )
        # Not a matrix product, whose rounding may depend on the size of the batch.
        effect = (out.effect[:, None, :] * self.problem.rotation).sum(axis=2)
        return out._replace(
            log_likelihood=out.log_likelihood + self.problem.log_constant, effect=effect
        )

    def snapshot(self) -> Snapshot:
        arrays = {name: values.copy() for name, values in self.scores._asdict().items()}
        arrays |= {name: np.array(self.ladder[name]) for name in ("spread", "repeat_log_odds")}
        return arrays | {name: getattr(self.tuning, name).copy() for name in _TUNED}

    def restore(self, snapshot: Snapshot) -> None:
        for name, values in self.scores._asdict().items():
            values[:] = snapshot[name]
        for name in ("spread", "repeat_log_odds"):
            self.ladder[name] = snapshot[name]
        for name in _TUNED:
            getattr(self.tuning, name)[:] = snapshot[name]
