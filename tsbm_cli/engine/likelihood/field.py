"""A likelihood's springs, node by node. They only guide offers, so they need not be good."""

from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import inline
from tsbm_cli.engine.likelihood.chain_part import Springs
from tsbm_cli.engine.samplers.chain import Snapshot

_SLACK = 1e-6  # the least precision, which a node that met no one has


class Field(NamedTuple):
    """With the others held, node i's log-likelihood is about h s - precision[i] s^2 / 2, where
    h is pull[i] plus the sum over its links of weight times the other's score. It is never
    changed in place."""

    start: Ints  # node i has the links start[i]:start[i + 1]
    other: Ints
    weight: Floats
    precision: Floats
    pull: Floats

    @classmethod
    def of(cls, springs: Springs, n_nodes: int) -> "Field":
        a, b, weight, pull = springs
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
    def restored(cls, snapshot: Snapshot) -> "Field":
        return cls(*(snapshot[f"field_{name}"] for name in cls._fields))

    def snapshot(self) -> Snapshot:
        return {f"field_{name}": values for name, values in self._asdict().items()}


@inline
def pull_on(field: Field, score: Floats, node: int) -> float:
    pull = field.pull[node]
    for link in range(field.start[node], field.start[node + 1]):
        pull += field.weight[link] * score[field.other[link]]
    return pull
