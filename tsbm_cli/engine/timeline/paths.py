"""Draws of scores that drift. Those of a step in which a node had no contest are filled in."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Self

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import LadderDraws
from tsbm_cli.engine.timeline.states import States

_NORMALS = 65_537  # a prime above the number of nodes, so that no two nodes share one in a step


@dataclass(frozen=True, eq=False, kw_only=True)
class DriftDraws(LadderDraws):
    """``score`` is that of the last step."""

    drift: Floats  # (S,)
    memory: Floats  # (S,), in steps
    level: Floats  # (S, n)
    path: Floats  # (S, states), in single precision
    states: States = field(default=None)  # type: ignore[assignment]  # until ``given``

    @property
    def has_terms(self) -> bool:
        return True

    def columns(self) -> dict[str, Any]:
        return {name: x for name, x in super().columns().items() if name != "states"}

    def take(self, index: Ints) -> Self:
        return replace(self, **{k: x[index] for k, x in self.columns().items() if x is not None})

    def given(self, contests: Contests, spec: Any) -> Self:
        draws = replace(self, states=States.of(contests, spec.drift))
        if self.score is not None:
            return draws
        return replace(draws, score=draws.on(draws.states.steps.count - 1).score)

    def scores(self, node: Ints, step: Ints | int) -> Floats:
        """(S, len(node)): of each node in its step, which may lie outside those of the data.

        Between two states an AR(1) is a normal bridge, whose noise is fixed by the draw, the node
        and the step. So a score is the same whichever others are asked for with it. Two steps of
        one gap are filled independently.
        """
        states, step = self.states, np.broadcast_to(step, node.shape)
        after = states.from_step(node, step)
        has_before, has_after = after > states.starts[node], after < states.starts[node + 1]
        before, after = after - 1, np.minimum(after, len(states) - 1)
        score = self.path[:, after].astype(float)
        gaps = np.flatnonzero(~has_after | (states.step[after] != step))
        level, rate = self.level[:, node[gaps]], -1.0 / self.memory[:, None]
        since = np.where(has_before, step - states.step[before], np.inf)[gaps]
        until = np.where(has_after, states.step[after] - step, np.inf)[gaps]
        lost_since, lost_until = -np.expm1(2 * rate * since), -np.expm1(2 * rate * until)
        lost = lost_since + lost_until - lost_since * lost_until
        earlier = np.exp(rate * since) * lost_until * (self.path[:, before[gaps]] - level)
        later = np.exp(rate * until) * lost_since * (score[:, gaps] - level)
        sd = self.drift[:, None] * np.sqrt(lost_since * lost_until / lost)
        noise = self._noise(node[gaps], step[gaps])
        score[:, gaps] = level + (earlier + later) / lost + sd * noise
        return score

    def places(self, over: str, width: int) -> tuple[Ints, dict[str, Ints]]:
        draw, places = super().places(over, width)
        if over != "state":
            return draw, places
        return draw, {name: getattr(self.states, name)[places[over]] for name in ("node", "step")}

    def _noise(self, node: Ints, step: Ints) -> Floats:
        of_draw = self.sweep.astype(np.int64) * 7_919 + self.chain.astype(np.int64) * 24_593
        return _normals()[(of_draw[:, None] + node * 3_571 + step * 12_289) % _NORMALS]

    def on(self, step: int, nodes: Ints | None = None) -> LadderDraws:
        """The ladder in one step, of all the nodes or of these."""
        score = self.scores(np.arange(self.states.n_nodes) if nodes is None else nodes, step)
        return LadderDraws.from_columns(self.columns() | {"score": score})

    def gaps(self, rows: Contests) -> Floats:
        """In each row's own step, or in the last if it has no time."""
        steps = self.states.steps
        last = float(steps.start(steps.count - 1))
        time = np.full(len(rows), last) if rows.time is None else np.nan_to_num(rows.time, nan=last)
        return self.scores(rows.first, steps.of(time)) - self.scores(rows.second, steps.of(time))

    def rounded(self, time: Floats | None) -> Floats | None:
        return None if time is None else self.states.steps.start(self.states.steps.of(time))

    def with_newcomers(self, quantile: Floats, traits: Floats | None = None) -> Self:
        """A newcomer has a level and no states, so ``scores`` adds its drift from the prior."""
        level = LadderDraws.with_newcomers(replace(self, score=self.level), quantile, traits).score
        score = np.hstack([self.score, level[:, self.states.n_nodes :]])
        states = replace(self.states, n_nodes=level.shape[1])
        return replace(self, score=score, level=level, states=states)


@cache
def _normals() -> Floats:
    return np.random.default_rng(0).standard_normal(_NORMALS)
