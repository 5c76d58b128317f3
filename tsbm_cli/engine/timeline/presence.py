"""When each node was there to be ranked."""

from dataclasses import dataclass

import numpy as np

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.timeline.steps import TimeSteps


@dataclass(frozen=True, eq=False)
class Presence:
    """Spells, each of one node, with both ends included. A node may have several, or none."""

    n_nodes: int
    node: Ints
    start: Floats
    end: Floats

    @classmethod
    def of(cls, contests: Contests) -> "Presence":
        """From a node's first contest until its own longest gap has passed since its last."""
        assert contests.time is not None
        node, time = np.r_[contests.first, contests.second], np.tile(contests.time, 2)
        known = np.flatnonzero(~np.isnan(time))
        order = known[np.lexsort((time[known], node[known]))]
        node, time = node[order], time[order]
        opens = np.flatnonzero(np.diff(node, prepend=-1))
        gap = np.diff(time, prepend=0.0)
        gap[opens] = 0.0
        end = np.maximum.reduceat(time, opens) + np.maximum.reduceat(gap, opens)
        return cls(contests.n_nodes, node[opens], time[opens], end)

    def overruled(self, node: Ints, start: Floats, end: Floats) -> "Presence":
        """With these spells in place of those of the nodes that they name."""
        kept = ~np.isin(self.node, node)
        pairs = (self.node, node), (self.start, start), (self.end, end)
        return Presence(self.n_nodes, *(np.r_[old[kept], new] for old, new in pairs))

    def on(self, time: float) -> Ints:
        """The nodes then present."""
        return np.unique(self.node[(self.start <= time) & (time <= self.end)])

    def by_step(self, steps: TimeSteps) -> Bools:
        """(steps, nodes): whether the node was present at some time in the step."""
        bounds = steps.start([-1, steps.count])  # spells may be open at either end
        first, last = (steps.of(np.clip(times, *bounds)) for times in (self.start, self.end))
        present = np.zeros((steps.count, self.n_nodes), bool)
        for node, begin, end in zip(self.node, first, last, strict=True):
            present[max(begin, 0) : end + 1, node] = True
        return present

    def spans(self) -> tuple[Floats, Floats]:
        """Each node's first arrival and last departure. One with no spell is always present."""
        start, end = np.full((2, self.n_nodes), np.nan)
        np.fmin.at(start, self.node, self.start)
        np.fmax.at(end, self.node, self.end)
        return np.where(np.isnan(start), -np.inf, start), np.where(np.isnan(end), np.inf, end)

    def pairs_apart(self) -> int:
        """How many pairs there are of which one had left for good before the other came."""
        start, end = self.spans()
        return int(np.searchsorted(np.sort(end), start).sum())
