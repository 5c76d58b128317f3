"""A chain of the ladder's sampler."""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.likelihood.chain_part import NormalApproximation
from tsbm_cli.engine.likelihood.choice import data_for
from tsbm_cli.engine.likelihood.conditionals import Conditionals
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.model.steps import Steps
from tsbm_cli.engine.samplers.ladder.state import EFFECTS, Scratch, TraitBasis, Tuning
from tsbm_cli.engine.samplers.ladder.sweep import Mix, Recording, run_sweeps
from tsbm_cli.engine.samplers.sampler import Chain, Columns
from tsbm_cli.engine.summaries.dominance import directional_consistency

# Up to this many nodes the scores move together, which takes an n x n matrix.
DENSE = 500
_LEVEL = 0.6  # a directional consistency under which pairs met often, and mostly both won
_STATE = ("score", "effect", "centre", "spread", "pooled")


class Problem:
    """What a model's chains share."""

    def __init__(self, contests: Contests, spec: ModelSpec) -> None:
        self.counts, self.spec, self.data = contests.counts, spec, data_for(contests, spec)
        self.basis = TraitBasis.of(spec, contests.n_nodes)
        self.is_dense = contests.n_nodes <= DENSE

    @property
    def mix(self) -> Mix:
        dense, spec = self.is_dense, self.spec
        mix = Mix(
            scans=0.1 if dense else 0.2,
            overrelaxations=0 if dense else 2,
            group_shifts=1,
            trajectories=int(dense),
            parameter_draws=1,
            stretches=2 if dense else 1,
            joint_stretches=int(bool(spec.terms) and spec.learns_repeats),
            effect_shifts=2 if dense else 1,
            # On a large network rho is the slowest to mix.
            own_steps=1 if dense else int(np.clip(self.data.n_updates // 2, 1, 8)),
        )
        # In such a league the data pin the scores, so that these moves would only cost time.
        if spec.terms and dense and directional_consistency(self.counts) < _LEVEL:
            return mix._replace(scans=0.02, stretches=1, joint_stretches=0)
        return mix

    @property
    def sweep_cost(self) -> float:
        n_nodes, n_factors = self.counts.n_nodes, self.data.n_factors
        if self.is_dense:
            return 5.0 + 0.3 * n_factors + 0.01 * n_nodes**2
        return 0.2 * n_nodes + 0.06 * n_factors


class LadderChain(Chain):
    def __init__(self, problem: Problem, rng: Generator) -> None:
        self.problem, self.rng, self.mix = problem, rng, problem.mix
        n_nodes, n_effects = problem.counts.n_nodes, len(problem.basis.pool)
        width, n_modes = min(0.5, 5.0 / np.sqrt(n_nodes)), n_nodes * self.mix.trajectories
        self.part = problem.data.start(rng, width)
        self.ladder = problem.basis.ladder(problem.data.component)
        modes = np.eye(n_modes), np.eye(n_modes), np.ones(n_modes)
        self.tuning = Tuning(Steps.of(EFFECTS + n_effects, width), *modes, np.full(1, 1.5))
        self._scratch = Scratch(*np.zeros((4, n_nodes)))
        self.conditionals = Conditionals.of(
            NormalApproximation(*np.empty((2, 0), int), *np.empty((2, 0))), n_nodes
        )

    def advance(self, keep: Bools) -> Columns:
        ladder, part = self.ladder, self.part
        kept = (np.empty((int(keep.sum()), len(x))) for x in (ladder.score, ladder.effect))
        out = Recording(np.empty(len(keep)), np.empty((len(keep), part.n_reported)), *kept)
        keep = np.ascontiguousarray(keep)
        run_sweeps(
            part.likelihood,
            ladder,
            self.tuning,
            self.conditionals,
            self._scratch,
            self.mix,
            keep,
            out,
            self.rng,
        )
        traced = {"spread": out.spread} | part.columns(out.reported)
        return Columns(traced, {"score": out.score} | self.problem.basis.effects(out.effect))

    def set_modes(self, basis: Floats, stiffness: Floats) -> None:
        tuning = self.tuning
        tuning.basis[:], tuning.transposed[:], tuning.stiffness[:] = basis, basis.T, stiffness

    def snapshot(self) -> Snapshot:
        tuning = self.tuning
        arrays = {name: getattr(self.ladder, name) for name in _STATE}
        arrays |= {"width": tuning.steps.width, "basis": tuning.basis}
        arrays |= {"stiffness": tuning.stiffness, "duration": tuning.duration}
        arrays = {name: values.copy() for name, values in arrays.items()}
        return arrays | self.conditionals.snapshot() | self.part.snapshot()

    def restore(self, snapshot: Snapshot) -> None:
        if (
            "own_width" not in snapshot
        ):  # format version 2: rho's among the others, and no conditionals
            width, snapshot = snapshot["width"], snapshot | self.conditionals.snapshot()
            snapshot = snapshot | {"own_width": width[EFFECTS], "width": np.delete(width, EFFECTS)}
        for name in _STATE:
            getattr(self.ladder, name)[:] = snapshot.get(name, [])  # version 3 pooled nothing
        self.tuning.steps.width[:], self.tuning.duration[:] = (
            snapshot["width"],
            snapshot["duration"],
        )
        self.set_modes(snapshot["basis"], snapshot["stiffness"])
        self.part.restore(snapshot)
        self.conditionals = Conditionals.restored(snapshot)
        if not len(self.conditionals.other):
            self.mix = self.mix.without_conditionals()
