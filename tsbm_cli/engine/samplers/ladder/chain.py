"""A chain of the ladder's sampler."""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.likelihood.choice import data_for
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.model.steps import Steps
from tsbm_cli.engine.samplers.ladder.state import EFFECTS, SCORE_STATE, Scratch, TraitBasis, Tuning
from tsbm_cli.engine.samplers.ladder.sweep import Mix, Recording, run_sweeps
from tsbm_cli.engine.samplers.sampler import ChainWithLikelihood, Columns
from tsbm_cli.engine.summaries.dominance import directional_consistency

# Up to this many nodes a trajectory uses every mode, which takes an n x n matrix.
DENSE = 500
# Above this many, a trajectory takes so many steps that it serves only for the slow modes.
_VAST = 200_000
_LEVEL = 0.6  # a directional consistency under which pairs met often, and mostly both won
_MODES, _NONE = ("basis", "stiffness", "diagonal"), np.empty(0)


class Problem:
    """What a model's chains share."""

    def __init__(self, contests: Contests, spec: ModelSpec) -> None:
        self.counts, self.spec, self.data = contests.counts, spec, data_for(contests, spec)
        self.basis = TraitBasis.of(spec, contests.n_nodes)
        self.is_dense, self.is_vast = contests.n_nodes <= DENSE, contests.n_nodes > _VAST

    @property
    def mix(self) -> Mix:
        dense, spec = self.is_dense, self.spec
        mix = Mix(
            scans=max(0.1 if dense else 0.03, self.data.n_scans),
            group_shifts=1,
            trajectories=1.0,
            parameter_draws=1,
            stretches=2,
            joint_stretches=int(not dense or (bool(spec.terms) and spec.learns_repeats)),
            effect_shifts=2 if dense else 1,
            # On a large network rho is the slowest to mix.
            own_steps=(1 if spec.terms else 2)
            if dense
            else int(np.clip(self.data.n_updates, 3, 6)),
        )
        if self.is_vast:
            return mix._replace(scans=1.0, trajectories=0.1, stretches=1)
        # In such a league the data pin the scores, so that these moves would only cost time.
        if (
            spec.terms
            and not spec.terms.orders
            and dense
            and directional_consistency(self.counts) < _LEVEL
        ):
            return mix._replace(scans=0.02, joint_stretches=0, own_steps=3)
        return mix

    @property
    def sweep_cost(self) -> float:
        n_nodes, n_factors = self.counts.n_nodes, self.data.n_factors
        if self.is_dense:
            return 5.0 + 0.3 * n_factors + 0.01 * n_nodes**2
        return 0.2 * n_nodes + 0.06 * n_factors


class LadderChain(ChainWithLikelihood):
    def __init__(self, problem: Problem, rng: Generator) -> None:
        self.problem, self.rng, self.mix = problem, rng, problem.mix
        n_nodes, n_effects = problem.counts.n_nodes, len(problem.basis.pool)
        width = min(0.5, 5.0 / np.sqrt(n_nodes))
        self.part = problem.data.start(rng, width)
        self.ladder = problem.basis.ladder(problem.data.component)
        modes = np.empty((0, n_nodes)), _NONE, _NONE, np.empty((0, n_nodes))
        self.tuning = Tuning(Steps.of(EFFECTS + n_effects, width), *modes, np.full(1, 1.5))
        self._scratch = Scratch(*np.zeros((4, n_nodes)))

    def advance(self, keep: Bools) -> Columns:
        ladder, part = self.ladder, self.part
        kept = (np.empty((int(keep.sum()), len(x))) for x in (ladder.score, ladder.effect))
        out = Recording(np.empty(len(keep)), np.empty((len(keep), part.n_reported)), *kept)
        keep = np.ascontiguousarray(keep)
        run_sweeps(
            part.likelihood,
            ladder,
            self.tuning,
            self._scratch,
            self.mix,
            keep,
            out,
            self.rng,
        )
        traced = {"spread": out.spread} | part.columns(out.reported)
        return Columns(traced, {"score": out.score} | self.problem.basis.effects(out.effect))

    def set_modes(self, basis: Floats, stiffness: Floats, diagonal: Floats = _NONE) -> None:
        basis, stiffness, diagonal = (
            np.array(x, float, order="C") for x in (basis, stiffness, diagonal)
        )
        self.tuning = self.tuning._replace(basis=basis, stiffness=stiffness, diagonal=diagonal)

    def state(self) -> Snapshot:
        tuned = {"width": self.tuning.steps.width, "duration": self.tuning.duration}
        return {name: getattr(self.ladder, name) for name in SCORE_STATE} | tuned

    def snapshot(self) -> Snapshot:
        """The modes and the guide are never changed in place, so they need no copy."""
        fitted = {name: getattr(self.tuning, name) for name in (*_MODES, "guide")}
        return super().snapshot() | fitted

    def restore(self, snapshot: Snapshot) -> None:
        super().restore(snapshot)
        self.set_modes(*(snapshot[name] for name in _MODES))
        self.tuning = self.tuning._replace(guide=snapshot["guide"])
        if not (len(self.tuning.basis) or len(self.tuning.diagonal)):  # Trajectories need them.
            self.mix = self.mix._replace(scans=1.0, trajectories=0.0)
