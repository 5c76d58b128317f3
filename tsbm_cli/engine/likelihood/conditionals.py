"""Each score's full conditional under the likelihood's normal approximation. These only guide
proposals, so they need not be good."""

from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints, Snapshot
from tsbm_cli.engine.jit import inline
from tsbm_cli.engine.likelihood.chain_part import NormalApproximation

_SLACK = 1e-6  # the least precision, which a node that met no one has


class Conditionals(NamedTuple):
    """With the others held, node i's log-likelihood is about h s - precision[i] s^2 / 2, where
    h is pull[i] plus the sum over its links of weight times the other's score. It is never
    changed in place."""

    start: Ints  # node i has the links start[i]:start[i + 1]
    other: Ints
    weight: Floats
    precision: Floats
    pull: Floats

    @classmethod
    def of(cls, approximation: NormalApproximation, n_nodes: int) -> "Conditionals":
        (a, b, weight, _), pull = approximation, approximation.pull()
        owner, weights = np.r_[a, b], np.r_[weight, weight]
        order = np.argsort(owner, kind="stable")
        return cls(
            np.r_[0, np.cumsum(np.bincount(owner, minlength=n_nodes))],
            np.r_[b, a][order].astype(np.uint32),
            weights[order],
            np.bincount(owner, weights, n_nodes).astype(float) + _SLACK,
            np.bincount(owner, np.r_[pull, -pull], n_nodes).astype(float),
        )

    @classmethod
    def restored(cls, snapshot: Snapshot) -> "Conditionals":
        return cls(*(snapshot[f"field_{name}"] for name in cls._fields))

    def snapshot(self) -> Snapshot:
        """The keys are those of stored checkpoints."""
        return {f"field_{name}": values for name, values in self._asdict().items()}


@inline
def pull_on(conditionals: Conditionals, score: Floats, node: int) -> float:
    pull = conditionals.pull[node]
    for link in range(conditionals.start[node], conditionals.start[node + 1]):
        pull += conditionals.weight[link] * score[conditionals.other[link]]
    return pull
