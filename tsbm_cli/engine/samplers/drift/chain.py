"""A chain of the ladder with drift."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import block_diag

from tsbm_cli.engine.arrays import Bools, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.likelihood.choice import data_through_time
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.model.steps import Steps
from tsbm_cli.engine.samplers.drift import state
from tsbm_cli.engine.samplers.drift.sweep import Mix, Recording, run_sweeps
from tsbm_cli.engine.samplers.sampler import ChainWithLikelihood, Columns
from tsbm_cli.engine.timeline.states import States

_DURATION = 3.0  # of a trajectory: half a turn, where the approximation is right
_LONG_DURATION = 5.5
_SMALL = 10_000  # factors of the likelihood
# In the logs of the spread, the drift and the memory. Data pin drift^2 / memory far better than
# either, and the fourth keeps it. The last stands for the curve of ``parameters.along_ridge``.
_DIRECTIONS = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0.5, 1), (0, 0, 0))


class Problem:
    """What a model's chains share."""

    def __init__(self, contests: Contests, spec: ModelSpec) -> None:
        assert contests.time is not None and spec.drift
        self.spec, self.states = spec, States.of(contests, spec.drift)
        self.data = data_through_time(contests, spec, self.states)
        traits = np.empty((contests.n_nodes, 0)) if spec.traits is None else spec.traits
        self.layout = state.build_layout(self.states, self.data.component, traits.T, spec.pools)

    @property
    def mix(self) -> Mix:
        """In a small log rho is the slowest to mix, and in a large one the drift and memory."""
        own_steps = 3 if self.data.n_factors < _SMALL else 1
        return Mix(
            waves=3,
            trajectories=1,
            parameter_steps=1,
            surrogate_steps=1,
            stretches=1,
            joint_stretches=own_steps * self.spec.learns_repeats,
            own_steps=own_steps,
        )

    @property
    def has_slow_paths(self) -> bool:
        """In a large log, regions that seldom meet drift apart slowly. In a vast one, the drift
        itself is slower still, and longer trajectories would not help it."""
        return _SMALL <= self.data.n_factors < 10 * _SMALL

    @property
    def sweep_cost(self) -> float:
        return 100.0 + 0.25 * self.data.n_factors + 0.4 * len(self.states)


class DriftChain(ChainWithLikelihood):
    def __init__(self, problem: Problem, rng: Generator) -> None:
        self.problem, self.rng, self.mix, layout = problem, rng, problem.mix, problem.layout
        width = min(0.5, 5.0 / np.sqrt(len(layout.step)))
        self.part, self.paths = problem.data.start(rng, width), state.new_paths(layout)
        # Traits that go together have effects that trade off.
        effects = np.linalg.eigh(layout.traits @ layout.traits.T).eigenvectors.T
        directions = block_diag(_DIRECTIONS, effects)
        pseudo_data = state.PseudoData(*np.zeros((2, len(layout.step))))
        steps = Steps.of(state.DIRECTIONS + 2 * len(directions), width)
        duration = _LONG_DURATION if problem.has_slow_paths else _DURATION
        self.tuning = state.Tuning(pseudo_data, directions, steps, np.full(1, duration))
        self._scratch = state.build_scratch(layout, problem.states.steps.count)

    def advance(self, keep: Bools) -> Columns:
        paths, part, keep = self.paths, self.part, np.ascontiguousarray(keep)
        every = (np.empty((len(keep), size)) for size in (len(paths.parameters), part.n_reported))
        out = Recording(*every, *(np.empty((keep.sum(), len(x))) for x in paths[:2]))
        chain = self.problem.layout, paths, self.tuning, self._scratch
        run_sweeps(part.likelihood, *chain, self.mix, keep, out, self.rng)
        scales = np.exp(out.parameters[:, : state.EFFECTS]).T
        traced = dict(zip(("spread", "drift", "memory"), scales, strict=True))
        kept = {"path": out.score.astype(np.float32), "level": out.level}
        if self.problem.spec.traits is not None:
            kept["effect"] = out.parameters[keep, state.EFFECTS :]
        return Columns(traced | part.columns(out.reported), kept)

    def state(self) -> Snapshot:
        pseudo_data, directions, steps, _ = self.tuning
        tuned = {"directions": directions, "width": steps.width}
        return self.paths._asdict() | pseudo_data._asdict() | tuned
