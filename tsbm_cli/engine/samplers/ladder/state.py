"""What the ladder's kernels take, besides the likelihood."""

from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.model.spec import MEDIAN_POOLED, MEDIAN_SPREAD, ModelSpec
from tsbm_cli.engine.model.steps import Steps


class Ladder(NamedTuple):
    component: Ints  # of each node
    traits: Floats  # a row for each effect
    score: Floats
    effect: Floats
    centre: Floats  # each score's prior mean, from the effects
    spread: Floats  # one number
    pool: Ints  # for each effect, the category whose levels share a spread, or -1
    pooled: Floats  # each such spread


class TraitBasis(NamedTuple):
    """Effects with one normal prior keep it under a rotation. The kernels work in the one that
    makes their traits orthogonal."""

    rotation: Floats
    traits: Floats
    pool: Ints

    @classmethod
    def of(cls, spec: ModelSpec, n_nodes: int) -> "TraitBasis":
        traits = np.empty((n_nodes, 0)) if spec.traits is None else spec.traits
        pool = np.array(spec.pools or [-1] * traits.shape[1], np.int64)
        rotation = np.zeros((len(pool), len(pool)))
        for own in (np.flatnonzero(pool == number) for number in np.unique(pool)):
            rotation[np.ix_(own, own)] = np.linalg.eigh(traits[:, own].T @ traits[:, own])[1]
        return cls(rotation, np.array((traits @ rotation).T, order="C"), pool)

    def ladder(self, component: Ints) -> Ladder:
        n_nodes, pooled = len(component), np.full(self.pool.max(initial=-1) + 1, MEDIAN_POOLED)
        state = np.zeros(n_nodes), np.zeros(len(self.pool)), np.zeros(n_nodes)
        return Ladder(component, self.traits, *state, np.full(1, MEDIAN_SPREAD), self.pool, pooled)

    def effects(self, rotated: Floats) -> dict[str, Floats]:
        # Not a matrix product, whose rounding may depend on the size of the batch.
        return (
            {"effect": (rotated[:, None, :] * self.rotation).sum(axis=2)} if len(self.pool) else {}
        )


# Entries of Tuning.steps. One for each effect follows.
LEAPFROG, STRETCH, EFFECTS = range(3)
SCORE_STATE = ("score", "effect", "centre", "spread", "pooled")  # what a sweep changes in a Ladder


class Tuning(NamedTuple):
    """Set during the warm-up, and then fixed."""

    steps: Steps
    basis: Floats  # a row for each normal mode of the likelihood, or for each slow one
    stiffness: Floats  # the curvature along each; along a slow one, as a share of the diagonal's
    diagonal: Floats  # with slow modes, each node's curvature; otherwise empty
    guide: Floats  # with slow modes, two rows: each score's pivot and power in a stretch
    duration: Floats  # one number: the mean length of a trajectory


class Scratch(NamedTuple):
    offer: Floats  # scores
    force: Floats
    momentum: Floats
    scale: Floats
