"""The course of events: each node's score and rank in every step of its presence."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.summaries.ranks import rank_nodes
from tsbm_cli.engine.timeline.paths import DriftDraws

_NUMBERS = 3e7  # the most scores to hold, which sets how many draws are used
_FEWEST_DRAWS = 200


class Standing(NamedTuple):
    """Of some nodes at one time. Scores are centred on those nodes, and intervals are 95%."""

    score: Floats
    score_lower: Floats
    score_upper: Floats
    rank: Floats
    rank_lower: Ints
    rank_upper: Ints

    @classmethod
    def of(cls, score: Floats, group: Ints) -> "Standing":
        """From draws of the scores, and the number of each node's group."""
        centred = np.ascontiguousarray((score - score.mean(axis=1, keepdims=True)).T)
        ranks = rank_nodes(np.unique(group, return_inverse=True)[1], -score)[0]
        lower, upper = np.quantile(centred, [0.025, 0.975], axis=1)
        return cls(centred.mean(axis=1), lower, upper, *ranks)

    def rounded(self) -> "Standing":
        """As in an answer."""
        return Standing(*map(np.round, self, (4, 4, 4, 2, 0, 0)))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Course:
    """A *cell* is a node in a step of its presence. Cells are sorted by step, and then by node."""

    step: Ints
    node: Ints
    standing: Standing
    draws: Floats  # (cells, draws), not centred
    group: Ints  # of each node
    n_steps: int

    @classmethod
    def of(cls, draws: DriftDraws, present: Bools, group: Ints) -> "Course":
        step, node = np.nonzero(present)
        draws = draws.thinned(max(int(_NUMBERS / len(step)), _FEWEST_DRAWS))
        kept, standings, done = np.empty((len(step), len(draws)), np.float32), [], 0
        for number in np.flatnonzero(present.any(axis=1)).tolist():
            nodes = np.flatnonzero(present[number])
            score = draws.scores(nodes, number)
            standings.append(Standing.of(score, group[nodes]))
            kept[done : done + len(nodes)], done = score.T, done + len(nodes)
        standing = Standing(*map(np.concatenate, zip(*standings, strict=True)))
        return cls(step, node, standing, kept, group, len(present))  # type: ignore[arg-type]

    @cached_property
    def _starts(self) -> Ints:
        return np.searchsorted(self.step, np.arange(self.n_steps + 1))

    def in_step(self, step: int) -> Ints:
        return np.arange(self._starts[step], self._starts[step + 1])

    @cached_property
    def by_node(self) -> list[Ints]:
        """Each node's cells, in order of time."""
        sizes = np.bincount(self.node, minlength=len(self.group))
        return np.split(np.argsort(self.node, kind="stable"), np.cumsum(sizes)[:-1])
