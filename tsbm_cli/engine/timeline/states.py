"""States: a node in a step of time. Only those that have contests are sampled and stored."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.timeline.steps import TimeSteps


@dataclass(frozen=True, eq=False)
class States:
    """Sorted by node, and then by step."""

    steps: TimeSteps
    n_nodes: int
    node: Ints
    step: Ints

    @classmethod
    def of(cls, contests: Contests, unit: str | float) -> "States":
        assert contests.time is not None
        steps = TimeSteps.over(contests.time, unit)
        sides = np.r_[contests.first, contests.second]
        codes = np.unique(sides * steps.count + np.tile(steps.of(contests.time), 2))
        return cls(steps, contests.n_nodes, *np.divmod(codes, steps.count))

    def __len__(self) -> int:
        return len(self.node)

    @cached_property
    def starts(self) -> Ints:
        """Node i has the states ``starts[i]:starts[i + 1]``."""
        return np.searchsorted(self.node, np.arange(self.n_nodes + 1))

    @cached_property
    def _codes(self) -> Ints:
        return self.node * self.steps.count + self.step

    def from_step(self, node: Ints, step: Ints) -> Ints:
        """Each node's first state in or after its step. ``starts[node + 1]`` if there is none."""
        within = np.clip(step, 0, self.steps.count)
        return np.searchsorted(self._codes, node * self.steps.count + within)
